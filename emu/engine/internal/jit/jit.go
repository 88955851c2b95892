// Package jit compiles traces of IR to amd64 code.
//
// A trace is a likely path through some instructions, with one entry and an
// exit wherever execution may leave the path. Generated code never calls Go.
// It keeps guest registers in host registers, and computes flags only at an
// exit that needs them. Whatever is not plain (a TLB miss, a device, a fault, a
// helper, a NaN) is an exit too, with the state as it was before that
// instruction, which the interpreter then runs.
//
// Read lower.go and simplify.go, which make SSA of a trace; liveness.go and
// registers.go, which place its values; and the emit files, which write the code.
package jit

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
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

// Link is a jump to a Direct place. It returns to Go until it is patched.
type Link struct {
	To Place
	At uintptr
}

// Geometry is the layout of the guest's memory.
type Geometry struct {
	PageBits uint8
	// Guard and Shadow are the distances from a byte of memory to its guard
	// byte and to its shadow, which is 0 if there is none.
	Guard, Shadow int64
}

// Compiler compiles into an arena of its own.
type Compiler struct {
	geometry Geometry
	arena    *arena
	asm      amd64.Assembler
	leave    uintptr
	start    int // of the traces in the arena
}

// New makes a compiler, or reports why the host cannot have one.
func New(geometry Geometry) (*Compiler, error) {
	arena, err := newArena()
	if err != nil {
		return nil, err
	}
	c := &Compiler{geometry: geometry, arena: arena}
	// xor eax, eax ; ret
	c.asm.Op(amd64.Xor, 4, amd64.RAX, amd64.R(amd64.RAX))
	c.asm.Return()
	c.leave = c.install()
	c.start = arena.used
	return c, nil
}

// Leave is code that makes Run return 0.
func (c *Compiler) Leave() uintptr { return c.leave }

// Full reports that Reset must come before the next Compile.
func (c *Compiler) Full() bool { return len(c.arena.writable)-c.arena.used < maxCodeSize }

// Reset discards all traces.
func (c *Compiler) Reset() { c.arena.used = c.start }

// Close releases the arena.
func (c *Compiler) Close() { c.arena.release() }

// maxCodeSize bounds one trace's code.
const maxCodeSize = 1 << 20

// Compile compiles as much of a trace as it can. It reports false if that is nothing.
func (c *Compiler) Compile(trace *Trace) (Code, bool) {
	p := lower(trace, c.geometry.PageBits)
	if p.length == 0 {
		return Code{}, false
	}
	p.analyse()
	c.asm.Reset()
	e := &emitter{Assembler: &c.asm, compiler: c, trace: trace, program: p}
	if !e.emit() || c.asm.Size() > maxCodeSize-codeAlignment {
		return Code{}, false
	}
	code := Code{Entry: c.install(), Length: p.length}
	for _, link := range e.links {
		code.Links = append(code.Links, Link{link.to, code.Entry + uintptr(c.asm.Offset(link.at))})
	}
	return code, true
}

// Patch makes a Link's At, or a Code's Entry, jump to target.
func (c *Compiler) Patch(at, target uintptr) {
	c.asm.Reset()
	c.asm.JumpFar(target)
	copy(c.arena.writable[at-c.arena.address(0):], c.asm.Finish(at))
}

// Bytes lends the code from an entry on, if that trace was the last compiled.
func (c *Compiler) Bytes(entry uintptr) []byte {
	return c.arena.writable[entry-c.arena.address(0) : c.arena.used]
}

const codeAlignment = 32

func (c *Compiler) install() uintptr {
	a := c.arena
	start := (a.used + codeAlignment - 1) &^ (codeAlignment - 1)
	a.used = start + copy(a.writable[start:], c.asm.Finish(a.address(start)))
	return a.address(start)
}

// arena is one piece of memory, mapped twice so that no page is ever both
// writable and executable.
type arena struct {
	writable, executable []byte
	used                 int
}

func (a *arena) address(offset int) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(a.executable))) + uintptr(offset)
}
