package x86_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

const gcc = "x86_64-linux-gnu-gcc"

var csmithFlags = []string{"-w", "-Itestdata/system", "-ffreestanding"}

// generate writes a random program. It needs no 64-bit arithmetic unless wide is set.
func generate(t *testing.T, seed int, wide bool) string {
	t.Helper()
	dir := t.TempDir()
	csmith := exec.Command(emutest.Tool(t, "csmith"), "--seed", fmt.Sprint(seed), "--no-argc", "--max-funcs", "5", "-o", "random.c")
	if !wide {
		csmith.Args = append(csmith.Args, "--no-math64", "--no-longlong")
	}
	csmith.Dir = dir // It leaves a file where it runs.
	if out, err := csmith.CombinedOutput(); err != nil {
		t.Fatalf("csmith: %v\n%s", err, out)
	}
	return filepath.Join(dir, "random.c")
}

// runOnHost skips the test if the program is one of those that never end.
func runOnHost(t *testing.T, source string) string {
	t.Helper()
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the host is not Linux on x86-64")
	}
	emutest.Command(t, gcc, append(csmithFlags, source, "-o", source+".host")...)
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
	defer cancel()
	out, err := exec.CommandContext(ctx, source+".host").Output()
	if ctx.Err() != nil {
		t.Skip("the program does not end on the host")
	}
	if err != nil || len(out) == 0 {
		t.Fatalf("on the host: %q, %v", out, err)
	}
	return string(out)
}

func csmithKernel(t *testing.T, source, width, level string) string {
	t.Helper()
	object := source + ".o"
	emutest.Command(t, gcc, append(csmithFlags, width, level, "-Dmain=csmith_main", "-fno-pie", "-fno-stack-protector", "-c", source, "-o", object)...)
	return buildKernel(t, "csmith.c", object, width)
}

func csmithSeeds() int {
	if os.Getenv("HINDSIGHT_LONG") != "" {
		return 30
	}
	return 1
}

func TestCsmithMatchesTheHost(t *testing.T) {
	for seed := range csmithSeeds() {
		t.Run(fmt.Sprint(seed+1), func(t *testing.T) {
			source := generate(t, seed+1, true)
			want := runOnHost(t, source) + "\nend\n"
			for _, level := range []string{"-O0", "-O3", "-Os"} {
				if got := runToEnd(t, csmithKernel(t, source, "-m64", level), emu.Config{}).Console; got != want {
					t.Errorf("%s: got %q, want %q", level, got, want)
				}
			}
		})
	}
}

func TestCsmithIn32BitsMatchesQEMU(t *testing.T) {
	for seed := range csmithSeeds() {
		t.Run(fmt.Sprint(seed+1), func(t *testing.T) {
			source := generate(t, seed+1, false)
			runOnHost(t, source)
			kernel := csmithKernel(t, source, "-m32", []string{"-O2", "-O0", "-Os"}[seed%3])
			if got, want := runToEnd(t, kernel, emu.Config{}).Console, runInQEMU(t, kernel); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
