package main

import (
	"bufio"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/store"
)

const servedDemo = "demos/sh3/demo.elf"

func recordForServing(t *testing.T, files ...store.File) string {
	t.Helper()
	options := record.Options{Machine: emu.Config{Firmware: emutest.File(t, servedDemo)}, Path: filepath.Join(t.TempDir(), "run.hind"), Files: files}
	if _, err := record.Run(t.Context(), options, record.Rules{}, nil); err != nil {
		t.Fatal(err)
	}
	return options.Path
}

// startServer runs a command until the test ends, and returns what it has said
// by the time that it listens.
func startServer(t *testing.T, args ...string) (address, notices string) {
	t.Helper()
	said, stderr := io.Pipe()
	root, status := newRootCommand(), make(chan int)
	root.SetContext(t.Context())
	root.SetErr(stderr)
	go func() {
		code := execute(root, args)
		stderr.Close()
		status <- code
	}()
	t.Cleanup(func() {
		if code := <-status; code != 0 {
			t.Errorf("the server ended with status %d", code)
		}
	})
	for lines := bufio.NewScanner(said); lines.Scan(); notices += lines.Text() + "\n" {
		if address, ok := strings.CutPrefix(lines.Text(), "Listening on "); ok {
			go io.Copy(io.Discard, said) //nolint:errcheck // it ends with the server
			return address, notices
		}
	}
	t.Fatal(notices)
	return "", ""
}

func TestEachTransportOutlivesItsClients(t *testing.T) {
	path := recordForServing(t)
	for _, flags := range []string{"--listen=127.0.0.1:0", "--pty"} {
		if flags == "--pty" && runtime.GOOS == "windows" {
			continue
		}
		address, notices := startServer(t, "replay", path, flags)
		for _, session := range []struct{ command, want string }{{"stepi", "= 1"}, {"stepi", "= 2"}, {"reverse-stepi", "= 1"}} {
			output := emutest.Command(t, "gdb-multiarch", "-nx", "-batch", servedDemo, "-ex", "set remotetimeout 100",
				"-ex", "target remote "+address, "-ex", session.command, "-ex", "print ((int)$pc - (int)&_start) / 2", "-ex", "detach")
			if notices != "" || !strings.Contains(string(output), session.want) {
				t.Errorf("%s: %s%s", flags, notices, output)
			}
		}
	}
}

func TestALiveConsoleCanBeOnTCP(t *testing.T) {
	address, notices := startServer(t, "debug", servedDemo, "--listen=127.0.0.1:0", "--console=tcp:127.0.0.1:0")
	line, err := net.Dial("tcp", strings.TrimSpace(strings.TrimPrefix(notices, "The console is on ")))
	if err != nil {
		t.Fatal(err)
	}
	defer line.Close()
	emutest.Command(t, "gdb-multiarch", "-nx", "-batch", servedDemo, "-ex", "set remotetimeout 100", "-ex", "target remote "+address, "-ex", "continue")
	if text, err := bufio.NewReader(line).ReadString('\n'); err != nil || len(text) < 5 {
		t.Errorf("the console printed %q (%v)", text, err)
	}
}

func TestServersThatCannotStartSayWhy(t *testing.T) {
	path := recordForServing(t)
	before := emutest.File(t, path).Data
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	t.Setenv("PATH", t.TempDir())
	for want, args := range map[string][]string{
		"port 0 for a free one": {"replay", path, "--listen", taken.Addr().String()},
		"cannot listen":         {"debug", servedDemo, "-o", path, "--listen", taken.Addr().String()},
		"not a Hindsight":       {"replay", servedDemo},
		"outside the history":   {"replay", path, "--at", "1T"},
		"no folder":             {"replay", path, "--output-dir", path},
		"give FIRMWARE":         {"debug"},
		"install the package":   {"gdb", path},
	} {
		var stderr strings.Builder
		root := newRootCommand()
		root.SetErr(&stderr)
		root.SetIn(strings.NewReader(""))
		if status := execute(root, args); status != statusError || !strings.Contains(stderr.String(), want) || strings.Count(stderr.String(), "\n") != 1 {
			t.Errorf("%q: status %d, %q", args, status, &stderr)
		}
	}
	if string(emutest.File(t, path).Data) != string(before) {
		t.Error("a run that did not start changed the recording")
	}
}

func TestOnlyLoopbackNeedsNoWarning(t *testing.T) {
	for address, want := range map[string]bool{"127.0.0.1": false, "::1": false, "0.0.0.0": true, "::": true, "192.0.2.1": true} {
		if got := beyondLoopback(&net.TCPAddr{IP: net.ParseIP(address)}); got != want {
			t.Errorf("%s: got %v", address, got)
		}
	}
}

func TestPackedSourcesLandOnlyInTheirFolder(t *testing.T) {
	names := []string{"a.c", "../b.c", strings.Repeat("../", 8) + "c.c", "/abs/../../d.c", `C:\src\e.c`, `..\f.c`, "/sp ace/é.c", "a.c/under a file", "", "nul\x00"}
	var files []store.File
	for _, name := range names {
		files = append(files, store.File{Name: replay.SourcePrefix + name, Data: []byte(name)})
	}
	recording, err := replay.Open(recordForServing(t, files...))
	if err != nil {
		t.Fatal(err)
	}
	defer recording.Close()
	outer := t.TempDir()
	inner := "1/2/3/sources/"
	var warnings strings.Builder
	if _, err := unpackSources(recording, filepath.Join(outer, inner), &warnings); err != nil {
		t.Fatal(err)
	}
	unpacked := 0
	_ = fs.WalkDir(os.DirFS(outer), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			if unpacked++; !strings.HasPrefix(name, inner) {
				t.Errorf("%s is outside", name)
			}
		}
		return err
	})
	if refused := strings.Count(warnings.String(), "\n"); unpacked != 7 || refused != 3 {
		t.Errorf("%d files were unpacked, and:\n%s", unpacked, &warnings)
	}
}
