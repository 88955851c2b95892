package x86

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

func bt(t *translator)  { t.testBit(nil) }
func bts(t *translator) { t.testBit(ir.Value.Or) }
func btc(t *translator) { t.testBit(ir.Value.Xor) }
func btr(t *translator) { t.testBit(func(v, bit ir.Value) ir.Value { return v.And(bit.Not()) }) }

// testBit copies a bit to CF, and then changes it unless change is nil.
func (t *translator) testBit(change func(v, bit ir.Value) ir.Value) {
	number, size := t.read(1), t.operandSize
	within := number.AndK(uint64(8*size - 1))
	bit := t.Const(size, 1).Shl(within)
	var v ir.Value
	switch {
	case !t.inMemory(0):
		if v = t.read(0); change != nil {
			t.write(0, change(v, bit))
		}
	case change == nil:
		v = t.loadFrom(t.address.segment, t.bitStringOffset(number), size)
	default:
		addr := t.linearAddress(t.address.segment, t.bitStringOffset(number), size, ir.Write)
		v = t.Load(t.memOp(size)|ir.Modify, addr, size)
		t.Store(t.memOp(size), addr, change(v, bit))
	}
	t.mergeFlags(asCarry(v.Shr(within).AndK(1)), ir.FlagCarry)
}

// bitStringOffset finds the word that holds a bit. A number in a register is signed, and may reach far
// from the operand; an immediate one may not.
func (t *translator) bitStringOffset(number ir.Value) ir.Value {
	offset := t.effectiveAddress(t.addressSize)
	if t.operands[1].method == 'I' {
		return offset
	}
	log := bits.TrailingZeros(uint(t.operandSize))
	return offset.Add(number.SignExtend(8).SarK(log + 3).ShlK(log).Resize(t.addressSize))
}

func bsf(t *translator) {
	v := t.read(1)
	t.setRegIf(v, t.register(0), v.TrailingZeros())
	t.setFlags(v.Flags())
}

func bsr(t *translator) {
	v := t.read(1)
	t.setRegIf(v, t.register(0), v.LeadingZeros().XorK(uint64(8*v.Size()-1)))
	t.setFlags(v.Flags())
}

func popcnt(t *translator) {
	v := t.read(1)
	t.write(0, v.OnesCount())
	t.setFlags(v.Flags().AndK(ir.FlagZero))
}

func bswap(t *translator) { t.write(0, t.read(0).ReverseBytes()) }
