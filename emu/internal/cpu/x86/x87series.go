package x86

import (
	"math/big"
	"sync"
)

// The transcendental functions, as power series in math/big, which gives the same bits on every host.

// realPrecision holds a product of two significands exactly, and leaves a series' error far below
// the last of 64 bits.
const realPrecision = 192

func newReal() *big.Float                 { return new(big.Float).SetPrec(realPrecision) }
func number(v float64) *big.Float         { return newReal().SetFloat64(v) }
func infinity(negative bool) *big.Float   { return newReal().SetInf(negative) }
func plus(a, b *big.Float) *big.Float     { return newReal().Add(a, b) }
func minus(a, b *big.Float) *big.Float    { return newReal().Sub(a, b) }
func product(a, b *big.Float) *big.Float  { return newReal().Mul(a, b) }
func quotient(a, b *big.Float) *big.Float { return newReal().Quo(a, b) }
func negated(v *big.Float) *big.Float     { return newReal().Neg(v) }

// scaled is v times 2 to the n.
func scaled(v *big.Float, n int) *big.Float { return newReal().SetMantExp(v, n) }

func withSign(v *big.Float, negative bool) *big.Float {
	if v.Signbit() != negative {
		return negated(v)
	}
	return v
}

var (
	ln2 = sync.OnceValue(func() *big.Float { return log1p(number(1)) })
	pi  = sync.OnceValue(func() *big.Float { return scaled(atan(number(1)), 2) })
)

// series sums first and the terms after it. Term n is the one before times x times a ratio of integers.
func series(first, x *big.Float, ratio func(n int64) (numerator, denominator int64)) *big.Float {
	const accuracy = 128
	if x.Sign() == 0 {
		return first
	}
	total, term, factor := newReal().Set(first), newReal().Set(first), new(big.Float)
	for n := int64(1); term.MantExp(nil) > total.MantExp(nil)-accuracy; n++ {
		numerator, denominator := ratio(n)
		term.Mul(term, x).Mul(term, factor.SetInt64(numerator)).Quo(term, factor.SetInt64(denominator))
		total.Add(total, term)
	}
	return total
}

func expm1(x *big.Float) *big.Float {
	return series(x, x, func(n int64) (int64, int64) { return 1, n + 1 })
}

func oddReciprocals(n int64) (numerator, denominator int64) { return 2*n - 1, 2*n + 1 }

// log1p is twice the inverse hyperbolic tangent of x/(x+2). It is for x from -1/2 to 1.
func log1p(x *big.Float) *big.Float {
	z := quotient(x, plus(x, number(2)))
	return scaled(series(z, product(z, z), oddReciprocals), 1)
}

func log2(x *big.Float) *big.Float {
	exponent := product(x, number(4.0/3)).MantExp(nil) - 1 // leaves a factor from 3/4 to 3/2
	return plus(number(float64(exponent)), quotient(log1p(minus(scaled(x, -exponent), number(1))), ln2()))
}

// atan is for x from 0 to 1. It halves the angle twice, so that the series is short.
func atan(x *big.Float) *big.Float {
	const halvings = 2
	one := number(1)
	for range halvings {
		x = quotient(x, plus(one, newReal().Sqrt(plus(one, product(x, x)))))
	}
	return scaled(series(x, negated(product(x, x)), oddReciprocals), halvings)
}

// sincos reduces x as the x87 does, by a π of 66 bits. So the sine of FLDPI's value is the hardware's.
func sincos(x *big.Float) (sine, cosine *big.Float) {
	rightAngle := scaled(new(big.Float).SetPrec(66).Set(pi()), -1)
	magnitude := withSign(x, false)
	quadrant, _ := plus(quotient(magnitude, rightAngle), number(0.5)).Uint64()
	r := minus(magnitude, product(rightAngle, newReal().SetUint64(quadrant)))
	step := negated(product(r, r))
	sine = series(r, step, func(n int64) (int64, int64) { return 1, 2 * n * (2*n + 1) })
	cosine = series(number(1), step, func(n int64) (int64, int64) { return 1, 2 * n * (2*n - 1) })
	for range quadrant % 4 {
		sine, cosine = cosine, negated(sine)
	}
	return withSign(sine, sine.Signbit() != x.Signbit()), cosine
}
