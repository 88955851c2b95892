//go:build unix

package store

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// beingWritten reports whether a writer holds bbolt's lock on the file. A file
// system that has no locks has no writer that we could know of.
func beingWritten(file *os.File) bool {
	err := unix.Flock(int(file.Fd()), unix.LOCK_SH|unix.LOCK_NB)
	return errors.Is(err, unix.EWOULDBLOCK)
}
