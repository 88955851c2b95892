package ir

import "fmt"

// Value is a number of 1, 2, 4 or 8 bytes in the instruction being built. The
// two operands of arithmetic have one size, which the result has too. A
// method whose name ends in K takes a constant as its second operand.
type Value struct {
	builder *Builder
	index   uint16
	size    uint8
}

// Size is the value's size in bytes.
func (v Value) Size() int { return int(v.size) }

// Constant gives the value if it is known while the instruction is built.
func (v Value) Constant() (value uint64, known bool) {
	op := &v.builder.body[v.index]
	return op.Imm, op.Code == Const
}

// K is a constant of v's size.
func (v Value) K(k uint64) Value { return v.builder.Const(v.Size(), k) }

// Resize cuts or zero-extends v.
func (v Value) Resize(size int) Value {
	if k, known := v.Constant(); known {
		return v.builder.Const(size, k)
	}
	if int(v.builder.body[v.index].Width()) <= size {
		return Value{v.builder, v.index, uint8(size)}
	}
	return v.builder.shared(Op{Code: Truncate, Size: uint8(size)}, v)
}

// SignExtend widens v, as a signed number, to size bytes.
func (v Value) SignExtend(size int) Value {
	if size == v.Size() {
		return v
	}
	return v.builder.shared(Op{Code: SignExtend, Size: uint8(size), Aux: v.size}, v)
}

// Add is v+w.
func (v Value) Add(w Value) Value { return v.binary(Add, w) }

// AddK is v+k.
func (v Value) AddK(k uint64) Value { return v.Add(v.K(k)) }

// Sub is v-w.
func (v Value) Sub(w Value) Value { return v.binary(Sub, w) }

// SubK is v-k.
func (v Value) SubK(k uint64) Value { return v.Sub(v.K(k)) }

// Neg is -v.
func (v Value) Neg() Value { return v.K(0).Sub(v) }

// Mul is the lower half of v*w.
func (v Value) Mul(w Value) Value { return v.binary(Mul, w) }

// MulHighU is the upper half of v*w, unsigned.
func (v Value) MulHighU(w Value) Value { return v.binary(MulHighU, w) }

// MulHighS is the upper half of v*w, signed.
func (v Value) MulHighS(w Value) Value { return v.binary(MulHighS, w) }

// DivU is v/w, unsigned, or 0 if w is 0.
func (v Value) DivU(w Value) Value { return v.binary(DivU, w) }

// DivS is v/w, signed, or 0 if w is 0.
func (v Value) DivS(w Value) Value { return v.binary(DivS, w) }

// RemU is the remainder of DivU.
func (v Value) RemU(w Value) Value { return v.binary(RemU, w) }

// RemS is the remainder of DivS.
func (v Value) RemS(w Value) Value { return v.binary(RemS, w) }

// And is v&w.
func (v Value) And(w Value) Value { return v.binary(And, w) }

// AndK is v&k.
func (v Value) AndK(k uint64) Value { return v.And(v.K(k)) }

// Or is v|w.
func (v Value) Or(w Value) Value { return v.binary(Or, w) }

// OrK is v|k.
func (v Value) OrK(k uint64) Value { return v.Or(v.K(k)) }

// Xor is v^w.
func (v Value) Xor(w Value) Value { return v.binary(Xor, w) }

// XorK is v^k.
func (v Value) XorK(k uint64) Value { return v.Xor(v.K(k)) }

// Not is ^v.
func (v Value) Not() Value { return v.XorK(^uint64(0)) }

// Shl is v<<count. The count of a shift has any size and any value.
func (v Value) Shl(count Value) Value { return v.arithmetic(Shl, count) }

// ShlK is v<<count.
func (v Value) ShlK(count int) Value { return v.Shl(v.K(uint64(count))) }

// Shr is v>>count, unsigned.
func (v Value) Shr(count Value) Value { return v.arithmetic(Shr, count) }

// ShrK is v>>count, unsigned.
func (v Value) ShrK(count int) Value { return v.Shr(v.K(uint64(count))) }

// Sar is v>>count, signed.
func (v Value) Sar(count Value) Value { return v.arithmetic(Sar, count) }

// SarK is v>>count, signed.
func (v Value) SarK(count int) Value { return v.Sar(v.K(uint64(count))) }

// Ror rotates v right.
func (v Value) Ror(count Value) Value { return v.arithmetic(Ror, count) }

// RorK rotates v right.
func (v Value) RorK(count int) Value { return v.Ror(v.K(uint64(count))) }

// LeadingZeros counts the zeros above v's highest one.
func (v Value) LeadingZeros() Value { return v.unary(LeadingZeros) }

// TrailingZeros counts the zeros below v's lowest one; all of them if v is 0.
func (v Value) TrailingZeros() Value { return v.unary(TrailingZeros) }

