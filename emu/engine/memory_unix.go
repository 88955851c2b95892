//go:build unix

package engine

import "golang.org/x/sys/unix"

// allocate reserves zeroed memory outside Go's heap, where its size does not
// put off garbage collection. Only pages that are touched cost anything.
func allocate(size int) ([]byte, error) {
	return unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_NORESERVE)
}

func free(memory []byte) { _ = unix.Munmap(memory) }
