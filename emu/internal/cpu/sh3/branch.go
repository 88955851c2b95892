package sh3

import "github.com/hindsight-debugger/hindsight/emu/ir"

// A delayed branch and its slot are two instructions. The branch only changes the mode, to one
// that says where to go; the slot makes the jump. So the machine can stop between the two, and a
// branch to a fixed address stays a constant jump.

// slotMode is the mode of the slot of a branch to a fixed target.
func (t *translator) slotMode(kind mode, target uint64) uint64 {
	return uint64(t.mode|modeSlot|kind) | target<<modeTargetShift
}

func (t *translator) delayTo(kind mode, target uint64) {
	t.link(kind)
	t.Next(t.after(insnSize), t.slotMode(kind, target))
}

func (t *translator) delayThrough(kind mode, target ir.Value) {
	t.Put(wordTarget, target)
	t.delayTo(kind|modeDynamic, 0)
}

func (t *translator) link(kind mode) {
	if kind.has(modeCall) {
		t.Put(wordPR, t.constant(t.after(4)))
	}
}

// target is where the pending branch goes.
func (t *translator) target() ir.Value {
	if t.mode.has(modeDynamic) {
		return t.get(wordTarget)
	}
	return t.constant(t.mode.target())
}

// takeBranch ends the instruction op in a delay slot.
func (t *translator) takeBranch(op opcode) {
	switch {
	case t.helped:
		return
	case t.mode.has(modeRTE):
		t.helper(helperNone)
		return
	case t.mode.has(modeCall):
		t.Mark(ir.Call)
	case t.mode.has(modeReturn):
		t.Mark(ir.Return)
	case op == opNOP && !t.mode.has(modeDynamic) && t.mode.target() == t.PC()-insnSize:
		t.Mark(ir.Spin)
	}
	t.Jump(t.target(), t.Const(8, uint64(t.mode.settled())))
}

// branchIf is BT for ir.NotEqual and BF for ir.Equal: the condition compares T with 0.
func branchIf(cond ir.Cond) handler {
	return func(t *translator, op opcode) {
		t.JumpIf(t.holds(cond), t.constant(t.after(4+2*op.signedImm())), t.Const(8, t.Mode()))
	}
}

// delayIf is BT/S or BF/S. The next instruction is a slot only if the branch is taken.
func delayIf(cond ir.Cond) handler {
	return func(t *translator, op opcode) {
		slot := t.slotMode(0, t.after(4+2*op.signedImm()))
		t.JumpIf(t.holds(cond), t.constant(t.after(insnSize)), t.Const(8, slot))
	}
}

func (t *translator) holds(cond ir.Cond) ir.Value { return t.get(wordT).IsK(cond, 0) }

func bra(t *translator, op opcode) { t.delayTo(0, t.after(4+2*op.disp12())) }

func bsr(t *translator, op opcode) { t.delayTo(modeCall, t.after(4+2*op.disp12())) }

func braf(t *translator, op opcode) { t.delayThrough(0, t.reg(op.n()).AddK(t.after(4))) }

func bsrf(t *translator, op opcode) { t.delayThrough(modeCall, t.reg(op.n()).AddK(t.after(4))) }

func jmp(t *translator, op opcode) { t.delayThrough(0, t.reg(op.n())) }

func jsr(t *translator, op opcode) { t.delayThrough(modeCall, t.reg(op.n())) }

func rts(t *translator, _ opcode) { t.delayThrough(modeReturn, t.get(wordPR)) }

// rte restores SR before its slot, which so sees the restored bank.
func rte(t *translator, _ opcode) {
	t.Put(wordTarget, t.get(wordSPC))
	restored := t.setSR(t.get(wordSSR)).AndK(^uint64(modeFetchUser))
	t.Jump(t.constant(t.after(insnSize)), restored.OrK(uint64(modeSlot|modeDynamic|modeRTE)))
}
