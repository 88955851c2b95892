package arm_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// assemble builds a program whose main is the given code.
func (tg target) assemble(t *testing.T, code string) string {
	t.Helper()
	source := filepath.Join(t.TempDir(), "main.s")
	text := ".syntax unified\n.global main, blamed\n.weak exception\n.type main, %function\n.type exception, %function\nmain: " + code + "\n"
	if err := os.WriteFile(source, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return tg.build(t, source)
}

func symbol(t *testing.T, elf, name string) uint64 {
	t.Helper()
	image, err := loader.Parse(elf, emutest.File(t, elf).Data, loader.Options{})
	if err != nil {
		t.Fatal(err)
	}
	addr, ok := image.Symbol(name)
	if !ok {
		t.Fatalf("there is no symbol %s", name)
	}
	return addr
}

const (
	toThumb = "adr r0, 1f + 1; bx r0; .thumb; 1: "
	// hangs is a handler, for the M profile, and vectors a table of them for the A profile.
	hangs   = "; exception: b exception"
	vectors = "adr r1, 2f; mcr p15, 0, r1, c12, c0, 0; b 3f; .balign 32; 2: .rept 8; b .; .endr; 3: "
)

func TestFaultsNameTheirInstruction(t *testing.T) {
	for _, c := range []struct {
		target
		code   string
		signal int
		detail string
	}{
		{a7, "blamed: udf 7", journal.SIGILL, "undefined instruction, with no handler"},
		{a7, "blamed: svc 1", journal.SIGILL, "SVC, with no handler"},
		{a7, "mov r0, #0; vmsr fpexc, r0; blamed: vmov r0, s0", journal.SIGILL, "FPU off"},
		{a7, "mov r0, #0xf0000000; blamed: str r0, [r0]", journal.SIGSEGV, "data abort: write to 0xf0000000"},
		{a7, "mov r0, #2; blamed: ldm r0, {r1, r2}", journal.SIGBUS, "misaligned"},
		{a7, vectors + "mov r0, #0xf0000000; blamed: ldr r0, [r0]", journal.SIGSEGV, "in its handler"},
		{a7, "blamed: bkpt 0", journal.SIGTRAP, "BKPT"},
		{a7, "blamed: .inst 0xe7f001f0", journal.SIGTRAP, "breakpoint"},
		{a7, "blamed: .inst 0xef9f0001", journal.SIGTRAP, "breakpoint"},
		{a7, toThumb + "blamed: .inst.n 0xde01", journal.SIGTRAP, "breakpoint"},
		{a7, toThumb + "blamed: .inst.w 0xf7f0a000", journal.SIGTRAP, "breakpoint"},

		{m3, "blamed: udf 7", journal.SIGILL, "HardFault: udf #7: undefined instruction (CFSR 0x00010000: UNDEFINSTR), with no handler"},
		{m3, "mov r0, #0x60000000; blamed: str r0, [r0]" + hangs, journal.SIGSEGV,
			"HardFault: str r0, [r0]: write to 0x60000000: bus error (CFSR 0x00008200: PRECISERR BFARVALID)"},
		{m3, "ldr r0, =0xe000ed14; movs r1, #16; str r1, [r0]; movs r1, #0; blamed: udiv r0, r0, r1" + hangs, journal.SIGFPE, "DIVBYZERO"},
		{m3, "movs r0, #2; blamed: ldrd r0, r1, [r0]; exception: udf 2", journal.SIGBUS, "lock-up"},
		{m3, "mov r0, #0x60000000; mov sp, r0; blamed: push {r0}" + hangs, journal.SIGSEGV, "write to 0x5ffffffc"},
		{m3, "cpsid i; blamed: svc 0" + hangs, journal.SIGILL, "SVC at a priority"},
		{m3, "svc 0; exception: mrs r0, ipsr; cmp r0, #11; 1: bne 1b; mvn lr, #10; blamed: bx lr", journal.SIGILL, "INVPC"},
		{m3, "blamed: .inst.w 0xee100a10" + hangs, journal.SIGILL, "NOCP"},
		{m3, "blamed: .inst.w 0xfa51f082" + hangs, journal.SIGILL, "UNDEFINSTR"}, // UXTAB, an M4's
		{m3, "blamed: bkpt 0" + hangs, journal.SIGTRAP, "BKPT"},
		{m3, "blamed: udf 1" + hangs, journal.SIGTRAP, "breakpoint"},
	} {
		elf := c.assemble(t, c.code)
		stop := c.start(t, elf, shortLimit).Stop
		if stop.Kind != emu.Faulted || stop.Signal != c.signal || stop.PC != symbol(t, elf, "blamed") || !strings.Contains(stop.Detail, c.detail) {
			t.Errorf("%s, %q: ended with %+v, want signal %d and %q", c.cpu, c.code, stop, c.signal, c.detail)
		}
	}
}

func TestCoresThatCannotWakeHalt(t *testing.T) {
	const ticking = "ldr r0, =0xe000e010; movs r1, #99; str r1, [r0, #4]; movs r1, #7; str r1, [r0]; "
	for _, c := range []struct {
		target
		code string
	}{{a7, "1: wfe; b 1b"}, {m3, "1: wfi; b 1b"}, {m3, "cpsid i; " + ticking + "b ."}, {m3, "cpsid i; " + ticking + "1: wfi; b 1b"}} {
		if stop := c.start(t, c.assemble(t, c.code), shortLimit).Stop; stop.Kind != emu.Halted || stop.Position > 1000 {
			t.Errorf("%s, %q: ended with %+v", c.cpu, c.code, stop)
		}
	}
}

func TestExclusivesAndEventsAcrossCores(t *testing.T) {
	firmware := emutest.File(t, a7.build(t, "testdata/cores.c"))
	for seed := range uint64(12) {
		result := emutest.Run(t, emu.Config{Firmware: firmware, Seed: seed}, 100*shortLimit)
		if want := fmt.Sprintf("atomic %08[1]x\nlocked %08[1]x\nstacked %08[1]x\n", 4*500); result.Console != want {
			t.Errorf("seed %d: printed %q and ended with %+v", seed, result.Console, result.Stop)
		}
	}
}
