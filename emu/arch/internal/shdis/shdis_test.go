package shdis_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/arch/internal/shdis"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

func TestEveryCodeReadsAsInObjdump(t *testing.T) {
	const base = 0x8c010000
	var image []byte
	for code := range 1 << 16 {
		image = binary.BigEndian.AppendUint16(image, uint16(code))
	}
	path := filepath.Join(t.TempDir(), "codes.bin")
	if err := os.WriteFile(path, image, 0o600); err != nil {
		t.Fatal(err)
	}
	listing := emutest.Command(t, "sh-elf-objdump",
		"-D", "-z", "-b", "binary", "-m", "sh3", "-EB", "--adjust-vma=0x8c010000", path)

	code := 0
	for line := range strings.Lines(string(listing)) {
		columns := strings.SplitN(line, "\t", 3)
		if len(columns) < 3 {
			continue
		}
		text, _, _ := strings.Cut(columns[2], "!")
		want := strings.Join(strings.Fields(text), " ")
		if got := shdis.Text(uint16(code), base+uint32(code)*shdis.Size); got != want {
			t.Errorf("%04x: got %q, want %q", code, got, want)
		}
		code++
	}
	if code != 1<<16 {
		t.Errorf("objdump listed %d codes", code)
	}
}
