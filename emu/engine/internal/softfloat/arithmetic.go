package softfloat

import (
	"math"
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

func (u *unit) add(f *format, x, y number, subtract bool) packed {
	if x.isNaN() || y.isNaN() {
		return u.propagate(f, x, y)
	}
	y.negative = y.negative != subtract
	switch {
	case x.class == infinite && y.class == infinite && x.negative != y.negative:
		return u.invalid(f)
	case x.class == infinite:
		return f.infinity(x.negative)
	case y.class == infinite:
		return f.infinity(y.negative)
	}
	return u.roundArithmetic(f, u.sum(x.wide(), y.wide()))
}

// sum adds two values, each zero or normalized, with its lowest bits clear.
func (u *unit) sum(x, y wide) wide {
	if x.isZero() || !y.isZero() && lessInMagnitude(x, y) {
		x, y = y, x
	}
	if !y.isZero() {
		exp := x.exp + 1 // room for a carry
		x, y = x.withExp(exp), y.withExp(exp)
	}
	var carry uint64
	if x.negative == y.negative {
		x.lo, carry = bits.Add64(x.lo, y.lo, 0)
		x.hi += y.hi + carry
		return x
	}
	x.lo, carry = bits.Sub64(x.lo, y.lo, 0)
	x.hi -= y.hi + carry
	if x.isZero() {
		x.negative = u.rounding() == ir.FloatRoundDown
	}
	return x
}

func lessInMagnitude(x, y wide) bool {
	if x.exp != y.exp {
		return x.exp < y.exp
	}
	return x.hi < y.hi || x.hi == y.hi && x.lo < y.lo
}

func (u *unit) mul(f *format, x, y number) packed {
	switch {
	case x.isNaN() || y.isNaN():
		return u.propagate(f, x, y)
	case zeroTimesInfinity(x, y):
		return u.invalid(f)
	case x.class == infinite || y.class == infinite:
		return f.infinity(x.negative != y.negative)
	}
	return u.roundArithmetic(f, product(x, y))
}

func zeroTimesInfinity(x, y number) bool {
	return x.class == zero && y.class == infinite || x.class == infinite && y.class == zero
}

// product is the exact product of two numbers that are zero or finite.
func product(x, y number) wide {
	hi, lo := bits.Mul64(x.sig, y.sig)
	return wide{x.negative != y.negative, x.exp + y.exp + 1, hi, lo}.normalized()
}

func (u *unit) mulAdd(f *format, a, b, c packed) packed {
	if f.explicit {
		return u.undefined() // c is taken by the exponents
	}
	x, y, addend := u.operand(f, a), u.operand(f, b), u.operand(f, c)
	if x.isNaN() || y.isNaN() || addend.isNaN() {
		switch {
		case u.isX86():
			return u.propagate(f, x, y, addend)
		case addend.class == quietNaN && zeroTimesInfinity(x, y):
			return u.invalid(f)
		default:
			return u.propagate(f, addend, x, y)
		}
	}
	switch {
	case zeroTimesInfinity(x, y):
		return u.invalid(f)
	case x.class == infinite || y.class == infinite:
		return u.add(f, number{class: infinite, negative: x.negative != y.negative}, addend, false)
	case addend.class == infinite:
		return f.infinity(addend.negative)
	}
	return u.roundArithmetic(f, u.sum(product(x, y), addend.wide()))
}

func (u *unit) div(f *format, x, y number) packed {
	negative := x.negative != y.negative
	switch {
	case x.isNaN() || y.isNaN():
		return u.propagate(f, x, y)
	case x.class == y.class && x.class != finite:
		return u.invalid(f)
	case x.class == infinite:
		return f.infinity(negative)
	case y.class == zero:
		u.raise(ir.FloatDivideByZero)
		return f.infinity(negative)
	case x.class == zero || y.class == infinite:
		return f.zero(negative)
	}
	// Halving the dividend keeps the quotient within 128 bits.
	hi, remainder := bits.Div64(x.sig>>1, x.sig<<63, y.sig)
	lo, remainder := bits.Div64(remainder, 0, y.sig)
	return u.roundArithmetic(f, wide{negative, x.exp - y.exp, hi, lo | sticky(remainder)})
}

func (u *unit) sqrt(f *format, x number) packed {
	switch {
	case x.isNaN():
		return u.propagate(f, x)
	case x.class == zero:
		return f.zero(x.negative)
	case x.negative:
		return u.invalid(f)
	case x.class == infinite:
		return f.infinity(false)
	}
	hi, lo := x.sig, uint64(0)
	if x.exp&1 == 0 {
		hi, lo = x.sig>>1, x.sig<<63
	}
	root := integerSqrt(hi, lo)
	squareHi, squareLo := bits.Mul64(root, root)
	restLo, borrow := bits.Sub64(lo, squareLo, 0)
	restHi := hi - squareHi - borrow
	// The true root is above root + 1/2 just when the rest is above root.
	fraction := sticky(restLo)
	if restHi != 0 || restLo > root {
		fraction = 1<<63 | 1
	}
	return u.roundArithmetic(f, wide{false, x.exp >> 1, root, fraction})
}

// integerSqrt is the floor of the root of a 128-bit number that is at least
// 2^126. Newton's iteration descends to it from any overestimate, so the
// host's square root decides only how soon.
func integerSqrt(hi, lo uint64) uint64 {
	root := uint64(math.MaxUint64)
	if estimate := uint64(math.Sqrt(float64(hi))*(1<<16)) + 2; estimate < 1<<48 {
		root = estimate << 16
	}
	for hi < root {
		quotient, _ := bits.Div64(hi, lo, root)
		if quotient >= root {
			break
		}
		root = quotient + (root-quotient)/2
	}
	return root
}

func (u *unit) scale(f *format, x number, n int) packed {
	switch {
	case x.isNaN():
		return u.propagate(f, x)
	case x.class == infinite:
		return f.infinity(x.negative)
	}
	x.exp += n
	return u.round(f, f.precision, x.wide())
}

// scaleOf reads an operand as a signed power of two. Beyond the limit, every
// result is out of range in the same way.
func scaleOf(b uint64) int {
	const limit = 1 << 20
	return int(max(-limit, min(int64(b), limit)))
}
