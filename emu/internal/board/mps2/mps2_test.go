package mps2_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// What QEMU also has is compared with it in cpu/arm. These are the parts that it lacks.
const firmware = `
	.syntax unified
	.macro put addr, value
	ldr r0, =\addr
	ldr r1, =\value
	str r1, [r0]
	.endm
	.word 0x20001000, reset
	.rept 14
	.word tick
	.endr

	.thumb_func
reset:	put 0xe0000000, 0x20746168	@ ITM port 0 takes a word: "hat "
	put 0xe0001004, '0'		@ DWT: count cycles, from a digit
	put 0xe0001000, 1
	nop
	nop
	ldr r1, [r0, #4]
	ldr r0, =0xe0000000
	strb r1, [r0]

	put 0xe000ed10, 0x10		@ SEVONPEND: a masked SysTick ends a WFE
	cpsid i
	put 0xe000e014, 9999
	put 0xe000e010, 7
	wfe
	put 0xe000ed10, 2		@ SLEEPONEXIT: after this, only handlers run
	movs r4, #3
	cpsie i
	udf #2

	.thumb_func
tick:	ldr r0, =0xe0000000
	movs r1, #'.'
	strb r1, [r0]
	subs r4, #1
	it ne
	bxne lr
	put 0xe000ed0c, 0x05fa0004	@ SYSRESETREQ
	b .
`

func rawImage(t *testing.T) emu.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "firmware")
	if err := os.WriteFile(path+".s", []byte(firmware), 0o600); err != nil {
		t.Fatal(err)
	}
	emutest.Command(t, "arm-none-eabi-gcc", "-mcpu=cortex-m3", "-nostdlib", "-Wl,-Ttext=0,-e,0", path+".s", "-o", path+".elf")
	emutest.Command(t, "arm-none-eabi-objcopy", "-O", "binary", path+".elf", path+".bin")
	return emutest.File(t, path+".bin")
}

func TestTraceSleepAndReset(t *testing.T) {
	result := emutest.Run(t, emu.Config{Machine: "mps2-an385", Firmware: rawImage(t)}, 10_000)
	if result.Console != "hat 3..." || !strings.Contains(result.Detail, "AIRCR") {
		t.Errorf("printed %q and ended with %+v", result.Console, result.Stop)
	}
}

func TestRawImageNeedsAVectorTable(t *testing.T) {
	_, err := emu.New(emu.Config{Machine: "mps2-an386", Firmware: emu.File{Name: "x.bin", Data: []byte("\x00\x01\xfe\xff\xfd\xfc\xfb\xfa")}})
	if err == nil || !strings.Contains(err.Error(), "vector table") {
		t.Errorf("got %v", err)
	}
}
