package sh3

import "github.com/hindsight-debugger/hindsight/emu/ir"

// An operation is a function of two values, such as ir.Value.Add.
type operation func(x, y ir.Value) ir.Value

// onRegisters is Rn = Rn op Rm.
func onRegisters(do operation) handler {
	return func(t *translator, op opcode) { t.setReg(op.n(), do(t.reg(op.n()), t.reg(op.m()))) }
}

func addImm(t *translator, op opcode) { t.setReg(op.n(), t.reg(op.n()).AddK(op.signedImm())) }

func addc(t *translator, op opcode) {
	rn, rm, carry := t.reg(op.n()), t.reg(op.m()), t.get(wordT)
	t.setReg(op.n(), rn.Add(rm).Add(carry))
	t.setT(rn.AddFlags(rm, carry).Test(ir.LessU))
}

func addv(t *translator, op opcode) {
	rn, rm := t.reg(op.n()), t.reg(op.m())
	t.setReg(op.n(), rn.Add(rm))
	t.setT(rn.AddFlags(rm, ir.Value{}).Test(ir.Overflow))
}

func (t *translator) subtractWithBorrow(n int, x, y ir.Value) {
	borrow := t.get(wordT)
	t.setReg(n, x.Sub(y).Sub(borrow))
	t.setT(x.SubFlags(y, borrow).Test(ir.LessU))
}

func subc(t *translator, op opcode) { t.subtractWithBorrow(op.n(), t.reg(op.n()), t.reg(op.m())) }

func negc(t *translator, op opcode) { t.subtractWithBorrow(op.n(), t.constant(0), t.reg(op.m())) }

func subv(t *translator, op opcode) {
	rn, rm := t.reg(op.n()), t.reg(op.m())
	t.setReg(op.n(), rn.Sub(rm))
	t.setT(rn.Is(ir.Overflow, rm))
}

func neg(t *translator, op opcode) { t.setReg(op.n(), t.reg(op.m()).Neg()) }

func dt(t *translator, op opcode) {
	rn := t.reg(op.n()).SubK(1)
	t.setReg(op.n(), rn)
	t.setT(rn.IsK(ir.Equal, 0))
}

func exts(size int) handler {
	return func(t *translator, op opcode) { t.setReg(op.n(), t.reg(op.m()).Resize(size).SignExtend(sizeL)) }
}

func extu(size int) handler {
	return func(t *translator, op opcode) { t.setReg(op.n(), t.reg(op.m()).Resize(size)) }
}

func compare(cond ir.Cond) handler {
	return func(t *translator, op opcode) { t.setT(t.reg(op.n()).Is(cond, t.reg(op.m()))) }
}

func compareZero(cond ir.Cond) handler {
	return func(t *translator, op opcode) { t.setT(t.reg(op.n()).IsK(cond, 0)) }
}

func cmpEqImm(t *translator, op opcode) { t.setT(t.reg(0).IsK(ir.Equal, op.signedImm())) }

// cmpStr sets T if any of the four pairs of bytes is equal, that is, if their XOR has a zero byte.
func cmpStr(t *translator, op opcode) {
	x := t.reg(op.n()).Xor(t.reg(op.m()))
	t.setT(x.SubK(0x01010101).And(x.Not()).AndK(0x80808080).IsK(ir.NotEqual, 0))
}

func div0s(t *translator, op opcode) {
	q, m := signBit(t.reg(op.n())), signBit(t.reg(op.m()))
	t.Put(wordQ, q)
	t.Put(wordM, m)
	t.setT(q.Xor(m))
}

func div0u(t *translator, _ opcode) {
	t.Put(wordQ, t.constant(0))
	t.Put(wordM, t.constant(0))
	t.setT(t.constant(0))
}

// div1 is one step of non-restoring division. With the bit shifted out of Rn kept above the other
// 32, the manual's eight cases come down to bit 32 of one sum or difference.
func div1(t *translator, op opcode) {
	m, divisor := t.get(wordM), t.reg(op.m()).Resize(8)
	dividend := t.reg(op.n()).Resize(8).ShlK(1).Or(t.get(wordT).Resize(8))
	result := t.get(wordQ).Xor(m).Select(dividend.Add(divisor), dividend.Sub(divisor))
	carried := result.Field(32, 1).Resize(sizeL)
	t.setReg(op.n(), result.Resize(sizeL))
	t.Put(wordQ, carried.Xor(m))
	t.setT(carried.XorK(1))
}
