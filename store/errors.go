package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/hindsight-debugger/hindsight/store/internal/btree"
)

// The errors of this package wrap these. Test for them with [errors.Is].
var (
	ErrNotRecording = errors.New("not a Hindsight recording")
	ErrDamaged      = errors.New("the recording is damaged")
	// ErrTruncated comes with ErrDamaged when the file has lost its end.
	ErrTruncated = errors.New("the file was cut short")
	ErrNewer     = errors.New("the recording has a newer format")
	ErrLocked    = errors.New("the recording is still being written")
	ErrTooLarge  = errors.New("too large for a recording")
	// ErrNotFound is a request for a file, segment or position that is not held.
	ErrNotFound = errors.New("not in the recording")
)

var (
	errMissing   = errors.New("missing")
	errChecksum  = errors.New("checksum mismatch")
	errMalformed = errors.New("malformed")
)

// damage names what could not be read. A failure of the medium is not damage.
func damage(what string, cause error) error {
	var (
		cut    *btree.CutError
		medium *fs.PathError
	)
	switch {
	case errors.As(cause, &cut):
		return fmt.Errorf("%w: %w (%w); copy or download it again", ErrDamaged, ErrTruncated, cause)
	case errors.As(cause, &medium):
		return fmt.Errorf("reading %s: %w", what, medium.Err)
	}
	return fmt.Errorf("%w: %s: %w", ErrDamaged, what, cause)
}

// bare strips the operation and path from an error of package os, for messages
// that name the user's file rather than our temporary one.
func bare(err error) error {
	var (
		path *fs.PathError
		link *os.LinkError
	)
	switch {
	case errors.As(err, &path):
		return path.Err
	case errors.As(err, &link):
		return link.Err
	}
	return err
}

func lockedError(path string) error {
	return fmt.Errorf("%s: %w by another hindsight process; wait for it to end, or stop it with Ctrl-C", path, ErrLocked)
}
