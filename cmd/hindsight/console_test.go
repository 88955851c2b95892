//go:build unix

package main

import (
	"bufio"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// readThrough reads up to and including a piece of text.
func readThrough(t *testing.T, r *bufio.Reader, text string) string {
	t.Helper()
	var seen []byte
	for !strings.HasSuffix(string(seen), text) {
		b, err := r.ReadByte()
		if err != nil {
			t.Fatalf("%v before %q, after %q", err, text, seen)
		}
		seen = append(seen, b)
	}
	return string(seen)
}

func TestConsoleOnAnotherLine(t *testing.T) {
	firmware, path := scenarios(t)
	for console, dial := range map[string]func(string) (io.ReadWriteCloser, error){
		"tcp:127.0.0.1:0": func(address string) (io.ReadWriteCloser, error) { return net.Dial("tcp", address) },
		"pty":             func(name string) (io.ReadWriteCloser, error) { return os.OpenFile(name, os.O_RDWR|unix.O_NOCTTY, 0) },
	} {
		cmd := exec.CommandContext(t.Context(), "hindsight", "record", firmware, "-o", path, "--timeout", "1m", "--console", console, "--", "echo")
		stderr, err := cmd.StderrPipe()
		require(t, err)
		require(t, cmd.Start())
		notices := bufio.NewReader(stderr)
		readThrough(t, notices, "The console is on ")
		line, err := dial(strings.TrimSpace(readThrough(t, notices, "\n")))
		require(t, err)
		_, err = io.WriteString(line, "hello\nquit\n")
		require(t, err)
		if got := readThrough(t, bufio.NewReader(line), "the end\n"); got != "starting\ngot hello\nreached the end\n" {
			t.Errorf("%s: %q", console, got)
		}
		require(t, cmd.Wait())
		require(t, line.Close())
		verifiedInfo(t, path)
	}
}

func TestConsolePortInUse(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require(t, err)
	defer listener.Close()
	path := t.TempDir() + "/run.hind"
	_, stderr, status := inProcess("record", "demos/arm/demo.elf", "-o", path, "--console", "tcp:"+listener.Addr().String())
	if _, err := os.Stat(path); status != statusError || !strings.Contains(stderr, "in use") || err == nil {
		t.Errorf("status %d, file: %v\n%s", status, err, stderr)
	}
}

func TestConsoleOnATerminal(t *testing.T) {
	firmware, path := scenarios(t)
	keyboard, terminal, err := pty.Open()
	require(t, err)
	defer keyboard.Close()
	defer terminal.Close()
	modes := func() unix.Termios {
		m, err := unix.IoctlGetTermios(int(terminal.Fd()), getTermios)
		require(t, err)
		return *m
	}
	before := modes()
	// The shell outlives the recorder, as a user's does.
	cmd := exec.CommandContext(t.Context(), "sh", "-c", `trap : INT; hindsight record "$0" -o "$1" --timeout 1m -- echo; echo status $?; read line`, firmware, path)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = terminal, terminal, terminal
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	require(t, cmd.Start())
	screen := bufio.NewReader(keyboard)
	typeAndRead := func(keys, until string) string {
		_, err := keyboard.WriteString(keys)
		require(t, err)
		return readThrough(t, screen, until)
	}
	readThrough(t, screen, "starting\r\n")
	if modes().Lflag&(unix.ICANON|unix.ECHO) != 0 {
		t.Error("the terminal is not raw")
	}
	typeAndRead("hello\r", "got hello\r\n")
	if summary := typeAndRead("\x03", "status 130"); !strings.Contains(summary, "Next: hindsight gdb") {
		t.Errorf("after Ctrl-C: %q", summary)
	}
	if modes() != before {
		t.Error("the terminal was not restored")
	}
	typeAndRead("\r", "\n")
	require(t, cmd.Wait())
}
