package x86

import (
	"math/big"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A stackEffect says where a function's results go.
type stackEffect int

const (
	replaceST0     stackEffect = iota
	replaceBoth                // the result goes to ST(1), and the stack is popped
	replaceAndPush             // the first result goes to ST(0), and the second is pushed
)

// An x87Call is one evaluation of a function that is too long for the IR.
type x87Call struct {
	// x and y are ST(0) and ST(1). Neither is a NaN.
	x, y    *big.Float
	fcw     uint64
	results [2]extended
	raised  uint64
	status  uint64 // FSW, for its condition codes
	// incomplete says that the operand is out of range, and that the stack stays as it is.
	incomplete bool
}

// An x87Function is an instruction that takes its operands from the top of the stack.
type x87Function struct {
	operands int
	effect   stackEffect
	reduces  bool // C2 says whether it has reduced its operand in full
	evaluate func(*x87Call)
}

func x87Helper(f x87Function) func(*translator) {
	h := newHelper(func(c *CPU, _ *invocation) error {
		c.callX87(f)
		return nil
	})
	return func(t *translator) {
		if t.beginX87() {
			t.helper(h)
		}
	}
}

func (s *state) callX87(f x87Function) {
	top := mode(s.Mode).top()
	inUse := func(i int) bool { return s.FTW>>((top+i)&7)&1 != 0 }
	call := &x87Call{fcw: s.FCW, status: s.FSW &^ fswC1}
	if f.reduces {
		call.status &^= fswC2
	}
	unevaluated := call.status
	switch {
	case !inUse(0) || !inUse(f.operands-1):
		call.status |= fswSF
		call.invalid()
	case f.effect == replaceAndPush && inUse(-1):
		call.status |= fswSF | fswC1
		call.invalid()
	default:
		call.evaluate(f.evaluate, s.FPR[top], s.FPR[(top+f.operands-1)&7])
	}
	if call.raised&^s.FCW&excOperands != 0 {
		call.raised &= excOperands
		if call.incomplete = true; call.x != nil {
			call.status = unevaluated
		}
	}
	s.FSW = call.status | call.raised
	if !call.incomplete {
		s.placeResults(top, f.effect, call.results)
	}
}

func (s *state) placeResults(top int, effect stackEffect, results [2]extended) {
	fill := func(v extended) {
		s.FPR[top&7] = v
		s.FTW |= 1 << (top & 7)
	}
	if effect == replaceBoth {
		s.FTW &^= 1 << top
		top++
	}
	fill(results[0])
	if effect == replaceAndPush {
		top--
		fill(results[1])
	}
	s.Mode = uint64(mode(s.Mode).withTop(top))
}

// evaluate deals with the operands that are the same for all functions. One of one operand has it twice.
func (c *x87Call) evaluate(function func(*x87Call), x, y extended) {
	switch {
	case x.isUnsupported() || y.isUnsupported():
		c.invalid()
	case x.isNaN() || y.isNaN():
		c.propagateNaN(x, y)
	default:
		c.x, c.y = x.value(), y.value()
		function(c)
		if (x.isDenormal() || y.isDenormal()) && c.raised&(excInvalid|excZeroDivide) == 0 {
			c.raised |= excDenormal
		}
	}
}

func (c *x87Call) invalid() {
	c.raised |= excInvalid
	c.results = [2]extended{indefinite, indefinite}
}

func (c *x87Call) propagateNaN(x, y extended) {
	if x.isNaN() && x.Significand&quietBit == 0 || y.isNaN() && y.Significand&quietBit == 0 {
		c.raised |= excInvalid
	}
	larger := y.Significand > x.Significand || y.Significand == x.Significand && y.SignExponent < x.SignExponent
	if !x.isNaN() || y.isNaN() && larger {
		x = y
	}
	x.Significand |= quietBit
	c.results = [2]extended{x, x}
}

func (e extended) exponent() int       { return int(e.SignExponent & maxExponent) }
func (e extended) isNaN() bool         { return e.exponent() == maxExponent && e.Significand > integerBit }
func (e extended) isDenormal() bool    { return e.exponent() == 0 && e.Significand != 0 }
func (e extended) isUnsupported() bool { return e.exponent() != 0 && e.Significand < integerBit }

func (e extended) value() *big.Float {
	v := newReal().SetUint64(e.Significand)
	if e.exponent() == maxExponent {
		v.SetInf(false)
	}
	return withSign(scaled(v, max(e.exponent(), 1)-exponentBias-63), e.SignExponent&extendedSign != 0)
}

// approximate is round for a transcendental number, which no precision holds exactly.
func (c *x87Call) approximate(v *big.Float) extended {
	result := c.round(v)
	if v.Sign() != 0 && !v.IsInf() {
		c.raised |= excPrecision
		if result.exponent() == 0 {
			c.raised |= excUnderflow
		}
	}
	return result
}

// round gives v to 64 bits, whatever the precision control says.
func (c *x87Call) round(v *big.Float) extended {
	var result extended
	switch {
	case v.IsInf():
		result = extended{integerBit, maxExponent}
	case v.Sign() != 0:
		result = c.roundFinite(v)
	}
	if v.Signbit() {
		result.SignExponent |= extendedSign
	}
	return result
}

func (c *x87Call) roundFinite(v *big.Float) extended {
	const wrap = 24576 // what a trap handler finds the exponent moved by
	exponent := v.MantExp(nil) - 1 + exponentBias
	r := c.roundAt(v, exponent)
	switch {
	case r.exponent >= maxExponent && c.fcw&excOverflow == 0:
		c.raised |= excOverflow
		if r.exponent -= wrap; r.exponent >= maxExponent {
			r = rounded{integerBit, maxExponent, true, true}
		}
	case r.exponent >= maxExponent:
		c.raised |= excOverflow
		r = rounded{mask(8), maxExponent - 1, true, false}
		if c.rounding() == ir.FloatRoundNearest || c.roundsAway(v) {
			r = rounded{integerBit, maxExponent, true, true}
		}
	case r.exponent < 1 && c.fcw&excUnderflow == 0:
		c.raised |= excUnderflow
		if r.exponent += wrap; r.exponent < 1 {
			r = rounded{inexact: true}
		}
	case r.exponent < 1:
		r = c.roundAt(v, 1)
		if r.exponent = int(r.significand >> 63); r.inexact {
			c.raised |= excUnderflow
		}
	}
	if r.inexact {
		c.raised |= excPrecision
	}
	c.setCondition(fswC1, r.up)
	return extended{r.significand, uint64(r.exponent)}
}

// rounded is a magnitude whose biased exponent has no bounds.
type rounded struct {
	significand uint64
	exponent    int
	inexact, up bool
}

func (c *x87Call) rounding() ir.FloatEnv {
	return ir.FloatEnv(c.fcw>>fcwRCShift&3) << ir.FloatRoundingShift
}

// roundsAway reports whether the rounding mode points from zero toward v.
func (c *x87Call) roundsAway(v *big.Float) bool {
	return c.rounding() == ir.FloatRoundDown && v.Signbit() || c.rounding() == ir.FloatRoundUp && !v.Signbit()
}

// roundAt rounds v to the significand that it has with a biased exponent.
func (c *x87Call) roundAt(v *big.Float, exponent int) rounded {
	exact := scaled(withSign(v, false), 63+exponentBias-exponent)
	r := rounded{exponent: exponent, inexact: !exact.IsInt()}
	r.significand, _ = exact.Uint64()
	if c.rounding() == ir.FloatRoundNearest {
		half := minus(exact, newReal().SetUint64(r.significand)).Cmp(number(0.5))
		r.up = half > 0 || half == 0 && r.significand&1 != 0
	} else {
		r.up = r.inexact && c.roundsAway(v)
	}
	if r.up {
		if r.significand++; r.significand == 0 {
			r.significand, r.exponent = integerBit, exponent+1
		}
	}
	return r
}

func (c *x87Call) setCondition(bit uint64, on bool) {
	if c.status &^= bit; on {
		c.status |= bit
	}
}
