package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// profileMState is the M profile's registers that the IR or a debugger reads.
type profileMState struct {
	PSP, IPSR                            uint64
	PRIMASK, BASEPRI, FAULTMASK, CONTROL uint64
	// A debugger finds these, and CPACR and DFSR, at their addresses too.
	VTOR, CCR, CFSR, HFSR, MMFAR, BFAR uint64
	FPCCR, FPCAR, FPDSCR               uint64
	// PriorityMask has the bits of a priority that the chip implements.
	PriorityMask uint64
}

const (
	controlNPRIV = 1 << 0
	controlSPSEL = 1 << 1
	controlFPCA  = 1 << 2

	xpsrIPSR   = 0x1ff
	xpsrPadded = 1 << 9 // in a stacked xPSR: the frame was moved down to align it
	xpsrTShift = 24
)

// The bits of FPCCR.
const (
	fpccrLSPACT = 1 << 0
	fpccrUSER   = 1 << 1
	fpccrTHREAD = 1 << 3
	fpccrHFRDY  = 1 << 4
	fpccrMMRDY  = 1 << 5
	fpccrBFRDY  = 1 << 6
	fpccrMONRDY = 1 << 8
	fpccrLSPEN  = 1 << 30
	fpccrASPEN  = 1 << 31
)

// The numbers by which MRS and MSR name special registers. Those below
// sysmMSP are parts of the xPSR.
const (
	sysmWithIPSR   = 1 << 0
	sysmNoAPSR     = 1 << 2
	sysmMSP        = 8
	sysmPSP        = 9
	sysmPRIMASK    = 16
	sysmBASEPRI    = 17
	sysmBASEPRIMAX = 18
	sysmFAULTMASK  = 19
	sysmCONTROL    = 20
)

var specialRegisters = map[uint32]*uint64{
	sysmMSP: &layout.R[sp], sysmPSP: &layout.PSP, sysmPRIMASK: &layout.PRIMASK, sysmBASEPRI: &layout.BASEPRI,
	sysmBASEPRIMAX: &layout.BASEPRI, sysmFAULTMASK: &layout.FAULTMASK, sysmCONTROL: &layout.CONTROL,
}

func mrsM(t *translator, op opcode) {
	sysm, v := op.field('i'), t.k(0)
	if sysm < sysmMSP && sysm&sysmNoAPSR == 0 {
		v = apsr(t.b)
	}
	if sysm < sysmMSP && sysm&sysmWithIPSR != 0 {
		v = v.Or(t.get(wordOf(&layout.IPSR)))
	}
	if word := specialRegisters[sysm]; word != nil && (t.mode.privileged() || sysm == sysmCONTROL) {
		v = t.get(wordOf(word))
	}
	t.setD(op, v)
}

func msrM(t *translator, op opcode) {
	const geBits, flagBits = 1, 2
	sysm, v := op.field('i'), t.r(op, 'n')
	if sysm >= sysmNoAPSR {
		t.setSpecial(sysm, v)
		return
	}
	if op.field('f')&flagBits != 0 {
		t.setNZCVQ(v)
	}
	if op.field('f')&geBits != 0 && t.model.hasFPU {
		t.setGE(v)
	}
}

// cpsM sets or clears PRIMASK and FAULTMASK.
func cpsM(t *translator, op opcode) {
	if op.flag('I') {
		t.setSpecial(sysmPRIMASK, t.k(op.field('v')))
	}
	if op.flag('F') {
		t.setSpecial(sysmFAULTMASK, t.k(op.field('v')))
	}
}

func (t *translator) setSpecial(sysm uint32, v ir.Value) {
	if !t.mode.privileged() {
		return
	}
	switch sysm {
	case sysmMSP, sysmPSP:
		v = v.AndK(^uint64(3))
	case sysmPRIMASK:
		v = v.AndK(1)
		if k, known := v.Constant(); !known || k == 0 {
			t.b.Mark(ir.Poll)
		}
	case sysmBASEPRI:
		v = v.And(t.get(wordOf(&layout.PriorityMask)))
		t.b.Mark(ir.Poll)
	case sysmBASEPRIMAX: // less one, a 0 is the lowest priority of all
		old, wanted := t.get(wordOf(&layout.BASEPRI)), v.And(t.get(wordOf(&layout.PriorityMask)))
		v = wanted.SubK(1).Is(ir.LessU, old.SubK(1)).Select(wanted, old)
	case sysmFAULTMASK, sysmCONTROL:
		t.call(helperWriteSpecial, t.k(sysm), v)
		return
	default:
		return
	}
	t.put(wordOf(specialRegisters[sysm]), v)
}

// writeSpecial sets FAULTMASK or CONTROL, which the mode word depends on.
func (c *CortexM) writeSpecial(sysm, v uint64) {
	switch {
	case sysm == sysmCONTROL:
		writable := controlNPRIV | bit(c.IPSR == 0, controlSPSEL) | bit(c.model.hasFPU, controlFPCA)
		c.CONTROL = v & uint64(writable)
	case v&1 == 0 || c.executionPriority(true) > priorityHardFault:
		c.FAULTMASK = v & 1
	}
	c.refreshMode()
}

func noCoprocessor(t *translator, _ opcode) { t.trap(helperUsageFault, t.k(cfsrNOCP)) }

// stackedDoubles is the number of D registers in an exception frame.
const stackedDoubles = 8

// startFloatContext does what the M profile puts off until a floating-point
// instruction runs: it fills in the interrupted code's frame, and begins a
// context of this code's own.
func (t *translator) startFloatContext() {
	if !t.mode.is(modeFloatLazy | modeFloatFresh) {
		return
	}
	t.skipUnlessPassed()
	if t.mode.is(modeFloatLazy) {
		frame, fpccr := t.get(wordOf(&layout.FPCAR)), wordOf(&layout.FPCCR)
		for n := range stackedDoubles {
			t.store(t.memory(4), frame.AddK(uint64(8*n)), t.b.Get(wordD+n, 8))
		}
		t.store(t.memory(4), frame.AddK(8*stackedDoubles), fpscrValue(t.b))
		t.put(fpccr, t.get(fpccr).AndK(^uint64(fpccrLSPACT)))
	}
	if t.mode.is(modeFloatFresh) {
		t.setFPSCR(t.get(wordOf(&layout.FPDSCR)))
		t.put(wordOf(&layout.CONTROL), t.get(wordOf(&layout.CONTROL)).OrK(controlFPCA))
	}
	// An instruction that is skipped must go on in the old mode, so this is a jump.
	t.jumpTo(t.k(t.next), t.modeValue(t.nextMode&^(modeFloatLazy|modeFloatFresh)))
}
