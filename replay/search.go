package replay

import (
	"cmp"
	"context"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
)

// Query says what a search looks for.
type Query struct {
	// Breakpoints are pcs. One is hit where an instruction there is the next
	// step, not where an interrupt comes first.
	Breakpoints []uint64
	Watches     []engine.Watch
	// Here makes a Forward search hit a breakpoint at the position it starts from.
	Here bool
	// Accept, if set, decides whether a hit counts. It sees the state before the
	// step for a breakpoint and after it for a watch, and must not move the
	// cursor. A Backward search may offer hits in any order, and more than once.
	Accept func(*Hit) bool
}

// Hit is a step that a search has found.
type Hit struct {
	Position uint64
	CPU      int
	// Breakpoint says that the step begins at one.
	Breakpoint bool
	// Accesses are those of the step that set off watches.
	Accesses []engine.Hit
}

const (
	// strideSteps is how far a search runs between looks at its context.
	strideSteps = 1 << 19
	// nearSteps is how far back a search looks first, since a hit is often
	// close and to pass many earlier ones is slow.
	nearSteps = 1 << 16
)

// Search moves to the nearest hit, or returns nil at limit or at that end of
// the recording. It leaves the cursor before the step, except after a watched
// step found Forward. It skips each segment whose summary rules a hit out.
// When ctx ends it returns ctx's error, at a position short of any hit.
func (c *Cursor) Search(ctx context.Context, direction Direction, limit uint64, query Query) (*Hit, error) {
	if err := c.refresh(); err != nil {
		return nil, err
	}
	s := &search{Cursor: c, Query: query}
	if direction == Forward {
		return s.forward(ctx, max(min(limit, c.last), c.Position()))
	}
	return s.backward(ctx, min(max(limit, c.first), c.Position()))
}

type search struct {
	*Cursor
	Query
	offered Hit
}

func (s *search) accepts(position uint64, cpu int, accesses []engine.Hit) bool {
	s.offered = Hit{position, cpu, accesses == nil, accesses}
	return s.Accept == nil || s.Accept(&s.offered)
}

func (s *search) accepted() *Hit {
	hit := s.offered
	hit.Accesses = slices.Clone(hit.Accesses)
	return &hit
}

func (s *search) forward(ctx context.Context, limit uint64) (*Hit, error) {
	start := s.Position()
	for s.window.undone > 0 && s.Position() < limit {
		step := &s.window.records[s.window.done()].Step
		if (s.Here || step.Position > start) && s.breaksAt(step) {
			return s.accepted(), nil
		}
		if s.window.redo(s.player); s.watches(step) {
			return s.accepted(), nil
		}
	}
	for from := s.Position(); from < limit; {
		_, end, promising, err := s.segmentAt(from)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, cmp.Or(s.Seek(from), err)
		}
		end = min(end, limit)
		if promising {
			if hit, err := s.scan(ctx, from, end, Forward, from == start && !s.Here); hit != nil || err != nil {
				return hit, err
			}
		}
		from = end
	}
	return nil, s.Seek(limit)
}

func (s *search) backward(ctx context.Context, limit uint64) (*Hit, error) {
	for s.window.done() > 0 && s.Position() > limit {
		step := &s.window.records[s.window.done()-1].Step
		var hit *Hit
		if s.watches(step) {
			hit = s.accepted()
		}
		if s.window.undo(s.player); s.breaksAt(step) {
			hit = cmp.Or(hit, s.accepted())
			hit.Breakpoint = true
		}
		if hit != nil {
			return hit, nil
		}
	}
	reach := uint64(nearSteps)
	for to := s.Position(); to > limit; {
		from, _, promising, err := s.segmentAt(to - 1)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, cmp.Or(s.Seek(to), err)
		}
		from = max(from, limit)
		if promising {
			from, reach = to-min(to-from, reach), maxSegmentSteps
			hit, err := s.scan(ctx, from, to, Backward, false)
			if err != nil {
				return nil, cmp.Or(s.Seek(to), err)
			}
			if hit != nil {
				return hit, s.Seek(hit.Position)
			}
		}
		to = from
	}
	return nil, s.Seek(limit)
}

func (s *search) breaksAt(step *Step) bool {
	return !step.Interrupt && slices.Contains(s.Breakpoints, step.PC) && s.accepts(step.Position, step.CPU, nil)
}

func (s *search) watches(step *Step) bool {
	var hits []engine.Hit
	for i := range step.Accesses {
		for _, w := range s.Watches {
			if w.Sees(&step.Accesses[i]) {
				hits = append(hits, engine.Hit{Watch: w, Access: step.Accesses[i]})
			}
		}
	}
	return hits != nil && s.accepts(step.Position, step.CPU, hits)
}

// segmentAt gives the bounds of the segment that holds a step, and whether it may have a hit.
func (s *search) segmentAt(position uint64) (start, end uint64, promising bool, err error) {
	r := s.player.recording
	segment, err := r.file.SegmentAt(position)
	if err != nil {
		return 0, 0, false, err
	}
	if start, end, err = r.file.Bounds(segment); err != nil {
		return 0, 0, false, err
	}
	summary, err := r.Summary(segment)
	return start, end, err == nil && (slices.ContainsFunc(s.Breakpoints, summary.MayRun) || slices.ContainsFunc(s.Watches, summary.MayHit)), err
}

// scan runs from one position to another. Forward it returns the first hit;
// Backward it runs on, and returns the last.
func (s *search) scan(ctx context.Context, from, to uint64, direction Direction, passFirst bool) (last *Hit, err error) {
	if err := cmp.Or(s.Seek(from), s.leaveWindow()); err != nil {
		return nil, err
	}
	e := s.player.engine
	e.SetBreakpoints(s.Breakpoints)
	e.SetWatches(s.Watches)
	if e.SetPosition(from); passFirst {
		e.PassBreakpoint()
	}
	for e.Position() < to && (last == nil || direction == Backward) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		cpu := e.CPU()
		atBreakpoint, err := s.player.advance(min(to, e.Position()+strideSteps))
		if err != nil {
			return nil, err
		}
		if hits := e.TakeHits(); len(hits) > 0 && s.accepts(e.Position()-1, cpu, hits) {
			s.offered.Breakpoint = last != nil && last.Position == s.offered.Position
			last = s.accepted()
		} else if atBreakpoint && s.accepts(e.Position(), cpu, nil) {
			last = s.accepted()
		}
	}
	return last, nil
}
