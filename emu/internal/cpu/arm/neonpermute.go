package arm

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// interleave takes elements from x and y in turn, into twice as many D registers.
func (s simd) interleave(x, y []ir.Value) []ir.Value {
	var both []ir.Value
	for i := range x {
		both = append(both, x[i].Lanes(ir.LaneZipLow, s.size, y[i]), x[i].Lanes(ir.LaneZipHigh, s.size, y[i]))
	}
	return both
}

// deinterleave is its inverse.
func (s simd) deinterleave(both []ir.Value) (even, odd []ir.Value) {
	for pair := range slices.Chunk(both, 2) {
		even = append(even, pair[0].Lanes(ir.LaneUnzipEven, s.size, pair[1]))
		odd = append(odd, pair[0].Lanes(ir.LaneUnzipOdd, s.size, pair[1]))
	}
	return even, odd
}

// permute is the form that rewrites both of its registers.
func permute(f func(s simd, d, m []ir.Value) (newD, newM []ir.Value)) func(simd) {
	return func(s simd) {
		d, m := f(s, s.vector('d', s.length()), s.vector('m', s.length()))
		s.setVector('m', m)
		s.setVector('d', d)
	}
}

func vswp(_ simd, d, m []ir.Value) (newD, newM []ir.Value) { return m, d }

func vtrn(s simd, d, m []ir.Value) (newD, newM []ir.Value) {
	even := replicated(2*s.size, ir.Mask(uint8(s.size)))
	for i := range d {
		newD = append(newD, m[i].ShlK(s.bits()).Merge(d[i], even))
		newM = append(newM, m[i].Merge(d[i].ShrK(s.bits()), even))
	}
	return newD, newM
}

func vzip(s simd, d, m []ir.Value) (newD, newM []ir.Value) {
	s.needMoreThanTwoElements()
	both := s.interleave(d, m)
	return both[:len(d)], both[len(d):]
}

func vuzp(s simd, d, m []ir.Value) (newD, newM []ir.Value) {
	s.needMoreThanTwoElements()
	return s.deinterleave(slices.Concat(d, m))
}

// needMoreThanTwoElements leaves to VTRN what would be the same as it.
func (s simd) needMoreThanTwoElements() {
	if s.length()*s.elements() == 2 {
		s.undefined()
	}
}

// vrev reverses the elements within each group of so many bytes.
func vrev(group int) laneFunc {
	return func(s simd, x, _ ir.Value) ir.Value { return reverseWithin(group, s.size, x) }
}

// reverseWithin swaps neighbouring elements, then neighbouring pairs, and so on up to the group.
func reverseWithin(group, size int, x ir.Value) ir.Value {
	for ; size < group; size *= 2 {
		x = x.ShlK(8*size).Merge(x.ShrK(8*size), replicated(2*size, ir.Mask(uint8(size))))
	}
	return x
}

func vext(s simd) {
	start := int(s.op.field('i'))
	if start >= 8*s.length() {
		s.undefined()
		return
	}
	source := slices.Concat(s.vector('n', s.length()), s.vector('m', s.length()))[start/8:]
	result, shift := make([]ir.Value, s.length()), 8*(start%8)
	for i := range result {
		result[i] = source[i].ShrK(shift).Or(source[i+1].ShlK(64 - shift))
	}
	s.setVector('d', result)
}

// vtbl is VTBL, and with field X, VTBX.
func vtbl(s simd) {
	first, length := s.op.floatRegister('n', doublePrecision), s.op.field('l')+1
	indexes := s.vector('m', 1)[0]
	result := s.assemble(func(i int) ir.Value {
		position, found := element(indexes, 1, i).Resize(8).ShlK(3), s.splat(0)
		for r := range length { // each register but the right one is shifted out of sight
			found = s.floatReg(first+r, doublePrecision).Shr(position.SubK(64 * uint64(r))).Or(found)
		}
		return found.Resize(1)
	})
	if s.op.flag('X') {
		inside := s.splat(8*uint64(length)).Lanes(ir.LaneGreaterU, 1, indexes)
		result = blend(inside, result, s.vector('d', 1)[0])
	}
	s.setVector('d', []ir.Value{result})
}

func vdupScalar(s simd) {
	s.setVector('d', repeated(s.duplicate(element(s.vector('m', 1)[0], s.size, int(s.op.field('x')))), s.length()))
}

func vdupCore(s simd) {
	s.setVector('d', repeated(s.duplicate(s.r(s.op, 't')), s.length()))
}
