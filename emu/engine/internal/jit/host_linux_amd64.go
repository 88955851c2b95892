package jit

import (
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/cpu"
	"golang.org/x/sys/unix"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
)

const arenaSize = 64 << 20

func newArena() (*arena, error) {
	// Every processor with these has LZCNT and MOVBE too.
	if x := &cpu.X86; !x.HasAVX2 || !x.HasBMI1 || !x.HasBMI2 || !x.HasFMA || !x.HasPOPCNT {
		return nil, errors.New("the processor is older than x86-64-v3")
	}
	writable, err := unix.Mmap(-1, 0, arenaSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED|unix.MAP_ANON|unix.MAP_NORESERVE)
	if err != nil {
		return nil, fmt.Errorf("mapping memory for code: %w", err)
	}
	a := &arena{writable: writable}
	// An old size of 0 makes a second view. Unlike that of a file, it is one
	// for which perf reads a map of names.
	second, err := unix.MremapPtr(unsafe.Pointer(&writable[0]), 0, nil, arenaSize, unix.MREMAP_MAYMOVE)
	if err == nil {
		a.executable = unsafe.Slice((*byte)(second), arenaSize)
		err = unix.Mprotect(a.executable, unix.PROT_READ|unix.PROT_EXEC)
	}
	if err != nil {
		a.release()
		return nil, fmt.Errorf("making memory executable: %w", err)
	}
	return a, nil
}

func (a *arena) release() {
	if a.executable != nil {
		_ = unix.MunmapPtr(unsafe.Pointer(&a.executable[0]), arenaSize)
	}
	_ = unix.Munmap(a.writable)
	*a = arena{}
}

func (*native) Run(entry uintptr, f *frame.Frame) (result uint32) {
	result, f.Budget = enter(entry, unsafe.Add(unsafe.Pointer(f), frameBias), f.Budget)
	return result
}

//go:noescape
func enter(entry uintptr, frame unsafe.Pointer, budget int64) (result uint32, left int64)
