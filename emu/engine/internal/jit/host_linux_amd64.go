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
	fd, err := unix.MemfdCreate("hindsight-jit", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("making memory for code: %w", err)
	}
	defer func() { _ = unix.Close(fd) }()
	a := &arena{}
	if err = unix.Ftruncate(fd, arenaSize); err == nil {
		a.writable, err = unix.Mmap(fd, 0, arenaSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err == nil {
		a.executable, err = unix.Mmap(fd, 0, arenaSize, unix.PROT_READ|unix.PROT_EXEC, unix.MAP_SHARED)
	}
	if err != nil {
		a.release()
		return nil, fmt.Errorf("mapping memory for code: %w", err)
	}
	return a, nil
}

func (a *arena) release() {
	_, _ = unix.Munmap(a.writable), unix.Munmap(a.executable)
	*a = arena{}
}

func (*native) Run(entry uintptr, f *frame.Frame) (result uint32) {
	result, f.Budget = enter(entry, unsafe.Add(unsafe.Pointer(f), frameBias), f.Budget)
	return result
}

//go:noescape
func enter(entry uintptr, frame unsafe.Pointer, budget int64) (result uint32, left int64)
