// Package emutest helps this project's tests to find their tools and to run
// firmware. It is no part of the API and may change at any time.
package emutest

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
)

// Tool is the path of a program. A test that lacks it is skipped, or in CI fails.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed; add its package to .ci/packages", name)
	}
	if err != nil {
		t.Skipf("%s is not installed; `make test` installs it", name)
	}
	return path
}

// Long skips a test unless `make test-long` runs it.
func Long(t testing.TB) {
	t.Helper()
	if os.Getenv("HINDSIGHT_LONG") == "" {
		t.Skip("`make test-long` runs this")
	}
}

// Command runs a Tool, which must succeed, and returns its standard output.
func Command(t testing.TB, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	command := exec.CommandContext(t.Context(), Tool(t, name), args...)
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, &stderr)
	}
	return output
}

// File reads a file.
func File(t testing.TB, path string) emu.File {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return emu.File{Name: path, Data: data}
}

// Result is how a run ended.
type Result struct {
	emu.Stop
	Console string
	// Machine lasts as long as the test.
	Machine *emu.Machine
}

// Run builds a machine and runs it for at most limit instructions.
func Run(t testing.TB, config emu.Config, limit uint64) Result {
	t.Helper()
	var console strings.Builder
	config.Output = &console
	m, err := emu.New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	stop := m.Run(t.Context(), limit)
	return Result{stop, console.String(), m}
}
