package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// The fields of the CPSR, the SPSRs and the xPSR.
const (
	psrM  = 0x1f
	psrT  = 1 << psrTShift
	psrF  = 1 << 6
	psrI  = 1 << 7
	psrA  = 1 << 8
	psrE  = 1 << 9
	psrGE = 0xf << psrGEShift

	psrMasks = psrA | psrI | psrF

	psrTShift  = 5
	psrGEShift = 16
	psrQShift  = 27
	psrVShift  = 28
	psrCShift  = 29
)

// The bytes of a status register that MSR's field f selects.
const (
	msrControl = 1 << iota
	msrExtension
	msrStatus
	msrFlags
)

// Multipliers that move the low bit of each byte to four adjacent bits, and back.
const (
	gatherGE  = 0x10204080
	scatterGE = 0x00204081
	lowBits   = 0x01010101
)

// apsr is N, Z, C, V, Q and GE in their places.
func apsr(b *ir.Builder) ir.Value {
	flags := b.Get(wordFlags, 2).Resize(4)
	nz := flags.AndK(ir.FlagSign | ir.FlagZero).ShlK(16)
	c := flags.Not().AndK(ir.FlagCarry).ShlK(psrCShift - flagCarryShift)
	v := flags.AndK(ir.FlagOverflow).ShlK(psrVShift)
	ge := b.Get(wordGE, 4).AndK(lowBits).Mul(b.Const(4, gatherGE)).ShrK(28).ShlK(psrGEShift)
	return nz.Or(c).Or(v).Or(b.Get(wordQ, 4).ShlK(psrQShift)).Or(ge)
}

func (t *translator) setNZCVQ(v ir.Value) {
	t.setNZCV(v)
	t.put(wordQ, v.Field(psrQShift, 1))
}

func (t *translator) setGE(v ir.Value) {
	t.put(wordGE, v.Field(psrGEShift, 4).Mul(t.k(scatterGE)).AndK(lowBits).Mul(t.k(0xff)))
}

func mrs(t *translator, op opcode) {
	if op.flag('R') {
		if spsr, ok := spsrWord(t.mode.processor()); ok {
			t.setD(op, t.get(spsr))
		} else {
			t.undefined()
		}
		return
	}
	fixed := uint32(t.mode.processor())
	if t.mode.is(modeBigEndian) {
		fixed |= psrE
	}
	t.setD(op, apsr(t.b).Or(t.get(wordMasks)).Or(t.k(fixed)))
}

func msrImmediate(t *translator, op opcode) {
	v, _ := a32Immediate(t, op)
	t.msr(op, v)
}

func msrRegister(t *translator, op opcode) { t.msr(op, t.r(op, 'n')) }

func (t *translator) msr(op opcode, v ir.Value) {
	fields := op.field('f')
	bytes := uint64(fields * scatterGE & lowBits * 0xff)
	if op.flag('R') {
		if spsr, ok := spsrWord(t.mode.processor()); ok {
			t.put(spsr, t.get(spsr).Merge(v, bytes))
		} else {
			t.undefined()
		}
		return
	}
	if fields&msrFlags != 0 {
		t.setNZCVQ(v)
	}
	if fields&msrStatus != 0 {
		t.setGE(v)
	}
	if !t.mode.privileged() {
		bytes &= psrE
	}
	if bytes&psrMasks != 0 {
		t.put(wordMasks, t.get(wordMasks).Merge(v, bytes&psrMasks))
		t.b.Mark(ir.Poll)
	}
	if bytes &= psrM | psrE; bytes != 0 {
		t.changeMode(v, bytes)
	}
}

// changeMode takes the bits of M and E that are under mask from v. Code that
// only masks and unmasks interrupts runs no helper.
func (t *translator) changeMode(v ir.Value, mask uint64) {
	now := t.k(uint32(t.mode.processor()))
	if t.mode.is(modeBigEndian) {
		now = now.OrK(psrE)
	}
	wanted := now.Merge(v, mask)
	t.skipUnlessPassed()
	t.passed = wanted.Is(ir.NotEqual, now)
	t.call(helperChangeMode, wanted)
}

// The values of CPS's field o.
const (
	cpsEnable  = 2
	cpsDisable = 3
)

func cps(t *translator, op opcode) { t.cps(op, op.field('o')) }

// cpsWide has only the low bit of field o.
func cpsWide(t *translator, op opcode) { t.cps(op, cpsEnable|op.field('o')) }

func (t *translator) cps(op opcode, action uint32) {
	if !t.mode.privileged() {
		return
	}
	switch masks := uint64(op.field('f')) * psrF; action {
	case cpsEnable:
		t.put(wordMasks, t.get(wordMasks).AndK(^masks))
		t.b.Mark(ir.Poll)
	case cpsDisable:
		t.put(wordMasks, t.get(wordMasks).OrK(masks))
	}
	switch target := processorMode(op.field('i')); {
	case !op.flag('M') || !target.reachableFrom(t.mode.processor()):
	case target == usr || target == mon || t.mode.processor() == mon || t.passed != absent:
		t.changeMode(t.k(uint32(target)), psrM)
	default:
		t.nextMode = t.nextMode.withProcessor(target)
	}
}

func setend(t *translator, op opcode) { t.nextMode = t.nextMode.with(modeBigEndian, op.flag('E')) }

// bankedModes are the owners of each pair of SYSm numbers from 16 up.
var bankedModes = [8]processorMode{irq, svc, abt, und, 0, 0, mon, hyp}

// bankedWord finds the register that a banked MRS or MSR names, if this mode may reach it.
func (t *translator) bankedWord(op opcode) (word int, ok bool) {
	sysm := op.field('M')<<4 | op.field('b')
	owner, n := usr, 8+sysm&7
	if sysm >= 16 {
		owner, n = bankedModes[sysm>>1&7], lr-sysm&1
	} else if sysm >= 8 {
		owner = fiq
	}
	switch now := t.mode.processor(); {
	case now == usr, owner == 0, n == pc, owner == hyp && now != hyp && now != mon:
		return 0, false
	case op.flag('R') && n != lr:
		return 0, false
	case op.flag('R'):
		return spsrWord(owner)
	case owner == hyp && n == lr:
		return wordELRHyp, true
	}
	return registerWord(t.mode.withProcessor(owner), n), true
}

func mrsBanked(t *translator, op opcode) {
	if word, ok := t.bankedWord(op); ok {
		t.setD(op, t.get(word))
	} else {
		t.undefined()
	}
}

func msrBanked(t *translator, op opcode) {
	if word, ok := t.bankedWord(op); ok {
		t.put(word, t.r(op, 'n'))
	} else {
		t.undefined()
	}
}

// returnThroughSPSR is the exception return of SUBS PC, LR and of LDM with ^.
func (t *translator) returnThroughSPSR(addr ir.Value) {
	if spsr, _ := spsrWord(t.mode.processor()); t.hasUserBank() {
		t.call(helperReturn, addr, t.get(spsr))
	} else {
		t.undefined()
	}
}

func eret(t *translator, _ opcode) {
	if t.mode.processor() != hyp {
		t.returnThroughSPSR(t.reg(lr))
		return
	}
	spsr, _ := spsrWord(hyp)
	t.call(helperReturn, t.get(wordELRHyp), t.get(spsr))
}
