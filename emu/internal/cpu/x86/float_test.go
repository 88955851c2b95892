package x86_test

import (
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

func TestFloatingPointProgramsMatchTheHost(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the host is not Linux on x86-64")
	}
	for _, options := range []string{"-m64 -O0", "-m64 -O3 -msse3", "-m64 -O2 -mfpmath=387", "-m32 -O2 -march=i486", "-m32 -O3 -msse2 -mfpmath=sse"} {
		t.Run(options, func(t *testing.T) {
			program, flags := filepath.Join(t.TempDir(), "float"), strings.Fields(options)
			compile := slices.Concat(flags, []string{"-fno-math-errno", "-fno-pie", "-fno-stack-protector", "testdata/system/float.c"})
			emutest.Command(t, gcc, append(compile, "-DHOST", "-nostdlib", "-static", "-o", program)...)
			reference := []string{program}
			if flags[0] == "-m32" { // Not every host runs 32-bit programs.
				reference = []string{"qemu-i386", program}
			}
			want := emutest.Command(t, reference[0], reference[1:]...)
			emutest.Command(t, gcc, append(compile, "-c", "-o", program+".o")...)
			got := runToEnd(t, buildKernel(t, "csmith.c", program+".o", flags[0]), emu.Config{}).Console
			if diff := cmp.Diff(string(want)+"\nend\n", got); diff != "" {
				t.Errorf("-reference +ours:\n%s", diff)
			}
		})
	}
}

func TestFPUExceptionsAndImages(t *testing.T) { checkStatedResults(t, "fpu.c") }
