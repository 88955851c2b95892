package jit

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// threaded compiles to instructions that Go runs. An entry, and a Link's At,
// is an index in routines.
type threaded struct {
	geometry Geometry
	base     uint64 // the host's address of geometry.Mapped
	pageMask uint64
	routines []*routine
}

// routine is a trace's threaded code, or a place that only leads to another.
type routine struct {
	code   []instruction
	slots  *slots
	length int64
	ran    int
	exits  []departure
	// others are the ops that doOther computes, and groups the stores that
	// doCheckWrite looks under.
	others []*ir.Op
	groups []*group
	// patched, if set, runs instead.
	patched *routine
}

// slots hold a routine's constants and values. A byte can index them unchecked.
type slots [256]uint64

// departure is where an exit goes, once the state has been written.
type departure struct {
	unspent int64
	// result, if not 0, is Run's. Otherwise execution goes on at link or, if
	// that is nil, by the frame's Jumps.
	result uint32
	link   *routine
}

// maxRoutines bounds the memory of threaded code, at about 4 KiB for each trace.
const maxRoutines = 1 << 17

// leaveEntry has no code; index 0 is not used.
const leaveEntry = 1

// NewThreaded makes a compiler that works on every host.
func NewThreaded(geometry Geometry) Compiler {
	return &threaded{geometry, uint64(uintptr(unsafe.Pointer(unsafe.SliceData(geometry.Mapped)))), allBits << geometry.PageBits, []*routine{leaveEntry: {}}}
}

func (*threaded) Leave() uintptr { return leaveEntry }
func (c *threaded) Full() bool   { return len(c.routines) > maxRoutines }
func (c *threaded) Reset()       { c.routines = []*routine{leaveEntry: {}} }
func (*threaded) Close()         {}

func (c *threaded) Patch(at, target uintptr) { c.routines[at].patched = c.routines[target] }

func (c *threaded) add(r *routine) uintptr {
	c.routines = append(c.routines, r)
	return uintptr(len(c.routines) - 1)
}

// Compile shortens the trace until its values fit the slots.
func (c *threaded) Compile(trace *Trace) (Code, bool) {
	for short := *trace; len(short.Hops) > 0; short.Hops = short.Hops[:len(short.Hops)/2] {
		p := lower(&short, c.geometry.PageBits, false)
		if p.length == 0 {
			break
		}
		if w := weave(&short, p); !w.overflowed {
			code := Code{Entry: c.add(w.routine), Length: p.length}
			for _, link := range w.links {
				code.Links = append(code.Links, Link{link.to, c.add(link.stand)})
			}
			return code, true
		}
	}
	return Code{}, false
}

func (c *threaded) Run(entry uintptr, f *frame.Frame) uint32 {
	for r := c.routines[entry]; ; {
		for r.patched != nil {
			r = r.patched
		}
		if r.code == nil || f.Budget < r.length {
			return 0
		}
		if r.ran >= 0 {
			f.Ran[r.ran] = 1
		}
		d := &r.exits[c.execute(r, f)]
		f.Budget -= r.length - d.unspent
		if d.result != 0 {
			return d.result
		}
		if r = d.link; r == nil {
			r = c.routines[lookUp(f)]
		} else if r.patched != nil {
			d.link = r.patched
		}
	}
}

func lookUp(f *frame.Frame) uintptr {
	pc, mode := f.State[wordPC], f.State[wordMode]
	for way := range uint32(2) {
		if jump := &f.Jumps[frame.JumpIndex(pc)^way]; jump.PC == pc && jump.Mode == mode {
			return jump.Native
		}
	}
	return leaveEntry
}
