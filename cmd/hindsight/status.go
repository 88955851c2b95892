package main

import "fmt"

// Exit statuses common to the commands. Those of a run come from its outcome.
const (
	statusFound       = 1   // verify found damage, diff a difference, hunt a failure
	statusError       = 125 // our own error, as with env and timeout
	statusInterrupted = 130
)

// An exitError ends the process with a status other than statusError. Its
// cause, if it has one, is printed.
type exitError struct {
	status int
	cause  error
}

func (e *exitError) Error() string {
	if e.cause == nil {
		return fmt.Sprintf("exit status %d", e.status)
	}
	return e.cause.Error()
}

func (e *exitError) Unwrap() error { return e.cause }

// exitWith ends a command that has already said all there is to say.
func exitWith(status int) error {
	if status == 0 {
		return nil
	}
	return &exitError{status: status}
}
