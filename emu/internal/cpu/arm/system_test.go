package arm_test

import (
	"fmt"
	"strings"
	"testing"
)

// compareTranscripts reports where two programs' outputs differ, with the lines that lead there.
func compareTranscripts(t *testing.T, ours, theirs string) {
	t.Helper()
	got, want := strings.Split(ours, "\n"), strings.Split(theirs, "\n")
	for i, reported := 0, 0; i < min(len(got), len(want)) && reported < 8; i++ {
		if got[i] != want[i] {
			t.Errorf("line %d is %q, and on QEMU %q, after %q", i+1, got[i], want[i], got[max(i-7, 0):i])
			reported++
		}
	}
	if len(got) != len(want) || len(got) < 2 {
		t.Errorf("%d lines, and on QEMU %d", len(got), len(want))
	}
}

func TestSystemProgramsMatchQEMU(t *testing.T) {
	for _, c := range []struct {
		target
		source string
	}{{a7, "modes.c"}, {a7, "mmu.c"}, {m3, "nvic.c"}, {m4, "nvic.c"}} {
		t.Run(c.cpu+"/"+c.source, func(t *testing.T) {
			elf := c.build(t, fmt.Sprint("-DROUNDS=", rounds(300, 10_000)), "testdata/"+c.source)
			compareTranscripts(t, c.run(t, elf), c.onQEMU(t, elf))
		})
	}
}
