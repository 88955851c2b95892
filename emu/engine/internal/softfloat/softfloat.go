// Package softfloat defines the meaning of the IR's floating-point ops: IEEE 754
// binary arithmetic with the choices that ARM, SSE and the x87 each make where
// the standard leaves room. It computes in integers, so that every host gets
// the same bits.
//
// Every op has the same three steps: unpack the operands from their format
// into a number, compute a result that is exact but for a sticky bit, and round
// that into the destination's format.
package softfloat

import "github.com/hindsight-debugger/hindsight/emu/ir"

// Eval computes one op, as [ir.FloatOp] describes. The low 32 bits of second
// are the updated environment, and bits 32-47 are the sign and exponent of an
// extended result. Eval is pure and total: an op or a size that does not exist
// gives zero and sets the invalid flag.
func Eval(op ir.FloatOp, size uint8, a, b, c, env uint64) (result, second uint64) {
	env = uint64(uint32(env))
	if ir.FloatEnv(env)&hostControls == ir.FloatInexact {
		if result, ok := evalOnHost(op, size, a, b); ok {
			return result, env
		}
	}
	return evalInSoftware(op, size, a, b, c, env)
}

func evalInSoftware(op ir.FloatOp, size uint8, a, b, c, env uint64) (result, second uint64) {
	u := unit{env: ir.FloatEnv(env)}
	r := u.eval(op, u.formatOf(size), a, b, c)
	return r.bits, uint64(u.updatedEnv()) | uint64(r.signExp)<<32
}

// unit is a floating-point unit for the length of one op.
type unit struct {
	env    ir.FloatEnv // as it was before the op
	raised ir.FloatEnv // the flags that the op has raised, and FloatRoundedUp
}

func (u *unit) eval(op ir.FloatOp, f *format, a, b, c uint64) packed {
	if f == nil {
		return u.undefined()
	}
	x, y := packed{a, uint16(c)}, packed{b, uint16(c >> 16)}
	switch op {
	case ir.FloatAdd, ir.FloatSub:
		return u.add(f, u.operand(f, x), u.operand(f, y), op == ir.FloatSub)
	case ir.FloatMul:
		return u.mul(f, u.operand(f, x), u.operand(f, y))
	case ir.FloatDiv:
		return u.div(f, u.operand(f, x), u.operand(f, y))
	case ir.FloatSqrt:
		return u.sqrt(f, u.operand(f, x))
	case ir.FloatMulAdd:
		return u.mulAdd(f, x, y, packed{bits: c})
	case ir.FloatCompare, ir.FloatCompareSignaling:
		return u.compare(u.operand(f, x), u.operand(f, y), op == ir.FloatCompareSignaling)
	case ir.FloatMin, ir.FloatMax:
		return u.minMax(f, u.operand(f, x), u.operand(f, y), op == ir.FloatMax)
	case ir.FloatRoundIntegral:
		return u.roundIntegral(f, x)
	case ir.FloatScale:
		return u.scale(f, u.operand(f, x), scaleOf(b))
	case ir.FloatToHalf, ir.FloatToSingle, ir.FloatToDouble, ir.FloatToExtended:
		return u.convert(u.formatOf(formatSizes[op-ir.FloatToHalf]), f, x)
	case ir.FloatFromInt32, ir.FloatFromUint32, ir.FloatFromInt64, ir.FloatFromUint64:
		return u.fromInteger(f, integers[2+op-ir.FloatFromInt32], a, scaleOf(b))
	case ir.FloatToInt16, ir.FloatToUint16, ir.FloatToInt32, ir.FloatToUint32, ir.FloatToInt64, ir.FloatToUint64:
		return u.toInteger(integers[op-ir.FloatToInt16], u.unpack(f, x), scaleOf(b), u.rounding())
	case ir.FloatTruncInt16, ir.FloatTruncUint16, ir.FloatTruncInt32, ir.FloatTruncUint32, ir.FloatTruncInt64, ir.FloatTruncUint64:
		return u.toInteger(integers[op-ir.FloatTruncInt16], u.unpack(f, x), scaleOf(b), ir.FloatRoundZero)
	case ir.FloatRecipEstimate:
		return u.recipEstimate(f, u.operand(f, x))
	case ir.FloatRSqrtEstimate:
		return u.rsqrtEstimate(f, u.operand(f, x))
	case ir.FloatRecipStep:
		return u.newtonStep(f, u.operand(f, x), u.operand(f, y), 2, 0)
	case ir.FloatRSqrtStep:
		return u.newtonStep(f, u.operand(f, x), u.operand(f, y), 3, -1)
	case ir.FloatRecipEstimateUint32:
		return packed{bits: recipEstimateUint32(uint32(a))}
	case ir.FloatRSqrtEstimateUint32:
		return packed{bits: rsqrtEstimateUint32(uint32(a))}
	default:
		return u.undefined()
	}
}

// undefined is the result of an op or a size that does not exist.
func (u *unit) undefined() packed {
	u.raise(ir.FloatInvalid)
	return packed{}
}

func (u *unit) raise(flags ir.FloatEnv)      { u.raised |= flags }
func (u *unit) has(control ir.FloatEnv) bool { return u.env&control != 0 }
func (u *unit) rounding() ir.FloatEnv        { return u.env & ir.FloatRounding }
func (u *unit) isX86() bool                  { return u.has(ir.FloatSSE | ir.FloatX87) }
func (u *unit) isX87() bool                  { return u.has(ir.FloatX87) }

func (u *unit) updatedEnv() ir.FloatEnv {
	raised := u.raised
	if u.isX86() && raised&(ir.FloatInvalid|ir.FloatDivideByZero) != 0 {
		raised &^= ir.FloatDenormal // it has the lower priority
	}
	if u.isX87() {
		return u.env&^ir.FloatRoundedUp | raised
	}
	return u.env | raised&ir.FloatFlags
}
