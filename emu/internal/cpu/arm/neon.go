package arm

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// simd translates one NEON instruction. It works on a D register at a time,
// so a vector is one value or two.
type simd struct {
	*translator
	op     opcode
	size   int // of an element, in bytes
	signed bool

	left, right int       // the immediate amount, read as a shift either way
	old         ir.Value  // what the D register being computed holds now
	env         *ir.Value // the floating-point environment, once there is one
}

// A sizeSet is the element sizes that an instruction allows. Each bit's value is a size in bytes.
type sizeSet int

const (
	size8 sizeSet = 1 << iota
	size16
	size32
	size64

	upTo32  = size8 | size16 | size32
	anySize = upTo32 | size64
)

// neon wraps a NEON instruction.
func neon(allowed sizeSet, translate func(simd)) handler {
	return func(t *translator, op opcode) {
		s := simd{translator: t, op: op, size: 1 << op.field('z'), signed: !op.flag('U'), env: new(ir.Value)}
		if op.has('j') { // the highest one gives the size, and the rest the amount
			amount := op.field('J')<<6 | op.field('j')
			s.size = 1 << bits.Len32(amount>>4)
			s.left = int(amount) % s.bits()
			s.right = s.bits() - s.left
		}
		if sizeSet(s.size)&allowed == 0 {
			t.undefined()
		} else if t.floatEnabled() {
			translate(s)
			s.keepFloatFlags()
		}
	}
}

func (s simd) bits() int     { return 8 * s.size }
func (s simd) elements() int { return 8 / s.size }

// doubled is s for elements of twice the size.
func (s simd) doubled() simd {
	s.size *= 2
	return s
}

// length is the number of D registers in a vector, by field Q.
func (s simd) length() int { return 1 + int(s.op.field('Q')) }

// firstOf is the first D register of the vector that a field names. A Q
// register starts at an even one, or the instruction is undefined.
func (s simd) firstOf(name byte, length int) uint32 {
	n := s.op.floatRegister(name, doublePrecision)
	if n%uint32(length) != 0 {
		s.undefined()
	}
	return n
}

// vector reads the D or Q register that a field names.
func (s simd) vector(name byte, length int) []ir.Value {
	first, v := s.firstOf(name, length), make([]ir.Value, length)
	for i := range v {
		v[i] = s.floatReg(first+uint32(i), doublePrecision)
	}
	return v
}

// setVector writes the D or Q register that a field names.
func (s simd) setVector(name byte, v []ir.Value) {
	first := s.firstOf(name, len(v))
	for i := range v {
		s.setFloatReg(first+uint32(i), doublePrecision, v[i])
	}
}

// secondOperand is register m, or else the scalar in field s in every lane.
func (s simd) secondOperand(length int) []ir.Value {
	if !s.op.has('s') {
		return s.vector('m', length)
	}
	scalar, registers := s.op.field('s'), uint32(4*s.size)
	v := element(s.floatReg(scalar%registers, doublePrecision), s.size, int(scalar/registers))
	return repeated(s.duplicate(v), length)
}

func repeated(v ir.Value, length int) []ir.Value { return []ir.Value{v, v}[:length] }

// replicated has the low size bytes of k in every lane.
func replicated(size int, k uint64) uint64 {
	mask := ir.Mask(uint8(size))
	return ^uint64(0) / mask * (k & mask)
}

// splat is a constant in every lane.
func (s simd) splat(k uint64) ir.Value { return s.b.Const(8, replicated(s.size, k)) }

// duplicate has the low bytes of v in every lane.
func (s simd) duplicate(v ir.Value) ir.Value { return v.Resize(s.size).Resize(8).Mul(s.splat(1)) }

// assemble makes a D register of elements, none of which is wider than its lane.
func (s simd) assemble(elementAt func(index int) ir.Value) ir.Value {
	v := elementAt(0).Resize(8)
	for i := 1; i < s.elements(); i++ {
		v = v.Or(elementAt(i).Resize(8).ShlK(i * s.bits()))
	}
	return v
}

