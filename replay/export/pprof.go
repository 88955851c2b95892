package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/google/pprof/profile"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// A node is one chain of calls, with the instructions run directly under it.
type node struct {
	parent *node
	// call is the caller's instruction, or 0. A node with an exception's name
	// is the root of a handler, whose cost is not the interrupted code's.
	call      uint64
	exception string
	children  map[uint64]*node
	counts    map[uint64]int64 // by pc
}

type callTree struct {
	nodes    []*node
	handlers map[string]*node
	// paths has, for each CPU, a root and then the node of each frame.
	paths [][]*node
	cpus  map[*node]int
}

func (t *callTree) add(cpu int, n *node) *node {
	n.children, n.counts = map[uint64]*node{}, map[uint64]int64{}
	t.nodes, t.cpus[n] = append(t.nodes, n), cpu
	return n
}

func (t *callTree) push(cpu int, f frame, _ uint64) {
	top := t.paths[cpu][len(t.paths[cpu])-1]
	switch {
	case f.exception:
		key := fmt.Sprint(cpu, " ", f.name)
		if t.handlers[key] == nil {
			t.handlers[key] = t.add(cpu, &node{exception: f.name})
		}
		top = t.handlers[key]
	case f.call != 0:
		if top.children[f.call] == nil {
			top.children[f.call] = t.add(cpu, &node{parent: top, call: f.call})
		}
		top = top.children[f.call]
	}
	t.paths[cpu] = append(t.paths[cpu], top)
}

func (t *callTree) pop(cpu int, _ uint64) { t.paths[cpu] = t.paths[cpu][:len(t.paths[cpu])-1] }

// Pprof writes a profile in which every step counts once, with its call stack
// and the label "cpu".
func Pprof(ctx context.Context, out io.Writer, r *replay.Recording, options Options) error {
	tree := &callTree{handlers: map[string]*node{}, cpus: map[*node]int{}}
	for cpu := range r.Header.Machine.Shape.CPUs {
		tree.paths = append(tree.paths, []*node{tree.add(cpu, &node{})})
	}
	err := walk(ctx, r, options, func(cursor *replay.Cursor) func(*replay.Step) bool {
		calls := newStacks(cursor, tree.push, tree.pop)
		return func(step *replay.Step) bool {
			calls.before(step)
			path := tree.paths[step.CPU]
			path[len(path)-1].counts[step.PC]++
			calls.after(step)
			return true
		}
	})
	if err != nil {
		return err
	}
	b := newProfileBuilder(r)
	for _, n := range tree.nodes {
		b.addSamples(n, tree.cpus[n])
	}
	return b.Write(out)
}

type profileBuilder struct {
	*profile.Profile
	table     *symbols.Table
	locations map[symbols.Location]*profile.Location
	functions map[[2]string]*profile.Function
}

func newProfileBuilder(r *replay.Recording) *profileBuilder {
	unit := &profile.ValueType{Type: "instructions", Unit: "count"}
	// The mapping says that the names are all there, so pprof looks for no binary.
	mapping := &profile.Mapping{
		ID: 1, Limit: ^uint64(0), File: r.Header.Firmware,
		HasFunctions: true, HasFilenames: true, HasLineNumbers: true, HasInlineFrames: true,
	}
	return &profileBuilder{
		Profile: &profile.Profile{SampleType: []*profile.ValueType{unit}, PeriodType: unit, Period: 1, Mapping: []*profile.Mapping{mapping}},
		table:   r.Symbols(), locations: map[symbols.Location]*profile.Location{}, functions: map[[2]string]*profile.Function{},
	}
}

func (b *profileBuilder) addSamples(n *node, cpu int) {
	var callers []*profile.Location
	for caller := n; caller != nil; caller = caller.parent {
		if caller.call != 0 {
			callers = append(callers, b.location(symbols.Location{Address: caller.call}))
		} else if caller.exception != "" {
			callers = append(callers, b.location(symbols.Location{Function: "[" + caller.exception + "]"}))
		}
	}
	for _, pc := range slices.Sorted(maps.Keys(n.counts)) {
		b.Sample = append(b.Sample, &profile.Sample{
			Location: append([]*profile.Location{b.location(symbols.Location{Address: pc})}, callers...),
			Value:    []int64{n.counts[pc]}, Label: map[string][]string{"cpu": {fmt.Sprint(cpu)}},
		})
	}
}

// location takes an address, or else the name of a frame that has none.
func (b *profileBuilder) location(key symbols.Location) *profile.Location {
	if known := b.locations[key]; known != nil {
		return known
	}
	places := b.table.Inlined(key.Address)
	if key.Function != "" || len(places) == 0 {
		places = []symbols.Location{key}
	}
	l := &profile.Location{ID: uint64(len(b.Location) + 1), Mapping: b.Mapping[0], Address: key.Address}
	for _, at := range places {
		name := cmp.Or(at.Function, fmt.Sprintf("%#x", key.Address))
		f := b.functions[[2]string{name, at.File}]
		if f == nil {
			f = &profile.Function{ID: uint64(len(b.Function) + 1), Name: name, SystemName: name, Filename: at.File}
			b.Function, b.functions[[2]string{name, at.File}] = append(b.Function, f), f
		}
		l.Line = append(l.Line, profile.Line{Function: f, Line: int64(at.Line)})
	}
	b.Location, b.locations[key] = append(b.Location, l), l
	return l
}
