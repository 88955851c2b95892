package softfloat

import (
	"math"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// hostControls must equal FloatInexact for the host's own arithmetic to serve:
// it rounds to nearest, and cannot say whether or which way it rounded.
const hostControls = ir.FloatRounding | ir.FloatInexact | ir.FloatX87

// evalOnHost computes the commonest ops with Go's floats. It succeeds only if
// the operands are normal or zero and the result is well inside the normal
// range, where all conventions and hosts agree and no new flag can be raised.
func evalOnHost(op ir.FloatOp, size uint8, a, b uint64) (result uint64, ok bool) {
	if op > ir.FloatSqrt {
		return 0, false
	}
	if op == ir.FloatSqrt {
		b = 0
	}
	switch size {
	case 4:
		a, b := uint32(a), uint32(b)
		r := math.Float32bits(arithmetic(op, math.Float32frombits(a), math.Float32frombits(b)))
		return uint64(r), !isDenormal32(a) && !isDenormal32(b) && isOrdinary32(r)
	case 8:
		r := math.Float64bits(arithmetic(op, math.Float64frombits(a), math.Float64frombits(b)))
		return r, !isDenormal64(a) && !isDenormal64(b) && isOrdinary64(r)
	default:
		return 0, false
	}
}

func arithmetic[F float32 | float64](op ir.FloatOp, x, y F) F {
	switch op {
	case ir.FloatAdd:
		return x + y
	case ir.FloatSub:
		return x - y
	case ir.FloatMul:
		return x * y
	case ir.FloatDiv:
		return x / y
	default:
		// A double has enough bits that rounding a single's root twice is harmless.
		return F(math.Sqrt(float64(x)))
	}
}

func isDenormal32(x uint32) bool { return x<<1-1 < 1<<24-1 }
func isDenormal64(x uint64) bool { return x<<1-1 < 1<<53-1 }

// An ordinary result is finite and above the lowest normal binade, into which
// a tiny value may have been rounded. An infinite or NaN operand never gives one.
func isOrdinary32(x uint32) bool { return x>>23&0xff-2 < 0xff-2 }
func isOrdinary64(x uint64) bool { return x>>52&0x7ff-2 < 0x7ff-2 }
