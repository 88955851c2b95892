package store

import (
	"go.etcd.io/bbolt"
	"golang.org/x/sys/unix"
)

// initialMapping spares a growing file bbolt's remapping, each of which copies
// the open transaction. It costs only address space.
const initialMapping = 512 << 20

// releaseMapping gives back the pages that a commit read through bbolt's
// mapping, which would otherwise make resident memory grow with the file.
func releaseMapping(db *bbolt.DB, size int64) {
	// This is only advice, so a failure does no harm.
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, db.Info().Data, uintptr(size), unix.MADV_DONTNEED)
}
