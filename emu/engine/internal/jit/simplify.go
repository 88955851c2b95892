package jit

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/eval"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

const allBits = ^uint64(0)

// make gives the one value of a formula.
func (l *lowering) make(f formula, possible uint64) *value {
	if possible == 0 && f.kind != constant {
		return l.constant(0)
	}
	v := l.numbered[f]
	if v == nil {
		v = l.fresh(f, possible)
		if l.numbered[f] = v; f.kind > pointer {
			l.add(step{kind: define, value: v})
		}
	}
	if k, found := l.decided[v]; found {
		return l.constant(k)
	}
	return v
}

func (l *lowering) fresh(f formula, possible uint64) *value {
	v := &value{formula: f, id: len(l.values), possible: possible, last: -1}
	l.values = append(l.values, v)
	return v
}

func (l *lowering) constant(k uint64) *value {
	return l.make(formula{kind: constant, size: 8, imm: k}, k)
}

func (l *lowering) word(index uint64, size uint8) *value {
	return l.make(formula{kind: word, size: size, imm: index}, ir.Mask(size))
}

func (l *lowering) truncate(size uint8, a *value) *value {
	if a.kind == word && a.size > size {
		return l.word(a.imm, size)
	}
	return l.withK(and, 8, a, ir.Mask(size))
}

func (l *lowering) withK(k kind, size uint8, a *value, imm uint64) *value {
	return l.binary(k, size, a, l.constant(imm&ir.Mask(size)))
}

// binary is a op b, of operands that fit in size.
func (l *lowering) binary(k kind, size uint8, a, b *value) *value {
	mask := ir.Mask(size)
	if a.isConstant() && b.isConstant() {
		return l.constant(fold(k, size, a.imm, b.imm) & mask)
	}
	if commutes := k == add || k == mul || k == and || k == or || k == xor; commutes && a.isConstant() {
		a, b = b, a
	}
	if simpler := l.simpler(k, size, a, b); simpler != nil {
		return simpler
	}
	f := formula{kind: k, size: size, args: [5]*value{a, b}}
	if k == add {
		if a.kind == shl && !b.isConstant() {
			a, b = b, a
		}
		// The host adds a scaled index in one step.
		if b.kind == shl && b.size == size && b.args[1].isConstant() && b.args[1].imm <= 3 {
			f.args, f.aux = [5]*value{a, b.args[0]}, uint8(b.args[1].imm)
		}
	}
	possible := possibleBits(k, a, b, mask) & mask
	if k == and && possible>>32 == 0 {
		f.size = 4
	}
	return l.make(f, possible)
}

func fold(k kind, size uint8, a, b uint64) uint64 {
	switch k {
	case add:
		return a + b
	case sub:
		return a - b
	case mul:
		return a * b
	case and:
		return a & b
	case or:
		return a | b
	case xor:
		return a ^ b
	case shl:
		return a << b
	case shr:
		return a >> b
	case sar:
		return uint64(eval.Signed(a, size) >> b)
	default:
		return eval.Compute(&ir.Op{Code: ir.Ror, Size: size}, a, b, 0)
	}
}

// simpler applies the identities that front ends' output often meets, or returns nil.
func (l *lowering) simpler(k kind, size uint8, a, b *value) *value {
	switch {
	case a == b && (k == and || k == or), b.is(0) && k != and && k != mul, b.is(1) && k == mul:
		return a
	case a == b && (k == sub || k == xor):
		return l.constant(0)
	case !b.isConstant():
		return nil
	case k == sub:
		return l.withK(add, size, a, -b.imm)
	case k == and && a.possible&^b.imm == 0:
		return a
	case k == xor && b.is(1) && a.kind == holds:
		return l.negated(a)
	case k == and && a.kind == merge && a.imm&b.imm == b.imm:
		return l.binary(and, 8, a.args[1], b)
	case k == and && a.kind == merge && a.imm&b.imm == 0:
		return l.binary(and, 8, a.args[0], b)
	case k == and && a.kind == and && a.args[1].isConstant():
		return l.withK(and, 8, a.args[0], a.args[1].imm&b.imm)
	case (k == add || k == xor) && a.kind == k && a.size == size && a.aux == 0 && a.args[1].isConstant():
		return l.withK(k, size, a.args[0], fold(k, size, a.args[1].imm, b.imm))
	default:
		return nil
	}
}

func possibleBits(k kind, a, b *value, mask uint64) uint64 {
	switch {
	case k == and:
		return a.possible & b.possible
	case k == or || k == xor:
		return a.possible | b.possible
	case k == add:
		return 1<<(bits.Len64(a.possible|b.possible)+1) - 1
	case k == shl && b.isConstant():
		return a.possible << b.imm
	case k == shr && b.isConstant():
		return a.possible >> b.imm
	default:
		return mask
	}
}

// signExtend widens a, which fits in from bytes.
func (l *lowering) signExtend(from, to uint8, a *value) *value {
	switch {
	case from == to || a.possible <= ir.Mask(from)>>1:
		return a
	case a.isConstant():
		return l.constant(uint64(eval.Signed(a.imm, from)) & ir.Mask(to))
	case a.kind == and && a.args[1].is(ir.Mask(from)):
		a = a.args[0]
	}
	return l.make(formula{kind: signExtend, size: to, aux: from, args: [5]*value{a}}, ir.Mask(to))
}

// merge takes the bits under mask from b, and the others from a.
func (l *lowering) merge(size uint8, a, b *value, mask uint64) *value {
	// What an earlier merge put under the mask is of no interest.
	for a.kind == merge && a.imm&^mask == 0 && a.args[0].possible <= ir.Mask(size) {
		a = a.args[0]
	}
	if a.kind == merge && a.args[0].kind == merge && a.args[0].imm&^(mask|a.imm) == 0 && a.size == size && a.args[0].size == size {
		a = l.merge(size, a.args[0].args[0], a.args[1], a.imm)
	}
	switch {
	case a.possible&^mask == 0:
		return l.withK(and, size, b, mask)
	case b.possible&mask == 0 || a.isConstant() || b.isConstant():
		return l.binary(or, size, l.withK(and, size, a, ^mask), l.withK(and, size, b, mask))
	}
	return l.make(formula{kind: merge, size: size, args: [5]*value{a, b}, imm: mask}, a.possible&^mask|b.possible&mask)
}
