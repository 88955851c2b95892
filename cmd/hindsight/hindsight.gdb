# Commands for debugging a Hindsight recording. gdb cannot know that a monitor
# command has moved the target, so these drop what it has cached.

set osabi none
set remotetimeout 60

define hindsight-refresh
  maintenance flush register-cache
  maintenance flush dcache
  frame
end
document hindsight-refresh
Forget cached registers and memory, as is needed after "monitor goto".
end

define when
  monitor when
end
document when
Print the position: the number of instructions run so far.
end

define goto
  if $argc == 1
    monitor goto $arg0
    hindsight-refresh
  else
    help goto
  end
end
document goto
Jump in time: goto N|+N|-N|start|end|failure|BOOKMARK
"monitor bookmark NAME" names the current position.
end

define discard
  monitor discard
  hindsight-refresh
end
document discard
Leave the what-if branch, and return to where it left the recording.
end

define why
  if $argc == 0
    monitor why
  else
    monitor why $arg0
  end
end
document why
Follow a value back to where it came from: why [REGISTER|ADDRESS|VARIABLE]
With no argument, explain the failure.
end

# Nothing is lost by quitting, so do not ask.
define hook-quit
  set confirm off
end
