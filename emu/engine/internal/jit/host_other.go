//go:build !(linux && amd64)

package jit

import (
	"errors"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
)

func newArena() (*arena, error) { return nil, errors.New("it needs Linux on amd64") }

func (*arena) release() {}

// Run cannot be reached on a host where NewNative fails.
func (*native) Run(uintptr, *frame.Frame) uint32 { panic("jit: no code can have been compiled") }
