package record

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// Rules end a run that might not end by itself. A zero field is no rule.
type Rules struct {
	MaxInstructions uint64
	// Timeout is in the host's time.
	Timeout time.Duration
	// PassAt and FailAt are symbols or addresses, which give a verdict when a
	// CPU is about to run the instruction there.
	PassAt, FailAt []string
	// PassOn and FailOn give a verdict when a line of the console matches.
	PassOn, FailOn []*regexp.Regexp
	// PassStatus is the guest's exit status that means a pass.
	PassStatus *int
}

// judge runs a machine by the rules.
type judge struct {
	Rules
	places map[uint64]verdict
	lines  lineMatcher
}

type verdict struct {
	kind   replay.OutcomeKind
	detail string
}

func (v verdict) on(o replay.Outcome) replay.Outcome {
	o.Kind, o.Detail = v.kind, v.detail
	o.Status = map[replay.OutcomeKind]int{replay.Fail: statusFail, replay.Limit: statusLimit}[v.kind]
	return o
}

// strideSteps is how far the machine runs between reports.
const strideSteps = 1 << 20

// newJudge puts the judge between the options' machine and its Output.
func newJudge(rules Rules, options *Options) (*judge, error) {
	j := &judge{Rules: rules, places: map[uint64]verdict{}}
	j.lines = lineMatcher{output: options.Machine.Output, pass: rules.PassOn, fail: rules.FailOn}
	if len(rules.PassOn)+len(rules.FailOn) > 0 {
		options.Machine.Output = &j.lines
	}
	if len(rules.PassAt)+len(rules.FailAt) == 0 {
		return j, nil
	}
	elf := options.Machine.Firmware
	if options.Symbols.Name != "" {
		elf = options.Symbols
	}
	table, _ := symbols.Open(elf.Data)
	return j, cmp.Or(j.addPlaces(rules.PassAt, replay.Pass, table, elf.Name), j.addPlaces(rules.FailAt, replay.Fail, table, elf.Name))
}

func (j *judge) addPlaces(names []string, kind replay.OutcomeKind, table *symbols.Table, file string) error {
	for _, name := range names {
		addr, err := strconv.ParseUint(name, 0, 64)
		if symbol, found := table.Lookup(name); found {
			addr = symbol.Address
		} else if err != nil {
			return fmt.Errorf("--%s-at: %s has no symbol %q; check the name, give an address, or give the ELF file with --symbols", kind, file, name)
		}
		j.places[addr] = verdict{kind, "the firmware reached " + name}
	}
	return nil
}

var errTimeout = errors.New("timeout")

// run calls report now and then, and gives up if it returns an error.
func (j *judge) run(ctx context.Context, m *emu.Machine, report func() error) (replay.Outcome, error) {
	if j.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, j.Timeout, errTimeout)
		defer cancel()
	}
	m.View().Engine.SetBreakpoints(slices.Collect(maps.Keys(j.places)))
	j.lines.machine = m
	limit := cmp.Or(j.MaxInstructions, math.MaxUint64)
	for {
		stop := j.lines.run(ctx, min(limit, m.Position()+strideSteps))
		if v, decided := j.decide(ctx, m, stop); decided {
			return v.on(outcomeOf(m, stop)), nil
		}
		if stop.Kind >= emu.Exited || ctx.Err() != nil {
			return outcomeOf(m, stop), nil
		}
		if err := report(); err != nil {
			return outcomeOf(m, stop), err
		}
	}
}

// decide gives the verdict of the rules, if they have one.
func (j *judge) decide(ctx context.Context, m *emu.Machine, stop emu.Stop) (v verdict, decided bool) {
	atLimit := j.MaxInstructions != 0 && m.Position() >= j.MaxInstructions
	if v, decided = j.lines.verdict(stop.Kind >= emu.Exited || atLimit); decided && (stop.Kind <= emu.Halted || j.lines.ended) {
		return v, true
	}
	switch {
	case stop.Kind == emu.AtBreakpoint:
		return j.places[stop.PC], true
	case stop.Kind == emu.Exited && j.PassStatus != nil && stop.Status == *j.PassStatus:
		return verdict{replay.Pass, fmt.Sprintf("the firmware exited with status %d", stop.Status)}, true
	case stop.Kind == emu.Exited && j.PassStatus != nil && stop.Status == 0:
		return verdict{replay.Fail, fmt.Sprintf("the firmware exited with status 0, not %d", *j.PassStatus)}, true
	case stop.Kind >= emu.Exited:
		return verdict{}, false
	case atLimit:
		return verdict{replay.Limit, fmt.Sprintf("the limit of %d instructions was reached", j.MaxInstructions)}, true
	default:
		return verdict{replay.Limit, fmt.Sprintf("the time limit of %v was reached", j.Timeout)}, errors.Is(context.Cause(ctx), errTimeout)
	}
}
