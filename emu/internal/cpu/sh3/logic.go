package sh3

import "github.com/hindsight-debugger/hindsight/emu/ir"

// onR0 is R0 = R0 op #imm.
func onR0(do operation) handler {
	return func(t *translator, op opcode) { t.setReg(0, do(t.reg(0), t.constant(op.imm()))) }
}

// onByte is @(R0,GBR) = @(R0,GBR) op #imm.
func onByte(do operation) handler {
	return func(t *translator, op opcode) {
		addr := t.get(wordGBR).Add(t.reg(0))
		t.store(addr, do(t.loadToModify(addr), t.Const(sizeB, op.imm())), sizeB)
	}
}

func (t *translator) loadToModify(addr ir.Value) ir.Value {
	return t.Load(t.memory(sizeB)|ir.Modify, addr, sizeB)
}

func not(t *translator, op opcode) { t.setReg(op.n(), t.reg(op.m()).Not()) }

func tst(t *translator, op opcode) { t.setT(t.reg(op.n()).And(t.reg(op.m())).IsK(ir.Equal, 0)) }

func tstImm(t *translator, op opcode) { t.setT(t.reg(0).AndK(op.imm()).IsK(ir.Equal, 0)) }

func tstByte(t *translator, op opcode) {
	t.setT(t.load(t.get(wordGBR).Add(t.reg(0)), sizeB).AndK(op.imm()).IsK(ir.Equal, 0))
}

func tas(t *translator, op opcode) {
	old := t.loadToModify(t.reg(op.n()))
	t.store(t.reg(op.n()), old.OrK(0x80), sizeB)
	t.setT(old.IsK(ir.Equal, 0))
}
