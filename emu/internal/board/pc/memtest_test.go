package pc_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

func TestMemtestRunsOnTwoCPUs(t *testing.T) {
	const image = "/boot/memtest86+x64.bin"
	emutest.Long(t)
	if _, err := os.Stat(image); err != nil {
		t.Skip("Debian's memtest86+ is not installed")
	}
	config := emu.Config{Firmware: emutest.File(t, image), CPUs: 2, RAM: 8 << 20, Append: "console=ttyS0,115200"}
	got := emutest.Run(t, config, 400_000_000)
	if got.Kind != emu.Reached || !strings.Contains(got.Console, "SMP: 2T") || !strings.Contains(got.Console, "#3  [") ||
		regexp.MustCompile(`Errors: [^0]`).MatchString(got.Console) {
		t.Errorf("%+v\n%q", got.Stop, got.Console)
	}
}
