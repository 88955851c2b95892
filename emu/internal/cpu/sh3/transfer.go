package sh3

import "github.com/hindsight-debugger/hindsight/emu/ir"

// An address is an addressing mode: where an operand of a size lies.
type address func(t *translator, op opcode, size int) ir.Value

func atRn(t *translator, op opcode, _ int) ir.Value { return t.reg(op.n()) }

func atRm(t *translator, op opcode, _ int) ir.Value { return t.reg(op.m()) }

func atR0Rn(t *translator, op opcode, _ int) ir.Value { return t.reg(op.n()).Add(t.reg(0)) }

func atR0Rm(t *translator, op opcode, _ int) ir.Value { return t.reg(op.m()).Add(t.reg(0)) }

func atDispRn(t *translator, op opcode, size int) ir.Value {
	return t.reg(op.n()).AddK(op.disp4() * uint64(size))
}

func atDispRm(t *translator, op opcode, size int) ir.Value {
	return t.reg(op.m()).AddK(op.disp4() * uint64(size))
}

func atDispGBR(t *translator, op opcode, size int) ir.Value {
	return t.get(wordGBR).AddK(op.imm() * uint64(size))
}

// atDispPC counts from the instruction's address plus 4. In a delay slot the program counter has
// already moved, and it counts from the branch's target plus 2.
func atDispPC(t *translator, op opcode, size int) ir.Value {
	pc := t.constant(t.after(4))
	if t.mode.has(modeSlot) {
		pc = t.target().AddK(2)
	}
	return pc.AndK(-uint64(size)).AddK(op.imm() * uint64(size))
}

func loadRn(size int, at address) handler {
	return func(t *translator, op opcode) { t.setReg(op.n(), t.load(at(t, op, size), size)) }
}

func loadR0(size int, at address) handler {
	return func(t *translator, op opcode) { t.setReg(0, t.load(at(t, op, size), size)) }
}

func storeRm(size int, at address) handler {
	return func(t *translator, op opcode) { t.store(at(t, op, size), t.reg(op.m()), size) }
}

func storeR0(size int, at address) handler {
	return func(t *translator, op opcode) { t.store(at(t, op, size), t.reg(0), size) }
}

// movPop lets the loaded value win when Rm is Rn.
func movPop(size int) handler {
	return func(t *translator, op opcode) { t.setReg(op.n(), t.pop(op.m(), size)) }
}

func movPush(size int) handler {
	return func(t *translator, op opcode) { t.push(op.n(), t.reg(op.m()), size) }
}

func mov(t *translator, op opcode) { t.setReg(op.n(), t.reg(op.m())) }

func movImm(t *translator, op opcode) { t.setReg(op.n(), t.constant(op.signedImm())) }

func mova(t *translator, op opcode) { t.setReg(0, atDispPC(t, op, sizeL)) }

func movt(t *translator, op opcode) { t.setReg(op.n(), t.get(wordT)) }

func swapB(t *translator, op opcode) {
	rm := t.reg(op.m())
	t.setReg(op.n(), rm.Insert(rm.Resize(sizeW).ReverseBytes(), 0, 16))
}

func swapW(t *translator, op opcode) { t.setReg(op.n(), t.reg(op.m()).RorK(16)) }

func xtrct(t *translator, op opcode) {
	t.setReg(op.n(), t.reg(op.m()).ShlK(16).Or(t.reg(op.n()).ShrK(16)))
}
