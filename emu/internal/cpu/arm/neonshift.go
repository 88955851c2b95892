package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

func (s simd) shiftLeft(x ir.Value, count int) ir.Value {
	if count == 0 {
		return x
	}
	return x.Lanes(ir.LaneShl, s.size, x.K(uint64(count)))
}

func (s simd) shiftRight(x ir.Value, count int) ir.Value {
	return s.lanes(ir.LaneSar, ir.LaneShr, x, x.K(uint64(count)))
}

func vshl(s simd, x, _ ir.Value) ir.Value       { return s.shiftLeft(x, s.left) }
func vshlByHalf(s simd, x, _ ir.Value) ir.Value { return s.shiftLeft(x, s.bits()/2) }

// vshr rounds by adding the last bit shifted out, which cannot overflow.
func vshr(s simd, x, _ ir.Value) ir.Value {
	result := s.shiftRight(x, s.right)
	if s.op.flag('R') {
		return vadd(s, result, s.shiftRight(x, s.right-1).And(s.splat(1)))
	}
	return result
}

func vsli(s simd, x, _ ir.Value) ir.Value {
	return s.old.Merge(s.shiftLeft(x, s.left), replicated(s.size, ^uint64(0)<<s.left))
}

func vsri(s simd, x, _ ir.Value) ir.Value {
	return s.old.Merge(s.shiftRight(x, s.right), replicated(s.size, ir.Mask(uint8(s.size))>>s.right))
}

// extremes is what each element saturates to, on its own side of zero.
func (s simd) extremes(x ir.Value) ir.Value {
	if s.signed {
		return s.signs(x).Xor(s.splat(signBit(s.size) - 1))
	}
	return s.splat(^uint64(0))
}

// saturateUnless keeps the lanes of shifted in which back is x, which lost no bits.
func (s simd) saturateUnless(back, x, shifted ir.Value) ir.Value {
	s.saturatedIf(back.Is(ir.NotEqual, x))
	return blend(vceq(s, back, x), shifted, s.extremes(x))
}

func vqshl(s simd, x, _ ir.Value) ir.Value {
	shifted := s.shiftLeft(x, s.left)
	return s.saturateUnless(s.shiftRight(shifted, s.left), x, shifted)
}

func vqshlu(s simd, x, zero ir.Value) ir.Value {
	x = s.saturatedFrom(x, vmax(s, x, zero))
	s.signed = false
	return vqshl(s, x, zero)
}

// shiftByRegister shifts each element by the signed low byte of its count:
// left if that is positive, else right.
func shiftByRegister(s simd, x, counts ir.Value) ir.Value {
	right := ir.Value.Shr
	if s.signed {
		right = ir.Value.Sar
	}
	leftward := s.eachElement(x, counts, func(x, count ir.Value) ir.Value { return x.Shl(count.Resize(1)) })
	rightward := s.eachElement(x, counts, func(x, count ir.Value) ir.Value {
		count = count.Resize(1).Neg()
		if s.op.flag('R') {
			return right(x, count).Add(right(x, count.SubK(1)).AndK(1))
		}
		return right(x, count)
	})
	negative := vtst(s, counts, s.splat(0x80))
	if s.op.flag('S') {
		back := s.eachElement(leftward, counts, func(x, count ir.Value) ir.Value { return right(x, count.Resize(1)) })
		leftward = s.saturateUnless(blend(negative, x, back), x, leftward)
	}
	return blend(negative, rightward, leftward)
}
