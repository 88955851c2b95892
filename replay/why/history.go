package why

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

const (
	// Steps are traced a page at a time, for the price of one seek.
	pageSteps = 1 << 13
	keptPages = 16
	// epilogueSteps is the most that a handler is taken to run between
	// restoring a register and returning.
	epilogueSteps = 256
	// handlerSteps is the longest handler that is passed over as a whole.
	handlerSteps = 1 << 15
)

// A step is a replay.Step that lasts.
type step struct {
	replay.Step
	// depth is that of handlers before the step.
	depth uint64
	// These are the CPU's after the step.
	nextDepth, nextPC, sp uint64
}

func (s *step) marked(mark ir.Marks) bool {
	return s.Insn != nil && s.Insn.Marks&mark != 0 && s.Ending == engine.Jumped
}

func (s *step) change(cpu, word int) *replay.Change {
	if i := slices.IndexFunc(s.Changes, func(c replay.Change) bool { return c.CPU == cpu && c.Word == word }); i >= 0 {
		return &s.Changes[i]
	}
	return nil
}

// A tracker answers one question. After an error its searches find nothing.
type tracker struct {
	ctx         context.Context
	recording   *replay.Recording
	cursor      *replay.Cursor
	table       *symbols.Table
	arch        *arch.Arch
	words       *words
	first, last uint64
	err         error

	pages map[uint64][]step
	// effort counts the seeks and searches so far.
	effort int
	races  map[engine.Watch][]race
}

func newTracker(ctx context.Context, r *replay.Recording) (t *tracker, err error) {
	t = &tracker{ctx: ctx, recording: r, table: r.Symbols(), pages: map[uint64][]step{}, races: map[engine.Watch][]race{}}
	if t.first, t.last, err = r.Span(); err != nil {
		return nil, err
	}
	if t.cursor, err = r.NewCursor(replay.Options{}); err != nil {
		return nil, err
	}
	t.arch, t.words = t.cursor.View().Arch(), newWords(t.cursor.View())
	return t, nil
}

// ok keeps the first error, and reports whether there has been none.
func (t *tracker) ok(err error) bool {
	t.err = cmp.Or(t.err, err, t.ctx.Err())
	return t.err == nil
}

func (t *tracker) seek(position uint64) bool {
	t.effort++
	return t.err == nil && t.ok(t.cursor.Seek(position))
}

// stepAt gives nil outside the recording.
func (t *tracker) stepAt(position uint64) *step {
	if position < t.first || position >= t.last {
		return nil
	}
	start := max(position/pageSteps*pageSteps, t.first)
	page, kept := t.pages[start]
	if !kept {
		if len(t.pages) == keptPages {
			clear(t.pages)
		}
		page = t.tracePage(start)
		t.pages[start] = page
	}
	if position-start >= uint64(len(page)) {
		return nil
	}
	return &page[position-start]
}

func (t *tracker) tracePage(start uint64) []step {
	if !t.seek(start) {
		return nil
	}
	page, e := make([]step, 0, pageSteps), t.cursor.View().Engine
	t.ok(t.cursor.Walk(t.ctx, (start/pageSteps+1)*pageSteps, func(lent *replay.Step) bool {
		const wordDepth = 3
		header := e.Header(lent.CPU)
		s := step{Step: *lent, depth: header.Depth, nextDepth: header.Depth, nextPC: header.PC}
		s.Values, s.Changes, s.Accesses, s.Notes = slices.Clone(s.Values), slices.Clone(s.Changes), slices.Clone(s.Accesses), nil
		s.sp = e.State(s.CPU)[t.words.stackPointer(header.Mode)]
		if c := s.change(s.CPU, wordDepth); c != nil {
			s.depth = c.Old
		}
		page = append(page, s)
		return true
	}))
	return page
}

// back gives a CPU's steps before a position, the newest first. It looks at no
// more than reach steps, and jumps over long stretches of other CPUs'.
func (t *tracker) back(cpu int, before uint64, reach int) iter.Seq[*step] {
	return func(yield func(*step) bool) {
		for foreign := 0; before > t.first && reach > 0; reach-- {
			before--
			s := t.stepAt(before)
			switch {
			case s == nil:
				return
			case s.CPU == cpu:
				if foreign = 0; !yield(s) {
					return
				}
			case foreign < pageSteps/2:
				foreign++
			default:
				own, found, err := t.recording.StepOf(t.ctx, cpu, before, replay.Backward)
				if !t.ok(err) || !found {
					return
				}
				before, reach = own+1, reach+foreign
			}
		}
	}
}

