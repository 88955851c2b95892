package target

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/rsp"
)

// WriteRegister implements rsp.Writer.
func (t *Target) WriteRegister(cpu, register int, value []byte) error {
	register = t.shown.numbers[register]
	old := t.now.view().State(cpu).Bytes(register)
	value = slices.Concat(value, old[len(value):]) // the client may see only the low half
	write := edit{pc: register == t.pc, apply: func(m *emu.Machine) error {
		err := m.SetRegister(cpu, register, value)
		if register == t.pc {
			m.Wake(cpu)
		}
		return err
	}}
	if bytes.Equal(value, old) {
		t.noteEdit(write)
		return nil
	}
	if err := t.makeWritable(); err != nil {
		return err
	}
	t.now.fork.noteRegister(cpu, register)
	t.last.pcWritten = t.last.pcWritten || register == t.pc
	return t.edit(write)
}

// WriteMemory implements rsp.Writer.
func (t *Target) WriteMemory(cpu int, address uint64, data []byte) error {
	if address > t.topAddress() || t.topAddress()-address < uint64(len(data)-1) {
		return rsp.ErrBadAddress
	}
	write := func(m *emu.Machine) error {
		if m.Write(cpu, address, data) < len(data) {
			return rsp.ErrBadAddress
		}
		return nil
	}
	if !t.isWritable() {
		old := make([]byte, len(data))
		if t.ReadMemory(cpu, address, old) == len(old) && bytes.Equal(old, data) {
			t.noteEdit(edit{memory: true, apply: write})
			return nil
		}
		if !t.isMapped(cpu, address) {
			return rsp.ErrBadAddress
		}
	}
	if err := t.makeWritable(); err != nil {
		return err
	}
	t.now.fork.noteMemory(address)
	if t.notePlanting(address, data) { // no part of the program
		return write(t.now.live.machine)
	}
	return t.edit(edit{memory: true, apply: write})
}

// isMapped reports whether there is memory or a device at an address.
func (t *Target) isMapped(cpu int, address uint64) bool {
	view := t.now.view()
	phys, ok := view.Translate(cpu, address)
	_, inMemory := view.Engine.Memory().Offset(phys)
	return ok && (inMemory || view.Machine.WindowAt(phys) != nil)
}

// edit changes the live machine.
func (t *Target) edit(e edit) error {
	err := e.apply(t.now.live.machine)
	if err == nil {
		t.noteEdit(e)
	}
	return err
}

// noteEdit keeps a write for a restart. One that changes nothing here counts
// too, since a new machine has other contents.
func (t *Target) noteEdit(e edit) { t.launch.noteEdit(e, t.now == t.root && t.now.position() == 0) }

func (t *Target) isWritable() bool { return t.now.atHead && !t.now.live.exited() }

// makeWritable forks a branch, unless the position is a live machine's present.
func (t *Target) makeWritable() error {
	if !t.isWritable() {
		if err := t.branch(); err != nil {
			return fmt.Errorf("cannot change the past: %w", err)
		}
	}
	t.now.live.edited = true
	t.last.watchAhead, t.last.unsearchedFrom = false, 0
	return nil
}

func (t *Target) branch() error {
	parent := t.now
	if err := parent.leaveHead(); err != nil {
		return err
	}
	defer parent.rejoinHead()
	config := emu.Config{Interpret: t.options.Interpret, Output: &t.console}
	if t.launch != nil {
		config.Output, config.Input = t.liveOutput(), t.launch.options.Machine.Input
	} else if typed, err := t.laterInput(); err != nil {
		return err
	} else if len(typed) > 0 {
		config.Input = emu.NewInput(bytes.NewReader(typed))
	}
	recorder, err := record.Branch(parent.cursor, config)
	if err != nil {
		return err
	}
	branch, err := t.liveTimeline(recorder)
	if err != nil {
		return err
	}
	branch.fork = &fork{parent: parent, last: t.last}
	t.now = branch
	t.console.skipTo(branch)
	t.notify("A what-if branch begins at position %d. The recording stays as it is; \"monitor discard\" returns to it.", branch.position())
	return nil
}

