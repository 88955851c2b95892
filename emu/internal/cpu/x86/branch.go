package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

func jmp(t *translator)  { t.jump(t.read(0)) }
func jcc(t *translator)  { t.jumpIf(t.condition(), t.read(0)) }
func jcxz(t *translator) { t.jumpIf(t.reg(rcx, t.addressSize).IsK(ir.Equal, 0), t.read(0)) }

func loop(t *translator)   { t.loopWhile(t.always()) }
func loope(t *translator)  { t.loopWhile(t.flags().Test(ir.Equal)) }
func loopne(t *translator) { t.loopWhile(t.flags().Test(ir.NotEqual)) }

func (t *translator) loopWhile(cond ir.Value) {
	count := t.reg(rcx, t.addressSize).SubK(1)
	t.setReg(rcx, count)
	t.jumpIf(cond.Select(count, count.K(0)), t.read(0))
}

func call(t *translator) {
	target := t.read(0)
	t.push(t.Const(t.operandSize, t.nextIP))
	t.jump(target)
	// A call to the next instruction is how 32-bit code learns its own address.
	if t.operands[0].method != 'J' || t.immediate != 0 {
		t.Mark(ir.Call)
	}
}

func ret(t *translator) {
	target := t.pop(t.operandSize)
	t.setReg(rsp, t.stackPointer().AddK(t.immediate))
	t.jump(target)
	t.Mark(ir.Return)
}
