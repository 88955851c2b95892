package sh3_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/sh3/sh3test"
)

const origin = 0x8c010000

func register(m *emu.Machine, name string) uint64 {
	state := m.View().State(0)
	return state.Value(state.Layout.Register(name))
}

func TestSystemPrograms(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.s")
	if len(paths) == 0 {
		t.Fatal("no programs")
	}
	printed := map[string]string{"services.s": "abtexttyped\nservicestext"}
	for _, path := range paths {
		for _, endian := range sh3test.Endians {
			for _, vectors := range []string{"STUB=0", "STUB=1"} {
				t.Run(filepath.Base(path)+"/"+endian+"/"+vectors, func(t *testing.T) {
					program := sh3test.Build(t, path, endian, sh3test.Origin, "--defsym", vectors)
					input := emu.NewInput(strings.NewReader("typed\r\n"))
					r := emutest.Run(t, emu.Config{Firmware: program, Input: input}, 10_000_000)
					if r.Kind != emu.Exited || r.Status != 0 {
						check := fmt.Sprintf("%#x", register(r.Machine, "pr")-4)
						t.Fatalf("%+v after %s", r.Stop, emutest.Command(t, "sh-elf-addr2line", "-e", program.Name, check))
					}
					if want := printed[filepath.Base(path)]; r.Console != want {
						t.Errorf("printed %q, want %q", r.Console, want)
					}
				})
			}
		}
	}
}

func TestEventsWithNoHandlerEndTheRun(t *testing.T) {
	// load sets R1 in two bytes of code; its constant comes after the rest.
	load := func(value, rest string) string { return "mov.l 8f,r1;" + rest + "; .balign 4; 8: .long " + value }
	for _, c := range []struct {
		code, detail string
		signal       int
		blamed, pc   uint64 // from origin
	}{
		{"nop; trapa #0xff", "compiled-in breakpoint, trapa #0xff", 5, 2, 4},
		{"nop; trapa #0x20", "planted breakpoint, trapa #0x20", 5, 2, 2},
		{"nop; trapa #0xc3", "planted breakpoint, trapa #0xc3", 5, 2, 2},
		{"bra _start; .word 0xc320", "planted breakpoint", 5, 2, 2},
		{"nop; trapa #7", "trapa #0x7", 5, 2, 2},
		{"nop; .word 0xfffd", "illegal instruction 0xfffd", 4, 2, 2},
		{"nop; .word 0xf010", "SH4 floating point", 4, 2, 2},
		{"nop; .word 0x416a", "SH4 floating point", 4, 2, 2},
		{"bra _start; .word 0x000b", "in a delay slot", 4, 2, 2},
		{"mov #1,r1; mov.w @r1,r0", "misaligned address): read of 0x00000001", 7, 2, 2},
		{"mov #-32,r1; mov #1,r0; mov.l r0,@r1; mov.b r0,@r2", "TLB miss: write to 0x00000000", 11, 6, 6},
		{"jsr @r0; nop", "jump to 0x00000000, where there is no memory", 11, 1<<64 - origin, 1<<64 - origin},
		{load("0x50000000", "ldc r1,sr; ldc r1,vbr; .word 0"), "SR.BL set", 4, 6, 6},
		{load("1b-0x100", "ldc r1,vbr; .word 0; 1: bra 1b; nop"), "in its handler", 4, 4, 6},
	} {
		for _, endian := range sh3test.Endians {
			r := emutest.Run(t, emu.Config{Firmware: sh3test.Assemble(t, c.code, endian, sh3test.Origin)}, 1000)
			pc := register(r.Machine, "pc")
			if r.Kind != emu.Faulted || r.Signal != c.signal || !strings.Contains(r.Detail, c.detail) ||
				r.PC != origin+c.blamed || pc != origin+c.pc {
				t.Errorf("%s, %s-endian: %+v, at %#x", c.code, endian, r.Stop, pc)
			}
		}
	}
}

func TestIdleProgramsHalt(t *testing.T) {
	for _, code := range []string{"bra _start; nop", "sleep; bra _start; nop", "sett; 1: bt 1b"} {
		r := emutest.Run(t, emu.Config{Firmware: sh3test.Assemble(t, code, "little", sh3test.Origin)}, 100_000)
		if r.Kind != emu.Halted {
			t.Errorf("%s: %+v", code, r.Stop)
		}
	}
}

func TestDebuggerKeepsPendingBranch(t *testing.T) {
	program := sh3test.Assemble(t, "bra 1f; mov #1,r4; .word 0; 1: mov #42,r5; trapa #34", "big", sh3test.Origin)
	m := emutest.Run(t, emu.Config{Firmware: program}, 1).Machine
	layout := &m.View().Machine.Layout
	for _, write := range []struct {
		name  string
		value []byte
	}{
		{"pc", []byte{0x8c, 2, 0, 0}}, {"pc", []byte{0x8c, 1, 0, 2}}, {"sr", []byte{0x60, 0, 0, 0xf1}}, {"r6", []byte{0, 0, 0, 9}},
	} {
		if err := m.SetRegister(0, layout.Register(write.name), write.value); err != nil {
			t.Fatal(err)
		}
	}
	if stop := m.Run(t.Context(), 10); stop.Kind != emu.Exited || stop.Status != 42 {
		t.Errorf("%+v", stop)
	}
	if bank0, bank1 := register(m, "r6b0"), register(m, "r6b1"); bank0 != 0 || bank1 != 9 {
		t.Errorf("R6 is %d in bank 0 and %d in bank 1", bank0, bank1)
	}
}

func TestDebuggerSeesThroughTheTLB(t *testing.T) {
	program := sh3test.Build(t, "testdata/mmu.s", "little", sh3test.Origin, "--defsym", "STUB=0")
	view := emutest.Run(t, emu.Config{Firmware: program}, 100_000).Machine.View()
	// The program ends with IX clear, so the pages that it entered in set 6 answer to other addresses.
	for addr, want := range map[uint64]uint64{
		0x00506c04: 0x0c100c04, 0x00503c04: 0, 0xac000010: 0x0c000010, 0xffffffd0: 0xffffffd0, 1 << 32: 0,
	} {
		if phys, ok := view.Translate(0, addr); ok != (want != 0) || ok && phys != want {
			t.Errorf("%#x is at %#x, %t; want %#x", addr, phys, ok, want)
		}
	}
}
