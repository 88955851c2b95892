package raspi_test

import (
	"bytes"
	"context"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/engine"
)

const limit = 50_000_000

// compile builds a program of testdata with newlib.
func compile(t *testing.T, name string, flags ...string) emu.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), name+".elf")
	flags = append(flags, "-mcpu=cortex-a7", "-O1", "-Wall", "-Werror", "--specs=rdimon.specs", "-Wl,-e,reset")
	emutest.Command(t, "arm-none-eabi-gcc", append(flags, "testdata/start.S", "testdata/"+name+".c", "-o", path)...)
	return emutest.File(t, path)
}

func typed(text string) *emu.Input { return emu.NewInput(strings.NewReader(text)) }

// runToExit returns what the firmware printed.
func runToExit(t *testing.T, config emu.Config, status int) emutest.Result {
	t.Helper()
	result := emutest.Run(t, config, limit)
	if result.Kind != emu.Exited || result.Status != status {
		t.Fatalf("the run ended with %+v after printing\n%s", result.Stop, result.Console)
	}
	return result
}

// underQEMU gives the program's argument by semihosting. With one, the mini UART is the console.
func underQEMU(t *testing.T, firmware emu.File, input string, args []string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	flags := "-M raspi2b -nic none -display none -monitor none -no-reboot -semihosting-config enable=on,arg=test"
	for _, arg := range args {
		flags += ",arg=" + arg + " -serial null"
	}
	qemu := exec.CommandContext(ctx, emutest.Tool(t, "qemu-system-arm"), append(strings.Fields(flags), "-serial", "stdio", "-kernel", firmware.Name)...)
	qemu.Stdin = strings.NewReader(input)
	output, err := qemu.Output()
	if err != nil {
		t.Fatalf("QEMU: %v, after printing\n%s", err, output)
	}
	return string(output)
}

func TestDevicesAgreeWithQEMU(t *testing.T) {
	for _, c := range []struct{ program, input, args string }{
		{program: "interrupts"},
		{program: "cores"},
		{program: "mailbox"},
		{program: "dma"},
		{program: "gpio"},
		{program: "uarts", input: "pl011\n"},
		{program: "uarts", input: "mini\n", args: "mini"},
	} {
		t.Run(c.program+c.args, func(t *testing.T) {
			firmware, args := compile(t, c.program), strings.Fields(c.args)
			want := underQEMU(t, firmware, c.input, args)
			for _, config := range []emu.Config{{}, {StartAllCores: true, Seed: 5}} {
				config.Firmware, config.Input, config.Args = firmware, typed(c.input), args
				if diff := cmp.Diff(want, runToExit(t, config, 0).Console); diff != "" {
					t.Errorf("seed %d (-QEMU +ours):\n%s", config.Seed, diff)
				}
			}
		})
	}
}

func TestNewlibProgram(t *testing.T) {
	const want = "argv[1] = <one>\nargv[2] = <two words>\nargv[3] = <say \"hi\">\nheap 0.667\n" +
		"read first\nread second\nyear 2024\nhost file refused\n"
	for _, isa := range []string{"-marm", "-mthumb"} {
		config := emu.Config{Firmware: compile(t, "newlib", isa), Args: []string{"one", "two words", `say "hi"`}, Input: typed("first\r\nsecond\n")}
		if diff := cmp.Diff(want, runToExit(t, config, 42).Console); diff != "" {
			t.Errorf("%s:\n%s", isa, diff)
		}
	}
}

func TestFramebufferOfChannelOne(t *testing.T) {
	m := runToExit(t, emu.Config{Firmware: compile(t, "mailbox"), Args: []string{"legacy"}}, 0).Machine
	want := engine.Screen{Format: engine.ScreenRGB565, Addr: 0x3c100000, Width: 800, Height: 600, Pitch: 1600}
	if got := *m.Screen(); got != want {
		t.Errorf("the screen is %dx%d at %#x", got.Width, got.Height, got.Addr)
	}
	pixel := make([]byte, 2)
	if m.View().Engine.Memory().Read(want.Addr, pixel); !bytes.Equal(pixel, []byte{0, 0xf8}) {
		t.Errorf("the first pixel is %x", pixel)
	}
}

