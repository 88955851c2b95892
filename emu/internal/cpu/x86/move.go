package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

func nop(*translator) {}

// mov also serves MOVZX.
func mov(t *translator)   { t.write(0, t.read(1).Resize(t.operandBytes(0))) }
func movsx(t *translator) { t.write(0, t.read(1).SignExtend(t.operandSize)) }
func cmov(t *translator)  { t.write(0, t.condition().Select(t.read(1), t.read(0))) }
func setcc(t *translator) { t.write(0, t.condition()) }

func lea(t *translator) {
	t.write(0, t.effectiveAddress(min(t.addressSize, t.operandSize)).Resize(t.operandSize))
}

func xlat(t *translator) {
	offset := t.reg(rbx, t.addressSize).Add(t.reg(rax, 1).Resize(t.addressSize))
	t.setReg(rax, t.loadFrom(t.dataSegment(), offset, 1))
}

func cbw(t *translator) { t.setReg(rax, t.reg(rax, t.operandSize/2).SignExtend(t.operandSize)) }
func cwd(t *translator) { t.setReg(rdx, signOf(t.reg(rax, t.operandSize))) }

func xchg(t *translator) {
	a, b := t.readToModify(0), t.read(1)
	t.write(0, b)
	t.write(1, a)
}

// clflush has no cache to act on, but faults as a load does.
func clflush(t *translator) { t.read(0) }

func push(t *translator) { t.push(t.read(0).Resize(t.operandSize)) }

// pop relies on write to address memory by the stack pointer as it is after the pop.
func pop(t *translator) { t.write(0, t.pop(t.operandSize)) }

func pusha(t *translator) {
	var values [8]ir.Value
	for n := range values {
		values[n] = t.reg(n, t.operandSize)
	}
	for _, v := range values {
		t.push(v)
	}
}

func popa(t *translator) {
	for n := rdi; n >= rax; n-- {
		if v := t.pop(t.operandSize); n != rsp {
			t.setReg(n, v)
		}
	}
}

func enter(t *translator) {
	size, level := t.operandSize, int(t.immediate2&31)
	t.push(t.reg(rbp, size))
	frame := t.reg(rsp, size)
	for i := 1; i < level; i++ {
		t.push(t.loadFrom(ss, t.reg(rbp, t.mode.stackSize()).SubK(uint64(i*size)), size))
	}
	if level > 0 {
		t.push(frame)
	}
	t.setReg(rbp, frame)
	t.setReg(rsp, t.stackPointer().SubK(t.immediate))
	if t.immediate != 0 { // The new top of the stack must be writable.
		t.Load(t.memOp(1)|ir.Modify, t.linearAddress(ss, t.stackPointer(), 1, ir.Write), 1)
	}
}

func leave(t *translator) {
	t.setReg(rsp, t.reg(rbp, t.mode.stackSize()))
	t.setReg(rbp, t.pop(t.operandSize))
}
