package sh3

import (
	"math"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

func mulL(t *translator, op opcode) { t.Put(wordMACL, t.reg(op.n()).Mul(t.reg(op.m()))) }

func mulsW(t *translator, op opcode) {
	rn, rm := t.reg(op.n()).Resize(sizeW), t.reg(op.m()).Resize(sizeW)
	t.Put(wordMACL, rn.SignExtend(sizeL).Mul(rm.SignExtend(sizeL)))
}

func muluW(t *translator, op opcode) {
	t.Put(wordMACL, t.reg(op.n()).AndK(0xffff).Mul(t.reg(op.m()).AndK(0xffff)))
}

func dmulsL(t *translator, op opcode) { t.setMAC(signedProduct(t.reg(op.n()), t.reg(op.m()))) }

func dmuluL(t *translator, op opcode) { t.setMAC(t.reg(op.n()).Resize(8).Mul(t.reg(op.m()).Resize(8))) }

func clrmac(t *translator, _ opcode) { t.setMAC(t.Const(8, 0)) }

// macL saturates to 48 bits if S is set.
func macL(t *translator, op opcode) {
	product := signedProduct(t.pop(op.n(), sizeL), t.pop(op.m(), sizeL))
	saturated := saturate(t.mac().ShlK(16).SarK(16).Add(product), 1<<47-1)
	t.setMAC(t.get(wordSR).AndK(srS).Select(saturated, t.mac().Add(product)))
}

// macW adds to MACL alone if S is set. It then saturates, and notes that in bit 0 of MACH.
func macW(t *translator, op opcode) {
	product := signedProduct(t.pop(op.n(), sizeW), t.pop(op.m(), sizeW))
	sum := t.get(wordMACL).SignExtend(8).Add(product)
	macl := saturate(sum, math.MaxInt32)
	mach := t.get(wordMACH).Or(macl.Is(ir.NotEqual, sum).Resize(sizeL))
	t.setMAC(t.get(wordSR).AndK(srS).Select(join(mach, macl.Resize(sizeL)), t.mac().Add(product)))
}

func (t *translator) mac() ir.Value { return join(t.get(wordMACH), t.get(wordMACL)) }

func (t *translator) setMAC(v ir.Value) {
	t.Put(wordMACH, v.ShrK(32).Resize(sizeL))
	t.Put(wordMACL, v.Resize(sizeL))
}

func join(high, low ir.Value) ir.Value { return high.Resize(8).ShlK(32).Or(low.Resize(8)) }

func signedProduct(x, y ir.Value) ir.Value { return x.SignExtend(8).Mul(y.SignExtend(8)) }

// saturate limits v to the range from -most-1 to most.
func saturate(v ir.Value, most uint64) ir.Value {
	v = v.IsK(ir.GreaterS, most).Select(v.K(most), v)
	return v.IsK(ir.LessS, ^most).Select(v.K(^most), v)
}
