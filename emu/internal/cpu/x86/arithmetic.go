package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

var noCarry ir.Value

func add(t *translator) {
	a, b := t.readToModify(0), t.read(1)
	t.write(0, a.Add(b))
	t.setFlags(a.AddFlags(b, noCarry))
}

func adc(t *translator) {
	a, b, carry := t.readToModify(0), t.read(1), t.carry()
	t.write(0, a.Add(b).Add(carry.Resize(a.Size())))
	t.setFlags(a.AddFlags(b, carry))
}

// cancellingOperands returns the operands of SUB, SBB or XOR. One register used twice gives zeros,
// since the result does not depend on it, and neither should the history of a value.
func (t *translator) cancellingOperands() (a, b ir.Value) {
	if t.sameRegister() {
		zero := t.Const(t.operandBytes(0), 0)
		return zero, zero
	}
	return t.readToModify(0), t.read(1)
}

func sub(t *translator) {
	a, b := t.cancellingOperands()
	t.write(0, a.Sub(b))
	t.setFlags(a.SubFlags(b, noCarry))
}

func sbb(t *translator) {
	a, b := t.cancellingOperands()
	borrow := t.carry()
	t.write(0, a.Sub(b).Sub(borrow.Resize(a.Size())))
	t.setFlags(a.SubFlags(b, borrow))
}

func compare(t *translator) { t.setFlags(t.read(0).SubFlags(t.read(1), noCarry)) }

func (t *translator) setLogical(result ir.Value) {
	t.write(0, result)
	t.setFlags(result.Flags())
}

func and(t *translator) { t.setLogical(t.readToModify(0).And(t.read(1))) }
func or(t *translator)  { t.setLogical(t.readToModify(0).Or(t.read(1))) }
func not(t *translator) { t.write(0, t.readToModify(0).Not()) }

func xor(t *translator) {
	a, b := t.cancellingOperands()
	t.setLogical(a.Xor(b))
}

func test(t *translator) {
	v := t.read(0)
	if !t.sameRegister() {
		v = v.And(t.read(1))
	}
	t.setFlags(v.Flags())
}

func inc(t *translator) {
	v := t.readToModify(0)
	t.write(0, v.AddK(1))
	t.mergeFlags(v.AddFlags(v.K(1), noCarry), ^uint64(ir.FlagCarry))
}

func dec(t *translator) {
	v := t.readToModify(0)
	t.write(0, v.SubK(1))
	t.mergeFlags(v.SubFlags(v.K(1), noCarry), ^uint64(ir.FlagCarry))
}

func neg(t *translator) {
	v := t.readToModify(0)
	t.write(0, v.Neg())
	t.setFlags(v.K(0).SubFlags(v, noCarry))
}

func xadd(t *translator) {
	a, b := t.readToModify(0), t.read(1)
	t.write(0, a.Add(b))
	if !t.sameRegister() {
		t.write(1, a)
	}
	t.setFlags(a.AddFlags(b, noCarry))
}

// cmpxchg stores nothing when the comparison fails. Hardware writes the old value back, which no
// program can see, but which would pass for the value's origin in a recording.
func cmpxchg(t *translator) {
	old, size := t.readToModify(0), t.operandBytes(0)
	expected, desired := t.reg(rax, size), t.read(1)
	equal := expected.Is(ir.Equal, old)
	switch {
	case t.inMemory(0):
		t.StoreIf(equal, t.memOp(size), t.operandAddress(0, ir.Write), desired)
	case size == 1:
		t.write(0, equal.Select(desired, old))
	default:
		t.setRegIf(equal, t.register(0), desired)
	}
	t.setRegIf(expected.Is(ir.NotEqual, old), rax, old)
	t.setFlags(expected.SubFlags(old, noCarry))
}

func cmpxchgPair(t *translator) {
	half := t.operandBytes(0) / 2
	addr, how := t.operandAddress(0, ir.Write), t.memOp(half)
	if half == 8 {
		t.faultIf(addr.AndK(15), vectorGP)
	}
	upper := addr.AddK(uint64(half))
	low, high := t.Load(how|ir.Modify, addr, half), t.Load(how|ir.Modify, upper, half)
	difference := low.Xor(t.reg(rax, half)).Or(high.Xor(t.reg(rdx, half)))
	equal := difference.IsK(ir.Equal, 0)
	t.StoreIf(equal, how, addr, t.reg(rbx, half))
	t.StoreIf(equal, how, upper, t.reg(rcx, half))
	t.setRegIf(difference, rax, low)
	t.setRegIf(difference, rdx, high)
	t.mergeFlags(difference.Flags(), ir.FlagZero)
}

