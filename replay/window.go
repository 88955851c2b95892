package replay

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
)

// windowSteps is how many steps are traced at once for going backward. Each
// window costs one seek, and about 300 bytes a step.
const windowSteps = 1 << 12

// window is the steps just before the player's position, ready to be undone
// and redone in the engine's state and memory. The player itself can go on
// only when none is undone.
type window struct {
	records []record
	undone  int

	// The records' slices point into these.
	changes  []Change
	accesses []engine.Access
}

type record struct {
	Step
	// These hold the other side's value, and are swapped on each crossing.
	cpu     int
	screen  *engine.Screen
	printed uint64
	seen    []engine.Seen
}

func (w *window) clear() {
	w.records, w.changes, w.accesses, w.undone = w.records[:0], w.changes[:0], w.accesses[:0], 0
}

// done is the number of steps that can be undone.
func (w *window) done() int { return len(w.records) - w.undone }

// extend takes a step and keeps it.
func (w *window) extend(t *tracer) (*Step, error) {
	if w.records == nil {
		// Growing step by step would cost more than the tracing.
		w.records, w.changes = make([]record, 0, 2*windowSteps), make([]Change, 0, 4*windowSteps)
		w.accesses = make([]engine.Access, 0, windowSteps)
	}
	p := t.player
	r := record{cpu: p.engine.CPU(), screen: p.screen, printed: p.printed}
	step, err := t.next()
	if err != nil {
		return nil, err
	}
	r.Step, r.seen = *step, slices.Clone(t.trace.Unseen)
	w.changes, w.accesses = append(w.changes, step.Changes...), append(w.accesses, step.Accesses...)
	r.Changes, r.Accesses = w.changes[len(w.changes)-len(step.Changes):], w.accesses[len(w.accesses)-len(step.Accesses):]
	r.Values, r.Notes = nil, slices.Clone(step.Notes)
	w.records = append(w.records, r)
	return &w.records[len(w.records)-1].Step, nil
}

func (w *window) undo(p *player) *Step {
	w.undone++
	r := &w.records[w.done()]
	for _, c := range r.Changes {
		p.engine.State(c.CPU)[c.Word] = c.Old
	}
	for _, a := range slices.Backward(r.Accesses) {
		rewrite(p.engine, a, a.Old)
	}
	for i := range slices.Backward(r.seen) {
		r.seen[i] = p.engine.SwapSeen(r.seen[i])
	}
	r.cross(p, r.Position)
	return &r.Step
}

func (w *window) redo(p *player) *Step {
	r := &w.records[w.done()]
	w.undone--
	for _, c := range r.Changes {
		p.engine.State(c.CPU)[c.Word] = c.New
	}
	for _, a := range r.Accesses {
		rewrite(p.engine, a, a.Value)
	}
	for i := range r.seen {
		r.seen[i] = p.engine.SwapSeen(r.seen[i])
	}
	r.cross(p, r.Position+1)
	return &r.Step
}

func (r *record) cross(p *player, position uint64) {
	cpu := p.engine.CPU()
	p.engine.Switch(r.cpu)
	p.engine.SetPosition(position)
	p.engine.TakeHits()
	r.cpu = cpu
	r.screen, p.screen = p.screen, r.screen
	r.printed, p.printed = p.printed, r.printed
}

func rewrite(e *engine.Engine, a engine.Access, value uint64) {
	if a.Write && !a.Device {
		a.Value = value
		e.Apply(&a)
	}
}
