package arm_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// csmithLimit passes over the programs that never end.
const csmithLimit = 20_000_000

// csmith writes a random program, and returns its path.
func csmith(t *testing.T, seed int, options ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), emutest.Tool(t, "csmith"), "--seed", fmt.Sprint(seed), "--no-argc", "--max-funcs", "5", "-o", "random.c")
	// Pointers into packed structures make misaligned LDRDs, which rightly fault.
	command.Args = append(append(command.Args, "--no-packed-struct"), options...)
	command.Dir = t.TempDir() // it leaves a file behind
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("csmith: %v\n%s", err, output)
	}
	return filepath.Join(command.Dir, "random.c")
}

// compareCsmith runs a random program on Hindsight and on QEMU, and reports whether it ended.
func (tg target) compareCsmith(t *testing.T, seed int, options []string, flags ...string) bool {
	t.Helper()
	elf := tg.build(t, append(flags, "-w", "-I/usr/include/csmith", csmith(t, seed, options...), "testdata/printf.c", "-lm")...)
	result := emutest.Run(t, emu.Config{Machine: tg.machine, Firmware: emutest.File(t, elf)}, csmithLimit)
	if result.Kind == emu.Reached || result.Kind == emu.Halted { // the latter at a branch to itself
		return false
	}
	if want := tg.onQEMU(t, elf); result.Kind != emu.Exited || result.Console != want || want == "" {
		t.Errorf("seed %d, %s %v: printed %q and ended with %+v; QEMU printed %q", seed, tg.cpu, flags, result.Console, result.Stop, want)
	}
	return true
}

func TestCsmithProgramsMatchQEMU(t *testing.T) {
	variants := []struct {
		target
		set string
	}{{a7, "-marm"}, {a7, "-mthumb"}, {m3, "-mthumb"}}
	levels, compared := []string{"-O0", "-O2", "-Os"}, 0
	for round := range rounds(9, 135) {
		v, level := variants[round%len(variants)], levels[round/len(variants)%len(levels)]
		if v.compareCsmith(t, 100+round, nil, v.set, level) {
			compared++
		}
	}
	if t.Logf("%d programs", compared); compared < rounds(9, 135)*2/3 {
		t.Errorf("only %d programs ended", compared)
	}
}
