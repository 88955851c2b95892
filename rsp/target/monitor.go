package target

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// invocation is one use of a monitor command.
type invocation struct {
	ctx  context.Context
	args string
}

type command struct {
	name, operands, summary string
	run                     func(*Target, invocation) error
}

// commands is a function because help refers back to it.
func commands() []command {
	return []command{
		{"help", "", "list these commands", (*Target).help},
		{"when", "", "print the position", (*Target).when},
		{"goto", "N|+N|-N|start|end|failure|BOOKMARK", "jump; in gdb follow it with \"maintenance flush register-cache\"", (*Target).jump},
		{"bookmark", "[NAME]", "name this position, or list the names", (*Target).bookmark},
		{"why", "[REGISTER|ADDRESS|VARIABLE]", "follow a value back, or explain the failure", (*Target).why},
		{"console", "", "print the guest's output up to here", (*Target).printConsole},
		{"screen", "[FILE.png]", "print a text display, or save a graphical one", (*Target).showScreen},
		{"step-irq", "[on|off]", "choose whether steps enter interrupt handlers", (*Target).setStepIRQ},
		{"discard", "", "leave the what-if branch", (*Target).discardBranch},
	}
}

// Command implements rsp.Monitor.
func (t *Target) Command(ctx context.Context, line string, out io.Writer) error {
	t.console.open(out)
	defer t.console.close()
	name, args, _ := strings.Cut(strings.TrimSpace(line), " ")
	if name == "" {
		name = "help"
	}
	all := commands()
	i := slices.IndexFunc(all, func(c command) bool { return c.name == name })
	if i < 0 {
		return fmt.Errorf("there is no monitor command %q; \"monitor help\" lists them", name)
	}
	c, args := all[i], strings.TrimSpace(args)
	if args != "" && c.operands == "" || args == "" && c.operands != "" && c.operands[0] != '[' {
		return errors.New(strings.TrimSpace("usage: monitor " + c.name + " " + c.operands))
	}
	if name != "discard" { // which would then find nothing to do
		if err := t.leaveFinishedCall(); err != nil {
			return err
		}
	}
	return c.run(t, invocation{ctx, args})
}

func (t *Target) help(invocation) error {
	for _, c := range commands() {
		t.console.say("%-40s %s", c.name+" "+c.operands, c.summary)
	}
	return nil
}

func (t *Target) when(invocation) error {
	t.console.say("position %d", t.now.position())
	if t.now.fork != nil {
		first, _ := t.now.span()
		t.console.say("on a what-if branch that began at %d", first)
	}
	return nil
}

func (t *Target) jump(in invocation) error {
	if err := t.Goto(in.args); err != nil {
		return err
	}
	return t.when(in)
}

// Goto jumps to a position, to a distance written with a sign, to "start", "end"
// or "failure", or to a bookmark.
func (t *Target) Goto(where string) error {
	position, cpu, err := t.resolve(where)
	if err != nil {
		return err
	}
	switch first, last := t.now.span(); {
	case position < first && t.now.fork != nil:
		return fmt.Errorf("position %d is before this what-if branch; \"monitor discard\" leaves it", position)
	case position < first || position > last:
		return fmt.Errorf("position %d is outside the history, which runs from %d to %d", position, first, last)
	}
	if err := t.now.seek(position); err != nil {
		return err
	}
	if t.jumped(); cpu != noCPU {
		t.last.CPU = cpu
	}
	return nil
}

// resolve also returns the CPU that the place is about, or noCPU.
func (t *Target) resolve(where string) (position uint64, cpu int, err error) {
	first, last := t.now.span()
	switch where {
	case "start":
		return first, noCPU, nil
	case "end":
		return last, noCPU, nil
	case "failure":
		outcome, err := t.now.outcome()
		return min(max(outcome.Position, first), last), outcome.CPU, err
	}
	if isBookmarkName(where) {
		position, err = t.findBookmark(where)
		return position, noCPU, err
	}
	n, err := t.options.ParseNumber(strings.TrimLeft(where, "+-"))
	here := t.now.position()
	switch {
	case err != nil:
		return 0, 0, fmt.Errorf("%q is not a position, start, end, failure or a bookmark", where)
	case where[0] == '+':
		n = here + min(n, last-here)
	case where[0] == '-':
		n = here - min(n, here-first)
	}
	return n, noCPU, nil
}

func (t *Target) printConsole(invocation) error {
	if err := t.now.leaveHead(); err != nil {
		return err
	}
	defer t.now.rejoinHead()
	t.console.shown = 0
	return t.console.catchUp(t.now)
}

func (t *Target) setStepIRQ(in invocation) error {
	switch in.args {
	case "on", "off":
		t.stepIRQ = in.args == "on"
	case "":
	default:
		return errors.New("usage: monitor step-irq on|off")
	}
	if t.stepIRQ {
		t.console.say("step-irq is on: steps enter interrupt handlers")
	} else {
		t.console.say("step-irq is off: steps pass over interrupt handlers")
	}
	return nil
}

func (t *Target) discardBranch(in invocation) error {
	if t.now == t.root {
		t.console.say("There is no what-if branch to discard.")
		return nil
	}
	if err := t.discardAll(); err != nil {
		return err
	}
	return t.when(in)
}
