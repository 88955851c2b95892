package emu

import (
	"sync"

	"github.com/hindsight-debugger/hindsight/emu/engine"
)

// slab holds a segment's copies of some pages.
type slab [16][engine.PageSize]byte

// spareSlabs are used again, because fresh memory costs more than the copying.
// A sync.Pool would lose them at each of the writer's garbage collections.
type spareSlabs struct {
	mu    sync.Mutex
	slabs []*slab
}

func (s *spareSlabs) take() *slab {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.slabs) == 0 {
		return new(slab)
	}
	last := s.slabs[len(s.slabs)-1]
	s.slabs = s.slabs[:len(s.slabs)-1]
	return last
}

// keep adds a copy of a page to the segment.
func (s *Segment) keep(page engine.Page) {
	place := len(s.Pages) % len(slab{})
	if place == 0 {
		s.slabs = append(s.slabs, s.spare.take())
	}
	data := s.slabs[len(s.slabs)-1][place][:]
	copy(data, page.Data)
	s.Pages = append(s.Pages, engine.Page{Number: page.Number, Data: data})
}

// Release lets later segments use the memory of the Pages. It is optional, and
// any goroutine may call it.
func (s *Segment) Release() {
	if s.slabs == nil {
		return
	}
	s.spare.mu.Lock()
	defer s.spare.mu.Unlock()
	s.spare.slabs = append(s.spare.slabs, s.slabs...)
	s.Pages, s.slabs = nil, nil
}
