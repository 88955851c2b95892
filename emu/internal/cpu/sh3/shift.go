package sh3

import "github.com/hindsight-debugger/hindsight/emu/ir"

// shiftLeft moves Rn by one bit, brings in a new bit 0, and leaves the bit that falls out in T.
func (t *translator) shiftLeft(n int, in ir.Value) {
	rn := t.reg(n)
	t.setReg(n, rn.ShlK(1).Or(in))
	t.setT(signBit(rn))
}

// shiftRight sets Rn to a value, and T to the bit that fell out of it.
func (t *translator) shiftRight(n int, shifted ir.Value) {
	t.setT(t.reg(n).AndK(1))
	t.setReg(n, shifted)
}

func shll(t *translator, op opcode) { t.shiftLeft(op.n(), t.constant(0)) }

func rotl(t *translator, op opcode) { t.shiftLeft(op.n(), signBit(t.reg(op.n()))) }

func rotcl(t *translator, op opcode) { t.shiftLeft(op.n(), t.get(wordT)) }

func shlr(t *translator, op opcode) { t.shiftRight(op.n(), t.reg(op.n()).ShrK(1)) }

func shar(t *translator, op opcode) { t.shiftRight(op.n(), t.reg(op.n()).SarK(1)) }

func rotr(t *translator, op opcode) { t.shiftRight(op.n(), t.reg(op.n()).RorK(1)) }

func rotcr(t *translator, op opcode) {
	t.shiftRight(op.n(), t.reg(op.n()).ShrK(1).Or(t.get(wordT).ShlK(31)))
}

// shiftBy is a shift by a fixed count, which leaves T alone.
func shiftBy(shift operation, count uint64) handler {
	return func(t *translator, op opcode) { t.setReg(op.n(), shift(t.reg(op.n()), t.constant(count))) }
}

// shiftDynamic shifts left by Rm's low five bits, or if Rm is negative, right by 32 less those.
func shiftDynamic(right operation) handler {
	return func(t *translator, op opcode) {
		rn, rm := t.reg(op.n()), t.reg(op.m())
		rightward := right(right(rn, rm.Not().AndK(31)), t.constant(1))
		t.setReg(op.n(), rm.IsK(ir.LessS, 0).Select(rightward, rn.Shl(rm.AndK(31))))
	}
}
