package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// scenariosELF compiles testdata/scenarios.c once for all tests.
var scenariosELF = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "scenarios")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	elf := filepath.Join(dir, "scenarios.elf")
	output, err := exec.Command("arm-none-eabi-gcc", "-g", "-O1", "-mcpu=cortex-a7", "-marm", "--specs=rdimon.specs",
		"testdata/scenarios.c", "-o", elf).CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("%w\n%s", err, output)
	}
	return os.ReadFile(elf)
})

// scriptScenarios is "scenarios FILE": it writes that firmware.
func scriptScenarios(ts *testscript.TestScript, _ bool, args []string) {
	elf, err := scenariosELF()
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), elf, 0o666))
}

// scenarios returns the path of that firmware, and one for its recording.
func scenarios(t *testing.T) (firmware, recording string) {
	t.Helper()
	emutest.Tool(t, "arm-none-eabi-gcc")
	elf, err := scenariosELF()
	require(t, err)
	dir := t.TempDir()
	firmware = filepath.Join(dir, "scenarios.elf")
	require(t, os.WriteFile(firmware, elf, 0o666))
	return firmware, filepath.Join(dir, "run.hind")
}

func require(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inProcess runs a command line without starting a process.
func inProcess(args ...string) (stdout, stderr string, status int) {
	var out, errs bytes.Buffer
	root := newRootCommand()
	root.SetIn(new(bytes.Reader))
	root.SetOut(&out)
	root.SetErr(&errs)
	status = execute(root, args)
	return out.String(), errs.String(), status
}

// expectStatus is inProcess for a command whose status is known.
func expectStatus(t *testing.T, want int, args ...string) string {
	t.Helper()
	stdout, stderr, status := inProcess(args...)
	if status != want {
		t.Fatalf("%v: status %d, want %d\n%s", args, status, want, stderr)
	}
	return stdout
}

// verifiedInfo checks a recording, and describes it.
func verifiedInfo(t *testing.T, path string) (facts info) {
	t.Helper()
	expectStatus(t, 0, "verify", path)
	require(t, json.Unmarshal([]byte(expectStatus(t, 0, "info", path, "--json")), &facts))
	return facts
}
