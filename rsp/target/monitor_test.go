package target

import (
	"bytes"
	"errors"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/rsp"
)

// expect takes monitor commands and a part of their output, or of their error, in turn.
func (d *driver) expect(script ...string) {
	d.t.Helper()
	for i := 0; i < len(script); i += 2 {
		got, err := d.monitor(script[i])
		if err != nil {
			got += "error: " + err.Error()
		}
		if !strings.Contains(got, script[i+1]) {
			d.t.Errorf("monitor %s: got %q, want %q", script[i], got, script[i+1])
		}
	}
}

func TestMonitorCommands(t *testing.T) {
	d := newDriver(t, machineNamed("x86").open(t, "replay", "PLAIN"))
	d.expect(
		"help", "step-irq", "when", "position 0\n", "goto 0x100", "position 256\n", "goto -6", "position 250\n",
		"goto +1_000", "position 1250\n", "goto -99999", "position 0\n", "goto 99999999", "error: position 99999999 is outside",
		"goto 1x", "error: \"1x\" is not a position", "goto nowhere", "error: there is no bookmark", "goto", "error: usage",
		"when now", "error: usage", "shell true", "error: there is no monitor command", "step-irq", "is off", "step-irq maybe", "error: usage",
		"discard", "no what-if branch", "bookmark end", "error: ", "bookmark ../x", "error: ",
	)
	d.runTo("finished")
	d.expect("console", "hello\n", "goto start", "", "screen", "\n", "screen x.png", "error: the display is text")
	d.breakAt(d.address("put"))
	d.run(forward)
	d.run(forward)
	d.expect("screen", "h\n")
}

func TestBookmarksOutlastTheServerButNotTheRun(t *testing.T) {
	m, options := machineNamed("cortex-m"), Options{Bookmarks: filepath.Join(t.TempDir(), "run.hind.bookmarks")}
	open := func(errand string) *driver { return newDriver(t, openReplay(t, m.recording(t, errand), options)) }
	open("PLAIN").expect("goto 77", "", "bookmark größe", "at position 77")
	d := open("PLAIN")
	d.expect("bookmark", "größe", "goto größe", "position 77")
	must(t, d.WriteMemory(0, d.address("status"), []byte{1}))
	d.expect("when", "what-if", "goto größe", "error: the bookmark größe is not on this", "goto 3", "error: position 3 is before this what-if")
	open("CRASH").expect("goto größe", "error: there is no bookmark")
	options.Bookmarks = filepath.Join(t.TempDir(), "missing", "x")
	open("PLAIN").expect("bookmark a", "only as long as the server", "goto a", "position 0")
}

func TestPicturesStayInTheirFolder(t *testing.T) {
	folder, outside := t.TempDir(), t.TempDir()
	d := newDriver(t, machineNamed("arm").open(t, "live", "PLAIN"))
	d.expect("screen", "error: the machine has no display")
	must(t, d.WriteMemory(0, 0x100000, []byte{0x00, 0xf8, 0xe0, 0x07, 0xff, 0xff, 0x1f, 0x00}))
	*d.now.screen() = engine.Screen{Format: engine.ScreenRGB565, Addr: 0x100000, Width: 1, Height: 2, Pitch: 6}
	d.expect("screen a.png", "error: this server may not write files")
	d.options.Folder = folder
	must(t, os.Symlink(outside, filepath.Join(folder, "link")))
	for _, name := range []string{"../a.png", filepath.Join(outside, "a.png"), "link/a.png", "Makefile"} {
		d.expect("screen "+name, "error: ")
	}
	if written, _ := os.ReadDir(outside); len(written) > 0 {
		t.Errorf("%v was written outside", written)
	}
	d.expect("screen", "1x2 pixels", "screen my screen.png", "Saved")
	picture, err := png.Decode(bytes.NewReader(emutest.File(t, filepath.Join(folder, "my screen.png")).Data))
	must(t, err)
	red, _, _, _ := picture.At(0, 0).RGBA()
	_, green, blue, _ := picture.At(0, 1).RGBA()
	if red != 0xffff || green != 0 || blue != 0xffff {
		t.Errorf("the pixels are %v and %v, want red and blue", picture.At(0, 0), picture.At(0, 1))
	}
}

func TestALiveRecordingKeepsTheDebuggersWrites(t *testing.T) {
	for _, m := range machines {
		options := m.options(t, "PLAIN")
		options.Path = filepath.Join(t.TempDir(), "run.hind")
		target, err := NewLive(options, Options{})
		must(t, err)
		must(t, target.Restart(nil))
		d := newDriver(t, target)
		d.runTo("storm")
		must(t, d.WriteMemory(0, d.address("status"), []byte{7, 0, 0, 7}))
		d.runTo("finished")
		d.step(backward, 0)
		must(t, d.WriteMemory(0, d.address("status"), make([]byte, 4))) // on a branch, which is not kept
		must(t, d.discardAll())
		if stop := d.run(forward); stop.Reason != rsp.Exited || uint8(stop.Status) != 7 {
			t.Errorf("%s: %+v", m.name, stop)
		}
		must(t, target.Close())

		d = newDriver(t, openReplay(t, options.Path, Options{}))
		outcome, err := d.root.outcome()
		if d.runTo("finished"); err != nil || outcome.Kind != replay.Exit || d.word("status") != 0x07000007 {
			t.Errorf("%s: the replay has the status %#x and ends with %+v (%v)", m.name, d.word("status"), outcome, err)
		}
	}
}

func TestOnlyTheBranchIsRefusedIfTheDevicesHaveChanged(t *testing.T) {
	d := newDriver(t, machineNamed("cortex-m").open(t, "replay", "PLAIN"))
	d.root.recording.Header.Config = []byte(`{"machine": "sh7709a"}`)
	d.runTo("storm")
	if err := d.WriteMemory(0, d.address("status"), []byte{1}); !errors.Is(err, record.ErrCannotBranch) {
		t.Errorf("the write gave %v", err)
	}
	if err := d.WriteMemory(0, 0x70000000, []byte{1}); !errors.Is(err, rsp.ErrBadAddress) {
		t.Errorf("a write to nothing gave %v", err)
	}
	d.runTo("finished")
}

func TestABranchGetsWhatWasTypedLater(t *testing.T) {
	elf := filepath.Join(t.TempDir(), "echo.elf")
	emutest.Command(t, "arm-none-eabi-gcc", "-mcpu=cortex-a7", "--specs=rdimon.specs", "-g", "testdata/firmware/echo.c", "-o", elf)
	for _, symbol := range []string{"_start", "main"} {
		config := emu.Config{Firmware: emutest.File(t, elf), Input: emu.NewInput(strings.NewReader("typed\n"))}
		d := newDriver(t, openOptions(t, "replay", record.Options{Machine: config}))
		if symbol == "main" {
			d.runTo(symbol)
		}
		must(t, d.WriteMemory(0, d.address("shift"), []byte{1}))
		d.run(forward)
		if got, _ := d.monitor("console"); got != "uzqfe" {
			t.Errorf("from %s the branch printed %q", symbol, got)
		}
	}
}
