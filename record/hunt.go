package record

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/replay"
)

// HuntOptions say which schedules to try.
type HuntOptions struct {
	// Options are those of the recording that is kept. The machine's Seed,
	// Input and Output are the hunt's business.
	Options Options
	Rules   Rules
	// First and Last are seeds, and both are tried.
	First, Last uint64
	// Input is typed at the console in every run.
	Input []byte
	// Jobs is the number of runs at a time; 0 means one for each host core.
	Jobs int
	// Command, if not nil, gives the command line that repeats a seed's run.
	Command func(seed uint64) []string
	// Progress, if not nil, is told how many seeds have passed, by one goroutine at a time.
	Progress func(passed uint64)
}

// A Catch is what came of a hunt.
type Catch struct {
	// Passed counts the seeds that passed, from the first on with no gap.
	Passed uint64
	// Found says that the next one, Seed, failed, and Result says how.
	Found  bool
	Seed   uint64
	Result Result
}

// Hunt runs seeds without recording them, and then records the lowest that
// fails. A run fails if its status is not 0, or if it halts when the rules say
// how a pass looks. If ctx ends, the Catch still counts the seeds that passed.
func Hunt(ctx context.Context, options HuntOptions) (Catch, error) {
	if options.First > options.Last {
		return Catch{}, fmt.Errorf("the first seed, %d, is above the last, %d", options.First, options.Last)
	}
	h := &hunt{HuntOptions: options, next: options.First, running: map[uint64]context.CancelFunc{}}
	var workers sync.WaitGroup
	for range cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)) {
		workers.Go(func() { h.work(ctx) })
	}
	workers.Wait()
	if h.lowest == nil {
		return Catch{Passed: h.passed}, nil
	}
	catch := Catch{Passed: h.lowest.seed - options.First, Seed: h.lowest.seed}
	if err := cmp.Or(ctx.Err(), h.lowest.err); err != nil {
		return catch, err
	}
	return catch, h.keep(ctx, &catch)
}

type hunt struct {
	HuntOptions

	mu        sync.Mutex
	next      uint64
	exhausted bool
	passed    uint64
	running   map[uint64]context.CancelFunc
	// lowest is the lowest seed that has not passed.
	lowest *attempt
}

type attempt struct {
	seed uint64
	Result
	err error
}

func (h *hunt) work(ctx context.Context) {
	for {
		run, cancel := context.WithCancel(ctx)
		seed, more := h.take(cancel)
		if more {
			h.settle(h.try(run, seed))
		}
		if cancel(); !more {
			return
		}
	}
}

// take hands out seeds in order, so those below a failure all run to their end.
func (h *hunt) take(cancel context.CancelFunc) (seed uint64, more bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.exhausted || h.lowest != nil {
		return 0, false
	}
	seed = h.next
	h.next, h.exhausted, h.running[seed] = seed+1, seed == h.Last, cancel
	return seed, true
}

func (h *hunt) settle(a attempt) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.running, a.seed)
	switch {
	case a.err == nil && h.passes(a.Outcome):
		if h.passed++; h.Progress != nil {
			h.Progress(h.passed)
		}
	case h.lowest == nil || a.seed < h.lowest.seed:
		h.lowest = &a
		for seed, cancel := range h.running {
			if seed > a.seed {
				cancel()
			}
		}
	}
}

func (h *hunt) passes(o replay.Outcome) bool {
	expectsPass := len(h.Rules.PassAt)+len(h.Rules.PassOn) > 0 || h.Rules.PassStatus != nil
	return o.Status == 0 && (o.Kind != replay.Halt || !expectsPass)
}

func (h *hunt) optionsFor(seed uint64) Options {
	options := h.Options
	options.Machine.Seed, options.Machine.Sink, options.Machine.Output = seed, nil, nil
	options.Machine.Input = emu.NewInput(bytes.NewReader(h.Input))
	return options
}

func (h *hunt) try(ctx context.Context, seed uint64) (a attempt) {
	a.seed = seed
	defer func() {
		if cause := recover(); cause != nil {
			a.err = fmt.Errorf("a bug in Hindsight ended the run of seed %d; please report it: %v\n%s", seed, cause, debug.Stack())
		}
	}()
	options := h.optionsFor(seed)
	j, err := newJudge(h.Rules, &options)
	if err != nil {
		return attempt{seed: seed, err: err}
	}
	m, err := emu.New(options.Machine)
	if err != nil {
		return attempt{seed: seed, err: err}
	}
	defer m.Close()
	a.Outcome, a.err = j.run(ctx, m, func() error { return nil })
	if a.Instructions = m.Position(); a.Kind == replay.Incomplete {
		a.err = fmt.Errorf("seed %d: %s", seed, a.Detail)
	}
	return a
}

// keep runs the failing seed again, into the recording.
func (h *hunt) keep(ctx context.Context, catch *Catch) (err error) {
	options, rules, first := h.optionsFor(catch.Seed), h.Rules, h.lowest.Result
	if h.Command != nil {
		options.Command = h.Command(catch.Seed)
	}
	// Recording takes longer, and is to stop where the first run did.
	if rules.Timeout = 0; first.Kind == replay.Limit {
		rules.MaxInstructions = max(first.Instructions, 1)
	}
	if catch.Result, err = Run(ctx, options, rules, nil); err != nil || ctx.Err() != nil {
		return cmp.Or(err, ctx.Err())
	}
	if first.Kind == replay.Limit && catch.Result.Kind == replay.Limit {
		catch.Result.Detail = first.Detail
	} else if catch.Result.Kind != first.Kind || catch.Result.Instructions != first.Instructions {
		return errors.New("the failing seed ran differently when it was recorded; this is a bug in Hindsight, please report it")
	}
	catch.Found = true
	return nil
}
