// Package diff finds where two recordings of one firmware first part.
//
// A run is a function of its starting state and its events, so stretches whose
// events are the same bytes are equal, and are never evaluated.
package diff

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// Reason says why two runs part.
type Reason string

// The reasons.
const (
	// Start: the states differ at the first position that both hold.
	Start Reason = "start"
	// Input: the console, a device or a helper gave different values.
	Input Reason = "input"
	// Turn: different CPUs take the step.
	Turn Reason = "turn"
	// Interrupt: only one run takes an interrupt, or they take different ones.
	Interrupt Reason = "interrupt"
	// End: one run is over and the other goes on.
	End Reason = "end"
)

// A Difference is the first step that two runs do not have in common.
type Difference struct {
	Position uint64 `json:"position"`
	Reason   Reason `json:"reason"`
	// Steps has that step of each run, or nil for a run that has ended.
	Steps [2]*listing.Entry `json:"steps"`
}

// A Result is the comparison of the positions that both recordings hold.
type Result struct {
	// The runs are equal from From to To.
	From uint64 `json:"from"`
	To   uint64 `json:"to"`
	// Difference is nil if both end there.
	Difference *Difference `json:"difference"`
}

// Compare compares two recordings of one machine.
func Compare(ctx context.Context, a, b *replay.Recording) (Result, error) {
	shapeA, shapeB := &a.Header.Machine.Shape, &b.Header.Machine.Shape
	if nameA, nameB := a.Header.Machine.Name, b.Header.Machine.Name; nameA != nameB || shapeA.CPUs != shapeB.CPUs || shapeA.Words != shapeB.Words {
		return Result{}, fmt.Errorf("the machines differ, %s with %d CPUs and %s with %d; record both runs with the same flags and version",
			nameA, shapeA.CPUs, nameB, shapeB.CPUs)
	}
	var c comparison
	for i, r := range []*replay.Recording{a, b} {
		cursor, err := r.NewCursor(replay.Options{})
		if err != nil {
			return Result{}, err
		}
		defer cursor.Close()
		c[i] = side{Recording: r, cursor: cursor}
		if c[i].first, c[i].last, err = r.Span(); err != nil {
			return Result{}, err
		}
	}
	from, to := max(c[0].first, c[1].first), min(c[0].last, c[1].last)
	if from > to {
		return Result{}, errors.New("the recordings hold no position in common; record them without --last")
	}
	d, err := c.first(ctx, from, to)
	if d != nil {
		to = d.Position
	}
	return Result{from, to, d}, err
}

type side struct {
	*replay.Recording
	cursor      *replay.Cursor
	first, last uint64
}

type comparison [2]side

func (c *comparison) first(ctx context.Context, from, to uint64) (*Difference, error) {
	if same, err := c.sameState(from); err != nil || !same {
		return c.at(from, Start, err)
	}
	for from < to {
		end, suspect, err := c.skip(from)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if end = min(end, to); suspect < end {
			if d, err := c.lockstep(ctx, max(from, suspect), end); d != nil || err != nil {
				return d, err
			}
		}
		from = end
	}
	if c[0].last != c[1].last {
		return c.at(to, End, nil)
	}
	return nil, nil
}

// sameState compares the registers at a position, and memory too if both
// recordings have a checkpoint there.
func (c *comparison) sameState(position uint64) (bool, error) {
	var hashes []uint64
	for _, s := range c {
		if err := s.cursor.Seek(position); err != nil {
			return false, err
		}
		segment, err := s.Store().SegmentAt(position)
		if err != nil {
			return false, err
		}
		checkpoint, err := s.Checkpoint(max(segment-1, s.Store().First()))
		if err != nil {
			return false, err
		}
		if checkpoint.Position == position {
			hashes = append(hashes, checkpoint.Hash())
		}
	}
	for cpu := range c[0].Header.Machine.Shape.CPUs {
		if !slices.Equal(c[0].cursor.View().State(cpu).Words, c[1].cursor.View().State(cpu).Words) {
			return false, nil
		}
	}
	return len(hashes) < 2 || hashes[0] == hashes[1], nil
}