// setAccumulators writes AH:AL for bytes, else rDX:rAX.
func (t *translator) setAccumulators(high, low ir.Value) {
	if low.Size() == 1 {
		t.setReg(rax, low.Resize(2).Insert(high, 8, 8))
		return
	}
	t.setReg(rax, low)
	t.setReg(rdx, high)
}

func (t *translator) accumulators(size int) (high, low ir.Value) {
	if size == 1 {
		return t.highByte(rax), t.reg(rax, 1)
	}
	return t.reg(rdx, size), t.reg(rax, size)
}

// setProductFlags sets CF and OF if overflow is not 0. The other flags are undefined.
func (t *translator) setProductFlags(overflow ir.Value) {
	t.setFlags(overflow.Select(t.Const(2, ir.FlagCarry|ir.FlagOverflow), t.Const(2, 0)))
}

// signOf is all ones if v is negative, else 0.
func signOf(v ir.Value) ir.Value { return v.SarK(8*v.Size() - 1) }

func mul(t *translator) {
	b := t.read(0)
	a := t.reg(rax, b.Size())
	t.setAccumulators(a.MulHighU(b), a.Mul(b))
	t.setProductFlags(a.MulHighU(b))
}

func imulWide(t *translator) {
	b := t.read(0)
	a := t.reg(rax, b.Size())
	high, low := a.MulHighS(b), a.Mul(b)
	t.setAccumulators(high, low)
	t.setProductFlags(high.Xor(signOf(low)))
}

func imul(t *translator) {
	last := len(t.operands) - 1
	a, b := t.read(last-1), t.read(last)
	t.write(0, a.Mul(b))
	t.setProductFlags(a.MulHighS(b).Xor(signOf(a.Mul(b))))
}

// join returns high:low, which is twice as wide.
func join(high, low ir.Value) ir.Value {
	size := low.Size()
	return high.Resize(2 * size).ShlK(8 * size).Or(low.Resize(2 * size))
}

func div(t *translator) {
	divisor := t.read(0)
	size := divisor.Size()
	high, low := t.accumulators(size)
	t.faultIf(high.Is(ir.GreaterEqualU, divisor), vectorDE)
	if size == 8 {
		quotient, remainder := t.DivWide(high, low, divisor)
		t.setAccumulators(remainder, quotient)
		return
	}
	dividend, divisor := join(high, low), divisor.Resize(2*size)
	quotient := dividend.DivU(divisor)
	t.setAccumulators(dividend.Sub(quotient.Mul(divisor)).Resize(size), quotient.Resize(size))
}

func idiv(t *translator) {
	divisor := t.read(0)
	size := divisor.Size()
	high, low := t.accumulators(size)
	if size == 8 {
		t.idiv128(high, low, divisor)
		return
	}
	dividend, divisor := join(high, low), divisor.SignExtend(2*size)
	quotient := dividend.DivS(divisor)
	tooBig := quotient.Is(ir.NotEqual, quotient.Resize(size).SignExtend(2*size))
	t.faultIf(divisor.IsK(ir.Equal, 0).Or(tooBig), vectorDE)
	t.setAccumulators(dividend.Sub(quotient.Mul(divisor)).Resize(size), quotient.Resize(size))
}

// idiv128 divides the magnitudes and then restores the signs.
func (t *translator) idiv128(high, low, divisor ir.Value) {
	withSign := func(v, sign ir.Value) ir.Value { return v.Xor(sign).Sub(sign) }
	dividendSign, quotientSign := signOf(high), signOf(high.Xor(divisor))
	high = high.Xor(dividendSign).Add(low.IsK(ir.Equal, 0).Resize(8).And(dividendSign))
	divisor = withSign(divisor, signOf(divisor))
	quotient, remainder := t.DivWide(high, withSign(low, dividendSign), divisor)
	largest := t.Const(8, 1<<63-1).Sub(quotientSign)
	t.faultIf(high.Is(ir.GreaterEqualU, divisor).Or(quotient.Is(ir.GreaterU, largest)), vectorDE)
	t.setAccumulators(withSign(remainder, dividendSign), withSign(quotient, quotientSign))
}
