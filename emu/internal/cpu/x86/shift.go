package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// A shifter returns the result and the flags for a count, of one byte, that is not 0.
type shifter func(v, count ir.Value) (result, flags ir.Value)

// shift applies a shifter to the first operand. The last is the count; if that is 0, the flags stay.
func (t *translator) shift(by shifter) {
	v := t.readToModify(0)
	count := t.read(len(t.operands) - 1).AndK(uint64(8*max(v.Size(), 4) - 1))
	result, flags := by(v, count)
	t.write(0, result)
	t.setFlags(count.Select(flags, t.flags()))
}

// overflowByOne adds OF to flags, unless the count is known not to be 1, which leaves it undefined.
func overflowByOne(flags, count, overflow ir.Value) ir.Value {
	if n, known := count.Constant(); known && n != 1 {
		return flags
	}
	return flags.Merge(overflow, ir.FlagOverflow)
}

// lastOutRight is the last bit that a right shift drops, as the carry of a flags word.
func lastOutRight(almost ir.Value) ir.Value { return asCarry(almost.AndK(1)) }

func shl(t *translator) {
	t.shift(func(v, count ir.Value) (ir.Value, ir.Value) {
		almost := v.Shl(count.SubK(1)) // The last step is a doubling, with the same flags.
		return v.Shl(count), almost.AddFlags(almost, noCarry)
	})
}

func shr(t *translator) {
	t.shift(func(v, count ir.Value) (ir.Value, ir.Value) {
		result := v.Shr(count)
		flags := result.Flags().Merge(lastOutRight(v.Shr(count.SubK(1))), ir.FlagCarry)
		return result, overflowByOne(flags, count, signBit(v))
	})
}

func sar(t *translator) {
	t.shift(func(v, count ir.Value) (ir.Value, ir.Value) {
		result := v.Sar(count)
		return result, result.Flags().Merge(lastOutRight(v.Sar(count.SubK(1))), ir.FlagCarry)
	})
}

// rotateFlags changes CF and OF alone. OF says whether the sign changed.
func (t *translator) rotateFlags(before, after, count, carry ir.Value) ir.Value {
	return overflowByOne(t.flags().Merge(asCarry(carry), ir.FlagCarry), count, signBit(before.Xor(after)))
}

func rol(t *translator) {
	t.shift(func(v, count ir.Value) (ir.Value, ir.Value) {
		result := v.Ror(count.Neg().AndK(uint64(8*v.Size() - 1)))
		return result, t.rotateFlags(v, result, count, result.AndK(1))
	})
}

func ror(t *translator) {
	t.shift(func(v, count ir.Value) (ir.Value, ir.Value) {
		result := v.Ror(count)
		return result, t.rotateFlags(v, result, count, signBit(result))
	})
}

func rcl(t *translator) { t.rotateThroughCarry(true) }
func rcr(t *translator) { t.rotateThroughCarry(false) }

// rotateThroughCarry turns a ring of one bit more than the operand. Right by n is left by the rest.
func (t *translator) rotateThroughCarry(left bool) {
	t.shift(func(v, count ir.Value) (ir.Value, ir.Value) {
		ring := count.K(uint64(8*v.Size() + 1))
		n := count.RemU(ring)
		if !left {
			n = ring.Sub(n).RemU(ring)
		}
		result := v.Shl(n).Or(t.carry().Resize(v.Size()).Shl(n.SubK(1))).Or(v.Shr(ring.Sub(n)))
		carry := n.Select(v.Shr(ring.Sub(n).SubK(1)).AndK(1).Resize(1), t.carry())
		return result, t.rotateFlags(v, result, count, carry)
	})
}

func shld(t *translator) {
	t.shift(func(v, count ir.Value) (ir.Value, ir.Value) {
		rest := count.K(uint64(8 * v.Size())).Sub(count)
		result := v.Shl(count).Or(t.read(1).Shr(rest))
		flags := result.Flags().Merge(lastOutRight(v.Shr(rest)), ir.FlagCarry)
		return result, overflowByOne(flags, count, signBit(v.Xor(result)))
	})
}

func shrd(t *translator) {
	t.shift(func(v, count ir.Value) (ir.Value, ir.Value) {
		rest := count.K(uint64(8 * v.Size())).Sub(count)
		result := v.Shr(count).Or(t.read(1).Shl(rest))
		flags := result.Flags().Merge(lastOutRight(v.Shr(count.SubK(1))), ir.FlagCarry)
		return result, overflowByOne(flags, count, signBit(v.Xor(result)))
	})
}