// eachElement applies f to each pair of elements, for what has no lane op.
func (s simd) eachElement(x, y ir.Value, f func(x, y ir.Value) ir.Value) ir.Value {
	return s.assemble(func(i int) ir.Value { return f(element(x, s.size, i), element(y, s.size, i)) })
}

// widened extends the elements of a D register to fill a Q register.
func (s simd) widened(x ir.Value) []ir.Value {
	upper := s.splat(0)
	if s.signed {
		upper = s.signs(x)
	}
	return s.interleave([]ir.Value{x}, []ir.Value{upper})
}

// A laneFunc computes one D register of a result from one of each operand. If
// the instruction has one operand, y is zero.
type laneFunc func(s simd, x, y ir.Value) ir.Value

func (s simd) apply(f laneFunc, x, y []ir.Value) []ir.Value {
	result := make([]ir.Value, len(x))
	for i := range result {
		result[i] = f(s, x[i], y[i])
	}
	return result
}

// compute is apply for a result that goes to register d as it is.
func (s simd) compute(f laneFunc, x, y []ir.Value) {
	d := s.vector('d', len(x))
	for i := range d {
		s.old = d[i]
		d[i] = f(s, x[i], y[i])
	}
	s.setVector('d', d)
}

// The forms of operands. Where their lengths differ, the size is that of the
// narrow elements, and the lane function works on the wide ones.

func threeSame(f laneFunc) func(simd) {
	return func(s simd) { s.compute(f, s.vector('n', s.length()), s.secondOperand(s.length())) }
}

func twoSame(f laneFunc) func(simd) {
	return func(s simd) { s.compute(f, s.vector('m', s.length()), repeated(s.splat(0), 2)) }
}

// long makes a Q register from two D registers, or with field W from a Q and a D.
func long(f laneFunc) func(simd) {
	return func(s simd) {
		x := s.vector('n', 1+int(s.op.field('W')))
		if len(x) == 1 {
			x = s.widened(x[0])
		}
		s.doubled().compute(f, x, s.widened(s.secondOperand(1)[0]))
	}
}

// lengthen makes a Q register from one D register.
func lengthen(f laneFunc) func(simd) {
	return func(s simd) { s.doubled().compute(f, s.widened(s.vector('m', 1)[0]), repeated(s.splat(0), 2)) }
}

// narrow makes a D register from one Q register, of the results' lower halves.
func narrow(f laneFunc) func(simd) {
	return func(s simd) {
		lower, _ := s.deinterleave(s.doubled().apply(f, s.vector('m', 2), repeated(s.splat(0), 2)))
		s.setVector('d', lower)
	}
}

// narrowHigh makes a D register from two Q registers, of the results' upper halves.
func narrowHigh(f laneFunc) func(simd) {
	return func(s simd) {
		wide := s.doubled().apply(f, s.vector('n', 2), s.vector('m', 2))
		s.setVector('d', []ir.Value{s.upperHalves(wide, vadd)})
	}
}

// upperHalves narrows a Q register. With field R it rounds, by means of add.
func (s simd) upperHalves(wide []ir.Value, add laneFunc) ir.Value {
	if s.op.flag('R') {
		wide = s.doubled().apply(add, wide, repeated(s.doubled().splat(signBit(s.size)), 2))
	}
	_, upper := s.deinterleave(wide)
	return upper[0]
}

// Lane functions made of others.

func swapped(f laneFunc) laneFunc {
	return func(s simd, x, y ir.Value) ir.Value { return f(s, y, x) }
}

// accumulated combines what the destination holds with the result of f.
func accumulated(combine, f laneFunc) laneFunc {
	return func(s simd, x, y ir.Value) ir.Value { return combine(s, s.old, f(s, x, y)) }
}

// pairwise applies f to the neighbouring elements of x, and then of y.
func pairwise(f laneFunc) laneFunc {
	return func(s simd, x, y ir.Value) ir.Value {
		even, odd := s.deinterleave([]ir.Value{x, y})
		return f(s, even[0], odd[0])
	}
}
