package superh_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/sh3/sh3test"
)

func convert(t *testing.T, elf emu.File, format string) emu.File {
	emutest.Command(t, "sh-elf-objcopy", "-R", ".stack", "-O", format, elf.Name, elf.Name+"."+format)
	return emutest.File(t, elf.Name+"."+format)
}

func TestEachConsoleEchoesByInterrupt(t *testing.T) {
	for _, c := range []struct{ machine, endian, uart string }{
		{"sh7708", "little", "SCI"},
		{"sh7709a", "big", "SCIF"},
		{"dvesh3", "big", "SCI"},
		{"rsh3", "big", "IRDA"},
		{"card-e09a", "little", "COMPANION"},
		{"ms7709ase01", "little", "SUPER_IO"},
	} {
		program := sh3test.Build(t, "testdata/echo.s", c.endian, sh3test.Origin, "--defsym", c.uart+"=1")
		input := emu.NewInput(strings.NewReader("abc"))
		r := emutest.Run(t, emu.Config{Machine: c.machine, Firmware: program, Input: input}, 1_000_000)
		if r.Kind != emu.Halted || r.Console != "a.b.c." || len(r.Machine.Absent()) > 0 {
			t.Errorf("%s printed %q, and ended with %+v after %+v", c.machine, r.Console, r.Stop, r.Machine.Absent())
		}
	}
}

func TestROMBootsWithoutTheStub(t *testing.T) {
	// The program prints the top bytes of its SR and its address. With VBR at 0 its trap comes back
	// into the ROM, which then prints EXPEVT divided by 4.
	const code = `
		mov.l sctdr,r1
		stc sr,r0; swap.w r0,r0; shlr8 r0; mov.b r0,@r1
		mova sctdr,r0; swap.w r0,r0; shlr8 r0; mov.b r0,@r1
		mov.l unblocked,r0; ldc r0,sr; mov #0,r0; trapa #0x3f
		.balign 4
	unblocked: .long 0x600000f0
	sctdr: .long 0xfffffe86
		.org 0x100
		mov #-44,r0; mov.l @r0,r0; shlr2 r0; mov.b r0,@r1
	1:	bra 1b; nop`
	for machine, endian := range map[string]string{"dvesh3": "big", "ms7709ase01": "little"} {
		for _, origin := range []string{"0", "0xa0000000"} {
			elf := sh3test.Assemble(t, code, endian, origin)
			for _, image := range []emu.File{elf, convert(t, elf, "binary"), convert(t, elf, "srec")} {
				r := emutest.Run(t, emu.Config{Machine: machine, Firmware: image}, 1000)
				if r.Kind != emu.Halted || r.Console != "\x70\xa0\x58" {
					t.Errorf("%s on %s printed %q, and ended with %+v", image.Name, machine, r.Console, r.Stop)
				}
			}
		}
	}
}

func TestCardHeaderGivesAddressAndEntry(t *testing.T) {
	const code = `.ascii "SEIKO EPSON CARD-PCE"; .long 0, 0xac030000, 1f; .word 0; 1: mov #1,r4; mov #9,r5; trapa #34`
	image := convert(t, sh3test.Assemble(t, code, "little", "0x0c030000"), "binary")
	if r := emutest.Run(t, emu.Config{Machine: "card-e09a", Firmware: image}, 10); r.Kind != emu.Exited || r.Status != 9 {
		t.Errorf("%+v", r.Stop)
	}
}

func TestUnfitImagesAreExplained(t *testing.T) {
	const loop = "bra _start; nop"
	little, big := sh3test.Assemble(t, loop, "little", sh3test.Origin), sh3test.Assemble(t, loop, "big", sh3test.Origin)
	for _, c := range []struct {
		config emu.Config
		want   string
	}{
		{emu.Config{Machine: "rsh3", Firmware: little}, "wrong byte order: it is little-endian and rsh3 is big-endian; build it with -mb"},
		{emu.Config{Machine: "card-e09a", Firmware: big}, "wrong byte order: it is big-endian"},
		{emu.Config{Firmware: big, Endian: "little"}, "give --endian big"},
		{emu.Config{Machine: "sh7708", Firmware: convert(t, big, "binary")}, "give --endian big"},
		{emu.Config{Machine: "dvesh3", Firmware: convert(t, little, "ihex")}, "wrong byte order"},
		{emu.Config{Machine: "rsh3", Firmware: big, Endian: "little"}, "is fixed, big-endian"},
		{emu.Config{Firmware: sh3test.Assemble(t, "fadd fr1,fr2", "little", sh3test.Origin)}, "SH4 floating-point code"},
		{emu.Config{Firmware: sh3test.Assemble(t, "fadd dr2,dr4", "big", sh3test.Origin)}, "SH4 floating-point code"},
		{emu.Config{Firmware: sh3test.Assemble(t, loop, "big", "0x88000000")}, "outside the memory"},
	} {
		if _, err := emu.New(c.config); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestInterruptsWithNoHandler(t *testing.T) {
	// Each program gives a source level 1, enables it, and sleeps before it exits.
	program := func(ipr, level, enable string) emu.File {
		code := fmt.Sprintf(`mov #-2,r1; shll8 r1; mov.w 1f,r2; mov.w 2f,r0; mov.w r0,@r2; ldc r1,gbr; %s
			mov #0x40,r0; shll16 r0; shll8 r0; ldc r0,sr; sleep; mov #1,r4; trapa #34; 1: .word %s; 2: .word %s`, enable, ipr, level)
		return sh3test.Assemble(t, code, "little", sh3test.Origin)
	}
	timer := program("0xfee2", "0x1000", "mov #99,r0; mov.l r0,@(0x98,gbr); mov #0x20,r0; mov.w r0,@(0x9c,gbr); mov #1,r0; mov.b r0,@(0x92,gbr)")
	if r := emutest.Run(t, emu.Config{Firmware: timer}, 100); r.Kind != emu.Exited {
		t.Errorf("TMU0's is dismissed, but the run ended with %+v", r.Stop)
	}
	serial := program("0xfee4", "0x0010", "mov #-0x80,r0; mov.b r0,@(0x84,gbr)")
	if r := emutest.Run(t, emu.Config{Firmware: serial}, 100); r.Kind != emu.Faulted || !strings.Contains(r.Detail, "interrupt 0x520") {
		t.Errorf("the SCI's ended the run with %+v", r.Stop)
	}
}
