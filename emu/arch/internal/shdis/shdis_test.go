package shdis

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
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
	listing, err := exec.Command("sh-elf-objdump",
		"-D", "-z", "-b", "binary", "-m", "sh3", "-EB", "--adjust-vma=0x8c010000", path).Output()
	if err != nil {
		t.Fatal(err)
	}

	code := 0
	for line := range strings.Lines(string(listing)) {
		columns := strings.SplitN(line, "\t", 3)
		if len(columns) < 3 {
			continue
		}
		text, _, _ := strings.Cut(columns[2], "!")
		want := strings.Join(strings.Fields(text), " ")
		if got := Text(uint16(code), base+uint32(code)*Size); got != want {
			t.Errorf("%04x: got %q, want %q", code, got, want)
		}
		code++
	}
	if code != 1<<16 {
		t.Errorf("objdump listed %d codes", code)
	}
}

func TestFormsDoNotOverlap(t *testing.T) {
	for code := range 1 << 16 {
		var matching []string
		for _, f := range forms {
			if f.matches(uint16(code)) {
				matching = append(matching, f.syntax)
			}
		}
		if len(matching) > 1 {
			t.Fatalf("%04x matches %q", code, matching)
		}
	}
}
