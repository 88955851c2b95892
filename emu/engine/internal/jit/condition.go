package jit

import (
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/eval"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

const flagBits = ir.FlagOverflow | ir.FlagCarry | ir.FlagFiller | ir.FlagParity | ir.FlagHalfCarry | ir.FlagZero | ir.FlagSign

func (l *lowering) flags(p probe, a, b, carry *value) *value {
	if a.isConstant() && b.isConstant() && carry.isConstant() {
		return l.constant([...]func(a, b, c uint64, size uint8) uint64{probeSub: eval.SubFlags, probeAdd: eval.AddFlags}[p.op](a.imm, b.imm, carry.imm&1, p.size))
	}
	if carry.possible&1 == 0 {
		carry = nil
	}
	return l.make(formula{kind: flagsWord, size: 4, probe: p, args: [5]*value{a, b, carry}}, flagBits)
}

func (l *lowering) compare(cond ir.Cond, size uint8, a, b *value) *value {
	equality := cond&^1 == ir.Equal
	if equality && a.isConstant() {
		a, b = b, a
	}
	switch {
	case a == b, a.isConstant() && b.isConstant():
		return l.constant(eval.Test(eval.SubFlags(a.imm, b.imm, 0, size), cond))
	case equality && b.isConstant() && b.imm&^a.possible != 0:
		return l.constant(uint64(cond & 1))
	case equality && b.isConstant() && a.kind == holds:
		if b.is(0) == (cond == ir.Equal) {
			return l.negated(a)
		}
		return l.make(a.formula, 1)
	}
	f := formula{kind: holds, size: 4, cond: cond, probe: probe{probeSub, size}, args: [5]*value{a, b}}
	if equality && size == 8 && (a.possible|b.possible)>>32 == 0 {
		f.probe.size = 4
	}
	if b.is(0) && a.kind == and {
		f.probe.op, f.args = probeAnd, a.args
	}
	return l.make(f, 1)
}

// truth is 1 if v is not 0: a constant, or of the kind holds.
func (l *lowering) truth(v *value) *value { return l.compare(ir.NotEqual, 8, v, l.constant(0)) }

// negated is the opposite of what truth gives.
func (l *lowering) negated(v *value) *value {
	if v.isConstant() {
		return l.constant(v.imm ^ 1)
	}
	f := v.formula
	f.cond = f.cond.Not()
	return l.make(f, 1)
}

func (l *lowering) choose(size uint8, cond, yes, no *value) *value {
	switch cond = l.truth(cond); {
	case cond.is(0):
		return no
	case cond.is(1), yes == no:
		return yes
	}
	f := cond.formula
	// A choice between a new value and the outcome of the same, or the opposite, choice is common.
	yes, no = branchOf(yes, &f, f.cond), branchOf(no, &f, f.cond.Not())
	f.kind, f.size, f.args[3], f.args[4] = choice, size, yes, no
	return l.make(f, yes.possible|no.possible)
}

// branchOf is v, given that f's probe meets cond.
func branchOf(v *value, f *formula, cond ir.Cond) *value {
	if v.kind != choice || v.probe != f.probe || [3]*value(v.args[:3]) != [3]*value(f.args[:3]) || v.cond&^1 != cond&^1 {
		return v
	}
	return v.args[3+(v.cond^cond)]
}

// test looks for the probe that made the bits of a flags word that cond reads.
func (l *lowering) test(cond ir.Cond, flags *value) *value {
	reads := eval.Reads(cond)
	for {
		a, b := flags.args[0], flags.args[1]
		switch k := flags.kind; {
		case k == constant:
			return l.constant(eval.Test(flags.imm, cond))
		case k == flagsWord && flags.probe.op == probeSub && flags.args[2] == nil:
			return l.compare(cond, flags.probe.size, a, b)
		case k == flagsWord:
			return l.make(formula{kind: holds, size: 4, cond: cond, probe: flags.probe, args: flags.args}, 1)
		case k == merge && flags.imm&reads == reads, (k == or || k == xor) && a.possible&reads == 0:
			flags = b
		case k == merge && flags.imm&reads == 0, (k == or || k == xor) && b.possible&reads == 0,
			k == and && b.isConstant() && b.imm&reads == reads:
			flags = a
		case k == xor && b.isConstant() && reads&(reads-1) == 0:
			flags, cond = a, cond.Not()
		default:
			return l.testBits(cond, l.truncate(2, flags))
		}
	}
}

func (l *lowering) testBits(cond ir.Cond, flags *value) *value {
	reads := eval.Reads(cond)
	if cond >= ir.LessS {
		const signBit = 15
		flags, reads = l.binary(xor, 4, flags, l.withK(shr, 4, flags, signBit)), reads&^ir.FlagSign
	}
	return l.compare(ir.NotEqual^cond&1, 4, l.withK(and, 4, flags, reads), l.constant(0))
}
