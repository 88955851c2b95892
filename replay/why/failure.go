package why

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// Failure explains an outcome of the recording: the bad pointer or the bad jump
// of a fault, the status of an exit, and otherwise the values that the last
// deciding branch tested.
func Failure(ctx context.Context, r *replay.Recording, o replay.Outcome) (*Explanation, error) {
	t, err := newTracker(ctx, r)
	if err != nil {
		return nil, err
	}
	defer t.cursor.Close()
	if o.Position < t.first || o.Position > t.last || o.CPU < 0 || o.CPU >= r.Header.Machine.Shape.CPUs {
		return nil, fmt.Errorf("the run ended at position %d, and the recording holds only %d to %d; ask about a location", o.Position, t.first, t.last)
	}
	var e *Explanation
	switch {
	case o.Kind == replay.Pass, o.Kind == replay.Exit && o.Status == 0:
		e = t.explain(trail{}, &finding{kind: None, text: "Nothing failed. To follow a value, name a register, an address or a global variable."})
	case o.Kind == replay.Fault:
		e = t.fault(o)
	case o.Kind == replay.Exit:
		e = t.exit(o)
	case o.Kind == replay.Fail:
		e = t.check(o.CPU, o.Position)
	default:
		e = t.hang(o)
	}
	e.Failure = fmt.Sprintf("%s: %s\n  %s, on CPU %d at position %d", o.Kind, listing.Cause(o), listing.Where(r, o), o.CPU, o.Position)
	return e, t.err
}

// conclude explains a trail that begins with a use of its value.
func (t *tracker) conclude(tr trail) *Explanation {
	return t.explain(tr, t.origin(tr, t.settled(tr)))
}

// settled counts the first links of a trail that only use the value: they move
// it, add an offset to it, or are on a line that tests it.
func (t *tracker) settled(tr trail) int {
	type line struct {
		file   string
		number int
	}
	using, loaded := map[line]bool{}, false
	for i, l := range tr.links {
		at := t.table.Locate(l.PC)
		here := line{at.File, at.Line}
		switch {
		case i == 0 || l.comparison != nil:
			using[here] = at.Line > 0
		case l.computed && !using[here] && (loaded || len(l.inputs) > 1):
			return i
		}
		loaded = loaded || l.load() != nil
	}
	return len(tr.links)
}

func (t *tracker) fault(o replay.Outcome) *Explanation {
	s := t.stepAt(o.Position)
	if s == nil {
		return t.check(o.CPU, o.Position)
	}
	jump := t.strayJump(cmp.Or(t.slide(s), s))
	if jump == nil && s.Insn != nil {
		switch l := faultingUse(s); {
		case l == nil:
		case l.use == useTrap && s.Insn.Marks&(ir.Call|ir.Return) != 0 && t.jumpOf(s) != nil:
			jump = t.jumpOf(s) // x86 checks the target first
		case l.use != useTrap:
			return t.badPointer(l)
		case len(l.inputs) > 0:
			return t.conclude(t.trailFrom("The instruction faulted because of an operand.", l))
		}
		// An instruction that always faults is a check's own trap, unless a
		// computed call led straight to it.
		if l := t.lastJump(s.CPU, s.Position); jump == nil && l != nil && l.nextPC == s.PC && o.Signal != journal.SIGTRAP &&
			l.marked(ir.Call) && len(l.inputs) > 0 {
			jump = l
		}
	}
	if jump == nil {
		return t.check(o.CPU, o.Position)
	}
	return t.badJump(jump)
}

// The uses that a fault can be blamed on.
const (
	useLoad  = "loads through"
	useStore = "stores through"
	useTrap  = "faults on"
)

// faultingUse finds the op that an instruction did not get past.
func faultingUse(s *step) *link {
	ops, done := s.Insn.Ops, len(s.Values)
	if done < len(ops) && (ops[done].Code == ir.TrapIf || ops[done].Code == ir.Helper) && s.Values[ops[done].Args[0]] != 0 {
		for _, operand := range ops[done].Operands() {
			if l := useOf(s, useTrap, operand); len(l.inputs) > 0 {
				l.value = l.inputs[0].value
				return l
			}
		}
		return nil
	}
	if s.Ending != engine.Abandoned || done == 0 {
		return nil
	}
	if ops[done-1].Code == ir.Load {
		return useOf(s, useLoad, ops[done-1].Args[0])
	}
	for _, op := range ops[:done] {
		if op.Code == ir.Store && s.Values[op.Args[2]] != 0 {
			return useOf(s, useStore, op.Args[0])
		}
	}
	return nil
}

