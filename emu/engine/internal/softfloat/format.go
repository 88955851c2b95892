package softfloat

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// format describes one binary floating-point encoding.
type format struct {
	precision uint // bits of significand, the integer bit included
	expBits   uint
	// explicit marks the x87's format, which stores the integer bit and keeps
	// the sign and exponent in a word of their own.
	explicit bool
	// finiteOnly marks ARM's alternative half precision, whose largest
	// exponent holds ordinary numbers.
	finiteOnly bool
}

var (
	half     = &format{precision: 11, expBits: 5}
	altHalf  = &format{precision: 11, expBits: 5, finiteOnly: true}
	single   = &format{precision: 24, expBits: 8}
	double   = &format{precision: 53, expBits: 11}
	extended = &format{precision: 64, expBits: 15, explicit: true}

	// formatSizes is in the order of the ops FloatToHalf to FloatToExtended.
	formatSizes = [...]uint8{2, 4, 8, 10}
)

// formatOf returns the format that is size bytes wide, or nil.
func (u *unit) formatOf(size uint8) *format {
	switch size {
	case 2:
		if u.has(ir.FloatAltHalf) {
			return altHalf
		}
		return half
	case 4:
		return single
	case 8:
		return double
	case 10:
		return extended
	default:
		return nil
	}
}

func (f *format) expMask() int { return 1<<f.expBits - 1 }
func (f *format) bias() int    { return 1<<(f.expBits-1) - 1 }
func (f *format) minExp() int  { return 1 - f.bias() }

func (f *format) maxExp() int {
	if f.finiteOnly {
		return f.bias() + 1
	}
	return f.bias()
}

// flushes reports whether flushing to zero applies. Half precision is exempt.
func (f *format) flushes() bool { return f.precision > half.precision }

// packed is an encoded value. Only the extended format uses signExp.
type packed struct {
	bits    uint64
	signExp uint16
}

const (
	integerBit = 1 << 63 // of a left-aligned significand
	quietBit   = 1 << 62
)

// encode packs a sign, a biased exponent and a left-aligned significand.
func (f *format) encode(negative bool, biased int, sig uint64) packed {
	signExp := uint64(biased)
	if negative {
		signExp |= 1 << f.expBits
	}
	if f.explicit {
		return packed{sig, uint16(signExp)}
	}
	return packed{bits: signExp<<(f.precision-1) | sig<<1>>(65-f.precision)}
}

// decode is the inverse of encode.
func (f *format) decode(p packed) (negative bool, biased int, sig uint64) {
	signExp, sig := uint64(p.signExp), p.bits
	if !f.explicit {
		signExp, sig = p.bits>>(f.precision-1), p.bits<<(65-f.precision)>>1
	}
	biased = int(signExp) & f.expMask()
	if !f.explicit && biased != 0 {
		sig |= integerBit
	}
	return signExp>>f.expBits&1 != 0, biased, sig
}

func (f *format) zero(negative bool) packed { return f.encode(negative, 0, 0) }

func (f *format) infinity(negative bool) packed {
	return f.encode(negative, f.expMask(), integerBit)
}

// largest is the largest finite value that has the given precision.
func (f *format) largest(negative bool, precision uint) packed {
	return f.encode(negative, f.maxExp()+f.bias(), ^uint64(0)<<(64-precision))
}

// exact packs a number that came from this format, with no rounding.
func (f *format) exact(x number) packed {
	switch {
	case x.class == zero:
		return f.zero(x.negative)
	case x.class != finite:
		return f.encode(x.negative, f.expMask(), x.sig)
	case x.exp < f.minExp():
		return f.encode(x.negative, 0, x.sig>>uint(f.minExp()-x.exp))
	default:
		return f.encode(x.negative, x.exp+f.bias(), x.sig)
	}
}

// class is the kind of a number. The first three are in order of magnitude.
type class uint8

const (
	zero class = iota
	finite
	infinite
	quietNaN
	signalingNaN
	unsupported // an extended encoding whose integer bit is wrongly clear
)

// number is a value in no particular format. A finite one is sig * 2^(exp-63),
// with the top bit of sig set. A NaN has its payload left-aligned in sig.
type number struct {
	class    class
	negative bool
	denormal bool // it was encoded as a denormal, and not flushed
	exp      int
	sig      uint64
}

func (x number) isNaN() bool { return x.class >= quietNaN }

// normalize makes a number of sig * 2^(exp-63).
func normalize(negative bool, exp int, sig uint64) number {
	if sig == 0 {
		return number{negative: negative}
	}
	shift := bits.LeadingZeros64(sig)
	return number{class: finite, negative: negative, exp: exp - shift, sig: sig << shift}
}

// unpack classifies an encoded value, and flushes it if the environment says so.
func (u *unit) unpack(f *format, p packed) number {
	negative, biased, sig := f.decode(p)
	x := number{negative: negative, sig: sig}
	switch {
	case biased == 0 && sig == 0:
		x.class = zero
	case biased == 0:
		return u.unpackDenormal(f, negative, sig)
	case sig&integerBit == 0:
		x.class = unsupported
	case biased != f.expMask() || f.finiteOnly:
		x.class, x.exp = finite, biased-f.bias()
	case sig == integerBit:
		x.class = infinite
	case sig&quietBit != 0:
		x.class = quietNaN
	default:
		x.class = signalingNaN
	}
	return x
}

func (u *unit) unpackDenormal(f *format, negative bool, sig uint64) number {
	if u.has(ir.FloatFlushInputs) && f.flushes() {
		if !u.isX86() {
			u.raise(ir.FloatDenormal)
		}
		return number{negative: negative}
	}
	x := normalize(negative, f.minExp(), sig)
	x.denormal = true
	return x
}

// operand is unpack for the ops in which x86 reports a denormal operand.
func (u *unit) operand(f *format, p packed) number {
	x := u.unpack(f, p)
	if x.denormal && u.isX86() {
		u.raise(ir.FloatDenormal)
	}
	return x
}
