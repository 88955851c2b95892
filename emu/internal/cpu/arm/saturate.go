package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// clampQ limits the signed v to a range, and sets Q if that changes it.
func (t *translator) clampQ(v ir.Value, lowest, highest int64) ir.Value {
	low, high := v.K(uint64(lowest)), v.K(uint64(highest))
	clamped := v.Is(ir.LessS, low).Select(low, v.Is(ir.GreaterS, high).Select(high, v))
	t.saturated(clamped.Is(ir.NotEqual, v))
	return clamped
}

// clampToField limits v to what field w says: w bits unsigned, or w+1 signed.
func (t *translator) clampToField(op opcode, v ir.Value) ir.Value {
	limit := int64(1) << op.field('w')
	if op.flag('U') {
		return t.clampQ(v, 0, limit-1)
	}
	return t.clampQ(v, -limit, limit-1)
}

// saturate is SSAT and USAT.
func saturate(t *translator, op opcode) {
	v, _ := shiftedRegister(t, op)
	t.setD(op, t.clampToField(op, v))
}

// saturateHalves is SSAT16 and USAT16.
func saturateHalves(t *translator, op opcode) {
	v := t.r(op, 'm')
	t.setD(op, t.clampToField(op, half(v, false)).Insert(t.clampToField(op, half(v, true)), 16, 16))
}

// saturatingAddSub is QADD and QSUB, and with field D, QDADD and QDSUB.
func saturatingAddSub(t *translator, op opcode) {
	const lowest, highest = -1 << 31, 1<<31 - 1
	m, n := t.r(op, 'm').SignExtend(8), t.r(op, 'n').SignExtend(8)
	if op.flag('D') {
		n = t.clampQ(n.Add(n), lowest, highest)
	}
	if op.flag('o') {
		n = n.Neg()
	}
	t.setD(op, t.clampQ(m.Add(n), lowest, highest).Resize(4))
}
