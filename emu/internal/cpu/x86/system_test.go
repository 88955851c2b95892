package x86_test

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/x86"
)

func init() { x86.FindTool = emutest.Tool }

// buildKernel links C files of testdata/system, and any options, into a Multiboot kernel.
func buildKernel(t *testing.T, args ...string) string {
	t.Helper()
	kernel := filepath.Join(t.TempDir(), "kernel.elf")
	all := []string{
		"-O1", "-ffreestanding", "-fno-pie", "-no-pie", "-mno-red-zone", "-fno-stack-protector", "-fcf-protection=none",
		"-nostdlib", "-static", "-Wl,--build-id=none,--no-warn-rwx-segments", "-Ttestdata/system/link.ld", "-o", kernel,
		"-mgeneral-regs-only",
	}
	for _, arg := range append([]string{"start.S", "kernel.c"}, args...) {
		if !strings.HasPrefix(arg, "-") && !filepath.IsAbs(arg) {
			arg = filepath.Join("testdata", "system", arg)
		}
		all = append(all, arg)
	}
	emutest.Command(t, gcc, all...)
	return kernel
}

// runToEnd returns what a kernel prints before it exits.
func runToEnd(t *testing.T, kernel string, config emu.Config) emutest.Result {
	t.Helper()
	config.Firmware = emutest.File(t, kernel)
	result := emutest.Run(t, config, 500_000_000)
	if result.Kind != emu.Exited || !strings.HasSuffix(result.Console, "\nend\n") {
		t.Fatalf("the kernel did not finish: %+v\n%s", result.Stop, result.Console)
	}
	return result
}

func runInQEMU(t *testing.T, kernel string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	qemu := exec.CommandContext(ctx, emutest.Tool(t, "qemu-system-x86_64"), "-nic", "none", "-display", "none", "-monitor", "none",
		"-no-reboot", "-cpu", "max", "-icount", "0", "-serial", "stdio", "-device", "isa-debug-exit,iobase=0xf4", "-kernel", kernel)
	out, err := qemu.Output()
	if qemu.ProcessState.ExitCode() != 1 {
		t.Fatalf("QEMU did not reach the kernel's exit: %v\n%s", err, out)
	}
	return string(out)
}

func TestSystemMatchesQEMU(t *testing.T) {
	for name, args := range map[string][]string{
		"long mode":      {"common.c", "long.c"},
		"protected mode": {"common.c", "legacy.c", "-m32"},
	} {
		t.Run(name, func(t *testing.T) {
			kernel := buildKernel(t, args...)
			want := strings.Split(runInQEMU(t, kernel), "\n")
			got := strings.Split(runToEnd(t, kernel, emu.Config{}).Console, "\n")
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("-QEMU +ours:\n%s", diff)
			}
		})
	}
}

func TestChecksThatQEMULacks(t *testing.T) { checkStatedResults(t, "strict.c") }

// checkStatedResults runs a kernel whose cases say what they must print.
func checkStatedResults(t *testing.T, source string) {
	t.Helper()
	for _, width := range []string{"-m32", "-m64"} {
		console := runToEnd(t, buildKernel(t, source, width), emu.Config{}).Console
		for line := range strings.Lines(strings.TrimSuffix(console[1:], "end\n")) {
			name, rest, _ := strings.Cut(line, " -> ")
			want, got, _ := strings.Cut(strings.TrimSpace(rest), ": ")
			if !strings.HasPrefix(got+" ", want+" ") || want == "" {
				t.Errorf("%s, %s: got %s, want %s", width, name, got, want)
			}
		}
	}
}

func TestSpinlocksAndIPIs(t *testing.T) {
	for _, cpus := range []int{2, 8, 64} {
		kernel := buildKernel(t, "smp.c", fmt.Sprintf("-DCPUS=%d", cpus))
		totals := fmt.Sprintf(" count=%x passes=%x order=", 640*20, cpus*3)
		run := func(seed uint64, interpret bool) (order string, hash uint64) {
			config := emu.Config{CPUs: cpus, Seed: seed, Interpret: interpret}
			config.Sink = func(s *emu.Segment) { hash = s.Checkpoint.Hash() }
			result := runToEnd(t, kernel, config)
			result.Machine.Cut()
			order, ok := strings.CutPrefix(result.Console, totals)
			if !ok {
				t.Errorf("%d CPUs, seed %d: got %q, want %q", cpus, seed, result.Console, totals)
			}
			return order, hash
		}
		order, hash := run(1, false)
		if again, hashAgain := run(1, true); again != order || hashAgain != hash {
			t.Errorf("%d CPUs: one seed gave the hashes %#x and %#x", cpus, hash, hashAgain)
		}
		for _, seed := range []uint64{0, 2} {
			if other, otherHash := run(seed, false); other == order || otherHash == hash {
				t.Errorf("%d CPUs: seeds 1 and %d interleave alike", cpus, seed)
			}
		}
	}
}
