package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// A filter chooses steps. mayPass rules a segment out without evaluating it.
type filter struct {
	pass    func(*replay.Step) bool
	mayPass func(segment int) (bool, error)
}

// filters must all agree.
type filters []filter

func (fs filters) pass(step *replay.Step) bool {
	return !slices.ContainsFunc(fs, func(f filter) bool { return !f.pass(step) })
}

func (fs filters) mayPass(segment int) (bool, error) {
	for _, f := range fs {
		if may, err := f.mayPass(segment); !may || err != nil {
			return false, err
		}
	}
	return true, nil
}

func (f *dumpFlags) filters(cmd *cobra.Command, r *replay.Recording) (fs filters, err error) {
	if cpus := r.Header.Machine.Shape.CPUs; f.cpu < 0 || f.cpu >= cpus {
		return nil, fmt.Errorf("there is no CPU %d: the machine has %s, numbered from 0", f.cpu, counted(uint64(cpus), "CPU"))
	}
	if cmd.Flags().Changed("cpu") {
		fs = append(fs, cpuFilter(r, f.cpu))
	}
	if f.devices {
		fs = append(fs, deviceFilter(r))
	}
	if len(f.writes) > 0 {
		writes, err := writeFilter(r, f.writes)
		if err != nil {
			return nil, err
		}
		fs = append(fs, writes)
	}
	if len(f.functions) > 0 {
		functions, err := functionFilter(r, f.functions)
		if err != nil {
			return nil, err
		}
		fs = append(fs, functions)
	}
	return fs, nil
}

func cpuFilter(r *replay.Recording, cpu int) filter {
	return filter{
		pass: func(step *replay.Step) bool { return step.CPU == cpu },
		mayPass: func(segment int) (bool, error) {
			turns, err := r.Turns(segment)
			return slices.ContainsFunc(turns, func(turn replay.Turn) bool { return turn.CPU == cpu }), err
		},
	}
}

func deviceFilter(r *replay.Recording) filter {
	return filter{
		pass: func(step *replay.Step) bool {
			return slices.ContainsFunc(step.Accesses, func(a engine.Access) bool { return a.Device })
		},
		mayPass: func(segment int) (may bool, err error) {
			err = r.Events(segment, func(ev *journal.Event, _ int) bool {
				may = ev.Kind == journal.Value || ev.Kind == journal.Done || ev.Kind == journal.Accessed
				return !may
			})
			return may, err
		},
	}
}

func writeFilter(r *replay.Recording, places []string) (filter, error) {
	var watches []engine.Watch
	for _, text := range places {
		place, err := parsePlace(r.Symbols(), text)
		if err != nil {
			return filter{}, fmt.Errorf("--writes: %w", err)
		}
		watches = append(watches, engine.Watch{Addr: place.Address, Size: max(place.Size, 1), Write: true})
	}
	return filter{
		pass: func(step *replay.Step) bool {
			for i := range step.Accesses {
				if slices.ContainsFunc(watches, func(w engine.Watch) bool { return w.Sees(&step.Accesses[i]) }) {
					return true
				}
			}
			return false
		},
		mayPass: func(segment int) (bool, error) {
			summary, err := r.Summary(segment)
			return err == nil && slices.ContainsFunc(watches, summary.MayHit), err
		},
	}, nil
}

// parsePlace reads a global with its fields and indexes, ADDR, or ADDR+SIZE.
func parsePlace(table *symbols.Table, text string) (place symbols.Place, err error) {
	if text == "" || text[0] < '0' || text[0] > '9' {
		return table.Resolve(text)
	}
	address, size, hasSize := strings.Cut(text, "+")
	if place.Address, err = parseNumber(address, 1024); err == nil && hasSize {
		place.Size, err = parseNumber(size, 1024)
	}
	return place, err
}

// functionFilter takes a function's own code, and its copies inlined elsewhere.
func functionFilter(r *replay.Recording, names []string) (filter, error) {
	table := r.Symbols()
	inside := func(pc uint64, names ...string) bool {
		return slices.ContainsFunc(table.Inlined(pc), func(at symbols.Location) bool { return slices.Contains(names, at.Function) })
	}
	for _, name := range names {
		if !slices.ContainsFunc(table.Functions(), func(f symbols.Function) bool { return f.Name == name }) &&
			!slices.ContainsFunc(table.Lines(), func(line symbols.Line) bool { return inside(line.Start, name) }) {
			return filter{}, fmt.Errorf("--function: the firmware's symbols have no function %q", name)
		}
	}
	answers := map[uint64]bool{}
	wanted := func(pc uint64) bool {
		answer, known := answers[pc]
		if !known {
			answer = inside(pc, names...)
			answers[pc] = answer
		}
		return answer
	}
	return filter{
		pass: func(step *replay.Step) bool { return wanted(step.PC) },
		mayPass: func(segment int) (bool, error) {
			summary, err := r.Summary(segment)
			return err == nil && slices.ContainsFunc(summary.Code, func(run engine.CodeRun) bool {
				for offset := range uint64(ir.BlockSpan) {
					if pc := run.Base + offset; summary.MayRun(pc) && wanted(pc) {
						return true
					}
				}
				return false
			}), err
		},
	}, nil
}
