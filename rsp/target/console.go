package target

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
	"unicode"
)

const (
	// A live guest prints a byte at a time, and may then wait for input. Its bytes
	// are gathered for flushDelay, or until there are flushSize of them.
	flushDelay = 20 * time.Millisecond
	flushSize  = 4096
	// catchUpSize bounds the memory that showing recorded output takes.
	catchUpSize = 1 << 20
)

// console is the text on its way to the client: the guest's output, and ours.
type console struct {
	// shown is how much of the guest's output the client has had, or has no need of.
	shown uint64

	mu      sync.Mutex // a timer's goroutine flushes too
	client  io.Writer  // nil between requests
	pending []byte
	midLine bool
}

func (c *console) open(client io.Writer) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.client = client
	c.flushLocked()
}

func (c *console) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.flushLocked()
	c.client = nil
}

func (c *console) flush() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.flushLocked()
}

func (c *console) flushLocked() {
	if c.client != nil && len(c.pending) > 0 {
		_, _ = c.client.Write(c.pending) // a client that has gone ends the resume by other means
		c.midLine, c.pending = c.pending[len(c.pending)-1] != '\n', c.pending[:0]
	}
}

// Write takes the guest's output.
func (c *console) Write(text []byte) (int, error) {
	c.shown += uint64(len(text))
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.pending) == 0 {
		time.AfterFunc(flushDelay, c.flush)
	}
	if c.pending = append(c.pending, text...); len(c.pending) >= flushSize {
		c.flushLocked()
	}
	return len(text), nil
}

// queue keeps our own text for the next chance to send it.
func (c *console) queue(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.flushLocked(); c.midLine {
		c.pending, c.midLine = append(c.pending, '\n'), false
	}
	c.pending = append(c.pending, text...)
}

// say shows a line of ours. Its arguments may come from a stranger's file.
func (c *console) say(format string, args ...any) {
	c.queue(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, fmt.Sprintf(format, args...)) + "\n")
	c.flush()
}

// skipTo follows a move that passes no output. At the head there is none ahead
// to skip: what a machine prints comes through Write.
func (c *console) skipTo(tl *timeline) { c.shown = tl.cursor.Printed() }

// catchUp shows the recorded output that the cursor has passed.
func (c *console) catchUp(tl *timeline) error {
	for to := tl.cursor.Printed(); c.shown < to; {
		text, err := tl.recording.Console(c.shown, min(to, c.shown+catchUpSize))
		if err != nil || len(text) == 0 {
			return err
		}
		_, _ = c.Write(text)
	}
	return nil
}
