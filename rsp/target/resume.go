package target

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/rsp"
)

// lastStop is what the next resume must know of the one before.
type lastStop struct {
	rsp.Stop
	backward bool
	// pcWritten says that the CPU is no longer leaving the place where it stopped.
	pcWritten bool
	// watchAhead says that the stop announced a watched access which the next
	// step in the same direction makes.
	watchAhead bool
	// unsearchedFrom, if not 0, is where a backward step off a breakpoint began.
	// gdb makes that step with the other threads held, but in a history they cannot
	// be, so the continue that follows starts there and finds their hits.
	unsearchedFrom uint64
}

// jumped follows a move that no stop reply reports.
func (t *Target) jumped() {
	t.last = lastStop{Stop: rsp.Stop{CPU: t.now.view().Engine.CPU()}}
	t.console.skipTo(t.now)
}

// run is one resume.
type run struct {
	*Target
	rsp.Request
	ctx     context.Context
	start   uint64
	query   replay.Query
	planted map[uint64]bool
	// returning, if set, is where the stepped CPU was when an interrupt took it away.
	returning *place
}

// Resume implements rsp.Target.
func (t *Target) Resume(ctx context.Context, request rsp.Request) (rsp.Stop, error) {
	t.console.open(request.Console)
	defer t.console.close()
	if err := t.leaveFinishedCall(); err != nil {
		return rsp.Stop{}, err
	}
	r := t.newRun(ctx, request)
	t.launch.noteRun()
	a, err := r.move()
	t.now.rejoinHead()
	t.noteRun(request.CPU)
	next := lastStop{backward: request.Backward}
	switch {
	case errors.Is(err, context.Canceled):
		next.Stop, err = rsp.Stop{Reason: rsp.Interrupted, CPU: r.named(t.now.view().Engine.CPU())}, nil
	case err != nil:
	case a.hit != nil && a.hit.Accesses != nil:
		next.Stop, next.watchAhead = watchStop(a.hit), t.arch.WatchBefore
		err = r.placeForWatch(a.hit)
	case a.trap != nil && t.isX86():
		_, _, err = t.passTrap(r.Resumed) // clients expect the pc after an int3
	case a.hit != nil:
		next.Stop = rsp.Stop{Reason: rsp.HitBreakpoint, CPU: a.hit.CPU}
	default:
		next.Stop = rsp.Stop{CPU: r.CPU}
	}
	if err = cmp.Or(err, r.showOutput()); err != nil {
		_ = t.now.seek(r.start) // err says more
		t.jumped()
		return rsp.Stop{}, err
	}
	switch {
	case a.trap != nil:
		next.Stop = r.trapStop(a.trap)
	case a.end:
		next.Stop = r.endStop()
	case next.Reason == rsp.Stepped && r.Backward && t.last.Reason == rsp.HitBreakpoint && slices.Contains(r.Resumed, false):
		next.unsearchedFrom = r.start
	}
	t.last = next
	return next.Stop, nil
}

func (t *Target) newRun(ctx context.Context, request rsp.Request) *run {
	r := &run{Target: t, Request: request, ctx: ctx, start: t.now.position()}
	if !request.Backward {
		r.planted = t.plantedStops(request.AdjustPC)
	}
	r.query = replay.Query{Breakpoints: slices.Collect(maps.Keys(r.planted)), Here: true, Accept: r.accept}
	for _, b := range request.Breakpoints {
		r.query.Breakpoints = append(r.query.Breakpoints, b.Address)
	}
	for _, w := range request.Watchpoints {
		r.query.Watches = append(r.query.Watches, engine.Watch{
			Addr: w.First, Size: w.Last - w.First + 1, Read: w.Access&rsp.Read != 0, Write: w.Access&rsp.Write != 0,
		})
	}
	return r
}

func (r *run) move() (arrival, error) {
	if r.Backward {
		if err := r.now.leaveHead(); err != nil {
			return arrival{}, err
		}
		if r.Step {
			return r.stepBackward()
		}
		return r.continueBackward()
	}
	if cpu, passed, err := r.passTrap(r.Resumed); err != nil || passed && r.Step && cpu == r.CPU {
		return arrival{}, err
	}
	if r.Step {
		return r.stepThroughRange()
	}
	return r.now.advance(r.ctx, goal{farthest, noCPU}, r.query)
}

func (r *run) continueBackward() (arrival, error) {
	if r.last.unsearchedFrom != 0 {
		if err := r.now.cursor.Seek(r.last.unsearchedFrom); err != nil {
			return arrival{}, err
		}
	}
	hit, err := r.now.cursor.Search(r.ctx, replay.Backward, 0, r.query)
	return arrival{hit: hit, end: hit == nil && err == nil}, err
}

