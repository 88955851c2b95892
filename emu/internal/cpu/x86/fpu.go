package x86

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// fpuState is the state of the x87, MMX and SSE units.
type fpuState struct {
	XMM [16][2]uint64
	// SSEEnv is MXCSR in the form that the IR's float ops use, with the masks in spare bits.
	SSEEnv uint64

	FPR [8]extended // by physical number; an MMX register is a significand
	FCW uint64
	FSW uint64 // without TOP, which is in the mode, and without ES and B, which are derived
	FTW uint64 // abridged: a bit for each physical register that is in use

	FOP, FIP, FCS, FDP, FDS uint64 // the last x87 instruction and its memory operand
}

const (
	wordXMM    = int(unsafe.Offsetof(state{}.XMM) / 8)
	wordSSEEnv = int(unsafe.Offsetof(state{}.SSEEnv) / 8)
	wordFPR    = int(unsafe.Offsetof(state{}.FPR) / 8)
	wordFCW    = int(unsafe.Offsetof(state{}.FCW) / 8)
	wordFSW    = int(unsafe.Offsetof(state{}.FSW) / 8)
	wordFTW    = int(unsafe.Offsetof(state{}.FTW) / 8)
	wordFOP    = int(unsafe.Offsetof(state{}.FOP) / 8)
	wordFIP    = int(unsafe.Offsetof(state{}.FIP) / 8)
	wordFCS    = int(unsafe.Offsetof(state{}.FCS) / 8)
	wordFDP    = int(unsafe.Offsetof(state{}.FDP) / 8)
	wordFDS    = int(unsafe.Offsetof(state{}.FDS) / 8)
)

func significandWord(physical int) int  { return wordFPR + 2*(physical&7) }
func signExponentWord(physical int) int { return significandWord(physical) + 1 }

// While all of a unit's exceptions are masked, its instructions need no code to report them.
const (
	modeSSEUnmasked mode = 1 << 30
	modeX87Unmasked mode = 1 << 31
)

// The exceptions, as flags and as masks, in MXCSR, FSW and FCW.
const (
	excInvalid    = uint64(ir.FloatInvalid)
	excDenormal   = uint64(ir.FloatDenormal)
	excZeroDivide = uint64(ir.FloatDivideByZero)
	excOverflow   = uint64(ir.FloatOverflow)
	excUnderflow  = uint64(ir.FloatUnderflow)
	excPrecision  = uint64(ir.FloatInexact)

	excAll = uint64(ir.FloatFlags)
	// excOperands are found before anything is computed.
	excOperands = excInvalid | excDenormal | excZeroDivide
	excRange    = excOverflow | excUnderflow
)

// The bits of FSW and FCW.
const (
	fswSF       = 1 << 6
	fswES       = 1 << 7
	fswC0       = 1 << 8
	fswC1       = 1 << 9
	fswC2       = 1 << 10
	fswTOPShift = 11
	fswC3       = 1 << 14
	fswB        = 1 << 15

	fswConditions = fswC0 | fswC1 | fswC2 | fswC3
	fswStored     = excAll | fswSF | fswConditions

	fcwPCShift  = 8
	fcwRCShift  = 10
	fcwWritable = 0x1f3f
	fcwFixed    = 0x0040
	fcwInitial  = 0x037f
)

// The values of a register's two bits in the tag word.
const tagValid, tagZero, tagSpecial, tagEmpty = 0, 1, 2, 3

// allInUse is the abridged tag word of MMX.
const allInUse = 0xff

// The fields of MXCSR, and where SSEEnv keeps the masks.
const (
	mxcsrDAZShift  = 6
	mxcsrMaskShift = 7
	mxcsrRCShift   = 13
	mxcsrFTZShift  = 15
	mxcsrWritable  = 0xffff

	envDAZShift  = 10
	envFTZShift  = 11
	envMaskShift = 20
	// envTrapShift moves the overflow and underflow bits to ir.FloatTrapOverflow and ir.FloatTrapUnderflow.
	envTrapShift = 15
)

// mxcsrFields maps MXCSR to SSEEnv.
var mxcsrFields = []struct{ inMXCSR, inEnv, bits int }{
	{0, 0, 6},
	{mxcsrDAZShift, envDAZShift, 1},
	{mxcsrMaskShift, envMaskShift, 6},
	{mxcsrRCShift, ir.FloatRoundingShift, 2},
	{mxcsrFTZShift, envFTZShift, 1},
}

