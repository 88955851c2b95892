package main

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/store"
)

// keptFolder has recordings that every later release must open. Beside each
// NAME.hind, NAME.hash has its state hash. Never change or remove one.
const keptFolder = "testdata/kept"

var makeKept = flag.Bool("make-kept", false, "add this format's recordings to "+keptFolder)

func TestKeptRecordings(t *testing.T) {
	if *makeKept {
		addKeptRecordings(t)
	}
	paths, err := filepath.Glob(filepath.Join(keptFolder, "*.hind"))
	require(t, err)
	if len(paths) == 0 {
		t.Fatal("there are none; `make kept-recordings` makes them")
	}
	for _, path := range paths {
		want, err := os.ReadFile(strings.TrimSuffix(path, ".hind") + ".hash")
		require(t, err)
		if got := verifiedInfo(t, path).StateHash.String(); got != strings.TrimSpace(string(want)) {
			t.Errorf("%s has the state hash %s, not %s", path, got, want)
		}
		expectStatus(t, 0, "verify", "--engine", "interp", path)
		expectStatus(t, 0, "report", path, "-o", "-")
	}
}

func addKeptRecordings(t *testing.T) {
	require(t, os.MkdirAll(keptFolder, 0o777))
	for name := range demos {
		keep(t, name, func(path string) { expectStatus(t, 0, "demo", name, "-o", path) })
	}
	// The demos have no Cortex-M, no typed input and only one segment.
	keep(t, "cortex-m", func(path string) {
		elf := filepath.Join(t.TempDir(), "typist.elf")
		emutest.Command(t, "arm-none-eabi-gcc", "-mcpu=cortex-m3", "-O2", "-nostdlib", "-s",
			"-Wl,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000,-ereset", "../../record/testdata/typist.c", "-o", elf)
		config := emu.Config{Firmware: emu.File{Name: "typist.elf", Data: emutest.File(t, elf).Data}, Input: emu.NewInput(strings.NewReader("typed"))}
		_, err := record.Run(t.Context(), record.Options{Machine: config, Path: path}, record.Rules{MaxInstructions: 5_000_000}, nil)
		require(t, err)
	})
}

// keep archives what create records, unless this format has such a recording.
func keep(t *testing.T, name string, create func(path string)) {
	stem := filepath.Join(keptFolder, fmt.Sprintf("format%d-%s", store.Format, name))
	if _, err := os.Stat(stem + ".hind"); !errors.Is(err, fs.ErrNotExist) {
		return
	}
	whole := filepath.Join(t.TempDir(), "whole.hind")
	create(whole)
	expectStatus(t, 0, "archive", whole, "-o", stem+".hind")
	require(t, os.WriteFile(stem+".hash", fmt.Appendln(nil, verifiedInfo(t, whole).StateHash), 0o666))
}

// A recording made here verifies in the arm64 build, and that build records the
// same run.
func TestOnArm64(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("qemu-user needs Linux")
	}
	qemu, dir := emutest.Tool(t, "qemu-aarch64"), t.TempDir()
	program, path := filepath.Join(dir, "hindsight"), filepath.Join(dir, "run.hind")
	build := exec.Command("go", "build", "-o", program, ".")
	build.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	onArm64 := func(args ...string) string {
		return string(emutest.Command(t, "timeout", append([]string{"300", qemu, program}, args...)...))
	}
	for name := range demos {
		expectStatus(t, 0, "demo", name, "-o", path)
		here := expectStatus(t, 0, "verify", "--engine", "interp", path)
		if there := onArm64("verify", path); there != here {
			t.Errorf("%s: on arm64, %s but here %s", name, there, here)
		}
		if name == "sh3" {
			onArm64("demo", name, "-o", path)
			if again := expectStatus(t, 0, "verify", path); again != here {
				t.Errorf("recorded on arm64, %s but here %s", again, here)
			}
		}
	}
}
