package jit

import (
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// composedLanes builds a lane op that the host lacks from those that it has.
// NEON needs these to narrow, widen, shift and multiply.
func (l *lowering) composedLanes(op ir.LaneOp, size uint8, a, b *value) *value {
	switch {
	case op == ir.LaneAddSaturateU:
		return l.lanes(ir.LaneAdd, size, l.lanes(ir.LaneMinU, size, a, l.withK(xor, 8, b, allBits)), b)
	case op == ir.LaneSubSaturateU:
		return l.lanes(ir.LaneSub, size, l.lanes(ir.LaneMaxU, size, a, b), b)
	case op == ir.LaneAddSaturateS:
		sum := l.lanes(ir.LaneAdd, size, a, b)
		return l.saturate(size, a, sum, l.binary(xor, 8, sum, b))
	case op == ir.LaneSubSaturateS:
		return l.saturate(size, a, l.lanes(ir.LaneSub, size, a, b), l.binary(xor, 8, a, b))
	case size == 8:
		return l.oneLane(op, a, b)
	case op == ir.LaneUnzipEven, op == ir.LaneUnzipOdd:
		return l.binary(or, 8, l.alternateLanes(op, size, a), l.withK(shl, 8, l.alternateLanes(op, size, b), 32))
	default:
		return l.byteLanes(op, a, b)
	}
}

// saturate corrects a signed sum or difference of a. It has overflowed if its
// sign is not a's, in a lane where the sign bit of possible is set.
func (l *lowering) saturate(size uint8, a, wrapped, possible *value) *value {
	signs := func(v *value) *value { return l.lanes(ir.LaneSar, size, v, l.constant(8*uint64(size)-1)) }
	overflowed := signs(l.binary(and, 8, l.binary(xor, 8, a, wrapped), possible))
	extreme := l.withK(xor, 8, signs(a), inEachLane(size, ir.Mask(size)>>1))
	return l.binary(xor, 8, wrapped, l.binary(and, 8, l.binary(xor, 8, wrapped, extreme), overflowed))
}

// picksFirst has the condition under which a minimum or maximum is its first operand.
var picksFirst = map[ir.LaneOp]ir.Cond{
	ir.LaneMinU: ir.LessU, ir.LaneMinS: ir.LessS, ir.LaneMaxU: ir.GreaterU, ir.LaneMaxS: ir.GreaterS,
}

// oneLane is ordinary 64-bit arithmetic.
func (l *lowering) oneLane(op ir.LaneOp, a, b *value) *value {
	switch op {
	case ir.LaneMul:
		return l.binary(mul, 8, a, b)
	case ir.LaneSar:
		return l.shift(sar, 8, a, b)
	case ir.LaneZipLow, ir.LaneUnzipEven:
		return a
	case ir.LaneZipHigh, ir.LaneUnzipOdd:
		return b
	default:
		return l.choose(8, l.compare(picksFirst[op], 8, a, b), a, b)
	}
}

// alternateLanes packs the even or the odd lanes of v into 32 bits.
func (l *lowering) alternateLanes(op ir.LaneOp, size uint8, v *value) *value {
	pack := [...]amd64.VEX{1: 0x167, 2: 0x22b}[size] // PACKUSWB, PACKUSDW
	if op == ir.LaneUnzipOdd {
		v = l.withK(shr, 8, v, 8*uint64(size))
	}
	v = l.withK(and, 8, v, inEachLane(2*size, ir.Mask(size)))
	return l.hostLanes(pack, v, v)
}

// byteLanes multiplies or shifts the even and the odd bytes apart, in 16-bit lanes.
func (l *lowering) byteLanes(op ir.LaneOp, a, b *value) *value {
	const evenBytes = 0x00ff00ff00ff00ff
	var even, odd *value
	switch op {
	case ir.LaneMul:
		even, odd = l.lanes(op, 2, a, b), l.lanes(op, 2, l.withK(and, 8, a, ^uint64(evenBytes)), l.withK(shr, 8, b, 8))
	case ir.LaneShl:
		even, odd = l.lanes(op, 2, a, b), l.lanes(op, 2, l.withK(and, 8, a, ^uint64(evenBytes)), b)
	default:
		even, odd = l.withK(shr, 8, l.lanes(op, 2, l.withK(shl, 8, a, 8), b), 8), l.lanes(op, 2, a, b)
	}
	return l.merge(8, odd, even, evenBytes)
}
