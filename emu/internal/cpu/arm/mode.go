package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// mode is the mode word: all that translation depends on. Recordings keep it,
// and emu/arch reads the space, the T bit and ITSTATE from it.
type mode uint64

const (
	modeSpace       mode = 3
	modeThumb       mode = 1 << 2
	modeBigEndian   mode = 1 << 3 // CPSR.E
	modeAlignCheck  mode = 1 << 4 // SCTLR.A or CCR.UNALIGN_TRP
	modeFloatAccess mode = 1 << 5 // CPACR allows coprocessors 10 and 11 at this privilege
	modeFloatOn     mode = 1 << 6 // FPEXC.EN; always set on the M profile
	modeIT          mode = 0xff << modeITShift
	modeProcessor   mode = 0x1f << modeProcessorShift // CPSR.M

	// The M profile's bits.
	modeProcessStack mode = 1 << 24
	modeHandler      mode = 1 << 25
	modeDivideTrap   mode = 1 << 26 // CCR.DIV_0_TRP
	modeFloatLazy    mode = 1 << 27 // FPCCR.LSPACT: the next FP instruction stacks the registers
	modeFloatFresh   mode = 1 << 28 // the next FP instruction starts a context

	modeThumbShift     = 2
	modeITShift        = 8
	modeProcessorShift = 16
)

// The address spaces.
const (
	spaceKernel = ir.SpacePrivileged
	spaceUser   = ir.SpaceUser
	// spaceHyp is Hyp mode's own translation regime.
	spaceHyp = ir.SpaceOther
	// spaceUnprotected is the M profile's view at negative priorities, where the MPU is off.
	spaceUnprotected = ir.SpaceOther
)

func (m mode) is(bits mode) bool { return m&bits != 0 }

// with sets or clears bits.
func (m mode) with(bits mode, on bool) mode {
	if on {
		return m | bits
	}
	return m &^ bits
}

func (m mode) space() ir.Space { return ir.Space(m & modeSpace) }

func (m mode) privileged() bool { return m.space() != spaceUser }

func (m mode) it() uint32 { return uint32(m & modeIT >> modeITShift) }

func (m mode) withIT(it uint32) mode { return m&^modeIT | mode(it&0xff)<<modeITShift }

func (m mode) inIT() bool { return m.it()&0xf != 0 }

// advanceIT is the mode after one more instruction of an IT block.
func (m mode) advanceIT() mode {
	it := m.it()
	if it&7 == 0 {
		return m.withIT(0)
	}
	return m.withIT(it&0xe0 | it<<1&0x1f)
}

func (m mode) processor() processorMode {
	return processorMode(m & modeProcessor >> modeProcessorShift)
}

func (m mode) withProcessor(p processorMode) mode {
	return m&^(modeProcessor|modeSpace) | mode(p)<<modeProcessorShift | mode(p.space())
}

// processorMode is CPSR.M. On the M profile it is 0.
type processorMode uint32

const (
	usr processorMode = 0x10
	fiq processorMode = 0x11
	irq processorMode = 0x12
	svc processorMode = 0x13
	mon processorMode = 0x16
	abt processorMode = 0x17
	hyp processorMode = 0x1a
	und processorMode = 0x1b
	sys processorMode = 0x1f
)

var processorModeNames = map[processorMode]string{
	usr: "usr", fiq: "fiq", irq: "irq", svc: "svc", mon: "mon", abt: "abt", hyp: "hyp", und: "und", sys: "sys",
}

func (p processorMode) valid() bool { return processorModeNames[p] != "" }

func (p processorMode) space() ir.Space {
	switch p {
	case usr:
		return spaceUser
	case hyp:
		return spaceHyp
	default:
		return spaceKernel
	}
}

// reachableFrom reports whether CPS or MSR may go from one mode to p. Hyp mode
// is entered and left only by exceptions.
func (p processorMode) reachableFrom(from processorMode) bool {
	return p.valid() && (p == hyp) == (from == hyp)
}
