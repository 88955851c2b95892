package jit

import (
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/eval"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

var binaryKinds = map[ir.Code]kind{ir.Add: add, ir.Sub: sub, ir.Mul: mul, ir.And: and, ir.Or: or, ir.Xor: xor}

// pure lowers an op with one result and no effect to the kinds that the host
// has, which work on 4 or 8 bytes.
func (l *lowering) pure(op *ir.Op, a, b, c *value) *value {
	size, wide := op.Size, max(op.Size, 4)
	if k, found := binaryKinds[op.Code]; found {
		return l.truncate(size, l.binary(k, wide, a, b))
	}
	spare := 8 * uint64(wide-size)
	switch op.Code {
	case ir.Shl:
		return l.truncate(size, l.shift(shl, wide, a, b))
	case ir.Shr:
		return l.shift(shr, wide, a, b)
	case ir.Sar:
		return l.truncate(size, l.shift(sar, wide, l.signExtend(size, wide, a), b))
	case ir.Ror:
		return l.rotate(size, a, b)
	case ir.Truncate:
		return l.truncate(size, a)
	case ir.SignExtend:
		return l.truncate(size, l.signExtend(op.Aux, wide, l.truncate(op.Aux, a)))
	case ir.Merge:
		return l.merge(wide, a, b, op.Imm)
	case ir.Select:
		return l.choose(wide, a, b, c)
	case ir.AddFlags:
		return l.flags(probe{probeAdd, size}, a, b, c)
	case ir.SubFlags:
		return l.flags(probe{probeSub, size}, a, b, c)
	case ir.Test:
		return l.test(ir.Cond(op.Aux), a)
	case ir.Compare:
		return l.compare(ir.Cond(op.Aux), size, a, b)
	case ir.Lanes:
		return l.lanes(ir.LaneOp(op.Aux), size, a, b)
	case ir.MulHighU, ir.MulHighS:
		return l.mulHigh(size, op.Code == ir.MulHighS, a, b)
	case ir.DivU, ir.DivS, ir.RemU, ir.RemS:
		return l.divide(op, a, b)
	default:
		if a.isConstant() {
			return l.constant(eval.Compute(op, a.imm, 0, 0))
		}
		return l.bitOp(op.Code, size, spare, a)
	}
}

// bitOp counts or reverses the bits of a, which is spare bits narrower than the host's operand.
func (l *lowering) bitOp(code ir.Code, size uint8, spare uint64, a *value) *value {
	wide := max(size, 4)
	unary := func(k kind, a *value, possible uint64) *value {
		return l.make(formula{kind: k, size: wide, args: [5]*value{a}}, possible)
	}
	const countBits = 127
	switch code {
	case ir.LeadingZeros:
		return l.withK(sub, wide, unary(leadingZeros, a, countBits), spare)
	case ir.TrailingZeros:
		return unary(trailingZeros, l.withK(or, wide, a, ^ir.Mask(size)), countBits)
	case ir.OnesCount:
		return unary(onesCount, a, countBits)
	case ir.ReverseBits:
		for i, mask := range []uint64{0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f} {
			a = l.merge(wide, l.withK(shl, wide, a, 1<<i), l.withK(shr, wide, a, 1<<i), mask&ir.Mask(wide))
		}
	default:
	}
	return l.withK(shr, wide, unary(reverseBytes, a, ir.Mask(wide)), spare)
}

// shift is by any count.
func (l *lowering) shift(k kind, size uint8, a, count *value) *value {
	top := l.constant(8*uint64(size) - 1)
	if count.possible <= top.imm {
		return l.binary(k, size, a, count)
	}
	within := l.compare(ir.LessEqualU, 8, count, top)
	if k == sar {
		return l.binary(k, size, a, l.choose(8, within, count, top))
	}
	return l.choose(size, within, l.binary(k, size, a, l.binary(and, 4, l.truncate(4, count), top)), l.constant(0))
}

func (l *lowering) rotate(size uint8, a, count *value) *value {
	top, wide := 8*uint64(size)-1, max(size, 4)
	count = l.withK(and, 8, count, top)
	if count.isConstant() && size == wide {
		return l.binary(ror, size, a, count)
	}
	back := l.withK(and, 4, l.binary(sub, 4, l.constant(0), count), top)
	return l.truncate(size, l.binary(or, wide, l.binary(shr, wide, a, count), l.binary(shl, wide, a, back)))
}

func (l *lowering) mulHigh(size uint8, signed bool, a, b *value) *value {
	k := mulHighU
	if signed {
		k, a, b = mulHighS, l.signExtend(size, 8, a), l.signExtend(size, 8, b)
	}
	if size == 8 {
		return l.make(formula{kind: k, size: 8, args: [5]*value{a, b}}, allBits)
	}
	return l.truncate(size, l.withK(shr, 8, l.binary(mul, 8, a, b), 8*uint64(size)))
}

// divide leaves the divisors that could make the host fault to the interpreter.
func (l *lowering) divide(op *ir.Op, a, b *value) *value {
	size, wide := op.Size, max(op.Size, 4)
	l.leaveIf(l.compare(ir.Equal, size, b, l.constant(0)), l.redo)
	if op.Code == ir.DivS || op.Code == ir.RemS {
		l.leaveIf(l.compare(ir.Equal, size, b, l.constant(ir.Mask(size))), l.redo)
		a, b = l.signExtend(size, wide, a), l.signExtend(size, wide, b)
	}
	k := divU + kind(op.Code-ir.DivU)
	return l.truncate(size, l.make(formula{kind: k, size: wide, args: [5]*value{a, b}}, ir.Mask(wide)))
}
