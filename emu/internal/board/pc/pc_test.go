package pc_test

import (
	"context"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

const limit = 10_000_000

func buildKernel(t *testing.T) emu.File {
	t.Helper()
	kernel := filepath.Join(t.TempDir(), "kernel.elf")
	emutest.Command(t, "x86_64-linux-gnu-gcc", "-m32", "-O1", "-mgeneral-regs-only", "-ffreestanding", "-fno-pie", "-nostdlib", "-static",
		"-Wl,--build-id=none", "-Ttestdata/link.ld", "testdata/kernel.c", "-o", kernel)
	return emutest.File(t, kernel)
}

func TestDevicesMatchQEMU(t *testing.T) {
	kernel := buildKernel(t)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	want, err := exec.CommandContext(ctx, emutest.Tool(t, "qemu-system-x86_64"), "-nic", "none", "-display", "none", "-monitor", "none",
		"-no-reboot", "-icount", "shift=0,sleep=off", "-rtc", "clock=vm", "-m", "256", "-serial", "stdio", "-serial", "null",
		"-kernel", kernel.Name, "-append", "devices").Output()
	if err != nil || !strings.Contains(string(want), "RTC") {
		t.Fatalf("QEMU: %v\n%s", err, want)
	}
	for _, seed := range []uint64{0, 1} {
		got := emutest.Run(t, emu.Config{Firmware: kernel, Append: "devices", Seed: seed}, limit)
		if diff := cmp.Diff(string(want), got.Console); diff != "" || got.Kind != emu.Exited {
			t.Errorf("seed %d: %+v\n-QEMU +ours:\n%s", seed, got.Stop, diff)
		}
	}
}

func TestConsoleAndEndings(t *testing.T) {
	kernel := buildKernel(t)
	for _, c := range []struct {
		name, typed, printed string
		kind                 emu.StopKind
		status               int
		detail               string
	}{
		{name: "serial", typed: "one at a time", printed: "one at a time", kind: emu.Halted},
		{name: "keyboard", typed: "a", printed: "key 0000001e\nkey 0000009e\n", kind: emu.Halted},
		{name: "mirrored", printed: "ttwice, aa", kind: emu.Exited},
		{name: "both", printed: "hiit", kind: emu.Exited},
		{name: "wait", printed: "waited 000007cf\n", kind: emu.Exited},
		{name: "reset", kind: emu.Halted, detail: "port 0xcf9"},
		{name: "x", kind: emu.Exited, status: 42},
	} {
		got := emutest.Run(t, emu.Config{Firmware: kernel, CPUs: 2, Append: c.name, Input: emu.NewInput(strings.NewReader(c.typed))}, limit)
		if got.Console != c.printed || got.Kind != c.kind || got.Status != c.status || !strings.Contains(got.Detail, c.detail) {
			t.Errorf("%s: printed %q and ended with %+v", c.name, got.Console, got.Stop)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	raw := emu.File{Name: "kernel.bin", Data: []byte{0xf4}}
	for want, config := range map[string]emu.Config{
		"kernel.bin: the kernel has no boot header; the pc machine takes Multiboot 1": {Firmware: raw},

		"from 1 to 64":  {CPUs: 65},
		"at least 2MiB": {RAM: 1 << 20},
		"with --append": {Args: []string{"quiet"}},
	} {
		config.Machine = "pc"
		if _, err := emu.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
