package engine

import (
	"encoding/binary"
	"fmt"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// Snapshot is the engine's state between two segments, apart from the content
// of memory.
type Snapshot struct {
	Position uint64
	CPU      int
	States   [][]uint64
	Seen     []Seen
	// MemoryHash is the sum of HashPage over all of Memory.
	MemoryHash uint64
}

// Hash stands for all CPUs' state and all memory.
func (s *Snapshot) Hash() uint64 {
	var hash xxh3.Hasher
	for _, state := range s.States {
		_, _ = hash.Write(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(state))), 8*len(state)))
	}
	_, _ = hash.Write(binary.LittleEndian.AppendUint64(nil, s.MemoryHash))
	return hash.Sum64()
}

// EndSegment ends one segment of the run and begins the next, in which the
// world will be asked for every mapping again. It calls changed with each page
// that the segment changed, in order; the page's Data is only lent. The Summary
// is nil unless the engine is summarizing.
func (e *Engine) EndSegment(changed func(Page)) (*Snapshot, *Summary) {
	e.compiler.noteRuns()
	summary := e.activity.summarize(e.memory)
	e.memory.settle(func(number uint64) { changed(Page{number, e.memory.page(number)}) })
	snapshot := &Snapshot{Position: e.position, CPU: e.CPU(), Seen: e.allSeen(), MemoryHash: e.memory.sum}
	for cpu := range e.cpus {
		e.Flush(cpu)
		snapshot.States = append(snapshot.States, slices.Clone(e.State(cpu)))
	}
	return snapshot, summary
}

// Restore puts the engine at the start of a segment. It reads no memory: each
// page is taken from source when it is first needed.
func (e *Engine) Restore(s *Snapshot, source Source) error {
	if len(s.States) != len(e.cpus) || s.CPU < 0 || s.CPU >= len(e.cpus) || len(s.Seen) > MaxSeen ||
		slices.ContainsFunc(s.States, func(state []uint64) bool { return len(state) != e.shape.Words }) {
		return fmt.Errorf("%w: a checkpoint does not fit it", ErrShape)
	}
	e.compiler.noteRuns()
	e.activity.summarize(e.memory)
	m := e.memory
	for _, page := range m.dirty {
		m.pages[page.number].dirty = false
	}
	m.dirty, m.sum, m.source = m.dirty[:0], s.MemoryHash, source
	m.generation++
	for cpu, state := range s.States {
		e.Flush(cpu)
		copy(e.State(cpu), state)
	}
	clear(e.seen)
	for _, seen := range s.Seen {
		e.seen[seen.Phys] = seen
	}
	e.Switch(s.CPU)
	e.SetPosition(s.Position)
	e.TakeHits()
	e.err = nil
	return nil
}
