package softfloat

import (
	"math"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// recipOf estimates the reciprocal of n/512, for n from 256 to 511, in units
// of 1/256. It takes the middle of n's interval and rounds to nearest.
func recipOf(n uint64) uint64 {
	return (1<<19/(2*n+1) + 1) / 2
}

// rsqrtOf estimates the reciprocal of the root of n/512, for n from 128 to 511,
// in units of 1/256. From 256 up the intervals are twice as wide.
func rsqrtOf(n uint64) uint64 {
	middle := 2*n + 1 // in units of 1/1024
	if n >= 256 {
		middle = 2 * (n | 1)
	}
	// The root of so small a whole number is floored alike by every host.
	return (uint64(math.Sqrt(float64(1<<28/middle))) + 1) / 2
}

func recipEstimateUint32(a uint32) uint64 {
	if a < 1<<31 {
		return math.MaxUint32
	}
	return recipOf(uint64(a>>23)) << 23
}

func rsqrtEstimateUint32(a uint32) uint64 {
	if a < 1<<30 {
		return math.MaxUint32
	}
	return rsqrtOf(uint64(a>>23)) << 23
}

func (u *unit) recipEstimate(f *format, x number) packed {
	switch {
	case x.isNaN():
		return u.propagate(f, x)
	case x.class == infinite:
		return f.zero(x.negative)
	case x.class == zero:
		u.raise(ir.FloatDivideByZero)
		return f.infinity(x.negative)
	}
	return u.round(f, f.precision, wide{x.negative, -x.exp - 1, recipOf(x.sig>>55) << 55, 0})
}

func (u *unit) rsqrtEstimate(f *format, x number) packed {
	switch {
	case x.isNaN():
		return u.propagate(f, x)
	case x.class == zero:
		u.raise(ir.FloatDivideByZero)
		return f.infinity(x.negative)
	case x.negative:
		return u.invalid(f)
	case x.class == infinite:
		return f.zero(false)
	}
	// An even power of two brings x between 1/4 and 1.
	n := x.sig >> (56 - x.exp&1)
	return u.round(f, f.precision, wide{false, -(x.exp >> 1) - 1, rsqrtOf(n) << 55, 0})
}

// newtonStep computes (from - x*y) * 2^scale. The product is rounded, as ARMv7
// has it, and zero times infinity counts as zero.
func (u *unit) newtonStep(f *format, x, y number, from uint64, scale int) packed {
	if x.isNaN() || y.isNaN() {
		return u.propagate(f, x, y)
	}
	var p number
	if !zeroTimesInfinity(x, y) {
		p = u.unpack(f, u.mul(f, x, y))
	}
	p.negative = !p.negative
	if p.class == infinite {
		return f.infinity(p.negative)
	}
	difference := u.sum(normalize(false, 63, from).wide(), p.wide())
	difference.exp += scale
	return u.roundArithmetic(f, difference)
}
