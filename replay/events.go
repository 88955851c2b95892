package replay

import (
	"cmp"
	"context"

	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
)

// Direction is the way that time is to go.
type Direction int

// The directions.
const (
	Forward  Direction = 1
	Backward Direction = -1
)

func (r *Recording) eventReader(segment int) (reader *journal.Reader, start, end uint64, err error) {
	if start, end, err = r.file.Bounds(segment); err != nil {
		return nil, 0, 0, err
	}
	if end-start > maxSegmentSteps {
		return nil, 0, 0, damagedSegment(segment, journal.ErrMalformed)
	}
	data, err := r.file.Events(segment)
	return journal.NewReader(data, start, &r.Header.Machine.Shape), start, end, err
}

// Events calls visit with each event of one of the store's segments, after the
// first, and the CPU that is current once it has happened, until visit reports
// false. It evaluates nothing. The event is only lent.
func (r *Recording) Events(segment int, visit func(ev *journal.Event, cpu int) bool) error {
	before, err := r.Checkpoint(segment - 1)
	if err != nil {
		return err
	}
	reader, _, _, err := r.eventReader(segment)
	if err != nil {
		return err
	}
	for ev, cpu := new(journal.Event), before.CPU; reader.Next(ev); {
		if ev.Kind == journal.Switch {
			cpu = ev.CPU
		}
		if !visit(ev, cpu) {
			break
		}
	}
	if err := reader.Err(); err != nil {
		return damagedSegment(segment, err)
	}
	return nil
}

// Turn is consecutive steps of one CPU.
type Turn struct {
	CPU        int
	Start, End uint64
}

// Turns lists the turns of one of the store's segments, after the first.
func (r *Recording) Turns(segment int) ([]Turn, error) {
	before, err := r.Checkpoint(segment - 1)
	if err != nil {
		return nil, err
	}
	_, end, err := r.file.Bounds(segment)
	if err != nil {
		return nil, err
	}
	var turns []Turn
	turn := Turn{CPU: before.CPU, Start: before.Position}
	endTurn := func(at uint64, next int) {
		if turn.End = at; turn.End > turn.Start {
			turns = append(turns, turn)
		}
		turn = Turn{CPU: next, Start: at}
	}
	if r.Header.Machine.Shape.CPUs > 1 {
		err = r.Events(segment, func(ev *journal.Event, cpu int) bool {
			if cpu != turn.CPU {
				endTurn(min(ev.Position, end), cpu)
			}
			return true
		})
	}
	endTurn(end, 0)
	return turns, err
}

// StepOf finds a CPU's first step from a position on, or going Backward its
// last one before the position.
func (r *Recording) StepOf(ctx context.Context, cpu int, position uint64, direction Direction) (step uint64, found bool, err error) {
	segment, err := r.file.SegmentAt(position)
	for ; err == nil && segment > r.file.First() && segment <= r.file.Last(); segment += int(direction) {
		var turns []Turn
		turns, err = r.Turns(segment)
		for _, turn := range turns {
			switch {
			case turn.CPU != cpu:
			case direction == Forward && turn.End > position:
				return max(turn.Start, position), true, err
			case direction == Backward && turn.Start < position:
				step, found = min(turn.End, position)-1, true
			}
		}
		if found {
			break
		}
		err = cmp.Or(err, ctx.Err())
	}
	return step, found, err
}
