package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// The registers that have roles.
const (
	sp = 13
	lr = 14
	pc = 15
)

// A translator writes the IR of one instruction.
//
// Handlers ignore the instruction's condition: the methods here apply it.
// Writes become selects and stores and jumps become conditional, so that most
// conditional instructions need no branch on the host. Whatever could fault or
// run a helper is skipped instead.
type translator struct {
	b     *ir.Builder
	model *model
	addr  uint32 // of the instruction
	mode  mode

	next     uint32
	nextMode mode

	passed  ir.Value // whether the condition holds; absent if it is known to
	jump    jump
	helping bool // a helper ends the instruction, so it cannot jump
}

type jump struct{ taken, pc, mode ir.Value }

// absent is the Value that stands for none.
var absent ir.Value

// conditions are the manual's, on a flags word whose carry is the opposite of C.
var conditions = [14]ir.Cond{
	ir.Equal, ir.NotEqual, ir.GreaterEqualU, ir.LessU, ir.Negative, ir.NotNegative, ir.Overflow, ir.NoOverflow,
	ir.GreaterU, ir.LessEqualU, ir.GreaterEqualS, ir.LessS, ir.GreaterS, ir.LessEqualS,
}

// condition makes all that follows depend on a condition code.
func (t *translator) condition(code uint32) {
	t.passed = absent
	if int(code) < len(conditions) {
		t.passed = t.flags().Test(conditions[code])
	}
}

// whenPassed is the instruction's condition as a value.
func (t *translator) whenPassed() ir.Value {
	if t.passed == absent {
		return t.b.Const(1, 1)
	}
	return t.passed
}

// skipUnlessPassed ends the instruction here if its condition fails.
func (t *translator) skipUnlessPassed() {
	if t.passed != absent {
		t.b.SkipIf(t.passed.IsK(ir.Equal, 0))
		t.passed = absent
	}
}

// k is a 32-bit constant.
func (t *translator) k(v uint32) ir.Value { return t.b.Const(4, uint64(v)) }

// get reads 32 bits of the state.
func (t *translator) get(word int) ir.Value { return t.b.Get(word, 4) }

// put writes a word of the state, which must never hold more bytes than v has.
func (t *translator) put(word int, v ir.Value) {
	if t.passed != absent {
		v = t.passed.Select(v, t.b.Get(word, v.Size()))
	}
	t.b.Put(word, v)
}

// pcValue is what the instruction reads as the PC.
func (t *translator) pcValue() uint32 {
	if t.mode.is(modeThumb) {
		return t.addr + 4
	}
	return t.addr + 8
}

// reg reads a core register of the current mode.
func (t *translator) reg(n uint32) ir.Value {
	if n == pc {
		return t.k(t.pcValue())
	}
	return t.get(registerWord(t.mode, n))
}

// base is reg for the base of an address: the PC is rounded down to a word.
func (t *translator) base(n uint32) ir.Value {
	if n == pc {
		return t.k(t.pcValue() &^ 3)
	}
	return t.reg(n)
}

// setReg writes a core register of the current mode. Writing the PC branches.
func (t *translator) setReg(n uint32, v ir.Value) {
	switch {
	case n == pc && t.mode.is(modeThumb):
		t.branch(v.AndK(^uint64(1)))
	case n == pc:
		t.branchExchange(v)
	case n == sp && t.model.mProfile:
		t.put(registerWord(t.mode, n), v.AndK(^uint64(3)))
	default:
		t.put(registerWord(t.mode, n), v)
	}
}

// r reads the register that a field names.
func (t *translator) r(op opcode, name byte) ir.Value { return t.reg(op.field(name)) }

// setD writes the register that field d names.
func (t *translator) setD(op opcode, v ir.Value) { t.setReg(op.field('d'), v) }

// memory is how the current mode accesses an item that must be aligned to the given bytes.
func (t *translator) memory(aligned int) ir.MemOp {
	return t.memoryIn(t.mode.space(), aligned)
}

