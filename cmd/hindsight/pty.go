package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// A ptyLine is our end of a raw pseudo-terminal. We hold the other end open
// too, so that reads wait for a client rather than fail between clients.
type ptyLine struct {
	io.ReadWriteCloser
	far *os.File
}

func openPTY() (*ptyLine, error) {
	near, far, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot open a pseudo-terminal: %w; use TCP instead", err)
	}
	line := &ptyLine{near, far}
	if _, err := term.MakeRaw(int(far.Fd())); err != nil {
		line.Close()
		return nil, fmt.Errorf("cannot set up %s: %w", line.name(), err)
	}
	return line, nil
}

// name is the device that a client opens.
func (l *ptyLine) name() string { return l.far.Name() }

// Close gives a client a moment to read, since closing discards what it has not.
func (l *ptyLine) Close() error {
	const pause = 10 * time.Millisecond
	for waited := time.Duration(0); waited < linePatience && (waited == 0 || hasInput(l.far)); waited += pause {
		time.Sleep(pause)
	}
	return errors.Join(l.far.Close(), l.ReadWriteCloser.Close())
}
