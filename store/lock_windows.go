package store

import (
	"errors"
	"math"
	"os"

	"golang.org/x/sys/windows"
)

// beingWritten reports whether a writer holds bbolt's lock on the file, which
// is on the last byte that a file could have.
func beingWritten(file *os.File) bool {
	at := windows.Overlapped{Offset: math.MaxUint32, OffsetHigh: math.MaxUint32}
	err := windows.LockFileEx(windows.Handle(file.Fd()), windows.LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, &at)
	return errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
