package arm

import (
	"iter"
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A registerList has bit n set for Rn.
type registerList uint32

// listOf adds the LR of a 16-bit PUSH and the PC of a 16-bit POP to field r.
func listOf(op opcode) registerList {
	return registerList(op.field('r') | op.field('l')<<lr | op.field('p')<<pc)
}

func (l registerList) has(n uint32) bool { return l>>n&1 != 0 }

func (l registerList) bytes() uint64 { return 4 * uint64(bits.OnesCount32(uint32(l))) }

// slots yields each register with its offset from the lowest address.
func (l registerList) slots() iter.Seq2[uint32, uint64] {
	return func(yield func(uint32, uint64) bool) {
		for rest, offset := uint32(l), uint64(0); rest != 0; rest, offset = rest&(rest-1), offset+4 {
			if !yield(uint32(bits.TrailingZeros32(rest)), offset) {
				return
			}
		}
	}
}

// blockOffsets gives, for a block of size bytes, the distance from the base to
// its lowest address and to the new base.
func blockOffsets(op opcode, size uint64) (lowest, moved uint64) {
	if op.flag('U') {
		return 4 * uint64(op.field('P')), size
	}
	return 4 - 4*uint64(op.field('P')) - size, -size
}

// hasUserBank reports whether the current mode may transfer the User mode's registers.
func (t *translator) hasUserBank() bool {
	_, ok := spsrWord(t.mode.processor())
	return ok && t.mode.processor() != hyp
}

func stm(t *translator, op opcode) {
	list, n, bank := listOf(op), op.field('n'), t.mode
	if list == 0 || n == pc || op.flag('S') && !t.hasUserBank() {
		t.undefined()
		return
	}
	if op.flag('S') {
		bank = bank.withProcessor(usr)
	}
	t.skipUnlessPassed()
	base := t.reg(n)
	lowest, moved := blockOffsets(op, list.bytes())
	for r, offset := range list.slots() {
		v := t.reg(pc)
		if r != pc {
			v = t.get(registerWord(bank, r))
		}
		t.store(t.memory(4), base.AddK(lowest+offset), v)
	}
	if op.flag('W') {
		t.put(registerWord(t.mode, n), base.AddK(moved))
	}
}

func ldm(t *translator, op opcode) {
	list, n, bank := listOf(op), op.field('n'), t.mode
	if list == 0 || n == pc || op.flag('S') && !t.hasUserBank() {
		t.undefined()
		return
	}
	if op.flag('S') && !list.has(pc) {
		bank = bank.withProcessor(usr)
	}
	base := t.reg(n)
	lowest, moved := blockOffsets(op, list.bytes())
	t.skipUnlessPassed()
	done := unstacked{list: list &^ (1 << pc), from: base.AddK(lowest), base: n}
	if op.flag('W') && !list.has(n) {
		done.newBase = base.AddK(moved)
		t.put(registerWord(t.mode, n), done.newBase)
	}
	for r, offset := range list.slots() {
		switch v := t.load(t.memory(4), base.AddK(lowest+offset), 4); {
		case r != pc:
			t.put(registerWord(bank, r), v)
		case op.flag('S'):
			t.returnThroughSPSR(v)
		default:
			t.b.Mark(ir.Return)
			t.branchOrReturn(v, done)
		}
	}
}

// srs stores LR and SPSR on the stack of the mode in field i.
func srs(t *translator, op opcode) {
	spsr, _ := spsrWord(t.mode.processor())
	target := processorMode(op.field('i'))
	if !t.hasUserBank() || !target.reachableFrom(t.mode.processor()) {
		t.undefined()
		return
	}
	stack := registerWord(t.mode.withProcessor(target), sp)
	lowest, moved := blockOffsets(op, 8)
	t.store(t.memory(4), t.get(stack).AddK(lowest), t.reg(lr))
	t.store(t.memory(4), t.get(stack).AddK(lowest+4), t.get(spsr))
	if op.flag('W') {
		t.put(stack, t.get(stack).AddK(moved))
	}
}

// rfe returns from an exception to the PC and CPSR that SRS stored.
func rfe(t *translator, op opcode) {
	if t.mode.space() != spaceKernel || op.field('n') == pc {
		t.undefined()
		return
	}
	base := t.r(op, 'n')
	lowest, moved := blockOffsets(op, 8)
	addr, psr := t.load(t.memory(4), base.AddK(lowest), 4), t.load(t.memory(4), base.AddK(lowest+4), 4)
	if op.flag('W') {
		t.setReg(op.field('n'), base.AddK(moved))
	}
	t.call(helperReturn, addr, psr)
}
