package x86

import "math/big"

func fxtract(c *x87Call) {
	switch {
	case c.x.Sign() == 0:
		c.raised |= excZeroDivide
		c.results = [2]extended{c.round(infinity(true)), c.round(c.x)}
	case c.x.IsInf():
		c.results = [2]extended{c.round(infinity(false)), c.round(c.x)}
	default:
		exponent := c.x.MantExp(nil) - 1
		c.results = [2]extended{c.round(number(float64(exponent))), c.round(scaled(c.x, -exponent))}
	}
}

func fscale(c *x87Call) {
	const beyondRange = 1 << 17
	switch shrinks := c.y.Signbit(); {
	case !c.y.IsInf():
		n, _ := c.y.Int64()
		c.results[0] = c.round(scaled(c.x, int(max(-beyondRange, min(n, beyondRange)))))
	case shrinks && c.x.IsInf(), !shrinks && c.x.Sign() == 0:
		c.invalid()
	case shrinks:
		c.results[0] = c.round(withSign(number(0), c.x.Signbit()))
	default:
		c.results[0] = c.round(infinity(c.x.Signbit()))
	}
}

func fprem(c *x87Call)  { c.remainder(false) }
func fprem1(c *x87Call) { c.remainder(true) }

// remainder takes at most 63 bits of the quotient at a time, and sets C2 if there are more.
func (c *x87Call) remainder(toNearest bool) {
	if c.x.IsInf() || c.y.Sign() == 0 {
		c.invalid()
		return
	}
	x, y, quotient, partial := withSign(c.x, false), withSign(c.y, false), uint64(0), false
	if !y.IsInf() && x.Sign() != 0 {
		if gap := x.MantExp(nil) - y.MantExp(nil); gap >= 64 {
			y, partial = scaled(y, gap-(32+gap%32)), true
		}
		quotient, _ = newReal().SetMode(big.ToZero).Quo(x, y).Uint64()
		x = minus(x, product(y, newReal().SetUint64(quotient)))
		if half := scaled(x, 1).Cmp(y); toNearest && !partial && (half > 0 || half == 0 && quotient&1 != 0) {
			x, quotient = minus(x, y), quotient+1
		}
	}
	c.results[0] = c.round(withSign(x, x.Signbit() != c.x.Signbit()))
	c.setCondition(fswC2, partial)
	for bit, condition := range []uint64{fswC1, fswC3, fswC0} {
		c.setCondition(condition, !partial && quotient>>bit&1 != 0)
	}
}

// f2xm1 is defined from -1 to 1. Outside that it leaves a finite operand as it is.
func f2xm1(c *x87Call) {
	switch {
	case c.x.IsInf() && c.x.Signbit():
		c.results[0] = c.round(number(-1))
	case c.x.Sign() == 0 || withSign(c.x, false).Cmp(number(1)) > 0:
		c.results[0] = c.approximate(c.x)
	case c.x.IsInt():
		c.results[0] = c.approximate(minus(scaled(number(1), c.x.Sign()), number(1)))
	default:
		c.results[0] = c.approximate(expm1(product(c.x, ln2())))
	}
}

func fyl2x(c *x87Call) { c.timesLog2(c.x) }

func fyl2xp1(c *x87Call) {
	if withSign(c.x, false).Cmp(number(0.5)) < 0 {
		c.times(quotient(log1p(c.x), ln2()))
	} else {
		c.timesLog2(plus(c.x, number(1)))
	}
}

func (c *x87Call) timesLog2(x *big.Float) {
	switch {
	case x.Sign() < 0:
		c.invalid()
	case x.IsInf():
		c.times(x)
	case x.Sign() == 0:
		if c.y.Sign() != 0 && !c.y.IsInf() {
			c.raised |= excZeroDivide
		}
		c.times(infinity(true))
	default:
		c.times(log2(x))
	}
}

// times multiplies ST(1) by a logarithm.
func (c *x87Call) times(logarithm *big.Float) {
	if c.y.IsInf() && logarithm.Sign() == 0 || c.y.Sign() == 0 && logarithm.IsInf() {
		c.invalid()
	} else {
		c.results[0] = c.approximate(product(c.y, logarithm))
	}
}

func fpatan(c *x87Call) {
	var angle *big.Float
	switch x, y := withSign(c.x, false), withSign(c.y, false); {
	case y.Sign() == 0:
		angle = y
	case x.Cmp(y) == 0:
		angle = scaled(pi(), -2)
	case x.Cmp(y) > 0:
		angle = atan(quotient(y, x))
	default:
		angle = minus(scaled(pi(), -1), atan(quotient(x, y)))
	}
	if c.x.Signbit() {
		angle = minus(pi(), angle)
	}
	c.results[0] = c.approximate(withSign(angle, c.y.Signbit()))
}

// trigonometric calls f with the sine and cosine of an operand that is in range.
func (c *x87Call) trigonometric(f func(sine, cosine *big.Float)) {
	c.incomplete = !c.x.IsInf() && c.x.MantExp(nil) > 63
	c.setCondition(fswC2, c.incomplete)
	switch {
	case c.incomplete:
	case c.x.IsInf():
		c.invalid()
	case c.x.Sign() == 0:
		f(c.x, number(1))
		c.raised = 0 // the only exact case
	default:
		f(sincos(c.x))
	}
}

func fsin(c *x87Call) {
	c.trigonometric(func(sine, _ *big.Float) { c.results[0] = c.approximate(sine) })
}

func fcos(c *x87Call) {
	c.trigonometric(func(_, cosine *big.Float) { c.results[0] = c.approximate(cosine) })
}

func fsincos(c *x87Call) {
	c.trigonometric(func(sine, cosine *big.Float) { c.results = [2]extended{c.approximate(sine), c.approximate(cosine)} })
}

func fptan(c *x87Call) {
	c.trigonometric(func(sine, cosine *big.Float) {
		c.results = [2]extended{c.approximate(quotient(sine, cosine)), {integerBit, exponentBias}}
	})
}
