package ir

import "strconv"

// FloatOp selects what a floating-point micro-op computes from its operands a,
// b and c. docs/ir-float.md gives the exact meaning of each.
//
// Operands and results are bit patterns. The op's size is a width in bytes: 2,
// 4, 8, or 10 for the x87's extended format. Bits above an operand's width are
// ignored, and results are zero-extended. With size 10, a and b are
// significands, and c holds their signs and exponents: a's in bits 0-15, b's in
// bits 16-31. An extended result is a significand, whose sign and exponent come
// back in bits 32-47 of the op's second result, above the updated [FloatEnv].
//
// The values are stored in recordings, so new ops are appended.
type FloatOp uint8

// The floating-point operations.
const (
	FloatAdd    FloatOp = iota // a + b
	FloatSub                   // a - b
	FloatMul                   // a * b
	FloatDiv                   // a / b
	FloatSqrt                  // the square root of a
	FloatMulAdd                // a*b + c, rounded once; not for size 10

	FloatCompare          // FloatGreater, FloatLess, FloatEqual or FloatUnordered
	FloatCompareSignaling // the same, but a quiet NaN is invalid too
	FloatMin              // the lesser of a and b, by the convention's rule
	FloatMax              // the greater

	FloatRoundIntegral // a rounded to a whole number
	FloatScale         // a * 2^b, where b is a signed 64-bit integer

	// Conversions between formats. The size is that of the source, a.
	FloatToHalf
	FloatToSingle
	FloatToDouble
	FloatToExtended

	// The integer a divided by 2^b. The size is that of the result.
	FloatFromInt32
	FloatFromUint32
	FloatFromInt64
	FloatFromUint64

	// a * 2^b as an integer, rounded in the environment's mode.
	FloatToInt16
	FloatToUint16
	FloatToInt32
	FloatToUint32
	FloatToInt64
	FloatToUint64

	// a * 2^b as an integer, rounded toward zero.
	FloatTruncInt16
	FloatTruncUint16
	FloatTruncInt32
	FloatTruncUint32
	FloatTruncInt64
	FloatTruncUint64

	// ARM's estimates and Newton-Raphson steps.
	FloatRecipEstimate       // 1/a to 8 bits (VRECPE.F32)
	FloatRSqrtEstimate       // 1/sqrt(a) to 8 bits (VRSQRTE.F32)
	FloatRecipStep           // 2 - a*b (VRECPS)
	FloatRSqrtStep           // (3 - a*b) / 2 (VRSQRTS)
	FloatRecipEstimateUint32 // VRECPE.U32; ignores the size
	FloatRSqrtEstimateUint32 // VRSQRTE.U32; ignores the size

	numFloatOps
)

var floatOpNames = [numFloatOps]string{
	"add", "sub", "mul", "div", "sqrt", "muladd",
	"compare", "compare-signaling", "min", "max",
	"round-integral", "scale",
	"to-half", "to-single", "to-double", "to-extended",
	"from-int32", "from-uint32", "from-int64", "from-uint64",
	"to-int16", "to-uint16", "to-int32", "to-uint32", "to-int64", "to-uint64",
	"trunc-int16", "trunc-uint16", "trunc-int32", "trunc-uint32", "trunc-int64", "trunc-uint64",
	"recip-estimate", "rsqrt-estimate", "recip-step", "rsqrt-step",
	"recip-estimate-uint32", "rsqrt-estimate-uint32",
}

// String returns the op's name, as IR listings show it.
func (op FloatOp) String() string {
	if op >= numFloatOps {
		return "FloatOp(" + strconv.Itoa(int(op)) + ")"
	}
	return floatOpNames[op]
}

// The results of FloatCompare and FloatCompareSignaling, for a against b. Bits
// 0 and 1 are what x86's UCOMISS leaves in CF and ZF.
const (
	FloatGreater   = 0
	FloatLess      = 1
	FloatEqual     = 2
	FloatUnordered = 3
)

// FloatEnv is the environment that a floating-point op reads and returns
// updated: its controls and its exception flags. Only the low 32 bits belong
// to it. Those that have no name here pass through unchanged. The zero value
// is ARM's state at reset.
type FloatEnv uint64

// The exception flags, in the order of MXCSR and of the x87's status word.
// They are sticky: an op sets them and never clears them.
const (
	FloatInvalid FloatEnv = 1 << iota
	FloatDenormal
	FloatDivideByZero
	FloatOverflow
	FloatUnderflow
	FloatInexact

	// FloatFlags is all of the exception flags.
	FloatFlags FloatEnv = 1<<iota - 1
)

// The rounding mode, in the order of x86's RC fields.
const (
	FloatRoundNearest FloatEnv = iota << FloatRoundingShift // ties go to even
	FloatRoundDown
	FloatRoundUp
	FloatRoundZero

	FloatRoundingShift          = 8
	FloatRounding      FloatEnv = 3 << FloatRoundingShift // the field's mask
)

// The other controls, and the x87's C1.
const (
	// FloatRoundedUp says that rounding made the last result larger in
	// magnitude. Under FloatX87 every op sets or clears it.
	FloatRoundedUp FloatEnv = 1 << 6

	FloatFlushInputs  FloatEnv = 1 << 10 // denormal operands count as zero (DAZ, FZ)
	FloatFlushOutputs FloatEnv = 1 << 11 // tiny results become zero (FTZ, FZ)
	FloatDefaultNaN   FloatEnv = 1 << 12 // every NaN result is the default NaN (DN)
	FloatAltHalf      FloatEnv = 1 << 13 // half precision has no infinity or NaN (AHP)

	// The x87's precision control: extended sums, differences, products,
	// quotients and roots keep 24 or 53 bits. With neither set they keep 64.
	FloatPrecision24 FloatEnv = 1 << 14
	FloatPrecision53 FloatEnv = 1 << 15

	// The convention decides which NaN propagates, the default NaN's sign, when
	// a result is tiny, what sets FloatDenormal, what min and max do, and the
	// result of an integer conversion out of range. With neither set it is ARM's.
	FloatSSE FloatEnv = 1 << 16
	FloatX87 FloatEnv = 1 << 17

	// x86's overflow and underflow exceptions are unmasked. An extended result
	// that is out of range then has its exponent wrapped by 24576, and a tiny
	// result sets FloatUnderflow even if it is exact.
	FloatTrapOverflow  FloatEnv = 1 << 18
	FloatTrapUnderflow FloatEnv = 1 << 19
)