func (t *translator) memoryIn(space ir.Space, aligned int) ir.MemOp {
	how := ir.In(space).Aligned(aligned)
	if t.mode.is(modeBigEndian) {
		how |= ir.BigEndian
	}
	return how
}

// alignment is what an item of size bytes needs, if its instruction allows unaligned ones.
func (t *translator) alignment(size int) int {
	if t.mode.is(modeAlignCheck) {
		return size
	}
	return 1
}

// load reads size bytes, and gives a value of that size.
func (t *translator) load(how ir.MemOp, addr ir.Value, size int) ir.Value {
	t.skipUnlessPassed()
	return t.b.Load(how, addr, size)
}

// store writes v, which gives the size.
func (t *translator) store(how ir.MemOp, addr, v ir.Value) {
	t.skipUnlessPassed()
	t.b.Store(how, addr, v)
}

// jumpTo goes on at an address in a mode. Of several jumps the last counts.
func (t *translator) jumpTo(addr, m ir.Value) { t.jump = jump{t.whenPassed(), addr, m} }

func (t *translator) modeValue(m mode) ir.Value { return t.b.Const(4, uint64(m)) }

// branch jumps, and stays in the instruction set.
func (t *translator) branch(addr ir.Value) { t.jumpTo(addr, t.modeValue(t.nextMode&^modeIT)) }

// branchExchange jumps to the instruction set that the address's bit 0 names.
func (t *translator) branchExchange(addr ir.Value) {
	thumb := addr.AndK(1).ShlK(modeThumbShift)
	t.jumpTo(addr.AndK(^uint64(1)), thumb.OrK(uint64(t.nextMode&^(modeIT|modeThumb))))
}

// call runs a helper after the instruction's other effects.
func (t *translator) call(h helper, args ...ir.Value) {
	t.b.HelperIf(t.whenPassed(), uint64(h), args...)
	t.helping = true
}

// trap runs a helper in place of the instruction.
func (t *translator) trap(h helper, args ...ir.Value) { t.b.TrapIf(t.whenPassed(), uint64(h), args...) }

// trapIf is trap if cond is not 0.
func (t *translator) trapIf(cond ir.Value, h helper, args ...ir.Value) {
	t.skipUnlessPassed()
	t.b.TrapIf(cond, uint64(h), args...)
}

// undefined makes this an undefined instruction. We also take that choice for
// the unpredictable encodings that have no obvious meaning.
func (t *translator) undefined() { t.trap(helperUndefined) }

func undefined(t *translator, _ opcode) { t.undefined() }

// flags is the word that holds N, Z, V and the opposite of C.
func (t *translator) flags() ir.Value { return t.b.Get(wordFlags, 2) }

const flagCarryShift = 8

// borrow is the opposite of C, as 0 or 1.
func (t *translator) borrow() ir.Value { return t.flags().Field(flagCarryShift, 1).Resize(4) }

// carry is C, as 0 or 1.
func (t *translator) carry() ir.Value { return t.borrow().XorK(1) }

// setNZ sets N and Z from a result, and C too unless carry is absent.
func (t *translator) setNZ(result, carry ir.Value) {
	flags := t.flags()
	if carry != absent {
		flags = flags.Insert(carry.XorK(1), flagCarryShift, 1)
	}
	t.put(wordFlags, flags.Merge(result.Flags(), ir.FlagSign|ir.FlagZero))
}

// setNZCV sets the four flags from the top bits of v.
func (t *translator) setNZCV(v ir.Value) {
	nz := v.ShrK(16).AndK(ir.FlagSign | ir.FlagZero)
	borrow := v.Not().ShrK(psrCShift - flagCarryShift).AndK(ir.FlagCarry)
	t.put(wordFlags, nz.Or(borrow).Or(v.Field(psrVShift, 1)).Resize(2))
}

// saturated sets Q if cond, which is 0 or 1, is 1.
func (t *translator) saturated(cond ir.Value) { t.put(wordQ, t.get(wordQ).Or(cond.Resize(4))) }
