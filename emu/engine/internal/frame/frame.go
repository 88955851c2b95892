// Package frame is the memory that the interpreter and generated code share
// for one CPU.
package frame

import "github.com/hindsight-debugger/hindsight/emu/ir"

// Sizes of the two caches.
const (
	TLBEntries  = 1024
	JumpBits    = 12
	JumpEntries = 1 << JumpBits
)

// Limits of generated code.
const (
	SpillSlots = 1024
	MaxTraces  = 1 << 16
)

// Words is a power of two that covers State, Budget and Waiting, as words of a Frame.
const Words = 2 * ir.MaxWords

// NoPage is a tag that no address matches, since it has low bits set.
const NoPage = ^uint64(0)

// Frame is one CPU. Generated code holds its address in a register.
type Frame struct {
	State [ir.MaxWords]uint64
	// Budget is how many more instructions generated code may run.
	Budget int64
	// Waiting, if not 0, sends instructions marked Poll to the interpreter.
	Waiting uint64
	// Spill is where generated code keeps values that no register has room for.
	Spill [SpillSlots]uint64
	// Ran has a byte for each trace, which the trace sets.
	Ran   [MaxTraces]byte
	TLB   [ir.NumSpaces][TLBEntries]Page
	Jumps [JumpEntries]Jump
}

// Page caches the translation of one virtual page to RAM. A tag is the page's
// address where that kind of access needs nothing more, or else NoPage.
type Page struct {
	Read, Write uint64
	// Guarded replaces Write for a page that holds code: a store must first
	// find the guard bytes under it clear.
	Guarded uint64
	// Addend turns a virtual address into the host's.
	Addend uint64
}

// Jump caches the way to the code for one pc and mode.
type Jump struct {
	PC, Mode uint64
	// Native is generated code to jump to, which may only return to Go.
	Native uintptr
	_      uint64
}

// JumpHash spreads pcs, page-aligned ones too, over the top bits of a product.
const JumpHash = 0x9e3779b1

// JumpIndex is the first place of a pc in Jumps. Its second is JumpIndex^1.
func JumpIndex(pc uint64) uint32 { return uint32(pc) * JumpHash >> (32 - JumpBits) }
