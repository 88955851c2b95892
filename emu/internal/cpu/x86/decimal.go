package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// lowDigitOverflowed is 1 if AL's low digit is over 9 or AF is set.
func (t *translator) lowDigitOverflowed() ir.Value {
	return t.reg(rax, 1).AndK(15).IsK(ir.GreaterU, 9).Or(t.flags().AndK(ir.FlagHalfCarry).IsK(ir.NotEqual, 0))
}

func (t *translator) setAdjustFlags(result, carry, halfCarry ir.Value) {
	t.setFlags(result.Flags().Or(asCarry(carry)).Or(halfCarry.Select(t.Const(2, ir.FlagHalfCarry), t.Const(2, 0))))
}

// packedAdjustment returns what DAA adds and DAS subtracts, and which digits need it.
func (t *translator) packedAdjustment() (amount, high, low ir.Value) {
	low, high = t.lowDigitOverflowed(), t.reg(rax, 1).IsK(ir.GreaterU, 0x99).Or(t.carry())
	return low.Mul(low.K(6)).Add(high.Mul(high.K(0x60))), high, low
}

func daa(t *translator) {
	amount, high, low := t.packedAdjustment()
	t.setReg(rax, t.reg(rax, 1).Add(amount))
	t.setAdjustFlags(t.reg(rax, 1), high, low)
}

func das(t *translator) {
	amount, high, low := t.packedAdjustment()
	borrow := low.And(t.reg(rax, 1).IsK(ir.LessU, 6))
	t.setReg(rax, t.reg(rax, 1).Sub(amount))
	t.setAdjustFlags(t.reg(rax, 1), high.Or(borrow), low)
}

func aaa(t *translator) { t.adjustUnpacked(t.reg(rax, 2).AddK(0x106)) }
func aas(t *translator) { t.adjustUnpacked(t.reg(rax, 2).SubK(0x106)) }

func (t *translator) adjustUnpacked(adjusted ir.Value) {
	needed := t.lowDigitOverflowed()
	t.setReg(rax, needed.Select(adjusted, t.reg(rax, 2)).AndK(0xff0f))
	t.setAdjustFlags(t.reg(rax, 1), needed, needed)
}

func aam(t *translator) {
	al, base := t.reg(rax, 1), t.read(0)
	t.faultIf(base.IsK(ir.Equal, 0), vectorDE)
	t.setAccumulators(al.DivU(base), al.RemU(base))
	t.setFlags(al.RemU(base).Flags())
}

func aad(t *translator) {
	result := t.highByte(rax).Mul(t.read(0)).Add(t.reg(rax, 1))
	t.setReg(rax, result.Resize(2))
	t.setFlags(result.Flags())
}
