package engine

import (
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/eval"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Ending says how an instruction ended.
type Ending uint8

// The endings.
const (
	// FellThrough: it had all its effects, and took no jump.
	FellThrough Ending = iota
	// Jumped: it had all its effects, and took its jump.
	Jumped
	// Skipped: a SkipIf ended it.
	Skipped
	// Helped: it had all its effects, and then its helper ran.
	Helped
	// Abandoned: it faulted or trapped, and only the world had effects.
	Abandoned
)

// runFrom runs from a node for as long as links lead on.
func (e *Engine) runFrom(n *node) Reason {
	header, arrived := e.cpu.header(), true
	for {
		refused := false
		if arrived && e.trace == nil {
			if n, refused = e.compiler.run(n); n == nil {
				return AtLimit
			}
		}
		e.activity.run(n)
		ending := e.interpret(n.insn)
		e.position++
		if marks := n.insn.Marks; marks&ir.Spin != 0 && ending == Jumped {
			return Spinning
		} else if marks&ir.Poll != 0 && e.cpu.Waiting != 0 {
			e.limit = 0
		}
		link := 0
		if ending == Jumped {
			link = 1
		}
		n.exits[link]++
		if e.position >= e.limit || ending >= Helped || e.cpu.flushed {
			return AtLimit
		}
		next := n.links[link]
		if next == nil || next.insn.PC != header.PC || next.insn.Mode != header.Mode {
			if next = e.follow(n, link, header.PC, header.Mode); next == nil {
				return AtLimit
			}
		}
		n, arrived = next, ending != FellThrough || next.native != 0 || refused
	}
}

// interpret runs one instruction.
func (e *Engine) interpret(insn *ir.Insn) Ending {
	i, ending := e.runOps(insn)
	if t := e.trace; t != nil {
		t.Insn, t.Ending, t.Values = insn, ending, e.values[:i]
	}
	return ending
}

// runOps returns how many ops have a value, and how the instruction ended.
func (e *Engine) runOps(insn *ir.Insn) (int, Ending) {
	ops, v, ok := insn.Ops, &e.values, true
	for i := 0; ; {
		if i = eval.Run(ops, i, v, &e.cpu.State); i == len(ops) {
			e.goOn(insn, insn.NextPC, insn.NextMode)
			return i, FellThrough
		}
		switch op := &ops[i]; {
		case op.Code == ir.Load:
			v[i], ok = e.load(op, i)
			i++
		case op.Code == ir.Store:
			i, ok = e.store(ops, i)
		case v.Arg(op, 0) == 0:
			i++
		case op.Code == ir.JumpIf:
			e.goOn(insn, v.Arg(op, 1), v.Arg(op, 2))
			return i, Jumped
		case op.Code == ir.SkipIf:
			e.goOn(insn, insn.NextPC, insn.NextMode)
			return i, Skipped
		case op.Code == ir.TrapIf:
			e.help(insn, op)
			return i, Abandoned
		default:
			e.help(insn, op)
			return i, Helped
		}
		if !ok {
			return i, Abandoned
		}
	}
}

// goOn sets where execution continues, keeping any mode bits that a device flipped.
func (e *Engine) goOn(insn *ir.Insn, pc, mode uint64) {
	header := e.cpu.header()
	header.PC, header.Mode = pc, mode^header.Mode^insn.Mode
}

func (e *Engine) help(insn *ir.Insn, op *ir.Op) {
	e.goOn(insn, insn.NextPC, insn.NextMode)
	v := &e.values
	e.world.Helper(Call{op.Imm, [3]uint64{v.Arg(op, 1), v.Arg(op, 2), v.Arg(op, 3)}, insn.PC, insn.Mode})
}

// Trace collects what the engine does while it is set.
type Trace struct {
	// Insn is the last instruction run, and Ending how it ended.
	Insn   *ir.Insn
	Ending Ending
	// Values are those of the ops that it got to, valid until the next runs.
	Values []uint64
	// Accesses and Unseen are only appended to. Unseen has what each access to
	// a device displaced, for SwapSeen.
	Accesses []Access
	Unseen   []Seen
}

// SetTrace starts filling in a trace, with the interpreter alone, or with nil stops.
func (e *Engine) SetTrace(trace *Trace) {
	if e.trace = trace; trace != nil {
		e.forgetPages()
	}
}
