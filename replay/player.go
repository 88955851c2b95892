package replay

import (
	"errors"
	"sync"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/store"
)

// player runs an engine forward through a recording. Between calls it is
// settled: all events before the step at its position have been played.
type player struct {
	recording *Recording
	engine    *engine.Engine
	code      library
	screen    *engine.Screen
	printed   uint64
	// placed: the engine is at a position of the recording.
	placed bool

	segment int
	end     uint64 // of the segment
	// closed: the segment has been played and checked to its end.
	closed  bool
	summary func() (*engine.Summary, error)
	events  *journal.Reader
	next    journal.Event
	pending bool // next is valid

	answered struct {
		Mapping engine.Mapping
		Value   uint64
	}
	tracer *tracer
	// audit, if set, further checks each segment that has been played through.
	audit func(segment int, stored *journal.Checkpoint, replayed *engine.Snapshot, changed []engine.Page) error
}

func newPlayer(r *Recording, interpret bool) (p *player, err error) {
	p = &player{recording: r, code: newLibrary(r)}
	p.engine, err = engine.New(r.Header.Machine.Shape, world{p}, engine.Options{Interpret: interpret})
	return p, err
}

// restore goes to the end of a segment, and so to the start of the next.
func (p *player) restore(segment int) error {
	p.placed = false
	checkpoint, err := p.recording.Checkpoint(segment)
	if err != nil {
		return err
	}
	if err := p.engine.Restore(&checkpoint.Snapshot, func(number uint64) []byte {
		page, err := p.recording.file.Page(segment, number)
		if err != nil {
			p.engine.Fail(err)
		}
		return page
	}); err != nil {
		return damagedSegment(segment, err)
	}
	p.screen, p.printed, p.placed = checkpoint.Screen, checkpoint.Printed, true
	p.segment, p.end, p.closed, p.pending = segment, checkpoint.Position, true, false
	p.settle()
	p.engine.TakeHits()
	return p.err()
}

func (p *player) err() error {
	err := p.engine.Err()
	if err == nil {
		return nil
	}
	if p.placed = false; errors.Is(err, store.ErrDamaged) {
		return err
	}
	return damagedSegment(p.segment, err)
}

// settle plays the events before the next step, going on to later segments if
// this one is over.
func (p *player) settle() {
	for e := p.engine; e.Err() == nil; {
		due := p.pending && p.next.Position == e.Position()
		switch {
		case due && p.next.Between && p.next.Kind != journal.Interrupt:
			if !p.applyEffect() {
				p.diverge("an answer has no question")
			}
		case p.pending && (p.next.Position < e.Position() || e.Position() == p.end):
			p.diverge("an event was not needed")
		case e.Position() < p.end:
			return
		case !p.closed:
			p.close()
		case p.segment < p.recording.file.Last():
			p.open(p.segment + 1)
		default:
			return
		}
	}
}

// close compares the state at the end of the segment with the stored one.
func (p *player) close() {
	var changed []engine.Page
	replayed, _ := p.engine.EndSegment(func(page engine.Page) { changed = append(changed, page) })
	stored, err := p.recording.Checkpoint(p.segment)
	switch {
	case err != nil:
	case stored.Hash() != replayed.Hash():
		p.diverge("the replayed state differs from the checkpoint")
	case p.audit != nil:
		err = p.audit(p.segment, stored, replayed, changed)
	}
	if p.closed = true; err != nil {
		p.engine.Fail(err)
	}
}

func (p *player) open(segment int) {
	events, start, end, err := p.recording.eventReader(segment)
	if err != nil {
		p.engine.Fail(err)
		return
	}
	p.segment, p.end, p.closed, p.events = segment, end, false, events
	p.summary = sync.OnceValues(func() (*engine.Summary, error) { return p.recording.Summary(segment) })
	if start != p.engine.Position() {
		p.diverge("the segment starts elsewhere")
	}
	p.readEvent()
}

// advance takes some steps toward limit, which is later than the position and
// within the recording, and reports whether a breakpoint stopped it. It returns
// after each step that sets off a watch.
func (p *player) advance(limit uint64) (atBreakpoint bool, err error) {
	e := p.engine
	if p.pending && p.next.Kind == journal.Interrupt && p.next.Position == e.Position() {
		if p.tracer != nil {
			p.tracer.step.Interrupt = true
		}
		p.readEvent()
		p.answer(journal.Done)
		e.SetPosition(e.Position() + 1)
	} else {
		atBreakpoint = e.Run(min(limit, p.nextBreak())) == engine.AtBreakpoint
	}
	p.settle()
	return atBreakpoint, p.err()
}

// runTo goes forward to a position, stopping for nothing.
func (p *player) runTo(position uint64) error {
	p.engine.SetWatches(nil)
	p.engine.SetBreakpoints(nil)
	for p.engine.Position() < position {
		if _, err := p.advance(position); err != nil {
			return err
		}
	}
	return nil
}
