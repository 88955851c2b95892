// Package eval defines the meaning of the ops that touch neither memory nor
// the flow of control. It trusts the validator.
package eval

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/softfloat"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Values holds the value of each op of an instruction. Its length is a power
// of two, with room for the second result of the last op.
type Values [2 * ir.MaxOps]uint64

// Arg is the value of an op's nth operand.
func (v *Values) Arg(op *ir.Op, n int) uint64 { return v[op.Args[n]%uint16(len(v))] }

var masks = [16]uint64{1: 1<<8 - 1, 2: 1<<16 - 1, 4: 1<<32 - 1, 8: 1<<64 - 1}

// Run evaluates ops from index i on, and returns the index of the first that
// is not its business, or len(ops).
func Run(ops []ir.Op, i int, v *Values, state *[ir.MaxWords]uint64) int {
	for ; i < len(ops); i++ {
		op := &ops[i]
		a, b := v.Arg(op, 0), v.Arg(op, 1)
		var result uint64
		switch op.Code {
		case ir.Const:
			result = op.Imm
		case ir.Get:
			result = state[op.Imm%ir.MaxWords]
		case ir.Put:
			state[op.Imm%ir.MaxWords] = a
		case ir.Add:
			result = a + b
		case ir.Sub:
			result = a - b
		case ir.And:
			result = a & b
		case ir.Or:
			result = a | b
		case ir.Xor:
			result = a ^ b
		case ir.Shl:
			result = a << b
		case ir.Shr:
			result = a >> b
		case ir.Truncate:
			result = a
		case ir.Merge:
			result = a&^op.Imm | b&op.Imm
		case ir.Second:
			continue
		case ir.DivWide, ir.Float:
			v[i], v[i+1] = Pair(op, a, b, v.Arg(op, 2), v.Arg(op, 3))
			continue
		case ir.Load, ir.SkipIf, ir.TrapIf, ir.Store, ir.JumpIf, ir.Helper:
			return i
		default:
			v[uint(i)%uint(len(v))] = Compute(op, a, b, v.Arg(op, 2))
			continue
		}
		v[uint(i)%uint(len(v))] = result & masks[op.Size%16]
	}
	return i
}

// Pair evaluates an op that has two results.
func Pair(op *ir.Op, a, b, c, d uint64) (first, second uint64) {
	switch {
	case op.Code == ir.Float:
		return softfloat.Eval(ir.FloatOp(op.Aux), op.Size, a, b, c, d)
	case a < c:
		return bits.Div64(a, b, c)
	default:
		return 0, 0
	}
}

// Compute evaluates one of the ops with one result that Run does not do itself.
func Compute(op *ir.Op, a, b, c uint64) uint64 {
	size := op.Size
	mask, width := masks[size%16], 8*uint64(size)
	switch op.Code {
	case ir.Mul:
		return a * b & mask
	case ir.MulHighU:
		return mulHighU(a, b, size)
	case ir.MulHighS:
		return mulHighS(a, b, size)
	case ir.DivU, ir.DivS:
		return divide(a, b, size, op.Code == ir.DivS)
	case ir.RemU, ir.RemS:
		return (a - b*divide(a, b, size, op.Code == ir.RemS)) & mask
	case ir.Sar:
		return uint64(Signed(a, size)>>b) & mask
	case ir.Ror:
		return (a>>(b%width) | a<<(width-b%width)) & mask
	case ir.SignExtend:
		return uint64(Signed(a, op.Aux)) & mask
	case ir.LeadingZeros:
		return width - uint64(bits.Len64(a))
	case ir.TrailingZeros:
		return min(width, uint64(bits.TrailingZeros64(a)))
	case ir.OnesCount:
		return uint64(bits.OnesCount64(a))
	case ir.ReverseBytes:
		return bits.ReverseBytes64(a) >> (64 - width)
	case ir.ReverseBits:
		return bits.Reverse64(a) >> (64 - width)
	case ir.Select:
		if a != 0 {
			return b
		}
		return c
	case ir.AddFlags:
		return AddFlags(a, b, c&1, size)
	case ir.SubFlags:
		return SubFlags(a, b, c&1, size)
	case ir.Test:
		return Test(a, ir.Cond(op.Aux))
	case ir.Compare:
		return Test(SubFlags(a, b, 0, size), ir.Cond(op.Aux))
	case ir.Lanes:
		return lanes(ir.LaneOp(op.Aux), size, a, b)
	default:
		panic("eval: no meaning for " + op.Code.String())
	}
}

// Signed is the low size bytes of x as a signed number.
func Signed(x uint64, size uint8) int64 {
	spare := (64 - 8*size) % 64
	return int64(x<<spare) >> spare
}

func mulHighU(a, b uint64, size uint8) uint64 {
	high, low := bits.Mul64(a, b)
	if size == 8 {
		return high
	}
	return low >> (8 * size)
}

func mulHighS(a, b uint64, size uint8) uint64 {
	high := mulHighU(a, b, size)
	if Signed(a, size) < 0 {
		high -= b
	}
	if Signed(b, size) < 0 {
		high -= a
	}
	return high & ir.Mask(size)
}

func divide(a, b uint64, size uint8, signed bool) uint64 {
	switch {
	case b == 0:
		return 0
	case signed:
		return uint64(Signed(a, size)/Signed(b, size)) & ir.Mask(size)
	default:
		return a / b
	}
}
