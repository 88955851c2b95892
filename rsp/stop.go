package rsp

import (
	"fmt"
	"strings"
)

var watchReasons = map[Access]string{Write: "watch", Read: "rwatch", Read | Write: "awatch"}

// stoppedAt notes a stop and returns its reply. Clients take a stop reply to
// select its thread, and send no Hg for it.
func (s *session) stoppedAt(stop Stop) string {
	s.stop, s.general = stop, stop.CPU
	return s.stopReply(stop)
}

func (s *session) lastStop(string) string {
	return s.stoppedAt(s.stop)
}

func (s *session) stopReply(stop Stop) string {
	if stop.Reason == Exited {
		return fmt.Sprintf("W%02x", uint8(stop.Status))
	}
	var reply strings.Builder
	fmt.Fprintf(&reply, "T%02x%sthread:%s;", stop.signal(), s.cause(stop), threadID(stop.CPU))
	s.expedite(&reply, stop.CPU)
	if s.lldb {
		s.addLLDBFields(&reply, stop)
	}
	return reply.String()
}

func (s *session) expedite(reply *strings.Builder, cpu int) {
	for register, r := range s.machine.Registers {
		if r.Expedited {
			fmt.Fprintf(reply, "%02x:%s;", register, s.registerHex(cpu, register))
		}
	}
}

func (stop Stop) signal() Signal {
	switch stop.Reason {
	case Interrupted:
		return SIGINT
	case Signalled:
		return stop.Signal
	default:
		return SIGTRAP
	}
}

// cause returns the field of a stop reply that says why, if there is one.
func (s *session) cause(stop Stop) string {
	switch stop.Reason {
	case HitBreakpoint:
		return s.breakpointCause(stop.CPU)
	case HitWatchpoint:
		return fmt.Sprintf("%s:%x;", watchReasons[stop.Access], stop.Address)
	case HistoryBegin:
		return "replaylog:begin;"
	case HistoryEnd:
		return "replaylog:end;"
	default:
		return ""
	}
}

func (s *session) breakpointCause(cpu int) string {
	if !s.swbreak {
		return ""
	}
	if _, ok := s.breaks[breakKey{s.pc(cpu), true}]; ok {
		return "hwbreak:;"
	}
	return "swbreak:;"
}