// skip gives the position at which the first of the two segments that hold a
// step ends, and the first step before it whose events differ.
func (c *comparison) skip(position uint64) (end, suspect uint64, err error) {
	var segments [2]int
	var starts, ends [2]uint64
	var stored [2][]byte
	for i, s := range c {
		if segments[i], err = s.Store().SegmentAt(position); err != nil {
			return 0, 0, err
		}
		if starts[i], ends[i], err = s.Store().Bounds(segments[i]); err != nil {
			return 0, 0, err
		}
		if stored[i], err = s.Store().Events(segments[i]); err != nil {
			return 0, 0, err
		}
	}
	if end = min(ends[0], ends[1]); starts[0] == starts[1] && bytes.Equal(stored[0], stored[1]) {
		return end, end, nil
	}
	var lists [2][]event
	for i, s := range c {
		if lists[i], err = s.events(segments[i], position, end); err != nil {
			return 0, 0, err
		}
	}
	common := 0
	for common < min(len(lists[0]), len(lists[1])) && lists[0][common] == lists[1][common] {
		common++
	}
	suspect = end
	for _, list := range lists {
		if common < len(list) {
			suspect = min(suspect, max(list[common].position, 1)-1) // a Step holds the events that follow it
		}
	}
	return end, suspect, nil
}

// An event is what counts of a journal.Event.
type event struct {
	kind           journal.Kind
	position       uint64
	subject, value uint64
}

// events leaves out mappings, which are asked for anew in each segment, and
// typed input, which counts only when the guest reads it.
func (s *side) events(segment int, from, to uint64) (list []event, err error) {
	err = s.Events(segment, func(ev *journal.Event, _ int) bool {
		e := event{kind: ev.Kind, position: ev.Position}
		switch ev.Kind {
		case journal.Set:
			e.subject, e.value = uint64(ev.CPU)<<32|uint64(ev.Word), ev.Value
		case journal.Accessed:
			if e.subject = ev.Access.Phys; ev.Access.Write || ev.Access.Device {
				e.value = ev.Access.Value
			}
		case journal.Value:
			e.value = ev.Value
		case journal.Switch:
			e.subject = uint64(ev.CPU)
		case journal.Interrupt, journal.Abandon:
		default:
			return true
		}
		if ev.Position >= from && ev.Position <= to {
			list = append(list, e)
		}
		return ev.Position <= to
	})
	return list, err
}

// lockstep compares the steps between two positions.
func (c *comparison) lockstep(ctx context.Context, from, to uint64) (*Difference, error) {
	if err := cmp.Or(c[0].cursor.Seek(from), c[1].cursor.Seek(from)); err != nil {
		return nil, err
	}
	for position := from; position < to; position++ {
		a, errA := c[0].cursor.Step(replay.Forward)
		b, errB := c[1].cursor.Step(replay.Forward)
		if err := cmp.Or(errA, errB, ctx.Err()); err != nil {
			return nil, err
		}
		if reason := parting(a, b); reason != "" {
			return c.at(position, reason, nil)
		}
		// Between two steps the scheduler wakes a CPU, and a core takes note of a
		// change of turn. If the next step shows such a cause, that says more.
		if !slices.Equal(effects(a), effects(b)) {
			return c.explainState(position)
		}
	}
	return nil, nil
}

func (c *comparison) explainState(position uint64) (*Difference, error) {
	a, errA := c[0].cursor.Step(replay.Forward)
	b, errB := c[1].cursor.Step(replay.Forward)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, err
	}
	if a != nil && b != nil {
		if reason := parting(a, b); reason == Turn || reason == Interrupt {
			return c.at(position+1, reason, nil)
		}
	}
	return c.at(position, Input, nil)
}

func parting(a, b *replay.Step) Reason {
	switch {
	case a.CPU != b.CPU:
		return Turn
	case a.Interrupt != b.Interrupt, a.Interrupt && !slices.Equal(effects(a), effects(b)):
		return Interrupt
	case a.PC != b.PC || !slices.Equal(a.Accesses, b.Accesses):
		return Input
	}
	return ""
}

// effects are the words that a step changed.
func effects(s *replay.Step) []replay.Change {
	changes := slices.DeleteFunc(slices.Clone(s.Changes), func(c replay.Change) bool { return c.Old == c.New })
	slices.SortFunc(changes, func(a, b replay.Change) int { return cmp.Or(a.CPU-b.CPU, a.Word-b.Word) })
	return changes
}

// at describes both runs' step at a position, unless there has been an error.
func (c *comparison) at(position uint64, reason Reason, err error) (*Difference, error) {
	d := &Difference{Position: position, Reason: reason}
	for i, s := range c {
		if err = cmp.Or(err, s.cursor.Seek(position)); err != nil {
			return nil, err
		}
		step, err := s.cursor.Step(replay.Forward)
		if err != nil {
			return nil, err
		}
		if step != nil {
			d.Steps[i] = new(listing.New(s.cursor).Describe(step))
		}
	}
	return d, nil
}
