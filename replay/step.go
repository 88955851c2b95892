package replay

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Step is one step with all its effects, and with whatever devices or a
// debugger did between it and the next.
type Step struct {
	Position uint64
	CPU      int
	PC, Mode uint64
	// Insn is nil for an interrupt's entry, and where the fetch faulted.
	Insn *ir.Insn
	// Interrupt says that the step is an interrupt's entry.
	Interrupt bool
	Ending    engine.Ending
	// Values are those of the ops that the instruction got to. Only Walk sets them.
	Values []uint64

	// Changes has each word of state that was written, the header's too, even
	// if with the value that it had.
	Changes  []Change
	Accesses []engine.Access
	// Notes are the step's events of the kinds Enter, Leave, Unhandled, Output and Input.
	Notes []journal.Event
}

// Change is a write to a word of a CPU's state.
type Change struct {
	CPU, Word int
	Old, New  uint64
}

// tracer turns what the engine and the events do into Steps.
type tracer struct {
	player *player
	trace  engine.Trace
	step   Step
	// before is each CPU's state, as of the changes collected so far.
	before [][]uint64
}

// startTracing must be followed by stopTracing.
func (p *player) startTracing(t *tracer) {
	t.player, p.tracer = p, t
	p.engine.SetWatches(nil)
	p.engine.SetBreakpoints(nil)
	p.engine.SetTrace(&t.trace)
	t.before = slices.Grow(t.before[:0], engine.MaxCPUs)[:p.recording.Header.Machine.Shape.CPUs]
	for cpu := range t.before {
		t.before[cpu] = append(t.before[cpu][:0], p.engine.State(cpu)...)
	}
}

func (p *player) stopTracing() {
	p.tracer = nil
	p.engine.SetTrace(nil)
}

// next takes a step, which is valid until the next.
func (t *tracer) next() (*Step, error) {
	e, s := t.player.engine, &t.step
	cpu := e.CPU()
	header := e.Header(cpu)
	*s = Step{Position: e.Position(), CPU: cpu, PC: header.PC, Mode: header.Mode, Changes: s.Changes[:0], Notes: s.Notes[:0]}
	t.trace = engine.Trace{Ending: engine.Abandoned, Accesses: t.trace.Accesses[:0], Unseen: t.trace.Unseen[:0]}
	if _, err := t.player.advance(s.Position + 1); err != nil {
		return nil, err
	}
	s.Insn, s.Ending, s.Values, s.Accesses = t.trace.Insn, t.trace.Ending, t.trace.Values, t.trace.Accesses
	if s.Insn != nil {
		for i := range s.Insn.Ops[:len(s.Values)] {
			if op := &s.Insn.Ops[i]; op.Code == ir.Put {
				t.written(cpu, int(op.Imm))
			}
		}
	}
	const wordPC, wordMode = 0, 1
	if t.written(cpu, wordPC); header.Mode != s.Mode {
		t.written(cpu, wordMode)
	}
	for i := range s.Changes {
		c := &s.Changes[i]
		c.New = e.State(c.CPU)[c.Word]
		t.before[c.CPU][c.Word] = c.New
	}
	return s, nil
}

func (t *tracer) written(cpu, word int) {
	for _, c := range t.step.Changes {
		if c.Word == word && c.CPU == cpu {
			return
		}
	}
	t.step.Changes = append(t.step.Changes, Change{CPU: cpu, Word: word, Old: t.before[cpu][word]})
}

// observe sees each event before it is played.
func (t *tracer) observe(ev *journal.Event) {
	switch ev.Kind {
	case journal.Set:
		t.written(ev.CPU, ev.Word)
	case journal.Enter, journal.Leave, journal.Unhandled, journal.Output, journal.Input:
		t.step.Notes = append(t.step.Notes, *ev)
	default:
	}
}