// accept decides whether a hit stops the run.
func (r *run) accept(hit *replay.Hit) bool {
	switch {
	case !r.Resumed[hit.CPU]:
		return false
	case r.last.unsearchedFrom != 0 && r.Backward && hit.CPU == r.last.CPU && hit.Position >= r.start:
		return false // gdb has seen that step
	case hit.Accesses != nil:
		return !r.watchAnnounced() || hit.Position != r.firstStep()
	case r.hasReturned(hit) || r.planted[r.pcOf(hit.CPU)]:
		return true
	case hit.Position == r.start && hit.CPU == r.last.CPU && !r.last.pcWritten:
		return false // it is leaving the breakpoint
	default:
		return r.breaksHere(hit.CPU)
	}
}

func (t *Target) pcOf(cpu int) uint64 { return t.now.view().Engine.Header(cpu).PC }

// breaksHere reports whether a CPU is at one of the client's breakpoints whose condition holds.
func (r *run) breaksHere(cpu int) bool {
	pc := r.pcOf(cpu)
	for _, b := range r.Breakpoints {
		if b.Address == pc && (b.Condition == nil || b.Condition(r.Target, cpu)) {
			return true
		}
	}
	return false
}

func (r *run) watchAnnounced() bool { return r.last.watchAhead && r.last.backward == r.Backward }

// firstStep is the position of the step that the run crosses first.
func (r *run) firstStep() uint64 {
	if r.Backward {
		return r.start - 1
	}
	return r.start
}

// named returns a CPU if the client resumed it, and otherwise one that it did.
func (r *run) named(cpu int) int {
	if r.Resumed[cpu] {
		return cpu
	}
	return r.CPU
}

func watchStop(hit *replay.Hit) rsp.Stop {
	w, access := hit.Accesses[0].Watch, hit.Accesses[0].Access
	stop := rsp.Stop{Reason: rsp.HitWatchpoint, CPU: hit.CPU, Address: max(w.Addr, access.Virt)}
	if w.Read {
		stop.Access |= rsp.Read
	}
	if w.Write {
		stop.Access |= rsp.Write
	}
	return stop
}

// placeForWatch follows a move that has crossed a watched step. Where gdb expects
// to hear first, and to take the step itself, it goes back to the near side.
func (r *run) placeForWatch(hit *replay.Hit) error {
	switch {
	case !r.arch.WatchBefore:
		return nil
	case r.Backward:
		return r.now.seek(hit.Position + 1)
	default:
		return r.now.seek(hit.Position)
	}
}

func (r *run) showOutput() error {
	if r.Backward {
		r.console.skipTo(r.now)
		return nil
	}
	return r.console.catchUp(r.now)
}

// signals turns Unix's numbers into gdb's.
var signals = map[int]rsp.Signal{
	journal.SIGILL: rsp.SIGILL, journal.SIGTRAP: rsp.SIGTRAP, journal.SIGBUS: rsp.SIGBUS,
	journal.SIGFPE: rsp.SIGFPE, journal.SIGSEGV: rsp.SIGSEGV,
}

func (r *run) trapStop(t *trap) rsp.Stop {
	if t.signal != journal.SIGTRAP {
		r.console.say("CPU %d stopped: %s.", t.cpu, t.detail)
	}
	return rsp.Stop{Reason: rsp.Signalled, CPU: r.named(t.cpu), Signal: cmp.Or(signals[t.signal], rsp.SIGABRT)}
}

// endStop is the stop at an end of the history. Only a live machine's own exit is
// reported as one, since gdb lets go of a program that has exited.
func (r *run) endStop() rsp.Stop {
	if r.Backward {
		if r.now.fork != nil {
			r.console.say("The what-if branch begins here. \"monitor discard\" returns to the history before it.")
		}
		return rsp.Stop{Reason: rsp.HistoryBegin, CPU: r.CPU}
	}
	if outcome, err := r.now.outcome(); err == nil {
		r.console.say("The run ends here: %s.", cmp.Or(outcome.Detail, string(outcome.Kind)))
	}
	if r.now == r.root && r.now.live != nil {
		switch stop := r.now.live.stop; {
		case stop.Kind == emu.Exited && !r.now.live.exitReported && (!r.Step || stop.CPU == r.CPU):
			r.now.live.exitReported = true
			r.console.say("To go back from here, connect again, or in extended mode \"attach 1\".")
			return rsp.Stop{Reason: rsp.Exited, CPU: stop.CPU, Status: stop.Status}
		case stop.Kind == emu.Halted && !r.Step:
			r.console.say("Press Ctrl-C to look at it.")
			<-r.ctx.Done()
			return rsp.Stop{Reason: rsp.Interrupted, CPU: r.named(stop.CPU)}
		}
	}
	return rsp.Stop{Reason: rsp.HistoryEnd, CPU: r.CPU}
}
