package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// lanes applies a lane op, the one that fits the elements' signedness.
func (s simd) lanes(signed, unsigned ir.LaneOp, x, y ir.Value) ir.Value {
	if s.signed {
		return x.Lanes(signed, s.size, y)
	}
	return x.Lanes(unsigned, s.size, y)
}

// signs is all ones in each lane that is negative.
func (s simd) signs(x ir.Value) ir.Value { return x.Lanes(ir.LaneSar, s.size, x.K(uint64(s.bits()-1))) }

// blend is yes where mask has ones, and no elsewhere.
func blend(mask, yes, no ir.Value) ir.Value { return yes.Xor(no).And(mask).Xor(no) }

// saturatedFrom returns result, and sets QC if it is not what it would have
// been with no saturation.
func (s simd) saturatedFrom(unsaturated, result ir.Value) ir.Value {
	s.saturatedIf(result.Is(ir.NotEqual, unsaturated))
	return result
}

// saturatedIf sets QC if cond, which is 0 or 1, is 1.
func (s simd) saturatedIf(cond ir.Value) { s.put(wordQC, s.b.Get(wordQC, 1).Or(cond)) }

func vmov(_ simd, x, _ ir.Value) ir.Value { return x }
func vmvn(_ simd, x, _ ir.Value) ir.Value { return x.Not() }
func vand(_ simd, x, y ir.Value) ir.Value { return x.And(y) }
func vbic(_ simd, x, y ir.Value) ir.Value { return x.And(y.Not()) }
func vorn(_ simd, x, y ir.Value) ir.Value { return x.Or(y.Not()) }
func veor(_ simd, x, y ir.Value) ir.Value { return x.Xor(y) }
func vbsl(s simd, x, y ir.Value) ir.Value { return blend(s.old, x, y) }
func vbit(s simd, x, y ir.Value) ir.Value { return blend(y, x, s.old) }
func vbif(s simd, x, y ir.Value) ir.Value { return blend(y, s.old, x) }

// vorr of a register with itself is VMOV, and is translated as a plain copy.
func vorr(_ simd, x, y ir.Value) ir.Value {
	if x == y {
		return x
	}
	return x.Or(y)
}

func vadd(s simd, x, y ir.Value) ir.Value { return x.Lanes(ir.LaneAdd, s.size, y) }
func vsub(s simd, x, y ir.Value) ir.Value { return x.Lanes(ir.LaneSub, s.size, y) }
func vmul(s simd, x, y ir.Value) ir.Value { return x.Lanes(ir.LaneMul, s.size, y) }
func vmax(s simd, x, y ir.Value) ir.Value { return s.lanes(ir.LaneMaxS, ir.LaneMaxU, x, y) }
func vmin(s simd, x, y ir.Value) ir.Value { return s.lanes(ir.LaneMinS, ir.LaneMinU, x, y) }
func vabd(s simd, x, y ir.Value) ir.Value { return vsub(s, vmax(s, x, y), vmin(s, x, y)) }

func vabs(s simd, x, zero ir.Value) ir.Value  { return vmax(s, x, vsub(s, zero, x)) }
func vqabs(s simd, x, zero ir.Value) ir.Value { return vmax(s, x, vqsub(s, zero, x)) }

func vceq(s simd, x, y ir.Value) ir.Value { return x.Lanes(ir.LaneEqual, s.size, y) }
func vcgt(s simd, x, y ir.Value) ir.Value { return s.lanes(ir.LaneGreaterS, ir.LaneGreaterU, x, y) }
func vcge(s simd, x, y ir.Value) ir.Value { return vcgt(s, y, x).Not() }
func vtst(s simd, x, y ir.Value) ir.Value { return vceq(s, x.And(y), s.splat(0)).Not() }

// The halving ops never leave the lane, because x+y is (x^y) + 2*(x&y).

func vhadd(s simd, x, y ir.Value) ir.Value  { return vadd(s, x.And(y), s.shiftRight(x.Xor(y), 1)) }
func vrhadd(s simd, x, y ir.Value) ir.Value { return vsub(s, x.Or(y), s.shiftRight(x.Xor(y), 1)) }
func vhsub(s simd, x, y ir.Value) ir.Value  { return vsub(s, s.shiftRight(x.Xor(y), 1), vbic(s, y, x)) }

func vqadd(s simd, x, y ir.Value) ir.Value {
	return s.saturatedFrom(vadd(s, x, y), s.lanes(ir.LaneAddSaturateS, ir.LaneAddSaturateU, x, y))
}

