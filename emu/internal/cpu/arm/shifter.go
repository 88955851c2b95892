package arm

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// An operandForm gives the second operand of a data-processing instruction,
// and the shifter's carry, which is absent if C stays as it is.
type operandForm func(t *translator, op opcode) (value, carry ir.Value)

// The shift types of field y.
const (
	lsl = iota
	lsr
	asr
	ror
)

func plainImmediate(t *translator, op opcode) (value, carry ir.Value) {
	return t.k(op.field('i')), absent
}

func a32Immediate(t *translator, op opcode) (value, carry ir.Value) {
	imm := op.field('i')
	return t.rotatedImmediate(imm&0xff, imm>>8*2)
}

func thumbImmediate(t *translator, op opcode) (value, carry ir.Value) {
	imm := op.field('i')
	if imm>>10 != 0 {
		return t.rotatedImmediate(0x80|imm&0x7f, imm>>7)
	}
	return t.k(imm & 0xff * [4]uint32{1, 0x00010001, 0x01000100, 0x01010101}[imm>>8]), absent
}

func (t *translator) rotatedImmediate(imm, rotation uint32) (value, carry ir.Value) {
	if rotation == 0 {
		return t.k(imm), absent
	}
	imm = bits.RotateLeft32(imm, -int(rotation))
	return t.k(imm), t.k(imm >> 31)
}

// shiftedRegister is Rm shifted by a constant, in which 0 means 32, or RRX for ROR.
func shiftedRegister(t *translator, op opcode) (value, carry ir.Value) {
	v, kind, amount := t.r(op, 'm'), op.field('y'), int(op.field('j'))
	switch {
	case kind == lsl && amount == 0:
		return v, absent
	case kind == lsl:
		return v.ShlK(amount), v.Field(32-amount, 1)
	case kind == ror && amount == 0:
		return v.ShrK(1).Or(t.carry().ShlK(31)), v.AndK(1)
	case kind == ror:
		return v.RorK(amount), v.Field(amount-1, 1)
	case amount == 0:
		amount = 32
	}
	if kind == lsr {
		return v.ShrK(amount), v.Field(amount-1, 1)
	}
	return v.SarK(amount), v.Field(amount-1, 1)
}

// registerShiftedRegister is Rm shifted by the low byte of Rs.
func registerShiftedRegister(t *translator, op opcode) (value, carry ir.Value) {
	v, amount := t.r(op, 'm'), t.r(op, 's').AndK(0xff)
	switch op.field('y') {
	case lsl:
		value, carry = v.Shl(amount), v.Shl(amount.SubK(1)).ShrK(31)
	case lsr:
		value, carry = v.Shr(amount), v.Shr(amount.SubK(1)).AndK(1)
	case asr:
		value, carry = v.Sar(amount), v.Sar(amount.SubK(1)).AndK(1)
	default:
		value = v.Ror(amount)
		carry = value.ShrK(31)
	}
	return value, amount.Select(carry, t.carry())
}
