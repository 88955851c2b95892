package target

import (
	"bytes"
	"maps"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/replay"
)

// This file is about breakpoints that are instructions in the guest's memory.

// plantedCodes has, for each architecture, the instructions that debuggers plant,
// as little-endian bytes.
var plantedCodes = map[string][]string{
	"x86-64":   {"\xcc"},
	"sh3":      {"\x20\xc3", "\xc3\xc3"},
	"arm":      append([]string{"\xfe\xde\xff\xe7", "\xf0\x01\xf0\xe7", "\x01\x00\x9f\xef", "\x70\x00\x20\xe1"}, thumbCodes...),
	"cortex-m": thumbCodes,
}

var thumbCodes = []string{"\xbe\xbe", "\x00\xbe", "\x01\xde", "\xf0\xf7\x00\xa0"}

// notePlanting keeps track of what a write plants and removes, and reports
// whether it plants. It may mistake data for a breakpoint, which does no harm,
// since data is not run.
func (t *Target) notePlanting(address uint64, data []byte) bool {
	planted := t.now.live.planted
	maps.DeleteFunc(planted, func(at uint64, _ bool) bool { return at-address < uint64(len(data)) })
	code := slices.Clone(data)
	if t.now.view().Machine.Layout.BigEndian {
		slices.Reverse(code)
	}
	if slices.Contains(plantedCodes[t.arch.Name], string(code)) {
		planted[address] = true
	}
	return planted[address]
}

// plantedStops lists the planted breakpoints that are to stop a CPU before it
// runs them, which works even in a delay slot and where the firmware has a handler
// of its own. An x86 client that corrects the pc itself needs int3 really to run.
func (t *Target) plantedStops(adjustPC bool) map[uint64]bool {
	if t.now.live == nil || t.isX86() && !adjustPC {
		return nil
	}
	return t.now.live.planted
}

func (t *Target) isX86() bool { return t.arch.Name == "x86-64" }

// passable is a compiled-in breakpoint that would stop the CPU again for ever.
type passable struct {
	cpu      int
	pc, next uint64
	code     []byte
}

// notePassable follows a trap of the live machine.
func (tl *timeline) notePassable() error {
	l := tl.live
	l.passable = nil
	if l.stop.Signal != journal.SIGTRAP || l.stop.PC != tl.view().State(l.stop.CPU).Header().PC {
		return nil
	}
	if err := tl.leaveHead(); err != nil {
		return err
	}
	tl.atHead = true
	step, err := tl.cursor.Step(replay.Backward)
	if step != nil && step.Insn != nil && step.PC == l.stop.PC {
		l.passable = &passable{step.CPU, step.PC, step.Insn.NextPC, step.Insn.Bytes}
	}
	return err
}

// passTrap moves a CPU past the compiled-in breakpoint that it stopped at, as a
// ROM stub does, and reports whether it did.
func (t *Target) passTrap(resumed []bool) (cpu int, passed bool, err error) {
	if !t.now.atHead || t.now.live.passable == nil {
		return 0, false, nil
	}
	p := t.now.live.passable
	if !resumed[p.cpu] || t.place(p.cpu).pc != p.pc {
		return 0, false, nil
	}
	t.now.live.passable = nil
	code := make([]byte, len(p.code))
	if t.ReadMemory(p.cpu, p.pc, code); !bytes.Equal(code, p.code) {
		return 0, false, nil
	}
	value := make([]byte, t.now.view().Machine.Layout.Registers[t.pc].Bits/8)
	putInteger(value, p.next, t.now.view().Machine.Layout.BigEndian)
	t.last.pcWritten, t.now.live.edited = true, true
	return p.cpu, true, t.now.live.machine.SetRegister(p.cpu, t.pc, value)
}