func vqsub(s simd, x, y ir.Value) ir.Value {
	return s.saturatedFrom(vsub(s, x, y), s.lanes(ir.LaneSubSaturateS, ir.LaneSubSaturateU, x, y))
}

// vqdmul doubles the product of elements that have been widened.
func vqdmul(s simd, x, y ir.Value) ir.Value {
	product := vmul(s, x, y)
	return vqadd(s, product, product)
}

// vqdmulh is VQDMULH and VQRDMULH.
func vqdmulh(s simd, x, y ir.Value) ir.Value {
	return s.upperHalves(s.doubled().apply(vqdmul, s.widened(x), s.widened(y)), vqadd)
}

// vmulPolynomial multiplies by the low eight bits of y, with no carries.
func vmulPolynomial(s simd, x, y ir.Value) ir.Value {
	product := s.splat(0)
	for i := range 8 {
		product = s.shiftLeft(x, i).And(vtst(s, y, s.splat(1<<i))).Xor(product)
	}
	return product
}

func vpaddl(s simd, x, _ ir.Value) ir.Value {
	wide := s.doubled()
	return vadd(wide, wide.shiftRight(wide.shiftLeft(x, s.bits()), s.bits()), wide.shiftRight(x, s.bits()))
}

func vpadal(s simd, x, y ir.Value) ir.Value { return vadd(s.doubled(), s.old, vpaddl(s, x, y)) }

func vclz(s simd, x, y ir.Value) ir.Value {
	return s.eachElement(x, y, func(x, _ ir.Value) ir.Value { return x.LeadingZeros() })
}

func vcls(s simd, x, y ir.Value) ir.Value {
	return vsub(s, vclz(s, x.Xor(s.signs(x)), y), s.splat(1))
}

// vcnt adds neighbouring bits, then pairs, then nibbles.
func vcnt(s simd, x, _ ir.Value) ir.Value {
	for i, mask := range []uint64{0x55, 0x33, 0x0f} {
		x = x.And(s.splat(mask)).Add(x.ShrK(1 << i).And(s.splat(mask)))
	}
	return x
}

// clamped saturates the result of f to half of the elements' size.
func clamped(f laneFunc) laneFunc {
	return func(s simd, x, y ir.Value) ir.Value {
		if limit := signBit(s.size / 2); s.signed {
			return s.clamp(f(s, x, y), -limit, limit-1)
		}
		return clampedUnsigned(f)(s, x, y)
	}
}

// clampedUnsigned is clamped to an unsigned range, even for signed elements.
func clampedUnsigned(f laneFunc) laneFunc {
	return func(s simd, x, y ir.Value) ir.Value { return s.clamp(f(s, x, y), 0, ir.Mask(uint8(s.size/2))) }
}

func (s simd) clamp(x ir.Value, least, most uint64) ir.Value {
	return s.saturatedFrom(x, vmin(s, vmax(s, x, s.splat(least)), s.splat(most)))
}

// modifiedImmediate decodes the manual's cmode, in field c, and op, in field o.
func modifiedImmediate(s simd) {
	cmode, inverted := s.op.field('c'), s.op.flag('o')
	if cmode == 15 && inverted {
		s.undefined()
		return
	}
	k := advSIMDExpandImm(cmode, inverted, uint64(s.op.field('i')))
	combine := swapped(vmov)
	switch {
	case cmode%2 == 1 && cmode < 12 && inverted:
		combine = vbic
	case cmode%2 == 1 && cmode < 12:
		combine = vorr
	case inverted && cmode != 14:
		k = ^k
	}
	s.compute(combine, s.vector('d', s.length()), repeated(s.b.Const(8, k), 2))
}

func advSIMDExpandImm(cmode uint32, op bool, imm8 uint64) uint64 {
	switch {
	case cmode < 8:
		return replicated(4, imm8<<(cmode>>1*8))
	case cmode < 12:
		return replicated(2, imm8<<(cmode>>1&1*8))
	case cmode < 14: // ones are shifted in
		return replicated(4, (imm8+1)<<(8+cmode&1*8)-1)
	case cmode == 15:
		return replicated(4, vfpExpandImm(uint32(imm8), singlePrecision))
	case !op:
		return replicated(1, imm8)
	}
	var bytes uint64
	for i := range 8 {
		bytes |= imm8 >> i & 1 * 0xff << (8 * i)
	}
	return bytes
}
