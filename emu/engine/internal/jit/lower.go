package jit

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// lowering makes a program of a trace.
type lowering struct {
	program
	trace    *Trace
	pageBits uint8
	native   bool // the program is for amd64
	numbered map[formula]*value
	state    []assignment
	// decided has the conditions that guards have settled.
	decided map[*value]uint64
	groups  []*group

	// These are of the current instruction.
	ops    []*value
	second *value // of the last op with two results
	// redo leaves the instruction to the interpreter.
	redo *exit
	// over: the path surely leaves before this point.
	over bool
}

const waitingWord = uint64(unsafe.Offsetof(frame.Frame{}.Waiting) / 8)

func lower(trace *Trace, pageBits uint8, native bool) *program {
	l := &lowering{native: native, trace: trace, pageBits: pageBits, numbered: map[formula]*value{}, decided: map[*value]uint64{}}
	for i, hop := range trace.Hops {
		l.redo = l.exitTo(i, Place{hop.Insn.PC, hop.Insn.Mode})
		l.redo.interpret = true
		if !supported(hop.Insn) {
			l.leave(l.redo)
			break
		}
		l.length++
		if l.instruction(i, hop); l.over {
			break
		}
	}
	l.closeGroups()
	l.analyse()
	return &l.program
}

func supported(insn *ir.Insn) bool {
	for i := range insn.Ops {
		switch op := &insn.Ops[i]; {
		case op.Code == ir.Helper || op.Code == ir.TrapIf:
			if cond := &insn.Ops[op.Args[0]]; cond.Code == ir.Const && cond.Imm != 0 {
				return false
			}
		case op.Code == ir.Float && !floatSupported(op, &insn.Ops[op.Args[1]]), op.Code == ir.Lanes && !lanesSupported(op):
			return false
		}
	}
	return true
}

func (l *lowering) exitTo(done int, place Place) *exit {
	return &exit{done: done, pc: l.constant(place.PC), mode: l.constant(place.Mode)}
}

func (l *lowering) add(s step) {
	if !l.over {
		l.steps = append(l.steps, s)
	}
}

func (l *lowering) leave(by *exit) {
	l.add(step{kind: finish, exit: by})
	l.over = true
}

// leaveIf takes an exit if cond is not 0.
func (l *lowering) leaveIf(cond *value, by *exit) {
	cond = l.truth(cond)
	switch {
	case cond.is(0):
	case cond.isConstant():
		l.leave(by)
	default:
		l.add(step{kind: guard, value: cond, exit: by})
		l.decided[l.negated(cond)], l.decided[cond] = 1, 0
	}
}

// instruction lowers hop i. All that may send it to the interpreter comes
// before its first effect.
func (l *lowering) instruction(i int, hop Hop) {
	insn := hop.Insn
	next := l.exitTo(i+1, Place{insn.NextPC, insn.NextMode})
	if insn.Marks&ir.Poll != 0 {
		l.leaveIf(l.word(waitingWord, 8), l.redo)
	}
	l.ops = l.ops[:0]
	effects := 0
	for ; effects < len(insn.Ops) && !isEffect(insn.Ops[effects].Code); effects++ {
		l.ops = append(l.ops, l.op(&insn.Ops[effects], next))
	}
	// Pure ops cannot come later, so every operand is known.
	var jump *ir.Op
	var stores []step
	for n := effects; n < len(insn.Ops); n++ {
		switch op := &insn.Ops[n]; {
		case op.Code == ir.Store && !l.arg(op, 2).is(0):
			l.leaveIf(l.negated(l.truth(l.arg(op, 2))), l.redo)
			stores = append(stores, step{kind: store, value: l.arg(op, 1), access: l.reach(op, ir.Write)})
		case op.Code == ir.Helper, op.Code == ir.JumpIf && insn.Marks&ir.Spin != 0:
			l.leaveIf(l.arg(op, 0), l.redo)
		case op.Code == ir.JumpIf:
			jump = op
		}
	}
	for _, s := range stores {
		l.add(s)
	}
	for n := effects; n < len(insn.Ops); n++ {
		if op := &insn.Ops[n]; op.Code == ir.Put {
			l.state = assign(l.state, int(op.Imm), l.arg(op, 0))
			l.add(step{kind: commit, word: int(op.Imm), value: l.arg(op, 0)})
		}
	}
	l.goOn(i, jump, next)
}

func isEffect(code ir.Code) bool {
	return code == ir.Store || code == ir.Put || code == ir.JumpIf || code == ir.Helper
}

// goOn leaves the trace unless hop i leads to the hop after it.
func (l *lowering) goOn(i int, jump *ir.Op, next *exit) {
	hops, way := l.trace.Hops, next
	if jump != nil {
		taken := &exit{done: i + 1, pc: l.arg(jump, 1), mode: l.arg(jump, 2)}
		if hops[i].Jumps {
			l.leaveIf(l.negated(l.truth(l.arg(jump, 0))), next)
			way = taken
		} else {
			l.leaveIf(l.arg(jump, 0), taken)
		}
	}
	if i+1 == len(hops) {
		l.leave(way)
		return
	}
	expected := hops[i+1].Insn
	l.leaveIf(l.compare(ir.NotEqual, 8, way.pc, l.constant(expected.PC)), way)
	l.leaveIf(l.compare(ir.NotEqual, 8, way.mode, l.constant(expected.Mode)), way)
}

func (l *lowering) arg(op *ir.Op, n int) *value { return l.ops[op.Args[n]] }

// op lowers an op of an instruction's body.
func (l *lowering) op(op *ir.Op, next *exit) *value {
	var args [4]*value
	for n := range op.Operands() {
		args[n] = l.arg(op, n)
	}
	switch op.Code {
	case ir.Const:
		return l.constant(op.Imm)
	case ir.Get:
		if v := assigned(l.state, int(op.Imm)); v != nil {
			return l.truncate(op.Size, v)
		}
		return l.word(op.Imm, op.Size)
	case ir.Load:
		return l.load(op)
	case ir.SkipIf:
		l.leaveIf(args[0], next)
	case ir.TrapIf:
		l.leaveIf(args[0], l.redo)
	case ir.Second:
		return l.second
	case ir.DivWide:
		l.leaveIf(l.compare(ir.GreaterEqualU, 8, args[0], args[2]), l.redo)
		operands := [5]*value{args[1], args[2], args[0]}
		l.second = l.make(formula{kind: remU, size: 8, args: operands}, allBits)
		return l.make(formula{kind: divU, size: 8, args: operands}, allBits)
	case ir.Float:
		return l.float(op, args)
	default:
		return l.pure(op, args[0], args[1], args[2])
	}
	return nil
}
