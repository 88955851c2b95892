package softfloat

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// wide is an unrounded result: (hi + lo/2^64) * 2^(exp-63). Bit 0 of lo is
// sticky: it is set if any bit below it would be.
type wide struct {
	negative bool
	exp      int
	hi, lo   uint64
}

func (x number) wide() wide { return wide{x.negative, x.exp, x.sig, 0} }

func (w wide) isZero() bool { return w.hi|w.lo == 0 }

// normalized shifts a nonzero w left until the top bit of hi is set.
func (w wide) normalized() wide {
	if w.hi == 0 {
		w.hi, w.lo, w.exp = w.lo, 0, w.exp-64
	}
	n := bits.LeadingZeros64(w.hi)
	return wide{w.negative, w.exp - n, w.hi<<n | w.lo>>(64-n), w.lo << n}
}

// withExp shifts w right until its exponent is exp, which is not below w.exp.
func (w wide) withExp(exp int) wide {
	var lost uint64
	switch n := uint(exp - w.exp); {
	case n < 64:
		w.hi, w.lo, lost = w.hi>>n, w.hi<<(64-n)|w.lo>>n, w.lo<<(64-n)
	case n < 128:
		w.hi, w.lo, lost = 0, w.hi>>(n-64), w.hi<<(128-n)|w.lo
	default:
		w.hi, w.lo, lost = 0, 0, w.hi|w.lo
	}
	w.exp = exp
	w.lo |= sticky(lost)
	return w
}

func sticky(lost uint64) uint64 { return min(lost, 1) }

// roundedTo rounds w to the top precision bits of hi. It also returns what
// rounding did, as FloatInexact and FloatRoundedUp.
func (w wide) roundedTo(precision uint, mode ir.FloatEnv) (wide, ir.FloatEnv) {
	ulp := uint64(1) << (64 - precision)
	rest := w.hi<<precision | w.lo>>(64-precision) | sticky(w.lo<<precision)
	w.hi, w.lo = w.hi&-ulp, 0
	if rest == 0 {
		return w, 0
	}
	up := roundsAway(mode, w.negative)
	if mode == ir.FloatRoundNearest {
		const tie = 1 << 63
		up = rest > tie || rest == tie && w.hi&ulp != 0
	}
	if !up {
		return w, ir.FloatInexact
	}
	if w.hi += ulp; w.hi == 0 {
		w.hi, w.exp = integerBit, w.exp+1
	}
	return w, ir.FloatInexact | ir.FloatRoundedUp
}

// roundsAway reports whether a directed mode rounds this sign away from zero.
func roundsAway(mode ir.FloatEnv, negative bool) bool {
	if negative {
		return mode == ir.FloatRoundDown
	}
	return mode == ir.FloatRoundUp
}

// roundArithmetic rounds the result of an op that obeys precision control.
func (u *unit) roundArithmetic(f *format, w wide) packed {
	switch {
	case f.explicit && u.has(ir.FloatPrecision24):
		return u.round(f, single.precision, w)
	case f.explicit && u.has(ir.FloatPrecision53):
		return u.round(f, double.precision, w)
	default:
		return u.round(f, f.precision, w)
	}
}

// round packs w into f, keeping precision bits, and raises what that causes.
func (u *unit) round(f *format, precision uint, w wide) packed {
	if w.isZero() {
		return f.zero(w.negative)
	}
	w = w.normalized()
	r, flags := w.roundedTo(precision, u.rounding())
	// ARM judges tininess before rounding, and x86 after.
	tiny := r.exp < f.minExp() || w.exp < f.minExp() && !u.isX86()
	switch {
	case tiny && u.has(ir.FloatTrapUnderflow):
		return u.trapped(f, r, flags|ir.FloatUnderflow, wrapBias)
	case tiny:
		return u.underflow(f, precision, w)
	case r.exp > f.maxExp() && u.has(ir.FloatTrapOverflow):
		return u.trapped(f, r, flags|ir.FloatOverflow, -wrapBias)
	case r.exp > f.maxExp():
		return u.overflow(f, precision, w.negative)
	}
	u.raise(flags)
	return f.encode(r.negative, r.exp+f.bias(), r.hi)
}

func (u *unit) underflow(f *format, precision uint, w wide) packed {
	if u.has(ir.FloatFlushOutputs) && f.flushes() {
		u.raise(ir.FloatUnderflow)
		if u.isX86() {
			u.raise(ir.FloatInexact)
		}
		return f.zero(w.negative)
	}
	r, flags := w.withExp(f.minExp()).roundedTo(precision, u.rounding())
	if flags != 0 {
		u.raise(flags | ir.FloatUnderflow)
	}
	// Rounding may have carried into the integer bit, making the least normal.
	return f.encode(r.negative, int(r.hi>>63), r.hi)
}

func (u *unit) overflow(f *format, precision uint, negative bool) packed {
	if f.finiteOnly {
		u.raise(ir.FloatInvalid)
		return f.largest(negative, precision)
	}
	u.raise(ir.FloatOverflow | ir.FloatInexact)
	if u.rounding() == ir.FloatRoundNearest || roundsAway(u.rounding(), negative) {
		u.raise(ir.FloatRoundedUp)
		return f.infinity(negative)
	}
	return f.largest(negative, precision)
}

// wrapBias brings an extended result that is out of range back to the middle
// of the range, for the handler of an unmasked exception.
const wrapBias = 3 << 13

// trapped is the result of an unmasked overflow or underflow. What even the
// adjustment leaves out of range becomes infinity or zero. The CPU stores no
// result in the narrower formats, so theirs is zero.
func (u *unit) trapped(f *format, r wide, flags ir.FloatEnv, adjust int) packed {
	exp := r.exp + adjust
	switch {
	case !f.explicit && u.isX87():
		u.raise(flags & (ir.FloatOverflow | ir.FloatUnderflow))
		return packed{}
	case !f.explicit:
		u.raise(flags)
		return packed{}
	case exp > f.maxExp():
		u.raise(flags | ir.FloatInexact | ir.FloatRoundedUp)
		return f.infinity(r.negative)
	case exp < f.minExp():
		u.raise(flags&^ir.FloatRoundedUp | ir.FloatInexact)
		return f.zero(r.negative)
	}
	u.raise(flags)
	return f.encode(r.negative, exp+f.bias(), r.hi)
}
