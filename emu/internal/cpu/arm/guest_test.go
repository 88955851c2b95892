package arm_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// A target is a core, and the board that we and QEMU both have it on.
type target struct {
	cpu, machine string
	flags        []string
}

var (
	a7 = target{"cortex-a7", "raspi2b", []string{"-Wl,--defsym=base=0x8000", "-mfpu=neon-vfpv4", "-mfloat-abi=softfp"}}
	m3 = target{"cortex-m3", "mps2-an385", []string{"-Wl,--defsym=base=0", "-mthumb"}}
	m4 = target{"cortex-m4", "mps2-an386", []string{"-Wl,--defsym=base=0", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=softfp"}}
)

func (tg target) mProfile() bool { return tg.machine != a7.machine }

// build links sources, given among the compiler's arguments, with testdata/start.S.
func (tg target) build(t *testing.T, args ...string) string {
	t.Helper()
	elf := filepath.Join(t.TempDir(), "program.elf")
	common := []string{
		"-mcpu=" + tg.cpu, "-O2", "-ffreestanding", "-fno-tree-vectorize", "-nostartfiles", "-Itestdata", "-Ttestdata/link.ld",
		"-Wl,--no-warn-rwx-segments", "-o", elf, "testdata/start.S",
	}
	emutest.Command(t, "arm-none-eabi-gcc", append(append(common, tg.flags...), args...)...)
	return elf
}

// onQEMU returns what a program prints by semihosting.
func (tg target) onQEMU(t *testing.T, elf string) string {
	t.Helper()
	return string(emutest.Command(t, "timeout", "120", emutest.Tool(t, "qemu-system-arm"), "-M", tg.machine, "-nic", "none",
		"-display", "none", "-monitor", "none", "-serial", "null", "-semihosting", "-kernel", elf))
}

const shortLimit, instructionLimit = 100_000, 2_000_000_000

func (tg target) start(t *testing.T, elf string, limit uint64) emutest.Result {
	t.Helper()
	return emutest.Run(t, emu.Config{Machine: tg.machine, Firmware: emutest.File(t, elf)}, limit)
}

// run returns what a program, which must succeed, prints on Hindsight.
func (tg target) run(t *testing.T, elf string) string {
	t.Helper()
	result := tg.start(t, elf, instructionLimit)
	if result.Kind != emu.Exited || result.Status != 0 {
		t.Errorf("the program ended with %+v", result.Stop)
	}
	return result.Console
}

// rounds is how much random testing to do.
func rounds(usual, long int) int {
	if os.Getenv("HINDSIGHT_LONG") != "" {
		return long
	}
	return usual
}
