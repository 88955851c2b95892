package pc_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
)

func TestMemtestRunsOnTwoCPUs(t *testing.T) {
	const image = "/boot/memtest86+x64.bin"
	emutest.Long(t)
	if _, err := os.Stat(image); err != nil {
		t.Skip("Debian's memtest86+ is not installed")
	}
	got := emutest.Run(t, emu.Config{Firmware: emutest.File(t, image), CPUs: 2, RAM: 8 << 20}, 400_000_000)
	cells := make([]byte, 2*bios.Rows*bios.Columns)
	got.Machine.View().Read(0, bios.TextBuffer, cells)
	var screen strings.Builder
	for row := range slices.Chunk(cells, 2*bios.Columns) {
		for cell := range slices.Chunk(row, 2) {
			screen.WriteRune(rune(cell[0]))
		}
		screen.WriteByte('\n')
	}
	t.Log("\n", screen.String())
	for _, want := range []string{`SMP: 2T`, `Test #[3-9]`, `Errors: 0 `} {
		if !regexp.MustCompile(want).MatchString(screen.String()) {
			t.Errorf("the screen lacks %q after %+v", want, got.Stop)
		}
	}
}
