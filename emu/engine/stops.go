package engine

import (
	"maps"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Watch is a range of memory whose accesses are to be reported.
type Watch struct {
	// Addr is virtual, in any space but ir.SpaceIO, or if InMemory an offset in Memory.
	Addr, Size  uint64
	Read, Write bool
	InMemory    bool
}

// Overlaps reports whether the watched range meets another. A range may end
// at the top of the address space.
func (w Watch) Overlaps(addr, size uint64) bool {
	return w.Size != 0 && size != 0 && (addr-w.Addr < w.Size || w.Addr-addr < size)
}

// Sees reports whether the watch is set off by an access.
func (w Watch) Sees(a *Access) bool {
	return w.covers(a.Virt, a.Offset, uint64(a.Size), a.Write) && a.Space != ir.SpaceIO && (!w.InMemory || !a.Device)
}

func (w Watch) covers(virt, offset, size uint64, write bool) bool {
	if w.InMemory {
		virt = offset
	}
	return (write && w.Write || !write && w.Read) && w.Overlaps(virt, size)
}

// Hit is an access that set off a watch.
type Hit struct {
	Watch  Watch
	Access Access
}

// maxHits bounds the hits of one step, which a debugger's load could make many of.
const maxHits = 64

type stops struct {
	breakpoints map[uint64]bool
	// passed: a breakpoint at the current position is not to stop the engine.
	passed  bool
	watches []Watch
	hits    []Hit
	// lures are the machine's own watches, and lured the first access to set one off.
	lures []Watch
	lured Access
}

// SetBreakpoints replaces the set of pcs that Run stops before, on any CPU.
func (e *Engine) SetBreakpoints(pcs []uint64) {
	set := make(map[uint64]bool, len(pcs))
	for _, pc := range pcs {
		set[pc] = true
	}
	if maps.Equal(set, e.stops.breakpoints) {
		return
	}
	// Only the dispatcher looks for breakpoints, so no link may lead to one.
	for pc := range set {
		if !e.stops.breakpoints[pc] {
			e.dropCodeAt(pc)
		}
	}
	e.stops.breakpoints = set
}

// PassBreakpoint makes Run ignore a breakpoint at the current position.
func (e *Engine) PassBreakpoint() { e.stops.passed = true }

// SetWatches replaces the watches.
func (e *Engine) SetWatches(watches []Watch) {
	if !slices.Equal(watches, e.stops.watches) {
		e.stops.watches = slices.Clone(watches)
		e.forgetPages()
	}
}

// TakeHits returns the hits since it was last called. They are valid until
// the next access.
func (e *Engine) TakeHits() []Hit {
	hits := e.stops.hits
	e.stops.hits = hits[:0]
	return hits
}

// SetLures replaces the lures: watches that only an instruction's own accesses
// set off, and that make Run return without a Hit. The scheduler uses them, so
// that it and a debugger know nothing of each other.
func (e *Engine) SetLures(lures []Watch) {
	if !slices.Equal(lures, e.stops.lures) {
		e.stops.lures = slices.Clone(lures)
		e.forgetPages()
	}
}

// TakeLured returns the first access that has set off a lure since it was last called.
func (e *Engine) TakeLured() (a Access, lured bool) {
	a, e.stops.lured.Size = e.stops.lured, 0
	return a, a.Size != 0
}

// watched reports whether accesses to a page must be looked at one by one.
func (s *stops) watched(virt, offset, size uint64, write bool) bool {
	covers := func(w Watch) bool { return w.covers(virt, offset, size, write) }
	return slices.ContainsFunc(s.watches, covers) || slices.ContainsFunc(s.lures, covers)
}

func (e *Engine) checkWatches(a *Access) {
	for _, w := range e.stops.lures {
		if a.Op >= 0 && e.stops.lured.Size == 0 && w.Sees(a) {
			e.limit, e.stops.lured = 0, *a
		}
	}
	for _, w := range e.stops.watches {
		if w.Sees(a) {
			if e.limit = 0; len(e.stops.hits) < maxHits {
				e.stops.hits = append(e.stops.hits, Hit{w, *a})
			}
		}
	}
}

func (e *Engine) forgetPages() {
	for _, c := range e.cpus {
		c.forgetPages()
	}
}
