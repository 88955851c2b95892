package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// patience is how long after a first signal a second is taken for the same
// one. timeout(1) and many CI runners send two at once.
const patience = 2 * time.Second

// untilInterrupted returns a context that ends with Ctrl-C, SIGTERM or the
// terminal's hang-up. A later signal kills the process as usual.
func untilInterrupted(parent context.Context) (context.Context, context.CancelFunc) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	// A closed pipe must come as an error, so that files are finished properly.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(parent, signals...)
	context.AfterFunc(ctx, func() { time.AfterFunc(patience, stop) })
	return ctx, stop
}
