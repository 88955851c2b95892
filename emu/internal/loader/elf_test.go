package loader_test

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

func demoELF(t testing.TB) []byte {
	t.Helper()
	return emutest.File(t, "../../../cmd/hindsight/demos/arm/demo.elf").Data
}

// produce runs a tool whose last argument is its output, and returns that file's path and bytes.
func produce(t *testing.T, tool string, args ...string) (string, []byte) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out")
	emutest.Command(t, tool, append(args, path)...)
	return path, emutest.File(t, path).Data
}

func buildFlash(t *testing.T, flags string) (string, []byte) {
	t.Helper()
	return produce(t, "arm-none-eabi-gcc", strings.Fields(flags+" -nostdlib -T testdata/flash.ld testdata/flash.S -o")...)
}

func TestEveryFormatAgreesWithObjcopy(t *testing.T) {
	const flash = 0x08000400
	path, linked := buildFlash(t, "-mcpu=cortex-m3 -g")
	_, want := produce(t, "arm-none-eabi-objcopy", "-Obinary", path)
	files := map[string][]byte{"ELF": linked}
	for _, flag := range []string{"-Oihex", "-Osrec", "--strip-all", "--compress-debug-sections"} {
		_, files[flag] = produce(t, "arm-none-eabi-objcopy", flag, path)
	}
	for name, data := range files {
		img := mustParse(t, data, loader.Options{})
		var got []byte
		for _, s := range img.Segments {
			if s.Addr != flash+uint64(len(got)) || s.Size != uint64(len(s.Data)) {
				t.Errorf("%s: segment of %d bytes at %#x", name, s.Size, s.Addr)
			}
			got = append(got, s.Data...)
		}
		if start, _ := img.Start(); !bytes.Equal(got, want) || start != flash+9 {
			t.Errorf("%s: %d bytes that start at %#x differ from objcopy's %d", name, len(got), start, len(want))
		}
	}
}

func TestSymbols(t *testing.T) {
	_, data := buildFlash(t, "-mcpu=cortex-m3")
	img := mustParse(t, data, loader.Options{})
	for name, want := range map[string]uint64{"reset": 0x08000408, "counter": 0x20000000, "absent": 0} {
		if got, ok := img.Symbol(name); got != want || ok != (want != 0) {
			t.Errorf("Symbol(%q) = %#x, %v; want %#x", name, got, ok, want)
		}
	}
}

func TestArchitecture(t *testing.T) {
	for _, c := range []struct {
		flags    string
		arch     loader.Arch
		fpu, big bool
	}{
		{"-mcpu=cortex-m0", loader.CortexM, false, false},
		{"-mcpu=cortex-m4 -mfloat-abi=hard", loader.CortexM, true, false},
		{"-mcpu=cortex-a7 -mfloat-abi=hard", loader.ARM, true, false},
		{"-mcpu=arm7tdmi -mbig-endian", loader.ARM, false, true},
	} {
		_, data := buildFlash(t, c.flags)
		img := mustParse(t, data, loader.Options{})
		const eabi5 = 5
		if img.Arch != c.arch || img.UsesFPU != c.fpu || img.BigEndian != c.big || img.Flags>>24 != eabi5 || img.Class != elf.ELFCLASS32 {
			t.Errorf("%s: %s, FPU %v, big-endian %v, flags %#x, %v", c.flags, img.ArchName, img.UsesFPU, img.BigEndian, img.Flags, img.Class)
		}
	}
	data := demoELF(t)
	binary.LittleEndian.PutUint16(data[18:], uint16(elf.EM_RISCV))
	if img := mustParse(t, data, loader.Options{}); img.Arch != loader.Other || img.ArchName != "RISC-V" {
		t.Errorf("a RISC-V file is %q", img.ArchName)
	}
}

func TestStartOfAHigherHalfKernel(t *testing.T) {
	path, _ := buildFlash(t, "-mcpu=cortex-a7 -Wl,--nmagic")
	_, data := produce(t, "arm-none-eabi-objcopy", "--change-section-lma=.text=0x8000", path)
	if start, _ := mustParse(t, data, loader.Options{}).Start(); start != 0x8009 {
		t.Errorf("start is %#x, want 0x8009", start)
	}
}

func TestELFsThatCannotRun(t *testing.T) {
	_, object := buildFlash(t, "-mcpu=cortex-m3 -c")
	wantError(t, object, loader.Options{}, "object file")

	path, linked := buildFlash(t, "-mcpu=cortex-m3 -g")
	wantError(t, linked, loader.Options{HasLoadAddress: true}, "leave out --load-address")
	_, debugOnly := produce(t, "arm-none-eabi-objcopy", "--only-keep-debug", path)
	wantError(t, debugOnly, loader.Options{}, "no code to load")

	if runtime.GOOS != "linux" {
		return
	}
	source := filepath.Join(t.TempDir(), "hello.c")
	if err := os.WriteFile(source, []byte("int main(void) { return 0; }\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, linkage := range []string{"-static", "-pie"} {
		_, program := produce(t, "gcc", linkage, "-fPIE", source, "-o")
		wantError(t, program, loader.Options{}, "Linux program")
	}
}

func TestEveryCutOfAnELFIsReported(t *testing.T) {
	data := demoELF(t)
	for n := len(elf.ELFMAG); n < len(data); n++ {
		wantError(t, data[:n], loader.Options{}, "cut short")
	}
}
