package sh3

import "github.com/hindsight-debugger/hindsight/emu/ir"

// A special is a control or system register, as LDC, STC, LDS and STS reach it.
type special struct {
	read  func(t *translator, op opcode) ir.Value
	write func(t *translator, op opcode, v ir.Value)
}

var (
	gbr, vbr, ssr, spc = plain(wordGBR), plain(wordVBR), plain(wordSSR), plain(wordSPC)
	mach, macl, pr     = plain(wordMACH), plain(wordMACL), plain(wordPR)

	sr = special{
		read: func(t *translator, _ opcode) ir.Value { return wholeSR(t.Builder) },
		write: func(t *translator, _ opcode, v ir.Value) {
			t.Mark(ir.Poll)
			t.Jump(t.constant(t.after(insnSize)), t.setSR(v))
		},
	}

	// bank is Rn_BANK: a register of the bank that is not visible.
	bank = special{
		read:  func(t *translator, op opcode) ir.Value { return t.get(t.hiddenWord(op)) },
		write: func(t *translator, op opcode, v ir.Value) { t.Put(t.hiddenWord(op), v) },
	}
)

func plain(word int) special {
	return special{
		read:  func(t *translator, _ opcode) ir.Value { return t.get(word) },
		write: func(t *translator, _ opcode, v ir.Value) { t.Put(word, v) },
	}
}

func (t *translator) hiddenWord(op opcode) int { return (t.mode ^ modeBank1).word(op.m() & 7) }

func (s special) load(t *translator, op opcode) { s.write(t, op, t.reg(op.n())) }

func (s special) pop(t *translator, op opcode) { s.write(t, op, t.pop(op.n(), sizeL)) }

func (s special) store(t *translator, op opcode) { t.setReg(op.n(), s.read(t, op)) }

func (s special) push(t *translator, op opcode) { t.push(op.n(), s.read(t, op), sizeL) }

func wholeSR(b *ir.Builder) ir.Value {
	q, m := b.Get(wordQ, sizeL).ShlK(srQShift), b.Get(wordM, sizeL).ShlK(srMShift)
	return b.Get(wordSR, sizeL).Or(m).Or(q).Or(b.Get(wordT, sizeL))
}

// setSR returns the mode that the new value stands for.
func (t *translator) setSR(v ir.Value) ir.Value {
	t.Put(wordSR, v.AndK(srKept))
	t.Put(wordM, v.Field(srMShift, 1))
	t.Put(wordQ, v.Field(srQShift, 1))
	t.setT(v.AndK(1))
	inBank := v.AndK(srRB).Select(t.Const(8, uint64(modeBank1)), t.Const(8, 0))
	return v.AndK(srMD).Select(inBank, t.Const(8, uint64(modeUser|modeFetchUser)))
}

func clrt(t *translator, _ opcode) { t.setT(t.constant(0)) }

func sett(t *translator, _ opcode) { t.setT(t.constant(1)) }

func clrs(t *translator, _ opcode) { t.Put(wordSR, t.get(wordSR).AndK(^uint64(srS))) }

func sets(t *translator, _ opcode) { t.Put(wordSR, t.get(wordSR).OrK(srS)) }

// nop is also PREF, since nothing is cached.
func nop(*translator, opcode) {}

func ldtlb(t *translator, _ opcode) { t.helper(helperLDTLB) }

func sleep(t *translator, _ opcode) { t.helper(helperSleep) }

func trapa(t *translator, op opcode) { t.helper(helperTRAPA, t.constant(op.imm())) }
