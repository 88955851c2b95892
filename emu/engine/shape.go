package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// MaxCPUs is the most CPUs that a machine can have.
const MaxCPUs = 64

// ErrShape is wrapped by errors about a Shape that no machine can have.
var ErrShape = errors.New("impossible machine")

// Shape is what the engine needs to know of a machine.
type Shape struct {
	CPUs int `json:"cpus"`
	// Words is the size of each CPU's state.
	Words int `json:"words"`
	// PageBits, from 8 to 12, gives the smallest mappings that are fast.
	PageBits uint8    `json:"page_bits"`
	Regions  []Region `json:"regions"`
}

// Limits of a machine's memory.
const (
	MaxMemory  = 16 << 30
	maxRegions = 1024
)

// Region is a range of physical addresses that is RAM or ROM.
type Region struct {
	Name string `json:"name"`
	Base uint64 `json:"base"`
	Size uint64 `json:"size"`
	// Offset is the region's place in Memory, equal to Base modulo PageSize.
	// Mirrors share one.
	Offset   uint64 `json:"offset"`
	ReadOnly bool   `json:"read_only,omitempty"`
}

// Validate checks that an engine can have the shape.
func (s *Shape) Validate() error {
	if s.CPUs < 1 || s.CPUs > MaxCPUs || s.Words < ir.HeaderWords || s.Words > ir.MaxWords || s.PageBits < 8 || s.PageBits > pageBits {
		return fmt.Errorf("%w: %d CPUs of %d words, with pages of %d bits", ErrShape, s.CPUs, s.Words, s.PageBits)
	}
	free := uint64(0)
	for i, r := range slices.SortedFunc(slices.Values(s.Regions), func(a, b Region) int { return cmp.Compare(a.Base, b.Base) }) {
		if i >= maxRegions || r.Size == 0 || r.Size > MaxMemory || r.Offset > MaxMemory-r.Size ||
			r.Base < free || r.Base+r.Size < r.Base || (r.Base^r.Offset)%PageSize != 0 {
			return fmt.Errorf("%w: memory region %q at %#x is empty, too large or overlaps another", ErrShape, r.Name, r.Base)
		}
		free = r.Base + r.Size
	}
	return nil
}
