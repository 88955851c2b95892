package why

import (
	"fmt"
	"iter"
	"regexp"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// decisionReach is how far back a deciding branch is looked for.
const decisionReach = 1 << 20

// Functions that tell of a failure or end the program decide nothing. Those
// that reporting matches are known not to call back into the program either.
var (
	reporting = regexp.MustCompile(`(?i)printf|^_*(f?put(s|c|char)|printk?|exit|abort|panic)(_r)?$|^__assert`)
	plumbing  = regexp.MustCompile(`(?i)(^|_)(print|put[sc]?|putchar|write|flush|log|exit|raise|kill|panic|fatal|die|halt|shutdown|semihost\w*|uart|serial|console)($|_)`)
)

// reports says whether a step is only part of reporting something.
func (t *tracker) reports(s *step) bool {
	return slices.ContainsFunc(t.table.Inlined(s.PC), func(at symbols.Location) bool { return plumbing.MatchString(at.Function) }) ||
		t.within(s, reporting.MatchString) != ""
}

// conditionOf is a step's test of whether to jump, or to have its effect, or nil.
func conditionOf(s *step) *link {
	if s.Insn == nil {
		return nil
	}
	for _, op := range s.Insn.Ops[:min(len(s.Values)+1, len(s.Insn.Ops))] {
		if op.Code == ir.JumpIf || op.Code == ir.SkipIf {
			if l := useOf(s, "branches on", op.Args[0]); len(l.inputs) > 0 {
				return l
			}
		}
	}
	return nil
}

// decisions gives the conditions that led a CPU to a position, the newest
// first: those of the functions that it is still in, each once. Calls that have
// returned and handlers deeper than depth are passed over.
func (t *tracker) decisions(cpu int, before, depth uint64) iter.Seq[*link] {
	return func(yield func(*link) bool) {
		returned, seen := 0, map[uint64]bool{}
		for s := range t.back(cpu, before, decisionReach) {
			if s.depth > depth || s.Interrupt {
				continue
			}
			depth = s.depth
			if s.marked(ir.Return) {
				returned++
			} else if s.marked(ir.Call) {
				returned = max(returned-1, 0)
			}
			if returned > 0 || seen[s.PC] {
				continue
			}
			seen[s.PC] = true
			if l := conditionOf(s); l != nil && !yield(l) {
				return
			}
		}
	}
}

// check explains the last branch that decided that a CPU would get to a position.
func (t *tracker) check(cpu int, before uint64) *Explanation {
	var chosen *link
	var depth uint64
	for s := range t.back(cpu, before, decisionReach) {
		depth = s.nextDepth
		break
	}
	for l := range t.decisions(cpu, before, depth) {
		if !t.reports(l.step) {
			chosen = l
			break
		}
		if chosen == nil {
			chosen = l
		}
	}
	if chosen == nil {
		return t.explain(trail{}, &finding{kind: Unknown, text: "No branch decided this: ask about a register or a variable."})
	}
	return t.conclude(t.trailFrom("This is what the last deciding branch tested.", chosen))
}

// exit follows the status. If that is a constant, a branch chose it.
func (t *tracker) exit(o replay.Outcome) *Explanation {
	const epilogue = 64
	l := t.statusOf(o)
	if l == nil {
		return t.check(o.CPU, o.Position)
	}
	tr := t.trailFrom(fmt.Sprintf("The exit status is %d.", o.Status), l)
	if tr.ending != atConstant || slices.ContainsFunc(tr.links, func(l *link) bool { return l.computed && l.use == "" || t.storesShared(l) }) {
		return t.conclude(tr)
	}
	// The constant may be loaded before the branch, so look from its function's return.
	from := tr.links[len(tr.links)-1].Position
	for position := from; position < min(from+epilogue, o.Position); position++ {
		if s := t.stepAt(position); s != nil && s.CPU == o.CPU && s.marked(ir.Call|ir.Return) {
			from = position
			break
		}
	}
	if e := t.check(o.CPU, from); len(e.Trails) > 0 {
		return e
	}
	return t.conclude(tr)
}

// statusOf finds the status among what the exiting instruction wrote or read,
// or else in the memory or register that was set to it last.
func (t *tracker) statusOf(o replay.Outcome) *link {
	const use, reach = "exits with", 64
	s := t.stepAt(o.Position)
	if s == nil {
		return nil
	}
	for i := range slices.Backward(s.Accesses) {
		switch a := &s.Accesses[i]; {
		case uint8(a.Value) != uint8(o.Status):
		case a.Write && a.Op >= 0:
			return useOf(s, use, s.Insn.Ops[a.Op].Args[1])
		case !a.Write:
			return &link{step: s, use: use, value: a.Value, inputs: []input{{load: a, value: a.Value, bits: allBits}}}
		}
	}
	// The number of the request may be equal to the status, and is a constant
	// that is loaded last.
	var found *link
	holding := t.wordsHolding(o.CPU, o.Position, uint64(o.Status))
	for older := range t.back(o.CPU, o.Position, reach) {
		for i := range older.Accesses {
			if a := &older.Accesses[i]; a.Write && !a.Device && a.Size >= 4 && a.Value == uint64(o.Status) {
				read := *a
				read.Write, read.Op = false, -1
				return &link{step: s, use: use, value: a.Value, inputs: []input{{load: &read, value: a.Value, bits: allBits}}}
			}
		}
		for _, in := range holding {
			if older.change(o.CPU, in.word) == nil {
				continue
			}
			found = &link{step: s, use: use, value: in.value, inputs: []input{in}}
			if len(t.wordLink(older, o.CPU, in).inputs) > 0 {
				return found
			}
		}
	}
	return found
}