func (t *tracker) badPointer(l *link) *Explanation {
	tr := t.trailFrom(fmt.Sprintf("The bad address is %s.", t.shown(l.value)), l)
	if frames := t.backtrace(l.step); tr.ending == atStackPointer && len(tr.links) <= 3 && l.value+stackReach-l.sp < 2*stackReach && len(frames) > 1 {
		return t.explain(tr, &finding{kind: StackOverflow, text: "The stack has outgrown its memory.", steps: []mention{{l.step, "needs more stack"}}})
	}
	if tr.ending == atStackPointer && len(tr.links) == 1 {
		tr = t.trailFrom(fmt.Sprintf("The bad address, %#x, comes from the stack pointer.", l.value), t.writer(l.CPU, l.inputs[0], l.Position))
	}
	return t.conclude(tr)
}

func (t *tracker) badJump(jump *link) *Explanation {
	if jump.use == useRunOn {
		return t.explain(trail{}, &finding{kind: Unknown, text: "The CPU ran past the end of the code.", steps: []mention{{jump.step, "is the last instruction"}}})
	}
	tr := t.trailFrom(fmt.Sprintf("The bad jump went to %s.", t.shown(jump.value)), jump)
	i := slices.IndexFunc(tr.links, func(l *link) bool { return l.store != nil })
	if i > 0 && jump.Insn != nil && jump.Insn.Marks&ir.Return != 0 {
		// Stores that only save a register, to restore it, are innocent.
		for _, l := range tr.links[i:] {
			if l.store != nil && !t.saves(l) {
				return t.explain(tr, &finding{
					kind: StackSmash, steps: []mention{{l.step, "overwrites it"}, {jump.step, "returns through it"}},
					text: fmt.Sprintf("The return address on the stack, at %#x, was overwritten.", tr.links[i-1].load().Virt),
				})
			}
		}
	}
	return t.conclude(tr)
}

// saves reports whether a store is a push: it moves the stack pointer too.
func (t *tracker) saves(l *link) bool { return l.change(l.CPU, t.words.stackPointer(l.Mode)) != nil }

const (
	useRunOn = "runs on to"
	// jumpReach is how far back a jump is looked for. A CPU that has jumped
	// into zeros may run a long way through them.
	jumpReach = 1 << 20
)

// slide finds, shortly before a step, the last of the zeros that a CPU ran
// through into the firmware's code, as after a call through a null pointer.
func (t *tracker) slide(s *step) *step {
	for older := range t.back(s.CPU, s.Position, pageSteps) {
		zeros := older.Insn != nil && !slices.ContainsFunc(older.Insn.Bytes, func(b byte) bool { return b != 0 })
		if zeros && t.table != nil && !t.inCode(older.PC) {
			return older
		}
	}
	return nil
}

// strayJump finds how a CPU left the firmware's code, if a step is outside it.
func (t *tracker) strayJump(s *step) *link {
	if s.Insn != nil && (t.table == nil || t.inCode(s.PC)) {
		return nil
	}
	// ranOn left the code without a jump. It counts for nothing if the CPU had
	// only slid into that code.
	var ranOn *link
	for older := range t.back(s.CPU, s.Position, jumpReach) {
		jump, inCode := t.jumpOf(older), t.inCode(older.PC)
		switch {
		case jump != nil && (inCode || s.Insn == nil):
			return cmp.Or(ranOn, jump)
		case older.marked(ir.Return): // this is real code, though it has no symbols
			return nil
		case !inCode:
			ranOn = nil
		case ranOn == nil:
			ranOn = &link{step: older, use: useRunOn, value: older.nextPC}
		}
	}
	return ranOn
}

// lastJump finds the last step of a CPU that did not go on to the next instruction.
func (t *tracker) lastJump(cpu int, before uint64) *link {
	for s := range t.back(cpu, before, jumpReach) {
		if l := t.jumpOf(s); l != nil {
			return l
		}
	}
	return nil
}

// jumpOf is a step's jump, or the one that its fault prevented, or nil.
func (t *tracker) jumpOf(s *step) *link {
	if s.Insn != nil && (s.Ending == engine.Jumped || s.Ending == engine.Abandoned && s.nextDepth >= s.depth) {
		use := "jumps to"
		if s.Insn.Marks&ir.Return != 0 {
			use = "returns to"
		}
		if op := s.Insn.Ops[len(s.Insn.Ops)-1]; op.Code == ir.JumpIf && int(op.Args[1]) < len(s.Values) {
			if s.Insn.Ops[op.Args[1]].Code == ir.Const {
				return &link{step: s, use: use, value: s.Values[op.Args[1]]}
			}
			return useOf(s, use, op.Args[1])
		}
	}
	if s.helped() && (s.Insn == nil || s.nextPC != s.Insn.NextPC) {
		// The lowest bit of an address may choose the instruction set.
		inputs := t.helperSource(s, s.nextPC, 0)
		if inputs == nil {
			inputs = t.helperSource(s, s.nextPC|1, 0)
		}
		return &link{step: s, use: "goes to", value: s.nextPC, inputs: inputs, opaque: true}
	}
	return nil
}
