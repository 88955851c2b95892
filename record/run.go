package record

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/replay"
)

// Result is what came of a run.
type Result struct {
	replay.Outcome
	// Instructions is the position at which the run ended.
	Instructions uint64
}

// Run records a machine until the run ends by itself, by the rules, or by ctx,
// which counts as Ctrl-C. progress, if not nil, is told the position and the
// file's size every million steps or so.
//
// If an error comes after the run has started, the Result is Incomplete and the
// file holds what could be kept. Otherwise the Result has no Kind.
func Run(ctx context.Context, options Options, rules Rules, progress func(position uint64, bytes int64)) (result Result, err error) {
	j, err := newJudge(rules, &options)
	if err != nil {
		return Result{}, err
	}
	r, err := New(options)
	if err != nil {
		return Result{}, err
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a bug in Hindsight ended the recording; please report it: %v\n%s", cause, debug.Stack())
		}
		result.Instructions = r.machine.Position()
		if err = cmp.Or(err, r.Close()); err != nil {
			result.Kind, result.Status = replay.Incomplete, statusOurError
		}
	}()
	result.Outcome, err = j.run(ctx, r.machine, func() error {
		if progress != nil {
			progress(r.machine.Position(), r.Size())
		}
		return r.Err()
	})
	if err != nil {
		return result, err
	}
	return result, r.Finish(result.Outcome)
}

// The exit statuses that are not the guest's own.
const (
	statusFail        = 1
	statusLimit       = 124
	statusOurError    = 125
	statusSignal      = 128
	statusInterrupted = 130
)

// Outcome is the outcome of the run if it goes no further than a stop.
func (r *Recorder) Outcome(stop emu.Stop) replay.Outcome { return outcomeOf(r.machine, stop) }

// outcomeOf is the outcome of a run that goes no further than a stop.
func outcomeOf(m *emu.Machine, stop emu.Stop) replay.Outcome {
	o := replay.Outcome{Position: stop.Position, CPU: stop.CPU, PC: replay.Hex(stop.PC), Signal: stop.Signal, Detail: stop.Detail}
	switch stop.Kind {
	case emu.Exited:
		o.Kind, o.Status, o.Detail = replay.Exit, stop.Status, fmt.Sprintf("the firmware exited with status %d", stop.Status)
	case emu.Halted:
		o.Kind = replay.Halt
	case emu.Faulted:
		o.Kind, o.Status = replay.Fault, statusSignal+stop.Signal
	case emu.Unimplemented:
		o.Kind, o.Status = replay.Incomplete, statusOurError
	default:
		o.Kind, o.Status, o.Detail = replay.Interrupted, statusInterrupted, "the run was interrupted"
	}
	for _, a := range m.Absent() {
		o.Absent = append(o.Absent, replay.AbsentAccess{
			Window: a.Window, Addr: replay.Hex(a.Phys), PC: replay.Hex(a.PC), Reads: a.Reads, Writes: a.Writes, Polling: a.Polling,
		})
	}
	return o
}
