package softfloat

import "github.com/hindsight-debugger/hindsight/emu/ir"

// invalid is the result of an invalid operation.
func (u *unit) invalid(f *format) packed {
	u.raise(ir.FloatInvalid)
	return u.defaultNaN(f)
}

// defaultNaN is positive on ARM. x86's, the "indefinite", is negative.
func (u *unit) defaultNaN(f *format) packed {
	return f.encode(u.isX86(), f.expMask(), integerBit|quietBit)
}

// propagate is the result of an op of which some operand is a NaN.
func (u *unit) propagate(f *format, operands ...number) packed {
	u.outrankDenormal()
	var chosen number
	for _, x := range operands {
		switch x.class {
		case zero, finite, infinite:
			continue
		case unsupported:
			return u.invalid(f)
		case signalingNaN:
			u.raise(ir.FloatInvalid)
		case quietNaN:
		}
		if !chosen.isNaN() || u.displaces(x, chosen) {
			chosen = x
		}
	}
	if u.has(ir.FloatDefaultNaN) {
		return u.defaultNaN(f)
	}
	return f.encode(chosen.negative, f.expMask(), chosen.sig|quietBit)
}

// displaces reports whether a later NaN operand wins over an earlier one.
func (u *unit) displaces(later, earlier number) bool {
	switch {
	case u.isX87():
		return later.sig > earlier.sig || later.sig == earlier.sig && !later.negative
	case u.isX86():
		return false
	default:
		return later.class == signalingNaN && earlier.class == quietNaN
	}
}

// outrankDenormal withdraws the report of a denormal operand, which x86 does
// not make when another operand is a NaN.
func (u *unit) outrankDenormal() {
	if u.isX86() {
		u.raised &^= ir.FloatDenormal
	}
}