func TestATAGs(t *testing.T) {
	config := emu.Config{
		Firmware: compile(t, "handover"), RAM: 256 << 20, Append: "root=/dev/ram",
		Modules: []emu.File{{Name: "a", Data: []byte("one ")}, {Name: "b", Data: []byte("two")}},
	}
	const want = "boot_registers[0] = 0\nboot_registers[1] = 0xc42\nboot_registers[2] = 0x100\n" +
		"memory 0xc000000 at 0\ninitrd <one two>\ncommand line <root=/dev/ram>\n"
	if diff := cmp.Diff(want, runToExit(t, config, 0).Console); diff != "" {
		t.Error(diff)
	}
}

func TestDelays(t *testing.T) {
	const want = "until the system timer is equal: 1000 ms\nby the generic timer: 1000 ms\n" +
		"by the prescaled generic timer: 1000 ms\nby the ARM timer: 1000 ms\n"
	if diff := cmp.Diff(want, runToExit(t, emu.Config{Firmware: compile(t, "delays")}, 0).Console); diff != "" {
		t.Error(diff)
	}
}

func assemble(t *testing.T, name string, flags ...string) emu.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), name+".elf")
	emutest.Command(t, "arm-none-eabi-gcc", append(flags, "-mcpu=cortex-a7", "-nostdlib", "testdata/"+name+".S", "-o", path)...)
	return emutest.File(t, path)
}

func TestEveryFormatStartsInHypMode(t *testing.T) {
	const hypThenSVC = 0xa3
	linked := assemble(t, "hyp")
	runToExit(t, emu.Config{Firmware: linked, EntryMode: "hyp"}, hypThenSVC)
	for _, format := range []string{"binary", "ihex", "srec"} {
		path := filepath.Join(t.TempDir(), "kernel7.img")
		emutest.Command(t, "arm-none-eabi-objcopy", "-O", format, linked.Name, path)
		runToExit(t, emu.Config{Machine: "raspi2b", Firmware: emutest.File(t, path), EntryMode: "hyp"}, hypThenSVC)
	}
	runToExit(t, emu.Config{Firmware: assemble(t, "hyp", "-Ttext=0"), EntryMode: "hyp"}, hypThenSVC)
}

func TestPollingAnAbsentPeripheralIsNoticed(t *testing.T) {
	absent := emutest.Run(t, emu.Config{Firmware: compile(t, "absent")}, 100_000).Machine.Absent()
	if len(absent) != 1 || absent[0].Window != "EMMC" || absent[0].Phys != 0x3f300024 || !absent[0].Polling {
		t.Errorf("%+v", absent)
	}
}

func TestRunEndsInALoopThatCannotSleep(t *testing.T) {
	for _, wait := range []string{"-DWAIT=wfi", "-DWAIT=wfe"} {
		if stop := emutest.Run(t, emu.Config{Firmware: assemble(t, "restless", wait), StartAllCores: true}, 100_000).Stop; stop.Kind != emu.Halted {
			t.Errorf("%s: %+v", wait, stop)
		}
	}
}

func TestWhatCannotBoot(t *testing.T) {
	firmware := assemble(t, "hyp")
	for want, config := range map[string]emu.Config{
		"is outside the memory":      {Firmware: assemble(t, "hyp", "-Ttext=0x80000000")},
		"link it with --be8":         {Firmware: assemble(t, "hyp", "-mbig-endian", "-mbe32")},
		"no room for the initrd":     {Firmware: firmware, RAM: 1 << 20, Modules: []emu.File{{Name: "big", Data: make([]byte, 1<<19)}}},
		"not a compiled device tree": {Firmware: firmware, DTB: emu.File{Name: "pi.dts", Data: []byte("/dts-v1/;")}},
	} {
		if _, err := emu.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
