package softfloat

import (
	"math"
	"math/big"
	"math/bits"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

var bigModes = map[ir.FloatEnv]big.RoundingMode{
	ir.FloatRoundNearest: big.ToNearestEven,
	ir.FloatRoundDown:    big.ToNegativeInf,
	ir.FloatRoundUp:      big.ToPositiveInf,
	ir.FloatRoundZero:    big.ToZero,
}

// toBig returns nil unless p is finite and not zero.
func toBig(f *format, p packed) *big.Float {
	x := new(unit).unpack(f, p)
	if x.class != finite {
		return nil
	}
	v := new(big.Float).SetUint64(x.sig)
	if x.negative {
		v.Neg(v)
	}
	return v.SetMantExp(v, x.exp-63)
}

// withBig computes c with an unbounded exponent, or returns nil.
func withBig(f *format, c call) *big.Float {
	x, y := toBig(f, packed{c.a, uint16(c.c)}), toBig(f, packed{c.b, uint16(c.c >> 16)})
	z := new(big.Float).SetPrec(f.precision).SetMode(bigModes[c.env&ir.FloatRounding])
	switch addend := toBig(f, packed{bits: c.c}); {
	case c.op == ir.FloatFromUint64:
		return z.SetUint64(c.a)
	case c.op == ir.FloatFromUint32:
		return z.SetUint64(uint64(uint32(c.a)))
	case x == nil || y == nil:
		return nil
	case c.op == ir.FloatAdd:
		return z.Add(x, y)
	case c.op == ir.FloatSub:
		return z.Sub(x, y)
	case c.op == ir.FloatMul:
		return z.Mul(x, y)
	case c.op == ir.FloatDiv:
		return z.Quo(x, y)
	case c.op == ir.FloatMulAdd && addend != nil && !f.explicit:
		return z.Add(new(big.Float).SetPrec(128).Mul(x, y), addend)
	default:
		return nil
	}
}

func TestNormalResultsMatchMathBig(t *testing.T) {
	ops := []ir.FloatOp{ir.FloatAdd, ir.FloatSub, ir.FloatMul, ir.FloatDiv, ir.FloatMulAdd, ir.FloatFromUint32, ir.FloatFromUint64}
	s, compared := newSource(), 0
	for range 200000 {
		c := s.call(ops[s.IntN(len(ops))], formatSizes[s.IntN(len(formatSizes))], 0)
		f := new(unit).formatOf(c.size)
		want := withBig(f, c)
		if want == nil || want.Sign() == 0 || want.MantExp(nil) <= f.minExp()+1 || want.MantExp(nil) > f.maxExp()+1 {
			continue
		}
		compared++
		result, second := c.eval()
		got, inexact := toBig(f, packed{result, uint16(second >> 32)}), ir.FloatEnv(second)&ir.FloatInexact != 0
		if got == nil || got.Cmp(want) != 0 || inexact != (want.Acc() != big.Exact) {
			t.Fatalf("%v = %#x, %#x; want %s (%v)", c, result, second, want.Text('p', 0), want.Acc())
		}
	}
	if compared < 50000 {
		t.Errorf("only %d results were normal", compared)
	}
}

func TestHostArithmeticMatchesSoftware(t *testing.T) {
	const varied = ir.FloatFlushInputs | ir.FloatFlushOutputs | ir.FloatDefaultNaN | ir.FloatSSE | ir.FloatPrecision24 | ir.FloatTrapUnderflow
	s := newSource()
	for range 500000 {
		c := s.call(ir.FloatOp(s.IntN(int(ir.FloatSqrt)+1)), 4<<s.IntN(2), 0)
		c.env = ir.FloatInexact | varied&ir.FloatEnv(s.Uint64())
		want, wantSecond := evalInSoftware(c.op, c.size, c.a, c.b, c.c, uint64(c.env))
		if got, second := c.eval(); got != want || second != wantSecond {
			t.Fatalf("%v = %#x, %#x; software gives %#x, %#x", c, got, second, want, wantSecond)
		}
	}
}

func TestAnyInputChangesOnlyFlags(t *testing.T) {
	s := newSource()
	for range 1000000 {
		c := s.call(ir.FloatOp(s.IntN(42)), formatSizes[s.IntN(len(formatSizes))], ir.FloatEnv(s.Uint64()))
		if s.IntN(4) == 0 {
			c.size, c.b = uint8(s.IntN(12)), s.bits()
		}
		_, second := c.eval()
		before, after := ir.FloatEnv(uint32(c.env)), ir.FloatEnv(uint32(second))
		if (before^after)&^(ir.FloatFlags|ir.FloatRoundedUp) != 0 || before&^after&ir.FloatFlags != 0 || second>>48 != 0 {
			t.Fatalf("%v leaves %#x", c, second)
		}
	}
}

// Recordings depend on what the ops mean, so this digest must be the same on
// every host and in every release.
func TestMeaningIsFrozen(t *testing.T) {
	const want = 0x369fcc881d696c55
	s, digest := newSource(), uint64(0)
	for range 300000 {
		op := ir.FloatOp(s.IntN(int(ir.FloatRSqrtEstimateUint32) + 1))
		result, second := s.call(op, formatSizes[s.IntN(len(formatSizes))], ir.FloatEnv(s.Uint64()&s.Uint64())).eval()
		digest = bits.RotateLeft64((digest^result)*0x100000001b3, 29) + second
	}
	if digest != want {
		t.Errorf("the results' digest is %#x, not %#x", digest, uint64(want))
	}
}

func TestARMConvention(t *testing.T) {
	const (
		one, minusZero, infinity    = 0x3f800000, 0x80000000, 0x7f800000
		quiet, signaling, byDefault = 0x7fc00001, 0x7f800002, 0x7fc00000
		flush                       = ir.FloatFlushInputs | ir.FloatFlushOutputs
	)
	tests := []struct {
		call
		want  uint64
		flags ir.FloatEnv
	}{
		{call{ir.FloatAdd, 4, quiet, signaling, 0, 0}, 0x7fc00002, ir.FloatInvalid},
		{call{ir.FloatAdd, 4, quiet, one, 0, ir.FloatDefaultNaN}, byDefault, 0},
		{call{ir.FloatMulAdd, 4, 0, infinity, quiet, 0}, byDefault, ir.FloatInvalid},
		{call{ir.FloatMul, 4, 0x3f7ffffe, 0x00800001, 0, 0}, 0x00800000, ir.FloatUnderflow | ir.FloatInexact},
		{call{ir.FloatMul, 4, 0x3f7ffffe, 0x00800001, 0, flush}, 0, ir.FloatUnderflow},
		{call{ir.FloatAdd, 4, 1, one, 0, flush}, one, ir.FloatDenormal},
		{call{ir.FloatMin, 4, minusZero, 0, 0, 0}, minusZero, 0},
		{call{ir.FloatMax, 4, 0, minusZero, 0, 0}, 0, 0},
		{call{ir.FloatTruncInt32, 4, infinity, 0, 0, 0}, math.MaxInt32, ir.FloatInvalid},
		{call{ir.FloatTruncUint32, 4, quiet, 0, 0, 0}, 0, ir.FloatInvalid},
		{call{ir.FloatTruncUint16, 4, one, 15, 0, 0}, 0x8000, 0},
		{call{ir.FloatToHalf, 4, infinity, 0, 0, ir.FloatAltHalf}, 0x7fff, ir.FloatInvalid},
		{call{ir.FloatToSingle, 2, 0x7c00, 0, 0, ir.FloatAltHalf}, 0x47800000, 0},
		{call{ir.FloatRecipEstimate, 4, one, 0, 0, 0}, 0x3f7f8000, 0},
		{call{ir.FloatRSqrtEstimate, 4, 0x40000000, 0, 0, 0}, 0x3f348000, 0},
		{call{ir.FloatRSqrtStep, 4, infinity, 0, 0, 0}, 0x3fc00000, 0},
	}
	for _, test := range tests {
		if got, second := test.eval(); got != test.want || ir.FloatEnv(second) != test.env|test.flags {
			t.Errorf("%v = %#x, %#x; want %#x with flags %#x", test.call, got, second, test.want, uint64(test.flags))
		}
	}
}