// resetFPU leaves the units as a BIOS does: initialised, with all exceptions masked.
func (s *state) resetFPU() {
	s.fpuState = fpuState{FCW: fcwInitial, SSEEnv: uint64(ir.FloatSSE) | excAll<<envMaskShift}
	s.Mode = uint64(mode(s.Mode).withTop(0))
}

// fpuMode returns the bits of the mode that follow from the units' state.
func (s *state) fpuMode() mode {
	return modeSSEUnmasked.when(s.SSEEnv>>envMaskShift&excAll != excAll) | modeX87Unmasked.when(s.FCW&excAll != excAll)
}

// mxcsrOf puts MXCSR together.
func mxcsrOf(b *ir.Builder) ir.Value {
	env, mxcsr := b.Get(wordSSEEnv, 4), b.Const(4, 0)
	for _, f := range mxcsrFields {
		mxcsr = env.Field(f.inEnv, f.bits).ShlK(f.inMXCSR).Or(mxcsr)
	}
	return mxcsr
}

// pendingOf gives the x87's unmasked exception flags.
func pendingOf(b *ir.Builder) ir.Value {
	return b.Get(wordFSW, 2).And(b.Get(wordFCW, 2).Not()).AndK(excAll)
}

// statusWordOf puts the x87 status word together.
func statusWordOf(b *ir.Builder, top ir.Value) ir.Value {
	summary := pendingOf(b).Select(b.Const(2, fswES|fswB), b.Const(2, 0))
	return b.Get(wordFSW, 2).Or(summary).Or(top.Resize(2).ShlK(fswTOPShift))
}

// tagWordOf gives the full x87 tag word, which depends on the registers' contents.
func tagWordOf(b *ir.Builder) ir.Value {
	tags := b.Const(2, 0)
	for n := range 8 {
		v := physicalRegister(b, n)
		tag := v.isNormal().Select(tags.K(tagValid), v.isZero().Select(tags.K(tagZero), tags.K(tagSpecial)))
		tags = b.Get(wordFTW, 1).AndK(1<<n).Select(tag, tags.K(tagEmpty)).ShlK(2 * n).Or(tags)
	}
	return tags
}

// continueIn goes on to the next instruction in a computed mode. That is only a jump if the mode differs.
func (t *translator) continueIn(m ir.Value) {
	t.JumpIf(m.XorK(uint64(t.nextMode)), t.Const(8, t.mode.linear(t.nextIP)), m)
}

// modeAfter is the mode that the next instruction has unless continueIn says otherwise.
func (t *translator) modeAfter() ir.Value { return t.Const(8, uint64(t.nextMode)) }

// withUnmasked sets or clears a unit's bit in a mode, given the unit's exception masks.
func withUnmasked(m ir.Value, bit mode, masks ir.Value) ir.Value {
	return masks.Not().AndK(excAll).Select(m.OrK(uint64(bit)), m.AndK(^uint64(bit)))
}

// fpuAvailable reports whether CR0 lets x87 instructions run, and raises #NM if not.
func (t *translator) fpuAvailable() bool {
	if t.mode&(modeEM|modeTS) != 0 {
		t.fault(vectorNM)
	}
	return t.mode&(modeEM|modeTS) == 0
}

// wait raises #MF if an earlier x87 instruction has left an unmasked exception.
func (t *translator) wait() {
	if t.mode&modeX87Unmasked != 0 {
		t.faultIf(pendingOf(t.Builder), vectorMF)
	}
}

// A memoryImage is a memory operand of several parts.
type memoryImage struct {
	t    *translator
	base ir.Value
}

// image checks the memory operand's segment for size bytes, and its alignment.
func (t *translator) image(size, alignment int, access ir.Access) memoryImage {
	base := t.memoryAddress(size, access)
	if alignment > 1 {
		t.faultBecause(base.AndK(uint64(alignment-1)), vectorGP, notAligned16)
	}
	return memoryImage{t, base}
}

func (m memoryImage) load(at, size int) ir.Value {
	return m.t.Load(ir.In(m.t.mode.dataSpace()), m.base.AddK(uint64(at)), size)
}

func (m memoryImage) store(at int, v ir.Value) { m.storeIf(m.t.always(), at, v) }

func (m memoryImage) storeIf(cond ir.Value, at int, v ir.Value) {
	m.t.StoreIf(cond, ir.In(m.t.mode.dataSpace()), m.base.AddK(uint64(at)), v)
}
