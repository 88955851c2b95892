package eval

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// AddFlags is the flags word of a+b+carry in size bytes.
func AddFlags(a, b, carry uint64, size uint8) uint64 {
	sum := a + b + carry
	return flags(sum, a&b|(a|b)&^sum, size)
}

// SubFlags is the flags word of a-b-borrow in size bytes.
func SubFlags(a, b, borrow uint64, size uint8) uint64 {
	difference := a - b - borrow
	return flags(difference, b&^a|^(a^b)&difference, size)
}

// flags packs a result and the carry, or borrow, out of each of its bits.
func flags(result, carries uint64, size uint8) uint64 {
	spare := (64 - 8*size) % 64
	top, out := result<<spare, carries<<spare
	word := ir.FlagFiller |
		(out^out<<1)>>63*ir.FlagOverflow |
		out>>63*ir.FlagCarry |
		uint64(^bits.OnesCount8(uint8(result))&1)*ir.FlagParity |
		carries>>3&1*ir.FlagHalfCarry |
		top>>63*ir.FlagSign
	if top == 0 {
		word |= ir.FlagZero
	}
	return word
}

// Test is 1 if the flags word meets cond, else 0.
func Test(word uint64, cond ir.Cond) uint64 {
	// Conditions on sign and overflow ask only whether the two differ.
	if cond >= ir.LessS {
		word ^= word / ir.FlagSign & 1 * ir.FlagOverflow
	}
	return min(word&tested[cond/2%8], 1) ^ uint64(cond&1)
}

// tested has, for each pair of conditions, the bits of which any makes the first hold.
var tested = [8]uint64{
	ir.FlagOverflow, ir.FlagCarry, ir.FlagZero, ir.FlagCarry | ir.FlagZero,
	ir.FlagSign, ir.FlagParity, ir.FlagOverflow, ir.FlagOverflow | ir.FlagZero,
}

// Reads is the bits of a flags word that cond depends on.
func Reads(cond ir.Cond) uint64 {
	if cond >= ir.LessS {
		return tested[cond/2] | ir.FlagSign
	}
	return tested[cond/2]
}
