package target

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

// live is the machine that extends a timeline.
type live struct {
	recorder *record.Recorder
	machine  *emu.Machine
	// stop is the machine's last.
	stop emu.Stop
	// edited says that a debugger has written since the last checkpoint. A branch
	// can start only from a checkpoint that has those writes.
	edited bool
	// starting is called before the machine runs.
	starting func() error
	// planted has the breakpoint instructions that a client has written, by address.
	planted map[uint64]bool
	// passable is the last compiled-in breakpoint, if it left the pc at itself.
	passable               *passable
	finished, exitReported bool
}

// liveTimeline takes over a recorder, and closes it if it fails.
func (t *Target) liveTimeline(recorder *record.Recorder) (*timeline, error) {
	recording, err := recorder.Recording()
	if err != nil {
		return nil, errors.Join(err, recorder.Close())
	}
	tl, err := openTimeline(recording, t.options.Interpret)
	if err != nil {
		return nil, errors.Join(err, recorder.Close())
	}
	tl.live = &live{recorder: recorder, machine: recorder.Machine(), planted: map[uint64]bool{}}
	tl.live.starting = func() error { return t.console.catchUp(tl) }
	tl.atHead = true
	return tl, nil
}

func (l *live) sync() error {
	l.edited = false
	return l.recorder.Sync()
}

func (l *live) exited() bool { return l.stop.Kind == emu.Exited }

// outcome is what the recording would say if it ended now.
func (l *live) outcome() replay.Outcome {
	stop := l.stop
	if stop.Kind < emu.Exited {
		cpu := l.machine.View().Engine.CPU()
		stop = emu.Stop{Kind: emu.Cancelled, Position: l.machine.Position(), CPU: cpu, PC: l.machine.View().State(cpu).Header().PC}
	}
	return l.recorder.Outcome(stop)
}

// finish marks the recording as complete, once.
func (tl *timeline) finish() error {
	l := tl.live
	if l.finished {
		return nil
	}
	l.finished = true
	return l.recorder.Finish(l.outcome())
}

// runLive runs the machine, and stops where a search of its recording would.
func (tl *timeline) runLive(ctx context.Context, to goal, query replay.Query) (arrival, error) {
	l := tl.live
	if l.exited() {
		return arrival{end: true}, nil
	}
	if err := l.starting(); err != nil {
		return arrival{}, err
	}
	if l.edited {
		if err := l.sync(); err != nil {
			return arrival{}, err
		}
	}
	e := l.machine.View().Engine
	e.SetBreakpoints(query.Breakpoints)
	e.SetWatches(query.Watches)
	e.SetPosition(e.Position()) // forgets that a breakpoint here was passed
	for hit := new(replay.Hit); ; {
		if to.turnOf == noCPU {
			l.stop = l.machine.Run(ctx, to.position)
		} else {
			l.stop = l.machine.RunToTurn(ctx, to.position, to.turnOf)
		}
		switch l.stop.Kind {
		case emu.AtBreakpoint:
			*hit = replay.Hit{Position: e.Position(), CPU: e.CPU(), Breakpoint: true}
		case emu.AtWatch:
			*hit = replay.Hit{Position: e.Position() - 1, CPU: e.CPU(), Accesses: l.stop.Hits}
		default:
			return tl.arrive(ctx)
		}
		if query.Accept(hit) {
			return arrival{hit: hit}, nil
		}
	}
}

// arrive interprets a stop of the machine that is no hit.
func (tl *timeline) arrive(ctx context.Context) (arrival, error) {
	l := tl.live
	switch l.stop.Kind {
	case emu.Cancelled:
		return arrival{}, ctx.Err()
	case emu.Paused:
		return arrival{}, fmt.Errorf("the recording cannot be written: %w", l.recorder.Err())
	case emu.Exited:
		return arrival{end: true}, tl.finish()
	case emu.Halted:
		return arrival{end: true}, nil
	case emu.Faulted, emu.Unimplemented:
		t := trap{tl.position(), l.stop.CPU, l.stop.Signal, l.stop.Detail}
		if l.stop.Kind == emu.Unimplemented {
			t.signal = journal.SIGILL
		}
		tl.traps = append(slices.DeleteFunc(tl.traps, func(old trap) bool { return old.position == t.position }), t)
		return arrival{trap: &t}, tl.notePassable()
	default:
		return arrival{}, nil
	}
}
