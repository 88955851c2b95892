package softfloat

import "github.com/hindsight-debugger/hindsight/emu/ir"

func (u *unit) convert(to, from *format, p packed) packed {
	x := u.unpack(from, p)
	// An x87 store does not report a denormal, nor does any load of a half.
	if x.denormal && u.isX86() && !from.explicit && from.flushes() {
		u.raise(ir.FloatDenormal)
	}
	switch {
	case x.isNaN() && to.finiteOnly:
		u.raise(ir.FloatInvalid)
		return to.zero(x.negative)
	case x.isNaN():
		return u.propagate(to, x)
	case x.class == infinite && to.finiteOnly:
		return u.overflow(to, to.precision, x.negative)
	case x.class == infinite:
		return to.infinity(x.negative)
	}
	return u.round(to, to.precision, x.wide())
}

// integer describes an integer type.
type integer struct {
	bits   uint
	signed bool
}

// integers is in the order of the ops FloatToInt16 to FloatToUint64.
var integers = [...]integer{{16, true}, {16, false}, {32, true}, {32, false}, {64, true}, {64, false}}

func (t integer) mask() uint64 { return 1<<t.bits - 1 }

// limit is the largest magnitude that the type holds with this sign. It is
// also the encoding of that extreme.
func (t integer) limit(negative bool) uint64 {
	switch {
	case t.signed && negative:
		return 1 << (t.bits - 1)
	case t.signed:
		return t.mask() >> 1
	case negative:
		return 0
	default:
		return t.mask()
	}
}

func (u *unit) fromInteger(f *format, t integer, value uint64, fractionBits int) packed {
	negative := t.signed && value>>(t.bits-1)&1 != 0
	if negative {
		value = -value
	}
	return u.round(f, f.precision, wide{negative, 63 - fractionBits, value & t.mask(), 0})
}

func (u *unit) toInteger(t integer, x number, fractionBits int, mode ir.FloatEnv) packed {
	if x.class == zero {
		return packed{}
	}
	x.exp += fractionBits
	if x.class != finite || x.exp > 63 {
		return u.outOfRange(t, x)
	}
	r, flags := x.wide().withExp(63).roundedTo(64, mode)
	if r.hi > t.limit(x.negative) {
		return u.outOfRange(t, x)
	}
	u.raise(flags)
	if x.negative {
		r.hi = -r.hi
	}
	return packed{bits: r.hi & t.mask()}
}

// outOfRange saturates on ARM, and gives the "integer indefinite" on x86.
func (u *unit) outOfRange(t integer, x number) packed {
	u.raise(ir.FloatInvalid)
	switch {
	case u.isX86():
		return packed{bits: t.limit(t.signed)}
	case x.isNaN():
		return packed{}
	default:
		return packed{bits: t.limit(x.negative)}
	}
}

func (u *unit) roundIntegral(f *format, p packed) packed {
	x := u.unpack(f, p)
	if x.denormal && u.isX87() {
		u.raise(ir.FloatDenormal)
	}
	if x.isNaN() {
		return u.propagate(f, x)
	}
	if x.class != finite || x.exp >= 63 {
		return f.exact(x)
	}
	r, flags := x.wide().withExp(63).roundedTo(64, u.rounding())
	u.raise(flags)
	return f.exact(normalize(x.negative, r.exp, r.hi))
}
