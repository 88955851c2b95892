package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// combine applies op to the instruction's two operands, or to them in reverse.
func (u *x87Unit) combine(op ir.FloatOp, reverse bool) x87Value {
	const integerOperand = 2 // in the opcode
	first := u.st(u.register(0))
	apply := func(second x87Value) x87Value {
		if reverse {
			return u.binary(op, second, first)
		}
		return u.binary(op, first, second)
	}
	switch {
	case !u.isMemory:
		return apply(u.st(u.register(1)))
	case u.opcodeByte&integerOperand != 0:
		return apply(u.fromInteger(u.read(1)))
	}
	// Widening must not show: a NaN stays signaling, and a denormal counts only if nothing worse happens.
	second, flags := u.widen(1)
	second.significand = flags.AndK(excInvalid).Select(second.significand.AndK(^uint64(quietBit)), second.significand)
	result := apply(second)
	worse := u.raised.AndK(excInvalid | excZeroDivide).Or(first.isNaN().Resize(2))
	u.raised = u.raised.Or(worse.Select(flags.K(0), flags.AndK(excDenormal)))
	return result
}

func (u *x87Unit) arithmetic(op ir.FloatOp, reverse bool) {
	u.setST(u.register(0), u.combine(op, reverse))
}

func fadd(u *x87Unit)  { u.arithmetic(ir.FloatAdd, false) }
func fmul(u *x87Unit)  { u.arithmetic(ir.FloatMul, false) }
func fsub(u *x87Unit)  { u.arithmetic(ir.FloatSub, false) }
func fsubr(u *x87Unit) { u.arithmetic(ir.FloatSub, true) }
func fdiv(u *x87Unit)  { u.arithmetic(ir.FloatDiv, false) }
func fdivr(u *x87Unit) { u.arithmetic(ir.FloatDiv, true) }

func fsqrt(u *x87Unit)   { u.setST(0, u.unary(ir.FloatSqrt, u.st(0))) }
func frndint(u *x87Unit) { u.setST(0, u.unary(ir.FloatRoundIntegral, u.st(0))) }

func fchs(u *x87Unit) {
	v := u.st(0)
	u.setST(0, x87Value{v.significand, v.signExponent.XorK(extendedSign)})
}

func fabs(u *x87Unit) {
	v := u.st(0)
	u.setST(0, x87Value{v.significand, v.exponent()})
}

func (u *x87Unit) setOrder(result x87Value) {
	const codes = fswC3 | fswC2 | fswC0
	u.status = u.status.Merge(byOrder(result.significand, fswC0, fswC3, codes), codes)
}

func fcom(u *x87Unit)  { u.setOrder(u.combine(ir.FloatCompareSignaling, false)) }
func fucom(u *x87Unit) { u.setOrder(u.combine(ir.FloatCompare, false)) }
func ftst(u *x87Unit)  { u.setOrder(u.unary(ir.FloatCompareSignaling, u.st(0))) }

func fcomi(u *x87Unit)  { u.compareToFlags(ir.FloatCompareSignaling) }
func fucomi(u *x87Unit) { u.compareToFlags(ir.FloatCompare) }

func (u *x87Unit) compareToFlags(op ir.FloatOp) {
	u.keepC1()
	u.setFlags(orderFlags(u.combine(op, false).significand))
}

func fxam(u *x87Unit) {
	const (
		unsupported, nan, normal, infinity = 0, fswC0, fswC2, fswC2 | fswC0
		zero, empty, denormal              = fswC3, fswC3 | fswC0, fswC3 | fswC2
	)
	v, k := physicalRegister(u.Builder, u.physical(0)), u.status.K
	class := v.isNaN().Select(k(nan), v.isNormal().Select(k(normal), k(infinity)))
	class = v.hasIntegerBit().Select(class, k(unsupported))
	class = v.exponent().Select(class, v.isZero().Select(k(zero), k(denormal)))
	class = u.inUse(0).Select(class, k(empty))
	u.status = u.status.Merge(v.signExponent.AndK(extendedSign).Select(class.OrK(fswC1), class), fswConditions)
}