// liveOutput sends the guest's output both to the client and to the real console.
func (t *Target) liveOutput() io.Writer {
	if output := t.launch.options.Machine.Output; output != nil {
		return io.MultiWriter(&t.console, output)
	}
	return &t.console
}

// laterInput is what was typed after the current position, which a branch gets again.
func (t *Target) laterInput() (typed []byte, err error) {
	recording, from := t.now.recording, t.now.position()
	file := recording.Store()
	segment, err := file.SegmentAt(from)
	for segment = max(segment, file.First()+1); err == nil && segment <= file.Last(); segment++ {
		err = recording.Events(segment, func(ev *journal.Event, _ int) bool {
			if ev.Kind == journal.Input && ev.Position >= from {
				typed = append(typed, ev.Data...)
			}
			return true
		})
	}
	return typed, err
}

// discard returns to where the current branch was forked.
func (t *Target) discard() error {
	branch := t.now
	t.now, t.last = branch.fork.parent, branch.fork.last
	t.console.skipTo(t.now)
	return branch.close()
}

func (t *Target) discardAll() (err error) {
	for t.now != t.root {
		err = cmp.Or(err, t.discard())
	}
	return err
}

// fork is where a branch came from, and what has been written on it.
//
// The writes tell a function call from a change that the user means to keep. The
// protocol has no word for a call: gdb writes registers and stack, continues, and
// writes the registers back. A branch that has seen nothing else is dropped at
// the next resume. That is not done at once, since gdb may yet read what the
// function left in memory, or pass it to another.
type fork struct {
	parent *timeline
	last   lastStop // the parent's

	registers []cpuRegister
	// memory has the address of each write that is not known to belong to a call.
	memory []uint64
	ran    bool
	// restoring says that registers have been written since the branch last ran.
	restoring bool
	// result is what the last call returned. gdb copies a string argument to what
	// malloc returns.
	result uint64
}

type cpuRegister struct{ cpu, register int }

func (f *fork) noteRegister(cpu, register int) {
	if f == nil {
		return
	}
	if written := (cpuRegister{cpu, register}); !slices.Contains(f.registers, written) {
		f.registers = append(f.registers, written)
	}
	f.restoring = true
}

func (f *fork) noteMemory(address uint64) {
	if f != nil {
		f.memory = append(f.memory, address)
	}
}

// noteRun follows every resume.
func (t *Target) noteRun(cpu int) {
	if f := t.now.fork; f != nil {
		const returnRegister = 0 // r0 or rax
		f.ran, f.restoring, f.result = true, false, t.now.view().State(cpu).Value(returnRegister)
	}
}

// leaveFinishedCall comes before every resume and monitor command.
func (t *Target) leaveFinishedCall() error {
	f := t.now.fork
	if f == nil || !f.restoring {
		return nil
	}
	caller := slices.IndexFunc(f.registers, func(r cpuRegister) bool { return r.register == t.pc })
	if caller < 0 {
		return nil
	}
	cpu := f.registers[caller].cpu
	if top, sp := f.parent.view().State(cpu).Value(t.sp), t.place(cpu).sp; t.pcOf(cpu) != f.parent.view().State(cpu).Header().PC {
		f.memory = slices.DeleteFunc(f.memory, func(address uint64) bool {
			return sp <= address && address < top || f.ran && address == f.result
		})
		return nil
	}
	changed := func(r cpuRegister) bool {
		return !bytes.Equal(t.now.view().State(r.cpu).Bytes(r.register), f.parent.view().State(r.cpu).Bytes(r.register))
	}
	if !f.ran || len(f.memory) > 0 || slices.ContainsFunc(f.registers, changed) {
		return nil
	}
	err := t.discard()
	t.console.say("The function call's branch is dropped; back at position %d.", t.now.position())
	return err
}
