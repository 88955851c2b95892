package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// standardControls are those of the manual's StandardFPSCRValue, under which
// NEON always computes. Of the FPSCR's own controls only AHP applies.
const standardControls = ir.FloatFlushInputs | ir.FloatFlushOutputs | ir.FloatDefaultNaN

// standard is a floating-point op on one element.
func (s simd) standard(f ir.FloatOp, size int, x, y, z ir.Value) (result ir.Value) {
	if *s.env == absent {
		*s.env = s.b.Get(wordFPEnv, 8).AndK(^uint64(ir.FloatRounding)).OrK(uint64(standardControls))
	}
	result, *s.env = s.b.Float(f, size, x, y, z, *s.env)
	return result
}

// keepFloatFlags gives the FPSCR the flags that the instruction has raised.
func (s simd) keepFloatFlags() {
	if *s.env != absent {
		s.put(wordFPEnv, s.b.Get(wordFPEnv, 8).Merge(*s.env, uint64(ir.FloatFlags)))
	}
}

// floatLanes applies a floating-point op to each lane.
func floatLanes(f ir.FloatOp) laneFunc {
	return func(s simd, x, y ir.Value) ir.Value {
		return s.eachElement(x, y, func(x, y ir.Value) ir.Value { return s.standard(f, singlePrecision, x, y, absent) })
	}
}

var (
	vaddFloat = floatLanes(ir.FloatAdd)
	vsubFloat = floatLanes(ir.FloatSub)
	vmulFloat = floatLanes(ir.FloatMul)
	vmaxFloat = floatLanes(ir.FloatMax)
	vminFloat = floatLanes(ir.FloatMin)
	vmlaFloat = accumulated(vaddFloat, vmulFloat)
	vmlsFloat = accumulated(vsubFloat, vmulFloat)

	vceqFloat = floatComparison(ir.FloatCompare, 1<<ir.FloatEqual)
	vcgeFloat = floatComparison(ir.FloatCompareSignaling, 1<<ir.FloatGreater|1<<ir.FloatEqual)
	vcgtFloat = floatComparison(ir.FloatCompareSignaling, 1<<ir.FloatGreater)
)

// floatComparison gives all ones where the comparison's result is in a set.
func floatComparison(f ir.FloatOp, results uint64) laneFunc {
	return func(s simd, x, y ir.Value) ir.Value {
		return s.eachElement(x, y, func(x, y ir.Value) ir.Value {
			return x.K(results).Shr(s.standard(f, singlePrecision, x, y, absent)).AndK(1).Neg()
		})
	}
}

func vabsFloat(s simd, x, _ ir.Value) ir.Value { return x.And(s.splat(signBit(s.size) - 1)) }
func vnegFloat(s simd, x, _ ir.Value) ir.Value { return x.Xor(s.splat(signBit(s.size))) }
func vabdFloat(s simd, x, y ir.Value) ir.Value { return vabsFloat(s, vsubFloat(s, x, y), absent) }

// absolute applies f to the operands' magnitudes.
func absolute(f laneFunc) laneFunc {
	return func(s simd, x, y ir.Value) ir.Value { return f(s, vabsFloat(s, x, absent), vabsFloat(s, y, absent)) }
}

func vfma(s simd, x, y ir.Value) ir.Value {
	if s.op.flag('p') {
		x = vnegFloat(s, x, absent)
	}
	return s.assemble(func(i int) ir.Value {
		return s.standard(ir.FloatMulAdd, s.size, element(x, s.size, i), element(y, s.size, i), element(s.old, s.size, i))
	})
}

// convert applies a conversion to each lane. The shift amount, if there is one, is the bits of fraction.
func (s simd) convert(f ir.FloatOp, size int, x ir.Value) ir.Value {
	fractionBits := s.b.Const(8, uint64(s.right))
	return s.assemble(func(i int) ir.Value { return s.standard(f, size, element(x, s.size, i), fractionBits, absent) })
}

func vcvtToFloat(s simd, x, _ ir.Value) ir.Value {
	return s.convert([...]ir.FloatOp{ir.FloatFromInt32, ir.FloatFromUint32}[s.op.field('U')], singlePrecision, x)
}

func vcvtFromFloat(s simd, x, _ ir.Value) ir.Value {
	return s.convert([...]ir.FloatOp{ir.FloatTruncInt32, ir.FloatTruncUint32}[s.op.field('U')], singlePrecision, x)
}

func vcvtFromHalves(s simd, x, _ ir.Value) ir.Value {
	return s.convert(ir.FloatToSingle, halfPrecision, x)
}
