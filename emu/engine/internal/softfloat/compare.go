package softfloat

import "github.com/hindsight-debugger/hindsight/emu/ir"

func (u *unit) compare(x, y number, signaling bool) packed {
	if x.isNaN() || y.isNaN() {
		u.outrankDenormal()
		if signaling || x.class > quietNaN || y.class > quietNaN {
			u.raise(ir.FloatInvalid)
		}
		return packed{bits: ir.FloatUnordered}
	}
	switch {
	case less(x, y):
		return packed{bits: ir.FloatLess}
	case less(y, x):
		return packed{bits: ir.FloatGreater}
	default:
		return packed{bits: ir.FloatEqual}
	}
}

// less orders two numbers that are not NaNs. The two zeros are equal.
func less(x, y number) bool {
	if x.negative != y.negative {
		return x.negative && (x.class != zero || y.class != zero)
	}
	if x.negative {
		x, y = y, x
	}
	if x.class != y.class {
		return x.class < y.class
	}
	return lessInMagnitude(x.wide(), y.wide())
}

func (u *unit) minMax(f *format, x, y number, wantMax bool) packed {
	if x.isNaN() || y.isNaN() {
		if !u.isX86() {
			return u.propagate(f, x, y)
		}
		u.raise(ir.FloatInvalid)
		return f.exact(y) // even a signaling NaN comes through as it is
	}
	first := less(x, y)
	if wantMax {
		first = less(y, x)
	}
	if x.class == zero && y.class == zero && !u.isX86() {
		first = x.negative != wantMax // on ARM, -0 is the lesser
	}
	if first {
		return f.exact(x)
	}
	return f.exact(y)
}