// lastAccess finds the last step between two positions that sets off a watch.
func (t *tracker) lastAccess(watch engine.Watch, from, before uint64) (*step, *engine.Access) {
	seen := func(s *step) *engine.Access {
		for i := range slices.Backward(s.Accesses) {
			if watch.Sees(&s.Accesses[i]) {
				return &s.Accesses[i]
			}
		}
		return nil
	}
	for near := max(from, before-min(before, pageSteps/4), t.first); before > near; before-- {
		if s := t.stepAt(before - 1); s != nil && seen(s) != nil {
			return s, seen(s)
		}
	}
	if before <= max(from, t.first) || !t.seek(before) {
		return nil, nil
	}
	hit, err := t.cursor.Search(t.ctx, replay.Backward, from, replay.Query{Watches: []engine.Watch{watch}})
	if t.ok(err) && hit != nil {
		if s := t.stepAt(hit.Position); s != nil && seen(s) != nil {
			return s, seen(s)
		}
	}
	return nil, nil
}

// lastChange finds the last step before a position that wrote a word of a
// CPU's state. An interrupt that left the word as it found it does not count.
func (t *tracker) lastChange(cpu, word int, before uint64) *step {
	for before > t.first && t.err == nil {
		for near := before - min(before-t.first, pageSteps); before > near; {
			s := t.stepAt(before - 1)
			if s == nil {
				return nil
			}
			if entry := t.preserving(s, cpu, word); entry != nil && t.effort < maxEffort {
				s = entry
			} else if s.change(cpu, word) != nil {
				return s
			}
			before = s.Position
		}
		candidate, found := t.mayChange(cpu, word, before)
		if !found {
			return nil
		}
		before = min(before, candidate+epilogueSteps)
	}
	return nil
}

// preserving gives the entry to the interrupt that a step returns from, if it
// returns to the same place with the same value in a word.
func (t *tracker) preserving(leave *step, cpu, word int) *step {
	if leave.CPU != cpu || leave.nextDepth >= leave.depth {
		return nil
	}
	var newest, oldest *replay.Change
	for s := range t.back(cpu, leave.Position+1, handlerSteps) {
		if c := s.change(cpu, word); c != nil {
			newest, oldest = cmp.Or(newest, c), c
		}
		if s.depth <= leave.nextDepth {
			if s.Interrupt && s.PC == leave.nextPC && (newest == nil || newest.New == oldest.Old) {
				return s
			}
			break
		}
	}
	return nil
}

// mayChange finds the last step that may have written a word, without tracing:
// events say where helpers did, and a breakpoint goes on each instruction that
// ran and could.
func (t *tracker) mayChange(cpu, word int, before uint64) (position uint64, found bool) {
	file, writers := t.recording.Store(), map[uint64][]uint64{}
	for before > t.first && !found {
		segment, err := file.SegmentAt(before - 1)
		if !t.ok(err) {
			return 0, false
		}
		start, _, err := file.Bounds(segment)
		if !t.ok(err) {
			return 0, false
		}
		ran := false
		position = start
		t.ok(t.recording.Events(segment, func(ev *journal.Event, current int) bool {
			at := ev.Position
			if ev.Between {
				at-- // a Step holds what follows it
			}
			if ran = ran || current == cpu; ev.Kind == journal.Set && ev.CPU == cpu && ev.Word == word && at < before {
				position, found = at, true
			}
			return true
		}))
		if pcs := t.writersIn(segment, word, writers); ran && len(pcs) > 0 && t.seek(before) {
			hit, err := t.cursor.Search(t.ctx, replay.Backward, position, replay.Query{
				Breakpoints: pcs, Accept: func(hit *replay.Hit) bool { return hit.CPU == cpu },
			})
			if t.ok(err) && hit != nil {
				return hit.Position, true
			}
		}
		before = start
	}
	return position, found && t.err == nil
}

// writersIn lists the instructions of a segment that write a word. known holds
// those of the blocks already read.
func (t *tracker) writersIn(segment, word int, known map[uint64][]uint64) (pcs []uint64) {
	summary, err := t.recording.Summary(segment)
	if !t.ok(err) {
		return nil
	}
	puts := func(op ir.Op) bool { return op.Code == ir.Put && op.Imm == uint64(word) }
	for _, run := range summary.Code {
		for _, id := range run.Blocks {
			if _, read := known[id]; !read {
				block, err := t.recording.Block(id)
				if known[id] = nil; !t.ok(err) {
					return nil
				}
				for _, insn := range block {
					if slices.ContainsFunc(insn.Ops, puts) {
						known[id] = append(known[id], insn.PC)
					}
				}
			}
			pcs = append(pcs, known[id]...)
		}
	}
	return slices.DeleteFunc(pcs, func(pc uint64) bool { return !summary.MayRun(pc) })
}
