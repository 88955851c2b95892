package main

import (
	"os"

	"golang.org/x/sys/windows"
)

// passKeysThrough makes a terminal on standard input send each key at once and
// without echo, as a serial terminal does. Only Ctrl-C keeps its meaning.
func passKeysThrough() (restore func()) {
	var saved uint32
	if windows.GetConsoleMode(windows.Stdin, &saved) != nil {
		return func() {}
	}
	raw := saved&^(windows.ENABLE_LINE_INPUT|windows.ENABLE_ECHO_INPUT) | windows.ENABLE_VIRTUAL_TERMINAL_INPUT
	// If the terminal refuses, input merely comes a line at a time.
	_ = windows.SetConsoleMode(windows.Stdin, raw)
	return func() { _ = windows.SetConsoleMode(windows.Stdin, saved) }
}

// hasInput is about pseudo-terminals, which Windows lacks.
func hasInput(*os.File) bool { return false }
