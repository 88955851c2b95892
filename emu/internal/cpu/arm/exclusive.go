package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// unmarked is the open state of the exclusive monitor; a marked address has bit 32 set.
const (
	unmarked  = 0
	markedBit = 1 << 32
	// severalMarks stands for stores to more than one address.
	severalMarks = 1
	// granule is the size of the block that a mark covers.
	granule = 64
)

func (t *translator) exclusiveAddress(op opcode) (addr, mark ir.Value) {
	addr = t.r(op, 'n').Add(t.k(op.field('i')))
	return addr, addr.Resize(8).OrK(markedBit)
}

// wordsInOrder puts the word at the lower address of a doubleword into its low half, or back.
func (t *translator) wordsInOrder(v ir.Value) ir.Value {
	if v.Size() == 8 && t.mode.is(modeBigEndian) {
		return v.RorK(32)
	}
	return v
}

func ldrex(t *translator, op opcode) {
	size := 1 << op.field('z')
	addr, mark := t.exclusiveAddress(op)
	v := t.load(t.memory(size), addr, size)
	t.put(wordMarked, mark)
	t.put(wordLoaded, v.Resize(8))
	v = t.wordsInOrder(v)
	t.setReg(op.field('t'), v.Resize(4))
	if size == 8 {
		t.setReg(secondRegister(op), v.ShrK(32).Resize(4))
	}
}

// strex notices another core's ordinary store by the value that it left, and
// an exclusive one, which may have left the old value, through Descheduled.
func strex(t *translator, op opcode) {
	t.skipUnlessPassed()
	size := 1 << op.field('z')
	addr, mark := t.exclusiveAddress(op)
	v := t.r(op, 't').Resize(size)
	if size == 8 {
		v = t.wordsInOrder(join(t.reg(secondRegister(op)), t.r(op, 't')))
	}
	succeeds := t.b.Get(wordMarked, 8).Is(ir.Equal, mark)
	if !t.model.mProfile {
		now := t.load(t.memory(size)|ir.Modify, addr, size)
		succeeds = succeeds.And(now.Is(ir.Equal, t.b.Get(wordLoaded, size)))
		before := t.b.Get(wordStored, 8)
		alone := before.IsK(ir.Equal, unmarked).Or(before.Is(ir.Equal, mark))
		t.put(wordStored, succeeds.Select(alone.Select(mark, mark.K(severalMarks)), before))
	}
	t.b.StoreIf(succeeds, t.memory(size), addr, v)
	t.setD(op, succeeds.XorK(1).Resize(4))
	clrex(t, op)
}

func clrex(t *translator, _ opcode) { t.put(wordMarked, t.b.Const(8, unmarked)) }

// Descheduled implements cpu.Sharer: the exclusive stores of the turn that has
// ended open the other cores' monitors. The addresses are virtual, so only
// their offsets in a page are compared; STREX is allowed to fail without cause.
func (c *CortexA7) Descheduled() {
	const compared = 0xfff &^ (granule - 1)
	for _, other := range c.cluster {
		if other != c && (c.Stored == severalMarks || c.Stored != unmarked && (c.Stored^other.Marked)&compared == 0) {
			other.Marked = unmarked
		}
	}
	c.Stored = unmarked
}
