// Package sh3test assembles SH3 programs for tests.
package sh3test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// Origin is where programs usually go: RAM, through P1.
const Origin = "0x8c010000"

// Endians is both byte orders.
var Endians = []string{"little", "big"}

// Build assembles a file, with more flags for the assembler, and links it at origin. The result's
// name is its path, which has no extension.
func Build(t testing.TB, path, endian, origin string, flags ...string) emu.File {
	t.Helper()
	name := filepath.Base(path)
	out := filepath.Join(t.TempDir(), name[:len(name)-len(filepath.Ext(name))])
	emutest.Command(t, "sh-elf-as", append(flags, "--"+endian, "-g", "-I", filepath.Dir(path), "-o", out+".o", path)...)
	emulation := map[string]string{"little": "shlelf", "big": "shelf"}[endian]
	emutest.Command(t, "sh-elf-ld", "-m", emulation, "-z", "max-page-size=4096", "--no-warn-rwx-segments",
		"-e", "_start", "-Ttext="+origin, "-o", out, out+".o")
	return emutest.File(t, out)
}

// Assemble builds a program whose code is given.
func Assemble(t testing.TB, code, endian, origin string) emu.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "program.s")
	if err := os.WriteFile(path, []byte(".global _start\n_start:\n"+code+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return Build(t, path, endian, origin)
}
