package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
)

// A console is the host's end of the guest's console.
type console struct {
	input  io.Reader
	output io.Writer
	// live says that a person may be typing the input.
	live bool
	// await returns once somebody is at the other end, as far as we can tell.
	await func(context.Context) error
	// close delivers the last output and restores the terminal.
	close func()
}

// openConsole opens what the --console flag names.
func openConsole(cmd *cobra.Command, name string) (*console, error) {
	c := &console{await: func(context.Context) error { return nil }}
	switch address, isTCP := strings.CutPrefix(name, "tcp:"); {
	case name == "stdio":
		c.input, c.output = cmd.InOrStdin(), cmd.OutOrStdout()
		c.live, c.close = isTerminal(c.input), sync.OnceFunc(passKeysThrough())
	case name == "pty":
		line, err := openPTY()
		if err != nil {
			return nil, err
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "The console is on", line.name())
		c.attach(line)
	case isTCP:
		line, err := listenForConsole(address, cmd.ErrOrStderr())
		if err != nil {
			return nil, err
		}
		c.attach(line)
		c.await = line.await
	default:
		return nil, usageError(cmd, fmt.Errorf("--console is stdio, pty or tcp:HOST:PORT, not %q", name))
	}
	return c, nil
}

// attach uses a line that may have nobody listening.
func (c *console) attach(line io.ReadWriteCloser) {
	queue := newOutputQueue(line)
	c.input, c.output, c.live = line, queue, true
	c.close = sync.OnceFunc(func() {
		queue.drain()
		line.Close()
	})
}

const (
	queuedWrites = 1 << 16
	// linePatience is how long a full line may keep us waiting.
	linePatience = time.Second
)

// An outputQueue keeps output for a listener who is slow or comes late. Like a
// real serial line, it loses output rather than stop the guest for long. The
// recording has all of it anyway. Write is for one goroutine at a time.
type outputQueue struct {
	writes  chan []byte // nil asks for a signal on drained
	drained chan struct{}
	stalled bool
}

func newOutputQueue(line io.Writer) *outputQueue {
	q := &outputQueue{writes: make(chan []byte, queuedWrites), drained: make(chan struct{})}
	go func() {
		defer close(q.drained)
		for data := range q.writes {
			if data == nil {
				return
			}
			_, _ = line.Write(data) // a dropped line is no reason to end the run
		}
	}()
	return q
}

func (q *outputQueue) Write(data []byte) (int, error) {
	q.send(append([]byte{}, data...))
	return len(data), nil
}

func (q *outputQueue) send(data []byte) {
	if q.stalled && len(q.writes) == cap(q.writes) {
		return
	}
	select {
	case q.writes <- data:
		q.stalled = false
	case <-time.After(linePatience):
		q.stalled = true
	}
}

func (q *outputQueue) drain() {
	q.send(nil)
	select {
	case <-q.drained:
	case <-time.After(linePatience):
	}
}
