package sh3

import "github.com/hindsight-debugger/hindsight/emu/ir"

// The sizes of operands, as in the suffixes .B, .W and .L.
const (
	sizeB = 1
	sizeW = 2
	sizeL = 4
)

const insnSize = 2

// translator builds the IR of one instruction.
type translator struct {
	*ir.Builder
	order ir.MemOp
	mode  mode
	// helped says that the instruction ends in a helper, which then takes a pending branch too.
	helped bool
}

func (t *translator) translate(op opcode) {
	f := decode(op)
	switch inSlot := t.mode.has(modeSlot); {
	case f == nil, f.rules&privileged != 0 && t.mode.has(modeUser), f.rules&notInSlot != 0 && inSlot:
		t.TrapIf(t.Const(1, 1), helperIllegal, t.constant(uint64(op)))
	default:
		f.build(t, op)
		if inSlot {
			t.takeBranch(op)
		}
	}
}

// after is the address that lies a distance from the instruction's own.
func (t *translator) after(distance uint64) uint64 { return uint64(uint32(t.PC() + distance)) }

func (t *translator) constant(k uint64) ir.Value { return t.Const(sizeL, k) }

func (t *translator) get(word int) ir.Value { return t.Get(word, sizeL) }

func (t *translator) reg(n int) ir.Value { return t.get(t.mode.word(n)) }

func (t *translator) setReg(n int, v ir.Value) { t.Put(t.mode.word(n), v) }

func (t *translator) setT(v ir.Value) { t.Put(wordT, v) }

func (t *translator) memory(size int) ir.MemOp {
	return (ir.In(t.mode.space()) | t.order).Aligned(size)
}

// load reads memory and extends the sign, as every SH3 load does.
func (t *translator) load(addr ir.Value, size int) ir.Value {
	return t.Load(t.memory(size), addr, size).SignExtend(sizeL)
}

func (t *translator) store(addr, v ir.Value, size int) { t.Store(t.memory(size), addr, v.Resize(size)) }

// pop is the operand @Rn+.
func (t *translator) pop(n, size int) ir.Value {
	v := t.load(t.reg(n), size)
	t.setReg(n, t.reg(n).AddK(uint64(size)))
	return v
}

// push is the operand @-Rn.
func (t *translator) push(n int, v ir.Value, size int) {
	addr := t.reg(n).SubK(uint64(size))
	t.store(addr, v, size)
	t.setReg(n, addr)
}

func (t *translator) helper(id uint64, args ...ir.Value) {
	t.Helper(id, args...)
	t.helped = true
}

func signBit(v ir.Value) ir.Value { return v.ShrK(31) }
