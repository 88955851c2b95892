package target

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
)

// A step is one instruction of the chosen CPU, however many the others run
// meanwhile. Unless step-irq is on, an interrupt that comes between two
// instructions is passed over whole. The interrupted code is recognised by its pc
// and stack pointer, not by the depth of handlers, so a step stays in its own task
// when the handler switches to another.

func (r *run) stepThroughRange() (arrival, error) {
	for {
		a, err := r.stepForward()
		if err != nil || a != (arrival{}) {
			return a, err
		}
		if pc := r.pcOf(r.CPU); pc < r.RangeStart || pc >= r.RangeEnd || r.planted[pc] || r.breaksHere(r.CPU) {
			return a, nil
		}
		if err := r.ctx.Err(); err != nil {
			return a, err
		}
	}
}

func (r *run) stepForward() (arrival, error) {
	if !r.now.isTurnOf(r.CPU) {
		if a, err := r.now.advance(r.ctx, goal{farthest, r.CPU}, r.query); err != nil || a != (arrival{}) {
			return a, err
		}
	}
	from, exact := r.place(r.CPU), r.watchAnnounced() && r.now.position() == r.start
	if r.planted[from.pc] {
		return arrival{hit: &replay.Hit{CPU: r.CPU, Breakpoint: true}}, nil
	}
	a, interrupt, err := r.now.stepForward(r.ctx, r.CPU, r.query)
	// A start-up signal from another CPU is an interrupt that enters no handler.
	inHandler := interrupt && r.now.view().Engine.Header(r.CPU).Depth > 0
	if err != nil || a != (arrival{}) || !inHandler || r.stepIRQ || exact {
		return a, err
	}
	query := r.query
	query.Breakpoints = append(slices.Clone(query.Breakpoints), from.pc)
	r.returning = &from
	a, err = r.now.advance(r.ctx, goal{farthest, noCPU}, query)
	returned := a.hit != nil && r.hasReturned(a.hit)
	if r.returning = nil; !returned {
		return a, err
	}
	a, _, err = r.now.stepForward(r.ctx, r.CPU, r.query)
	return a, err
}

func (r *run) hasReturned(hit *replay.Hit) bool {
	return r.returning != nil && hit.Accesses == nil && hit.CPU == r.CPU && r.place(r.CPU) == *r.returning
}

func (r *run) stepBackward() (arrival, error) {
	cursor := r.now.cursor
	for {
		from := r.place(r.CPU)
		step, a, err := r.undoOwnStep()
		if step == nil {
			return a, err
		}
		if hit := watchHit(step, r.query); hit != nil {
			return arrival{hit: hit}, nil
		}
		if hasNote(step, journal.Unhandled) && r.place(r.CPU) == from {
			continue // a fault with no handler takes a position but moves nothing
		}
		if r.stepIRQ || r.watchAnnounced() || !hasNote(step, journal.Leave) {
			return arrival{}, nil
		}
		leave := step.Position
		entry, found, err := r.findInterrupt(leave, from)
		if err != nil {
			return arrival{}, err
		}
		if !found {
			return arrival{}, cursor.Seek(leave)
		}
		if err := cursor.Seek(leave + 1); err != nil {
			return arrival{}, err
		}
		if hit, err := cursor.Search(r.ctx, replay.Backward, entry, r.query); hit != nil || err != nil {
			return arrival{hit: hit}, err
		}
	}
}

func hasNote(step *replay.Step, kind journal.Kind) bool {
	return slices.ContainsFunc(step.Notes, func(ev journal.Event) bool { return ev.Kind == kind })
}

// undoOwnStep goes to before the CPU's last step and returns it, or else says
// what stopped it on the way.
func (r *run) undoOwnStep() (*replay.Step, arrival, error) {
	cursor, from := r.now.cursor, r.now.position()
	step, err := cursor.Step(replay.Backward)
	if step == nil || step.CPU == r.CPU {
		return step, arrival{end: step == nil && err == nil}, err
	}
	if err := cursor.Seek(from); err != nil {
		return nil, arrival{}, err
	}
	own, found, err := r.now.recording.StepOf(r.ctx, r.CPU, from, replay.Backward)
	if err != nil {
		return nil, arrival{}, err
	}
	var limit uint64
	if found {
		limit = own + 1
	}
	if hit, err := cursor.Search(r.ctx, replay.Backward, limit, r.query); hit != nil || err != nil || !found {
		return nil, arrival{hit: hit, end: hit == nil && err == nil}, err
	}
	step, err = cursor.Step(replay.Backward)
	return step, arrival{}, err
}

// maxAway is how many steps back findInterrupt looks. Without a bound, stepping
// back from a task's first instruction would replay all of history.
const maxAway = 1 << 28

// entry is where a CPU entered a handler.
type entry struct {
	position  uint64
	interrupt bool
}

// findInterrupt finds the interrupt that took the CPU away from the place to which
// a handler returns at a position. It finds none if a system call or a fault did.
// It moves the cursor.
func (r *run) findInterrupt(leave uint64, to place) (position uint64, found bool, err error) {
	file := r.now.recording.Store()
	segment, err := file.SegmentAt(leave)
	for reach := 1; err == nil && segment > file.First(); segment-- {
		if _, end, err := file.Bounds(segment); err != nil || end+maxAway < leave {
			return 0, false, err
		}
		var entries []entry
		entries, err = r.entries(segment, leave)
		// The cursor is quick only forward, so look at ever longer runs of entries, each in order.
		for ; err == nil && len(entries) > 0; reach = min(8*reach, maxAway) {
			rest := max(len(entries)-reach, 0)
			var match *entry
			if match, err = r.lastFrom(entries[rest:], to); match != nil {
				return match.position, match.interrupt, err
			}
			entries = entries[:rest]
		}
	}
	if err != nil {
		_ = r.now.cursor.Seek(leave + 1) // an interrupted step has not happened
	}
	return 0, false, err
}

func (r *run) entries(segment int, before uint64) (entries []entry, err error) {
	err = r.now.recording.Events(segment, func(ev *journal.Event, cpu int) bool {
		if ev.Kind == journal.Enter && cpu == r.CPU && ev.Position < before {
			entries = append(entries, entry{ev.Position, ev.Exception.Class == journal.ClassInterrupt})
		}
		return ev.Position < before
	})
	return entries, err
}

// lastFrom returns the last of some entries that was made from a place, or nil.
func (r *run) lastFrom(entries []entry, to place) (match *entry, err error) {
	for i, e := range entries {
		if err := r.ctx.Err(); err != nil {
			return nil, err
		}
		if err := r.now.cursor.Seek(e.position); err != nil {
			return nil, err
		}
		// Other handlers may return to the instruction after the one that called them.
		if from := r.place(r.CPU); from == to || !e.interrupt && from.sp == to.sp && to.pc-from.pc <= ir.MaxBytes {
			match = &entries[i]
		}
	}
	return match, nil
}
