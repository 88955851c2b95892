package target

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/replay"
)

// timeline is one history and a position in it.
type timeline struct {
	recording *replay.Recording
	cursor    *replay.Cursor
	// live is the machine at the end of the history, or nil if that is a file's.
	live *live
	// atHead says that the position is the live machine's. The machine is then
	// what the debugger sees, and the cursor may be anywhere.
	atHead bool
	// traps are in the order of their positions.
	traps     []trap
	bookmarks map[string]uint64
	// fork is nil except on a what-if branch.
	fork *fork
}

// trap is a fault or breakpoint instruction that stopped the machine.
type trap struct {
	position uint64 // where it stopped
	cpu      int
	signal   int // Unix's
	detail   string
}

// arrival says why a move ended. It is zero if the move got as far as it was to go.
type arrival struct {
	hit  *replay.Hit
	trap *trap
	end  bool // of history, in the direction of the move
}

// goal is how far a forward move is to go.
type goal struct {
	position uint64
	// turnOf, unless it is noCPU, ends the move before that CPU's next step.
	turnOf int
}

const (
	noCPU    = -1
	farthest = math.MaxUint64
)

func openTimeline(recording *replay.Recording, interpret bool) (*timeline, error) {
	outcome, err := recording.Outcome()
	if err != nil {
		return nil, err
	}
	cursor, err := recording.NewCursor(replay.Options{Interpret: interpret})
	if err != nil {
		return nil, err
	}
	tl := &timeline{recording: recording, cursor: cursor, bookmarks: map[string]uint64{}}
	if _, last := tl.span(); outcome.Kind == replay.Fault {
		tl.traps = []trap{{last, outcome.CPU, outcome.Signal, outcome.Detail}}
	}
	return tl, nil
}

func (tl *timeline) close() error {
	tl.cursor.Close()
	if tl.live == nil {
		return nil
	}
	return tl.live.recorder.Close()
}

func (tl *timeline) view() arch.View {
	if tl.atHead {
		return tl.live.machine.View()
	}
	return tl.cursor.View()
}

func (tl *timeline) screen() *engine.Screen {
	if tl.atHead {
		return tl.live.machine.Screen()
	}
	return tl.cursor.Screen()
}

func (tl *timeline) position() uint64 { return tl.view().Engine.Position() }

// span gives the first position and the last. The cursor has read both, so they
// are not damaged.
func (tl *timeline) span() (first, last uint64) {
	first, last, _ = tl.recording.Span()
	if tl.live != nil {
		last = tl.live.machine.Position()
	}
	return first, last
}

// outcome says how the history ends.
func (tl *timeline) outcome() (replay.Outcome, error) {
	if tl.live != nil {
		return tl.live.outcome(), nil
	}
	return tl.recording.Outcome()
}

// leaveHead brings the cursor to the current position and makes it what counts.
// rejoinHead must follow.
func (tl *timeline) leaveHead() error {
	if !tl.atHead {
		return nil
	}
	if err := tl.live.sync(); err != nil {
		return err
	}
	if err := tl.cursor.Seek(tl.position()); err != nil {
		return err
	}
	tl.atHead = false
	return nil
}

func (tl *timeline) rejoinHead() {
	tl.atHead = tl.live != nil && tl.position() == tl.live.machine.Position()
}

// seek stays where it is if the way is damaged.
func (tl *timeline) seek(position uint64) error {
	if tl.atHead {
		if err := tl.live.sync(); err != nil {
			return err
		}
	}
	from := tl.position()
	err := tl.cursor.Seek(position)
	if err != nil {
		_ = tl.cursor.Seek(from) // it was readable a moment ago, and err says more
	}
	tl.atHead = false
	tl.rejoinHead()
	return err
}

// nextTrap returns the first trap after a position, or nil.
func (tl *timeline) nextTrap(after uint64) *trap {
	i, _ := slices.BinarySearchFunc(tl.traps, after+1, func(t trap, position uint64) int { return cmp.Compare(t.position, position) })
	if i == len(tl.traps) {
		return nil
	}
	return &tl.traps[i]
}

// advance searches the history and then, if there is a machine, makes more.
func (tl *timeline) advance(ctx context.Context, to goal, query replay.Query) (arrival, error) {
	if !tl.atHead {
		a, err := tl.searchForward(ctx, to, query)
		if tl.rejoinHead(); err != nil || !a.end || tl.live == nil {
			return a, err
		}
	}
	return tl.runLive(ctx, to, query)
}

func (tl *timeline) searchForward(ctx context.Context, to goal, query replay.Query) (arrival, error) {
	from, limit := tl.position(), to.position
	if to.turnOf != noCPU {
		turn, found, err := tl.recording.StepOf(ctx, to.turnOf, from, replay.Forward)
		if err != nil {
			return arrival{}, err
		}
		if found {
			limit = min(limit, turn)
		}
	}
	trap := tl.nextTrap(from)
	if trap != nil {
		limit = min(limit, trap.position)
	}
	hit, err := tl.cursor.Search(ctx, replay.Forward, limit, query)
	switch {
	case hit != nil || err != nil:
		return arrival{hit: hit}, err
	case trap != nil && tl.position() == trap.position:
		return arrival{trap: trap}, nil
	default:
		return arrival{end: tl.position() < limit}, nil
	}
}

// isTurnOf reports whether the next step is known to be a CPU's.
func (tl *timeline) isTurnOf(cpu int) bool {
	_, last := tl.span()
	return tl.position() < last && tl.cursor.CPU() == cpu
}

// stepForward takes the next step, which is known to be the given CPU's, and
// reports whether it was the entry to an interrupt. It passes any breakpoint.
func (tl *timeline) stepForward(ctx context.Context, cpu int, query replay.Query) (a arrival, interrupt bool, err error) {
	from := tl.position()
	if tl.atHead {
		accept := query.Accept
		query.Accept = func(hit *replay.Hit) bool { return !hit.Breakpoint && accept(hit) }
		interrupt = tl.live.machine.Interrupting(cpu)
		a, err = tl.runLive(ctx, goal{from + 1, noCPU}, query)
		return a, interrupt, err
	}
	defer tl.rejoinHead()
	step, err := tl.cursor.Step(replay.Forward)
	if step == nil {
		return arrival{end: true}, false, err
	}
	if trap := tl.nextTrap(from); trap != nil && trap.position == tl.position() {
		return arrival{trap: trap}, false, nil
	}
	return arrival{hit: watchHit(step, query)}, step.Interrupt, nil
}

// watchHit returns the hit that a step makes on the query's watches, or nil.
func watchHit(step *replay.Step, query replay.Query) *replay.Hit {
	var accesses []engine.Hit
	for i := range step.Accesses {
		for _, w := range query.Watches {
			if w.Sees(&step.Accesses[i]) {
				accesses = append(accesses, engine.Hit{Watch: w, Access: step.Accesses[i]})
			}
		}
	}
	if accesses == nil {
		return nil
	}
	if hit := (&replay.Hit{Position: step.Position, CPU: step.CPU, Accesses: accesses}); query.Accept(hit) {
		return hit
	}
	return nil
}
