//go:build unix

package main

import (
	"bufio"
	"context"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

// A recorder is a running `hindsight record`, with its standard input open.
type recorder struct {
	*exec.Cmd
	stdout io.ReadCloser
	lines  *bufio.Scanner
}

// startRecorder returns once the guest has printed its first line.
func startRecorder(t *testing.T, args ...string) *recorder {
	t.Helper()
	r := &recorder{Cmd: exec.CommandContext(t.Context(), "hindsight", append([]string{"record"}, args...)...)}
	_, err := r.StdinPipe()
	require(t, err)
	r.stdout, err = r.StdoutPipe()
	require(t, err)
	require(t, r.Start())
	if r.lines = bufio.NewScanner(r.stdout); !r.lines.Scan() {
		t.Fatal("the guest printed nothing")
	}
	return r
}

func (r *recorder) status() int {
	_ = r.Wait()
	return r.ProcessState.ExitCode()
}

// eventually waits for a condition, for far longer than it should take.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

func TestKilledRecorderLeavesAnIncompleteRun(t *testing.T) {
	firmware, path := scenarios(t)
	random, late := rand.New(rand.NewPCG(7, 0)), rounds(17, 1)
	size := func() int64 {
		info, err := os.Stat(path)
		require(t, err)
		return info.Size()
	}
	for i := range 100 {
		require(t, os.RemoveAll(path))
		args := []string{firmware, "-o", path, "--", "work"}
		if i%2 == 1 {
			args = append([]string{"--last", "5M"}, args...)
		}
		r, window := startRecorder(t, args...), 20*time.Millisecond
		// Kills that come after the first commit of history cost far more.
		if base := size(); i%late == 0 {
			eventually(t, "a commit", func() bool { return size() > base })
			window = 500 * time.Millisecond
		}
		time.Sleep(time.Duration(random.Float64() * random.Float64() * float64(window)))
		require(t, r.Process.Kill())
		r.status()
		if o := verifiedInfo(t, path).Outcome; o.Kind != replay.Incomplete || o.Status != statusError {
			t.Fatalf("kill %d: %+v", i, o)
		}
	}
}

// What a guest did before it began to wait must reach the file by itself.
func TestWaitingGuestLosesNothing(t *testing.T) {
	firmware, path := scenarios(t)
	r := startRecorder(t, firmware, "-o", path, "--", "echo")
	if _, stderr, status := inProcess("info", path); status != statusError || !strings.Contains(stderr, "still being written") {
		t.Errorf("info on a file being written: status %d, %s", status, stderr)
	}
	eventually(t, "the console to reach the file", func() bool {
		data, err := os.ReadFile(path)
		require(t, err)
		require(t, os.WriteFile(path+".copy", data, 0o666))
		console, _, _ := inProcess("info", "--console", path+".copy")
		return console == "starting\n"
	})
	require(t, r.Process.Kill())
	r.status()
	if facts := verifiedInfo(t, path); facts.ConsoleBytes == 0 {
		t.Errorf("the file lacks the console: %+v", facts)
	}
}

func TestInterruptionEndsTheRunCleanly(t *testing.T) {
	firmware, path := scenarios(t)
	signal := func(s os.Signal) func(*recorder) error { return func(r *recorder) error { return r.Process.Signal(s) } }
	for name, test := range map[string]struct {
		scenario  string
		interrupt func(*recorder) error
	}{
		"Ctrl-C":               {"work", signal(os.Interrupt)},
		"Ctrl-C while waiting": {"echo", signal(os.Interrupt)},
		"SIGTERM":              {"work", signal(syscall.SIGTERM)},
		"a closed pipe":        {"work", func(r *recorder) error { return r.stdout.Close() }},
	} {
		r := startRecorder(t, firmware, "-o", path, "--", test.scenario)
		require(t, test.interrupt(r))
		if status, facts := r.status(), verifiedInfo(t, path); status != statusInterrupted || facts.Outcome.Kind != replay.Interrupted {
			t.Errorf("%s: status %d, %+v", name, status, facts.Outcome)
		}
	}
}

// A limit on the size of files stands in for the disk.
func TestFullDiskKeepsWhatWasWritten(t *testing.T) {
	firmware, path := scenarios(t)
	cmd := exec.Command("sh", "-c", `ulimit -f 2000; exec hindsight record "$0" -o "$1" --engine interp -- work`, firmware, path)
	output, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != statusError || !strings.Contains(string(output), "the file keeps the first") {
		t.Fatalf("%v\n%s", cmd.ProcessState, output)
	}
	if facts := verifiedInfo(t, path); facts.Outcome.Kind != replay.Incomplete {
		t.Errorf("%+v", facts)
	}
}

func TestOurOwnPanicKeepsTheRun(t *testing.T) {
	firmware, path := scenarios(t)
	const panicAt = 6_000_000
	options := record.Options{Path: path, Machine: emu.Config{Firmware: emutest.File(t, firmware), Args: []string{"work"}}}
	result, err := record.Run(context.Background(), options, record.Rules{}, func(position uint64, _ int64) {
		if position > panicAt {
			panic("a bug")
		}
	})
	if err == nil || !strings.Contains(err.Error(), "a bug") || result.Status != statusError {
		t.Errorf("%+v, %v", result, err)
	}
	if facts := verifiedInfo(t, path); facts.Outcome.Kind != replay.Incomplete || facts.Instructions < panicAt/2 {
		t.Errorf("%+v", facts)
	}
}
