package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

func (m memoryImage) loadExtended(at int) x87Value { return x87Value{m.load(at, 8), m.load(at+8, 2)} }

func (u *x87Unit) readTenBytes() x87Value {
	addr := u.operandAddress(0, ir.Read)
	return x87Value{u.Load(u.memOp(8), addr, 8), u.Load(u.memOp(2), addr.AddK(8), 2)}
}

// widen converts the nth operand, a single or a double, and returns the conversion's exceptions.
func (u *x87Unit) widen(n int) (x87Value, ir.Value) {
	return u.evaluate(ir.FloatToExtended, u.operandBytes(n), u.read(n), ir.Value{}, ir.Value{})
}

// fromInteger is exact.
func (u *x87Unit) fromInteger(v ir.Value) x87Value {
	result, _ := u.evaluate(ir.FloatFromInt64, extendedSize, v.SignExtend(8), ir.Value{}, ir.Value{})
	return result
}

func fld(u *x87Unit) {
	switch {
	case !u.isMemory:
		u.pushST(u.st(u.register(0)))
	case u.operandBytes(0) == extendedSize:
		u.pushST(u.readTenBytes())
	default:
		v, flags := u.widen(0)
		u.raise(flags)
		u.pushST(v)
		u.cancelling = excInvalid // a denormal is loaded even if it traps
	}
}

func fild(u *x87Unit) { u.pushST(u.fromInteger(u.read(0))) }

// loadConstant rounds a positive constant, given its next eight bits, without raising an exception.
func loadConstant(exponent, significand uint64, rest uint8) func(*x87Unit) {
	var roundsUp uint64 // a bit for each value of RC
	if rest != 0 {
		roundsUp |= 1 << (ir.FloatRoundUp >> ir.FloatRoundingShift)
	}
	if rest >= 0x80 {
		roundsUp |= 1 << (ir.FloatRoundNearest >> ir.FloatRoundingShift)
	}
	return func(u *x87Unit) {
		increment := u.Const(8, roundsUp).Shr(u.Get(wordFCW, 2).Field(fcwRCShift, 2)).AndK(1)
		u.pushST(x87Value{increment.AddK(significand), u.Const(2, exponent)})
	}
}

// storeResult writes the memory operand, unless even an overflow or an underflow traps.
func (u *x87Unit) storeResult(parts ...ir.Value) {
	u.stored, u.cancelling = parts, excOperands|excRange
}

func fst(u *x87Unit) {
	switch v, size := u.st(0), u.operandBytes(0); {
	case !u.isMemory:
		u.fill(u.register(0), v)
	case size == extendedSize:
		u.storeResult(v.significand, v.signExponent)
	case size == 8:
		u.storeResult(u.unary(ir.FloatToDouble, v).significand)
	default:
		u.storeResult(u.unary(ir.FloatToSingle, v).significand.Resize(4))
	}
}

func fist(op ir.FloatOp) func(*x87Unit) {
	return func(u *x87Unit) { u.storeResult(u.unary(op, u.st(0)).significand.Resize(u.operandBytes(0))) }
}

// A packed decimal is 18 digits, 16 of them in its low quadword, and a sign where an extended has it.
const (
	decimalDigits = 18
	decimalLimit  = 1e18
)

func fbld(u *x87Unit) {
	decimal := u.readTenBytes()
	digits := packed{decimal.significand, decimal.signExponent.Resize(8)}
	n := u.Const(8, 0)
	for i := decimalDigits - 1; i >= 0; i-- {
		n = n.Mul(n.K(10)).Add(digits[i/16].Field(i%16*4, 4))
	}
	v := u.fromInteger(n)
	u.pushST(x87Value{v.significand, v.signExponent.Merge(decimal.signExponent, extendedSign)})
}

func fbst(u *x87Unit) {
	v := u.st(0)
	rounded, flags := u.evaluate(ir.FloatToInt64, extendedSize, v.significand, ir.Value{}, v.signExponent)
	n := rounded.significand
	n = n.IsK(ir.LessS, 0).Select(n.Neg(), n)
	invalid := n.IsK(ir.GreaterEqualU, decimalLimit) // the integer indefinite too
	u.raise(invalid.Select(flags.K(excInvalid), flags))

	digits := packed{n.K(0), v.signExponent.AndK(extendedSign).Resize(8)}
	for i := range decimalDigits {
		digits[i/16] = n.RemU(n.K(10)).ShlK(i % 16 * 4).Or(digits[i/16])
		n = n.DivU(n.K(10))
	}
	result := selectX87(invalid, v.like(indefinite), x87Value{digits[0], digits[1].Resize(2)})
	u.storeResult(result.significand, result.signExponent)
}

func fxch(u *x87Unit) {
	a, b := u.st(0), u.st(u.register(0))
	u.fill(0, b)
	u.fill(u.register(0), a)
}

func fcmov(cond ir.Cond) func(*x87Unit) {
	return func(u *x87Unit) {
		u.keepC1()
		u.setST(0, selectX87(u.flags().Test(cond), u.st(u.register(1)), u.st(0)))
	}
}

func (u *x87Unit) keepC1() { u.status = u.Get(wordFSW, 2) }

func ffree(u *x87Unit)   { u.free(u.register(0)) }
func fincstp(u *x87Unit) { u.stackTop++ }
func fdecstp(u *x87Unit) { u.stackTop-- }
