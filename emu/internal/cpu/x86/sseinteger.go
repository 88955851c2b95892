package x86

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// quadwords makes an instruction that combines each quadword of its first operand with that of its second.
func quadwords(f func(a, b ir.Value) ir.Value) func(*translator) {
	return func(t *translator) {
		a, b := t.readPacked(0), t.readPacked(1)
		for i := range a {
			a[i] = f(a[i], b[i])
		}
		t.writePacked(a)
	}
}

func lanes(op ir.LaneOp, size int) func(*translator) {
	return quadwords(func(a, b ir.Value) ir.Value { return a.Lanes(op, size, b) })
}

var (
	pand    = quadwords(ir.Value.And)
	pandn   = quadwords(func(a, b ir.Value) ir.Value { return a.Not().And(b) })
	por     = quadwords(ir.Value.Or)
	pmuludq = quadwords(func(a, b ir.Value) ir.Value { return a.Resize(4).Resize(8).Mul(b.Resize(4).Resize(8)) })
)

// pxor of a register with itself does not depend on its value, which matters to data-flow queries.
func pxor(t *translator) {
	if !t.isMemory && t.register(0) == t.register(1) {
		t.writeLow(t.Const(8, 0))
	} else {
		quadwords(ir.Value.Xor)(t)
	}
}

var pmaddwd = quadwords(func(a, b ir.Value) ir.Value {
	low, high := a.Lanes(ir.LaneMul, 2, b), a.Lanes(ir.LaneMulHighS, 2, b)
	first, second := low.Lanes(ir.LaneZipLow, 2, high), low.Lanes(ir.LaneZipHigh, 2, high)
	return first.Lanes(ir.LaneUnzipEven, 4, second).Lanes(ir.LaneAdd, 4, first.Lanes(ir.LaneUnzipOdd, 4, second))
})

var psadbw = quadwords(func(a, b ir.Value) ir.Value {
	differences := a.Lanes(ir.LaneMaxU, 1, b).Sub(a.Lanes(ir.LaneMinU, 1, b))
	lowBytes := inEveryLane(2, 0xff)
	pairs := differences.AndK(lowBytes).Add(differences.ShrK(8).AndK(lowBytes))
	return pairs.Mul(a.K(inEveryLane(2, 1))).ShrK(48)
})

func inEveryLane(size int, v int64) uint64 { return mask(8) / mask(size) * (uint64(v) & mask(size)) }

// packSaturating narrows signed elements of size bytes to half that, within bounds.
func packSaturating(size int, least, greatest int64) func(*translator) {
	return func(t *translator) {
		clamped := append(t.readPacked(0), t.readPacked(1)...).each(func(q ir.Value) ir.Value {
			return q.Lanes(ir.LaneMaxS, size, q.K(inEveryLane(size, least))).Lanes(ir.LaneMinS, size, q.K(inEveryLane(size, greatest)))
		})
		var result packed
		for pair := range slices.Chunk(clamped, 2) {
			result = append(result, pair[0].Lanes(ir.LaneUnzipEven, size/2, pair[1]))
		}
		t.writePacked(result)
	}
}

// shiftLanes takes its count from an immediate or from the low quadword of a packed operand.
func shiftLanes(op ir.LaneOp, size int) func(*translator) {
	return func(t *translator) {
		count := t.readLow(1)
		t.writePacked(t.readPacked(0).each(func(q ir.Value) ir.Value { return q.Lanes(op, size, count) }))
	}
}

func psrldq(t *translator) { t.shiftBytes(int(t.immediate)) }
func pslldq(t *translator) { t.shiftBytes(-int(t.immediate)) }

// shiftBytes moves an XMM register right, or left by a negative count.
func (t *translator) shiftBytes(right int) {
	source, result := t.readPacked(0), packed{t.Const(8, 0), t.Const(8, 0)}
	for to := range result {
		for from, quadword := range source {
			switch by := 8*right + 64*(to-from); {
			case by >= 0 && by < 64:
				result[to] = quadword.ShrK(by).Or(result[to])
			case by < 0 && by > -64:
				result[to] = quadword.ShlK(-by).Or(result[to])
			}
		}
	}
	t.writePacked(result)
}
