package jit

import (
	"fmt"
	"os"
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
)

// native compiles to amd64 code, in an arena of its own.
type native struct {
	geometry Geometry
	arena    *arena
	asm      amd64.Assembler
	leave    uintptr
	start    int      // of the traces in the arena
	perfMap  *os.File // nil unless asked for
}

// perfMapVariable, in the environment, asks for the file in which perf looks
// up the names of generated code.
const perfMapVariable = "HINDSIGHT_PERF_MAP"

// NewNative makes a compiler to the host's code, or says why there is none.
func NewNative(geometry Geometry) (Compiler, error) {
	arena, err := newArena()
	if err != nil {
		return nil, err
	}
	c := &native{geometry: geometry, arena: arena}
	if os.Getenv(perfMapVariable) != "" {
		c.perfMap, _ = os.OpenFile(fmt.Sprintf("/tmp/perf-%d.map", os.Getpid()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	}
	// xor eax, eax ; ret
	c.asm.Op(amd64.Xor, 4, amd64.RAX, amd64.R(amd64.RAX))
	c.asm.Return()
	c.leave = c.install()
	c.start = arena.used
	return c, nil
}

func (c *native) Leave() uintptr { return c.leave }

func (c *native) Full() bool { return len(c.arena.writable)-c.arena.used < maxCodeSize }

func (c *native) Reset() { c.arena.used = c.start }

func (c *native) Close() {
	if c.arena.release(); c.perfMap != nil {
		_ = c.perfMap.Close()
	}
}

// maxCodeSize bounds one trace's code.
const maxCodeSize = 1 << 20

func (c *native) Compile(trace *Trace) (Code, bool) {
	p := lower(trace, c.geometry.PageBits, true)
	if p.length == 0 {
		return Code{}, false
	}
	c.asm.Reset()
	e := &emitter{Assembler: &c.asm, compiler: c, trace: trace, program: p}
	if !e.emit() || c.asm.Size() > maxCodeSize-codeAlignment {
		return Code{}, false
	}
	code := Code{Entry: c.install(), Length: p.length}
	for _, link := range e.links {
		code.Links = append(code.Links, Link{link.to, code.Entry + uintptr(c.asm.Offset(link.at))})
	}
	if c.perfMap != nil {
		fmt.Fprintf(c.perfMap, "%x %x guest %#x\n", code.Entry, c.asm.Size(), trace.Hops[0].Insn.PC)
	}
	return code, true
}

func (c *native) Patch(at, target uintptr) {
	c.asm.Reset()
	c.asm.JumpFar(target)
	copy(c.arena.writable[at-c.arena.address(0):], c.asm.Finish(at))
}

const codeAlignment = 32

func (c *native) install() uintptr {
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
