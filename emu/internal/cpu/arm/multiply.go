package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// mul is MUL, and MLA if there is an accumulator.
func mul(t *translator, op opcode) {
	result := t.r(op, 'n').Mul(t.r(op, 'm'))
	if op.has('a') {
		result = result.Add(t.r(op, 'a'))
	}
	if t.setsFlags(op) {
		t.setNZ(result, absent)
	}
	t.setD(op, result)
}

func mls(t *translator, op opcode) { t.setD(op, t.r(op, 'a').Sub(t.r(op, 'n').Mul(t.r(op, 'm')))) }

// widen extends v to size bytes, with its sign or with zeros.
func widen(v ir.Value, size int, signed bool) ir.Value {
	if signed {
		return v.SignExtend(size)
	}
	return v.Resize(size)
}

// join makes 64 bits of two words.
func join(high, low ir.Value) ir.Value { return high.Resize(8).ShlK(32).Or(low.Resize(8)) }

func (t *translator) longAccumulator(op opcode) ir.Value { return join(t.r(op, 'd'), t.r(op, 'a')) }

func (t *translator) setLong(op opcode, v ir.Value) {
	t.setReg(op.field('a'), v.Resize(4))
	t.setD(op, v.ShrK(32).Resize(4))
}

func (t *translator) longProduct(op opcode, signed bool) ir.Value {
	return widen(t.r(op, 'n'), 8, signed).Mul(widen(t.r(op, 'm'), 8, signed))
}

// multiplyLong is UMULL, UMLAL, SMULL and SMLAL.
func multiplyLong(t *translator, op opcode) {
	result := t.longProduct(op, op.flag('x'))
	if op.flag('A') {
		result = result.Add(t.longAccumulator(op))
	}
	if op.flag('S') {
		t.setNZ(result, absent)
	}
	t.setLong(op, result)
}

func umaal(t *translator, op opcode) {
	t.setLong(op, t.longProduct(op, false).Add(t.r(op, 'd').Resize(8)).Add(t.r(op, 'a').Resize(8)))
}

// half is the top or bottom half of a word, as a signed word.
func half(v ir.Value, top bool) ir.Value {
	if top {
		return v.SarK(16)
	}
	return v.Resize(2).SignExtend(4)
}

func (t *translator) productOfHalves(op opcode) ir.Value {
	return half(t.r(op, 'n'), op.flag('N')).Mul(half(t.r(op, 'm'), op.flag('M')))
}

// accumulate writes v, plus Ra if there is one. An overflow sets Q.
func (t *translator) accumulate(op opcode, v ir.Value) {
	if op.has('a') {
		t.saturated(v.AddFlags(t.r(op, 'a'), absent).Test(ir.Overflow))
		v = v.Add(t.r(op, 'a'))
	}
	t.setD(op, v)
}

// multiplyHalves is SMULxy and SMLAxy.
func multiplyHalves(t *translator, op opcode) { t.accumulate(op, t.productOfHalves(op)) }

// multiplyHalvesLong is SMLALxy.
func multiplyHalvesLong(t *translator, op opcode) {
	t.setLong(op, t.productOfHalves(op).SignExtend(8).Add(t.longAccumulator(op)))
}

// multiplyWordByHalf is SMULWy and SMLAWy.
func multiplyWordByHalf(t *translator, op opcode) {
	product := t.r(op, 'n').SignExtend(8).Mul(half(t.r(op, 'm'), op.flag('M')).SignExtend(8))
	t.accumulate(op, product.ShrK(16).Resize(4))
}

// dualProduct is the sum, or with field o the difference, of two products of halves, in 64 bits.
func (t *translator) dualProduct(op opcode) ir.Value {
	n, m, exchange := t.r(op, 'n'), t.r(op, 'm'), op.flag('X')
	low := half(n, false).Mul(half(m, exchange)).SignExtend(8)
	high := half(n, true).Mul(half(m, !exchange)).SignExtend(8)
	if op.flag('o') {
		return low.Sub(high)
	}
	return low.Add(high)
}

// multiplyDual is SMUAD, SMUSD, SMLAD and SMLSD.
func multiplyDual(t *translator, op opcode) {
	sum := t.dualProduct(op)
	if op.has('a') {
		sum = sum.Add(t.r(op, 'a').SignExtend(8))
	}
	t.saturated(sum.Is(ir.NotEqual, sum.Resize(4).SignExtend(8)))
	t.setD(op, sum.Resize(4))
}

// multiplyDualLong is SMLALD and SMLSLD.
func multiplyDualLong(t *translator, op opcode) {
	t.setLong(op, t.dualProduct(op).Add(t.longAccumulator(op)))
}

// multiplyHigh is SMMUL, SMMLA and SMMLS.
func multiplyHigh(t *translator, op opcode) {
	result := t.longProduct(op, true)
	if op.flag('o') {
		result = result.Neg()
	}
	if op.has('a') {
		result = result.Add(t.r(op, 'a').Resize(8).ShlK(32))
	}
	if op.flag('R') {
		result = result.AddK(1 << 31)
	}
	t.setD(op, result.ShrK(32).Resize(4))
}

// divide is SDIV and UDIV.
func divide(t *translator, op opcode) {
	n, m := t.r(op, 'n'), t.r(op, 'm')
	if t.mode.is(modeDivideTrap) {
		t.trapIf(m.IsK(ir.Equal, 0), helperUsageFault, t.k(cfsrDIVBYZERO))
	}
	if op.flag('U') {
		t.setD(op, n.DivU(m))
	} else {
		t.setD(op, n.DivS(m))
	}
}