// OnesCount counts v's ones.
func (v Value) OnesCount() Value { return v.unary(OnesCount) }

// ReverseBytes is v in the other byte order.
func (v Value) ReverseBytes() Value { return v.unary(ReverseBytes) }

// ReverseBits is v with its bits in the opposite order.
func (v Value) ReverseBits() Value { return v.unary(ReverseBits) }

// Field is count bits of v, from bit low up, moved to the bottom.
func (v Value) Field(low, count int) Value {
	if low+count >= 8*v.Size() {
		return v.ShrK(low)
	}
	return v.ShrK(low).AndK(1<<count - 1)
}

// Merge is v with the bits under mask taken from w.
func (v Value) Merge(w Value, mask uint64) Value {
	v.mustMatch(Merge, w)
	return v.builder.shared(Op{Code: Merge, Size: v.size, Imm: mask & Mask(v.size)}, v, w)
}

// Insert is v with count bits, from bit low up, replaced by the lowest of w,
// which has any size.
func (v Value) Insert(w Value, low, count int) Value {
	return v.Merge(w.Resize(v.Size()).ShlK(low), (1<<count-1)<<low)
}

// Select is yes if v is not 0, else no.
func (v Value) Select(yes, no Value) Value {
	yes.mustMatch(Select, no)
	if k, known := v.Constant(); known {
		if k != 0 {
			return yes
		}
		return no
	}
	return v.builder.shared(Op{Code: Select, Size: yes.size}, v, yes, no)
}

// Is is one byte: 1 if v stands to w as cond says, else 0.
func (v Value) Is(cond Cond, w Value) Value {
	v.mustMatch(Compare, w)
	return v.builder.shared(Op{Code: Compare, Size: v.size, Aux: uint8(cond)}, v, w)
}

// IsK is Is for a constant.
func (v Value) IsK(cond Cond, k uint64) Value { return v.Is(cond, v.K(k)) }

// AddFlags is the flags word, of two bytes, of v+w+carry. The carry is 0 or 1
// and has any size; the zero Value means none.
func (v Value) AddFlags(w, carry Value) Value { return v.flags(AddFlags, w, carry) }

// SubFlags is the flags word of v-w-borrow, as for AddFlags.
func (v Value) SubFlags(w, borrow Value) Value { return v.flags(SubFlags, w, borrow) }

// Flags is the flags word of a logical result: sign, zero and parity.
func (v Value) Flags() Value { return v.SubFlags(v.K(0), Value{}) }

// Test is one byte: 1 if the flags word v meets cond, else 0. The JIT sees
// through Merge, and through And, Or and Xor with a constant, to the op that
// made the flags.
func (v Value) Test(cond Cond) Value {
	return v.builder.shared(Op{Code: Test, Size: 1, Aux: uint8(cond)}, v)
}

// Lanes is eight bytes: op on each lane, of size bytes, of v and w.
func (v Value) Lanes(op LaneOp, size int, w Value) Value {
	return v.builder.shared(Op{Code: Lanes, Size: uint8(size), Aux: uint8(op)}, v, w)
}

func (v Value) flags(code Code, w, carry Value) Value {
	v.mustMatch(code, w)
	return v.builder.shared(Op{Code: code, Size: v.size}, v, w, v.builder.orZero(carry))
}

func (v Value) unary(code Code) Value { return v.builder.shared(Op{Code: code, Size: v.size}, v) }

func (v Value) binary(code Code, w Value) Value {
	v.mustMatch(code, w)
	return v.arithmetic(code, w)
}

// arithmetic folds what front ends produce all the time: addresses and modes
// made of constants, and operands of 0.
func (v Value) arithmetic(code Code, w Value) Value {
	x, xKnown := v.Constant()
	y, yKnown := w.Constant()
	if fold := folds[code]; fold != nil && yKnown {
		if xKnown {
			return v.K(fold(x, y))
		}
		if code == And && y == Mask(v.size) || code != And && y == 0 {
			return v
		}
	}
	return v.builder.shared(Op{Code: code, Size: v.size}, v, w)
}

var folds = [numCodes]func(x, y uint64) uint64{
	Add: func(x, y uint64) uint64 { return x + y },
	Sub: func(x, y uint64) uint64 { return x - y },
	And: func(x, y uint64) uint64 { return x & y },
	Or:  func(x, y uint64) uint64 { return x | y },
	Xor: func(x, y uint64) uint64 { return x ^ y },
	Shl: func(x, y uint64) uint64 { return x << y },
	Shr: func(x, y uint64) uint64 { return x >> y },
}

func (v Value) mustMatch(code Code, w Value) {
	if v.size != w.size {
		panic(fmt.Sprintf("ir: %s of %d and %d bytes at %#x", code, v.size, w.size, v.builder.insn.PC))
	}
}
