package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// address gives the address of a single or double transfer, and the new base,
// which is absent unless it is written back.
func (t *translator) address(op opcode) (addr, newBase ir.Value) {
	base, offset := t.base(op.field('n')), t.k(op.field('i'))
	if op.has('m') {
		offset, _ = shiftedRegister(t, op)
	}
	indexed := base.Add(offset)
	if op.cleared('U') {
		indexed = base.Sub(offset)
	}
	switch {
	case op.cleared('P'):
		return base, indexed
	case op.flag('W'):
		return indexed, indexed
	}
	return indexed, absent
}

func (t *translator) writeBack(op opcode, newBase ir.Value) {
	if newBase != absent {
		t.setReg(op.field('n'), newBase)
	}
}

// transfer is LDR and STR of bytes, halfwords and words, in every addressing mode.
func transfer(t *translator, op opcode) {
	size, space := 1<<op.field('z'), t.mode.space()
	if op.flag('T') {
		space = spaceUser
	}
	how := t.memoryIn(space, t.alignment(size))
	addr, newBase := t.address(op)
	if !op.flag('L') {
		t.store(how, addr, t.r(op, 't').Resize(size))
		t.writeBack(op, newBase)
		return
	}
	v := widen(t.load(how, addr, size), 4, op.flag('x'))
	t.writeBack(op, newBase)
	if op.field('t') != pc {
		t.setReg(op.field('t'), v)
		return
	}
	if op.field('n') == sp {
		t.b.Mark(ir.Return)
	}
	t.branchOrReturn(v, unstacked{base: op.field('n'), newBase: newBase})
}

// secondRegister is Rt2, which in A32 code follows Rt.
func secondRegister(op opcode) uint32 {
	if op.has('u') {
		return op.field('u')
	}
	return op.field('t') + 1
}

// transferDouble is LDRD and STRD.
func transferDouble(t *translator, op opcode) {
	how := t.memory(4)
	addr, newBase := t.address(op)
	if !op.flag('L') {
		t.store(how, addr, t.r(op, 't'))
		t.store(how, addr.AddK(4), t.reg(secondRegister(op)))
		t.writeBack(op, newBase)
		return
	}
	first, second := t.load(how, addr, 4), t.load(how, addr.AddK(4), 4)
	t.writeBack(op, newBase)
	t.setReg(op.field('t'), first)
	t.setReg(secondRegister(op), second)
}

// swp is SWP and SWPB, which work whatever SCTLR.SW says.
func swp(t *translator, op opcode) {
	size := 4
	if op.flag('B') {
		size = 1
	}
	addr := t.r(op, 'n')
	old := t.load(t.memory(size)|ir.Modify, addr, size)
	t.store(t.memory(size), addr, t.r(op, 'm').Resize(size))
	t.setReg(op.field('t'), old.Resize(4))
}
