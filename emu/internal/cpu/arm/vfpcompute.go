package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// float computes under the FPSCR's controls, and adds to its flags.
func (t *translator) float(f ir.FloatOp, size int, x, y, z ir.Value) ir.Value {
	result, env := t.b.Float(f, size, x, y, z, t.b.Get(wordFPEnv, 8))
	t.put(wordFPEnv, env)
	return result
}

func signBit(size int) uint64 { return 1 << (8*size - 1) }

// negateIf changes the sign and nothing else, even of a NaN.
func negateIf(negate bool, size int, v ir.Value) ir.Value {
	if negate {
		return v.XorK(signBit(size))
	}
	return v
}

// In the arithmetic, field p negates the product, a the addend and r the result.

func vfpBinary(f ir.FloatOp) func(*translator, opcode, int) {
	return func(t *translator, op opcode, size int) {
		result := t.float(f, size, t.f(op, 'n', size), t.f(op, 'm', size), absent)
		t.setF(op, size, negateIf(op.flag('r'), size, result))
	}
}

func vfpMultiplyAccumulate(t *translator, op opcode, size int) {
	product := t.float(ir.FloatMul, size, t.f(op, 'n', size), t.f(op, 'm', size), absent)
	addend := negateIf(op.flag('a'), size, t.f(op, 'd', size))
	t.setF(op, size, t.float(ir.FloatAdd, size, addend, negateIf(op.flag('p'), size, product), absent))
}

func vfpFused(t *translator, op opcode, size int) {
	factor := negateIf(op.flag('p'), size, t.f(op, 'n', size))
	addend := negateIf(op.flag('a'), size, t.f(op, 'd', size))
	t.setF(op, size, t.float(ir.FloatMulAdd, size, factor, t.f(op, 'm', size), addend))
}

func vfpSqrt(t *translator, op opcode, size int) {
	t.setF(op, size, t.float(ir.FloatSqrt, size, t.f(op, 'm', size), absent, absent))
}

func vfpMove(t *translator, op opcode, size int) {
	t.setF(op, size, negateIf(op.flag('r'), size, t.f(op, 'm', size)))
}

func vfpAbs(t *translator, op opcode, size int) {
	t.setF(op, size, t.f(op, 'm', size).AndK(signBit(size)-1))
}

func vfpMoveImmediate(t *translator, op opcode, size int) {
	t.setF(op, size, t.b.Const(size, vfpExpandImm(op.field('i'), size)))
}

// vfpExpandImm widens a sign, three bits of exponent and four of fraction.
func vfpExpandImm(imm8 uint32, size int) uint64 {
	one, fractionBits := uint64(0x3f800000), 23
	if size == doublePrecision {
		one, fractionBits = 0x3ff0000000000000, 52
	}
	// With its top bit inverted, the exponent counts from 2^-3.
	magnitude := one - 3<<fractionBits + uint64(imm8&0x7f^0x40)<<(fractionBits-4)
	return uint64(imm8>>7)*signBit(size) | magnitude
}

// comparisonFlags holds FPFlags for each result of a comparison, in 16 bits.
const comparisonFlags = ir.FlagCarry<<(16*ir.FloatGreater) |
	ir.FlagSign<<(16*ir.FloatLess) |
	(ir.FlagZero|ir.FlagCarry)<<(16*ir.FloatEqual) |
	(ir.FlagCarry|ir.FlagOverflow)<<(16*ir.FloatUnordered)

func vfpCompare(t *translator, op opcode, size int) {
	f, with := ir.FloatCompare, absent
	if op.flag('E') {
		f = ir.FloatCompareSignaling
	}
	if op.has('m') {
		with = t.f(op, 'm', size)
	}
	order := t.float(f, size, t.f(op, 'd', size), with, absent)
	t.put(wordFPFlags, order.K(comparisonFlags).Shr(order.ShlK(4)).Resize(2))
}

func vcvtFromHalf(t *translator, op opcode, size int) {
	source := element(t.f(op, 'm', size), halfPrecision, int(op.field('T')))
	t.setF(op, size, t.float(ir.FloatToSingle, halfPrecision, source, absent, absent))
}

func vcvtToHalf(t *translator, op opcode, size int) {
	result := t.float(ir.FloatToHalf, size, t.f(op, 'm', size), absent, absent)
	t.setF(op, size, withElement(t.f(op, 'd', size), halfPrecision, int(op.field('T')), result))
}

func vcvtToDouble(t *translator, op opcode, _ int) {
	t.setF(op, doublePrecision, t.float(ir.FloatToDouble, singlePrecision, t.f(op, 'm', singlePrecision), absent, absent))
}

func vcvtToSingle(t *translator, op opcode, _ int) {
	t.setF(op, singlePrecision, t.float(ir.FloatToSingle, doublePrecision, t.f(op, 'm', doublePrecision), absent, absent))
}

func vcvtFromInteger(t *translator, op opcode, size int) {
	f := [...]ir.FloatOp{ir.FloatFromUint32, ir.FloatFromInt32}[op.field('S')]
	t.setF(op, size, t.float(f, size, t.f(op, 'm', singlePrecision), absent, absent))
}

func vcvtToInteger(t *translator, op opcode, size int) {
	f := [2][2]ir.FloatOp{
		{ir.FloatToUint32, ir.FloatToInt32},
		{ir.FloatTruncUint32, ir.FloatTruncInt32},
	}[op.field('Z')][op.field('S')]
	t.setF(op, singlePrecision, t.float(f, size, t.f(op, 'm', size), absent, absent))
}

// fixedPoint gives the size of a fixed-point number and its bits of fraction.
func (t *translator) fixedPoint(op opcode) (size int, fractionBits ir.Value) {
	size = 2 << op.field('x')
	return size, t.b.Const(8, uint64(8*size-int(op.field('i')<<1|op.field('I'))))
}

// extendTo widens v, as a signed number or not.
func extendTo(size int, signed bool, v ir.Value) ir.Value {
	if signed {
		return v.SignExtend(size)
	}
	return v.Resize(size)
}

// vcvtFromFixed rounds to nearest, whatever the FPSCR says.
func vcvtFromFixed(t *translator, op opcode, size int) {
	fixedSize, fractionBits := t.fixedPoint(op)
	source := extendTo(8, !op.flag('U'), t.f(op, 'd', size).Resize(fixedSize))
	env := t.b.Get(wordFPEnv, 8)
	result, after := t.b.Float(ir.FloatFromInt64, size, source, fractionBits, absent, env.AndK(^uint64(ir.FloatRounding)))
	t.put(wordFPEnv, env.Or(after))
	t.setF(op, size, result)
}

func vcvtToFixed(t *translator, op opcode, size int) {
	f := [2][2]ir.FloatOp{
		{ir.FloatTruncInt16, ir.FloatTruncUint16},
		{ir.FloatTruncInt32, ir.FloatTruncUint32},
	}[op.field('x')][op.field('U')]
	fixedSize, fractionBits := t.fixedPoint(op)
	result := t.float(f, size, t.f(op, 'd', size), fractionBits, absent)
	t.setF(op, size, extendTo(size, !op.flag('U'), result.Resize(fixedSize)))
}
