package x86_test

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

func TestAFatalFaultIsNamedByItsFirstCause(t *testing.T) {
	for _, c := range []struct {
		crash       string
		signal      int
		detail      string
		instruction string
	}{
		{"null_call", journal.SIGSEGV, "page fault: fetch from 0x40000000, which is not mapped; triple fault", "(bad)"},
		{"bad_selector", journal.SIGSEGV, "general protection fault: selector 0x1230 is beyond the limit of its table; triple", "mov %eax,%ds"},
		{"breakpoint", journal.SIGTRAP, "breakpoint (int3); triple fault (vector 3 is beyond the limit of the IDT)", "int3"},
		{"undefined", journal.SIGILL, "invalid opcode", "ud2"},
		{"stray_interrupt", journal.SIGSEGV, "interrupt 0x50; triple fault (vector 80 has no valid gate)", "ret"},
		{"bad_stack", journal.SIGSEGV, "page fault: write to 0x3ffffff8, which is not mapped; triple fault", "push"},
		{"halting_handler", journal.SIGFPE, "divide error; in its handler", "div %ecx"},
	} {
		result := emutest.Run(t, emu.Config{Firmware: emutest.File(t, buildKernel(t, "crash.c", "-DCRASH="+c.crash))}, 1_000_000)
		view, code := result.Machine.View(), make([]byte, ir.MaxBytes)
		code = code[:view.Read(0, result.PC, code)]
		text := view.Arch().Disassemble(result.PC, view.State(0).Header().Mode, code, false)
		if result.Kind != emu.Faulted || result.Signal != c.signal || !strings.HasPrefix(result.Detail, c.detail) ||
			!strings.HasPrefix(text, c.instruction) {
			t.Errorf("%s: got %+v at %q", c.crash, result.Stop, text)
		}
	}
}

// The kernels go through every mode and kind of paging. The debugger must find each byte where the CPU did.
func TestTheDebuggerFollowsEveryMode(t *testing.T) {
	modes := map[string]bool{}
	for _, args := range [][]string{{"common.c", "long.c"}, {"common.c", "legacy.c", "-m32"}} {
		m := emutest.Run(t, emu.Config{Firmware: emutest.File(t, buildKernel(t, args...))}, 0).Machine
		view, trace := m.View(), engine.Trace{}
		view.Engine.SetTrace(&trace)
		for stop := emu.Reached; stop == emu.Reached; trace.Accesses = nil {
			modes[view.Arch().Mode(view.State(0))] = true
			stop = m.Run(t.Context(), m.Position()+1).Kind
			for _, a := range trace.Accesses {
				if phys, ok := view.Translate(0, a.Virt); a.Op >= 0 && a.Space != ir.SpaceIO && (!ok || phys != a.Phys) {
					t.Fatalf("step %d: the debugger maps %#x to %#x, the CPU to %#x", m.Position(), a.Virt, phys, a.Phys)
				}
			}
		}
	}
	for _, mode := range []string{
		"real mode", "virtual-8086 mode", "16-bit protected mode, ring 0", "32-bit protected mode, ring 3",
		"32-bit compatibility mode, ring 3", "long mode, ring 0", "long mode, ring 3",
	} {
		if !modes[mode] {
			t.Errorf("%q is not among %v", mode, modes)
		}
	}
}

func TestTheDebuggerWritesRegisters(t *testing.T) {
	m := emutest.Run(t, emu.Config{Firmware: emutest.File(t, buildKernel(t, "crash.c", "-DCRASH=undefined"))}, 1_000_000).Machine
	state := m.View().State(0)
	before := slices.Clone(state.Words)
	for n := range state.Layout.Registers {
		if err := m.SetRegister(0, n, state.Bytes(n)); err != nil || !slices.Equal(state.Words, before) {
			t.Fatalf("writing %s back changed the state (%v)", state.Layout.Registers[n].Name, err)
		}
	}
	for _, c := range []struct {
		name        string
		value, want uint64
	}{
		{"r9", 1 << 40, 1 << 40}, {"rip", 0xffffffff80001000, 0xffffffff80001000}, {"eflags", 0xcd5, 0xcd7},
		{"gs_base", 0x1234, 0x1234}, {"ds", 0x2b, 0x2b}, {"ds", 0x1230, 0x2b}, {"cr4", 0, 0x20}, {"cs", 0x33, 0x33},
	} {
		n := state.Layout.Register(c.name)
		value := binary.LittleEndian.AppendUint64(nil, c.value)[:state.Layout.Registers[n].Bits/8]
		if err := m.SetRegister(0, n, value); err != nil || state.Value(n) != c.want {
			t.Errorf("%s = %#x gives %#x (%v), want %#x", c.name, c.value, state.Value(n), err, c.want)
		}
	}
	if mode := m.View().Arch().Mode(state); mode != "long mode, ring 3" {
		t.Errorf("with a user's CS the mode is %q", mode)
	}
}
