// Package jit optimises traces of IR, and compiles them to amd64 code or, for
// any host, to threaded code that Go runs.
//
// A trace is a likely path through some instructions, with one entry and an
// exit wherever execution may leave the path. Its code never calls the engine.
// It keeps guest registers in host registers, and computes flags only at an
// exit that needs them. Whatever is not plain (a TLB miss, a device, a fault, a
// helper, a NaN) is an exit too, with the state as it was before that
// instruction, which the engine then interprets.
//
// Read program.go, lower.go and simplify.go, which make SSA of a trace, and
// liveness.go. Then native.go, registers.go and the emit files write amd64
// code, and the threaded files the other kind.
package jit

import (
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Place is where an instruction begins.
type Place struct{ PC, Mode uint64 }

// Hop is an instruction of a trace.
type Hop struct {
	Insn *ir.Insn
	// Jumps says that the path takes the instruction's jump.
	Jumps bool
}

// Trace is a path to compile. Its instructions are valid, and each leads to the next.
type Trace struct {
	Hops []Hop
	// Direct says whether the code for a place may be jumped to without
	// consulting the frame's Jumps.
	Direct func(Place) bool
	// FirstResult is what Run is to return when the first instruction is to be
	// interpreted; each later one adds 1. It is not 0.
	FirstResult uint32
	// Ran is the index of the byte of the frame's Ran to set, or -1.
	Ran int
	// Cautious checks each access by itself. That is slower, but needs no
	// neighbouring accesses to share a page.
	Cautious bool
}

// Code is a compiled trace.
type Code struct {
	Entry uintptr
	// Length is the number of instructions compiled, from the first. Run enters
	// only with a budget of at least that.
	Length int
	Links  []Link
}

// Link is a jump to a Direct place. It leaves Run until it is patched.
type Link struct {
	To Place
	At uintptr
}

// Geometry is the layout of the guest's memory.
type Geometry struct {
	PageBits uint8
	// Mapped holds the memory, its guard and its shadow.
	Mapped []byte
	// Guard and Shadow are the distances from a byte of memory to its guard
	// byte and to its shadow, which is 0 if there is none.
	Guard, Shadow int64
}

// Compiler makes and runs one kind of code. An entry is never 0.
type Compiler interface {
	// Compile compiles as much of a trace as it can. It reports false if that is nothing.
	Compile(trace *Trace) (Code, bool)
	// Patch makes a Link's At, or a Code's Entry, lead to another entry.
	Patch(at, target uintptr)
	// Run runs code on a frame until it leaves, having spent no more than the
	// frame's Budget. The result is 0, or names the instruction to interpret.
	// Go may be unable to preempt it, so the budget should last about a
	// millisecond at most.
	Run(entry uintptr, f *frame.Frame) (result uint32)
	// Leave is an entry that makes Run return 0.
	Leave() uintptr
	// Full reports that Reset must come before the next Compile.
	Full() bool
	// Reset discards all traces.
	Reset()
	Close()
}
