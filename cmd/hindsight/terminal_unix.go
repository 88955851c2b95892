//go:build unix

package main

import (
	"os"

	"golang.org/x/sys/unix"
)

// passKeysThrough makes a terminal on standard input send each key at once and
// without echo, as a serial terminal does. Only Ctrl-C keeps its meaning.
func passKeysThrough() (restore func()) {
	// A background job that changed the terminal would be stopped.
	owner, err := unix.IoctlGetInt(unix.Stdin, unix.TIOCGPGRP)
	if group, _ := unix.Getpgid(0); err != nil || owner != group {
		return func() {}
	}
	saved, err := unix.IoctlGetTermios(unix.Stdin, getTermios)
	if err != nil {
		return func() {}
	}
	raw := *saved
	raw.Lflag &^= unix.ICANON | unix.ECHO | unix.IEXTEN
	raw.Iflag &^= unix.IXON | unix.ICRNL
	raw.Cc[unix.VMIN], raw.Cc[unix.VTIME] = 1, 0
	raw.Cc[unix.VSUSP], raw.Cc[unix.VQUIT] = disabledKey, disabledKey
	// If the terminal refuses, input merely comes a line at a time.
	_ = unix.IoctlSetTermios(unix.Stdin, setTermios, &raw)
	return func() { _ = unix.IoctlSetTermios(unix.Stdin, setTermios, saved) }
}

// hasInput reports whether a terminal has bytes that nobody has read.
func hasInput(terminal *os.File) bool {
	ready := []unix.PollFd{{Fd: int32(terminal.Fd()), Events: unix.POLLIN}}
	_, err := unix.Poll(ready, 0)
	return err == nil && ready[0].Revents&unix.POLLIN != 0
}
