package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// progressInterval is also how long a command runs before it shows any.
	progressInterval = 250 * time.Millisecond
	// The console's bytes come one at a time, and are gathered this long.
	gatherTime  = 5 * time.Millisecond
	gatherBytes = 4096
)

// isTerminal reports whether a reader or writer is one.
func isTerminal[Stream any](stream Stream) bool {
	file, ok := any(stream).(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// sameFile reports whether two writers are one file or pipe, as after 2>&1.
func sameFile(a, b io.Writer) bool {
	stat := func(w io.Writer) (info os.FileInfo) {
		if file, ok := w.(*os.File); ok {
			info, _ = file.Stat()
		}
		return info
	}
	return os.SameFile(stat(a), stat(b))
}

// A display keeps a line of progress on a terminal, out of the way of the
// guest's console.
type display struct {
	mu       sync.Mutex
	stderr   io.Writer
	terminal io.Writer // stderr, or nil if that is no terminal
	due      time.Time
	shown    int // the width of the progress on the screen

	output   io.Writer
	failed   func()
	shared   bool // output goes where stderr does
	gathered []byte
	midLine  bool
}

func newDisplay(stderr io.Writer) *display {
	d := &display{stderr: stderr, due: time.Now().Add(progressInterval)}
	if isTerminal(stderr) {
		d.terminal = stderr
	}
	return d
}

// progress may be called often. It asks for the text only when that is due.
func (d *display) progress(text func() string) {
	if d.terminal == nil {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if now := time.Now(); now.After(d.due) && !d.midLine {
		line := text()
		fmt.Fprintf(d.terminal, "\r%-*s", d.shown, line)
		d.due, d.shown = now.Add(progressInterval), max(d.shown, len(line))
	}
}

// fraction shows how far a task has come.
func (d *display) fraction(task string, done, total uint64) {
	d.progress(func() string { return fmt.Sprintf("%s: %.0f%%", task, 100*float64(done)/float64(max(total, 1))) })
}

func (d *display) erase() {
	if d.shown > 0 {
		fmt.Fprintf(d.terminal, "\r%*s\r", d.shown, "")
		d.shown = 0
	}
}

// console returns the writer for the guest's output. It calls failed when
// output can take no more.
func (d *display) console(output io.Writer, failed func()) io.Writer {
	d.output, d.failed, d.shared = output, failed, d.terminal != nil && isTerminal(output) || sameFile(output, d.stderr)
	return d
}

func (d *display) Write(data []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.gathered) == 0 {
		time.AfterFunc(gatherTime, func() {
			d.mu.Lock()
			defer d.mu.Unlock()
			d.flush()
		})
	}
	if d.gathered = append(d.gathered, data...); len(d.gathered) >= gatherBytes {
		d.flush()
	}
	return len(data), nil
}

func (d *display) flush() {
	if len(d.gathered) == 0 {
		return
	}
	if d.shared {
		d.erase()
		d.midLine = d.gathered[len(d.gathered)-1] != '\n' && !bytes.HasSuffix(d.gathered, []byte("\n\r"))
	}
	if _, err := d.output.Write(d.gathered); err != nil {
		d.failed()
	}
	d.gathered = d.gathered[:0]
}

// close leaves the terminal, or a log of both streams, at the start of an empty line.
func (d *display) close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.flush()
	d.erase()
	if d.midLine {
		fmt.Fprintln(d.stderr)
		d.midLine = false
	}
}
