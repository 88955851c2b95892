// Package target lets a debugger drive a recording or a live machine. It is the
// [rsp.Target] of both.
//
// A timeline (timeline.go) is a history that can be searched either way and, if
// it has a machine, extended. The stepping policy (resume.go, step.go) sits on
// top and does not know which kind it has. A write in the past forks a new
// timeline from the current one (branch.go).
package target

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

// Options are what a target may do on the host.
type Options struct {
	// Interpret turns the JIT off.
	Interpret bool
	// Registers chooses how a PC looks to the client: "x86-64", or "i386" for a
	// 32-bit kernel. If it is empty the firmware's debug information decides.
	Registers string
	// Bookmarks is the file that keeps them. If it is empty they last until Close.
	Bookmarks string
	// Folder is the only one in which a client may have files written. If it is
	// empty there is none.
	Folder string
	// Notices gets what the user should hear at a moment when the protocol has no
	// way to say it. The client is told too, at the next chance, unless
	// SharedTerminal says that the user has seen it.
	Notices        io.Writer
	SharedTerminal bool
	// ParseNumber reads a position. The default takes Go's syntax.
	ParseNumber func(text string) (uint64, error)
}

// Target is a recording or a live machine, at the position that a debugger is
// looking at. It belongs to one goroutine at a time.
type Target struct {
	options Options
	// now is root, or a what-if branch that descends from it.
	root, now *timeline
	// launch is how to start the live machine again; it is nil in a replay.
	launch *launch

	arch    *arch.Arch
	pc, sp  int // numbers in the machine's layout
	shown   presentation
	console console
	stepIRQ bool
	last    lastStop
}

// NewReplay returns a target at the start of a recording, which must stay open
// until the target is closed.
func NewReplay(recording *replay.Recording, options Options) (*Target, error) {
	t := newTarget(options)
	root, err := openTimeline(recording, options.Interpret)
	if err != nil {
		return nil, err
	}
	if err := t.begin(root); err != nil {
		return nil, errors.Join(err, root.close())
	}
	t.loadBookmarks()
	return t, nil
}

// NewLive builds a machine that records as it runs.
func NewLive(machine record.Options, options Options) (*Target, error) {
	t := newTarget(options)
	t.launch = &launch{options: machine}
	if err := t.start(machine); err != nil {
		return nil, err
	}
	return t, nil
}

func newTarget(options Options) *Target {
	if options.Notices == nil {
		options.Notices = io.Discard
	}
	if options.ParseNumber == nil {
		options.ParseNumber = func(text string) (uint64, error) { return strconv.ParseUint(text, 0, 64) }
	}
	return &Target{options: options}
}

func (t *Target) begin(root *timeline) error {
	t.root, t.now, t.arch = root, root, root.view().Arch()
	layout := &root.view().Machine.Layout
	if t.pc, t.sp = layout.Register(t.arch.PC), layout.Register(t.arch.SP); t.pc < 0 || t.sp < 0 {
		return fmt.Errorf("%w: it has no program counter or stack pointer", arch.ErrLayout)
	}
	t.jumped()
	return t.present()
}

// Close ends a live machine's recording, and drops any branch.
func (t *Target) Close() error {
	err := t.discardAll()
	if t.launch != nil {
		err = cmp.Or(err, t.root.finish(), t.saveBookmarks())
	}
	return cmp.Or(err, t.root.close())
}

// CurrentCPU implements rsp.Target.
func (t *Target) CurrentCPU() int { return t.last.CPU }

// Activity implements rsp.Target.
func (t *Target) Activity(cpu int) string {
	state := t.now.view().State(cpu)
	switch state.Header().Status {
	case ir.NotStarted:
		return "not started"
	case ir.Asleep:
		return t.arch.Mode(state) + ", asleep"
	default:
		return t.arch.Mode(state) + ", running"
	}
}

// ReadRegister implements rsp.State.
func (t *Target) ReadRegister(cpu, register int, value []byte) bool {
	state, register := t.now.view().State(cpu), t.shown.numbers[register]
	if len(value) > 8 {
		copy(value, state.Bytes(register))
		return true
	}
	putInteger(value, state.Value(register), state.Layout.BigEndian) // conditions must not allocate
	return true
}

func putInteger(data []byte, n uint64, bigEndian bool) {
	for i := range data {
		if bigEndian {
			i = len(data) - 1 - i
		}
		data[i], n = byte(n), n>>8
	}
}

// ReadMemory implements rsp.State.
func (t *Target) ReadMemory(cpu int, address uint64, data []byte) int {
	if top := t.topAddress(); address > top {
		return 0
	} else if top-address < uint64(len(data)) {
		data = data[:top-address+1]
	}
	view := t.now.view()
	n := view.Read(cpu, address, data)
	if view.Engine.Err() != nil { // a damaged page, which the next move reports
		return 0
	}
	return n
}

func (t *Target) addressSize() int { return t.shown.layout.Registers[t.shown.pc].Bits / 8 }

func (t *Target) topAddress() uint64 { return 1<<(8*t.addressSize()) - 1 }

// place tells one thread of execution, at one instruction, from all others.
type place struct{ pc, sp uint64 }

func (t *Target) place(cpu int) place {
	state := t.now.view().State(cpu)
	return place{state.Header().PC, state.Value(t.sp)}
}

// notify tells the user something outside a resume or a monitor command.
func (t *Target) notify(format string, args ...any) {
	text := fmt.Sprintf(format+"\n", args...)
	fmt.Fprint(t.options.Notices, text)
	if !t.options.SharedTerminal {
		t.console.queue(text)
	}
}
