package arm

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/semihost"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// MaxInterrupts is the most external interrupts that an NVIC has.
const MaxInterrupts = 240

// MConfig describes a Cortex-M core.
type MConfig struct {
	// FPU makes it a Cortex-M4F, and not an M3.
	FPU bool
	// Hz is the processor's clock, and ReferenceHz SysTick's other one.
	Hz, ReferenceHz uint64
	// Interrupts is the number of external ones, and PriorityBits from 3 to 8.
	Interrupts, PriorityBits int
	Semihosting              *semihost.Service
}

// CortexM is a core with its NVIC, SysTick, system control block and MPU. It implements cpu.Core.
type CortexM struct {
	core
	config    MConfig
	nvic      nvicState
	scb       scbState
	mpu       mpuState
	tick      sysTickState
	tickAlarm *device.Timer
}

// NewCortexM makes a core, whose layout is LayoutM. Load the firmware, then call Boot.
func NewCortexM(host cpu.Host, config MConfig) *CortexM {
	c, m := &CortexM{config: config}, cortexM3
	if config.FPU {
		m = cortexM4F
	}
	c.init(host, m, config.Semihosting)
	device.Keep(host.States(), "nvic", &c.nvic)
	device.Keep(host.States(), "scb", &c.scb)
	device.Keep(host.States(), "mpu", &c.mpu)
	device.Keep(host.States(), "systick", &c.tick)
	c.tickAlarm = c.clock.NewTimer(c.updateSysTick)
	c.nvic.enabled[0], c.CCR = alwaysEnabled, ccrSTKALIGN
	c.R[lr], c.PriorityMask = 0xffffffff, 0xff00>>config.PriorityBits&0xff
	c.FPCCR = uint64(bit(config.FPU, fpccrASPEN|fpccrLSPEN))
	c.setXPSR(1 << xpsrTShift)
	return c
}

// Boot sets VTOR, the main stack pointer and the PC, whose bit 0 must be set, as a reset does.
func (c *CortexM) Boot(vectors, stack, entry uint32) {
	c.VTOR, c.R[sp], c.PC = uint64(vectors), uint64(stack&^3), uint64(entry&^1)
	c.setXPSR(entry & 1 << xpsrTShift)
}

// EnableFPU does what start-up code does to CPACR, for a program that has none.
func (c *CortexM) EnableFPU() {
	c.writeWord(regCPACR, cpacrFloat)
	c.refreshMode()
}

// bootIfLoaded completes what a debugger's load does, which sets only the PC:
// if that is now the reset vector, the stack pointer comes from the table too.
func (c *CortexM) bootIfLoaded() {
	if table, ok := c.readPhysical(c.VTOR, 8); ok && c.IPSR == 0 && table>>32 == c.PC|1 {
		c.Boot(uint32(c.VTOR), uint32(table), uint32(table>>32))
	}
}

func (c *CortexM) xpsr() uint32 {
	return c.apsr() | itInPSR(c.mode().it()) | bit(c.mode().is(modeThumb), 1<<xpsrTShift) | uint32(c.IPSR)
}

func (c *CortexM) setXPSR(psr uint32) {
	c.setAPSR(psr &^ bit(!c.model.hasFPU, psrGE))
	c.IPSR = uint64(psr & xpsrIPSR)
	c.Mode = uint64(c.mode().withIT(itFromPSR(psr)).with(modeThumb, psr>>xpsrTShift&1 != 0))
	c.refreshMode()
}

// refreshMode sets the bits of the mode word that follow from registers.
func (c *CortexM) refreshMode() {
	handler := c.IPSR != 0
	space := c.spaceFor(handler || c.CONTROL&controlNPRIV == 0)
	m := c.mode()&(modeThumb|modeIT) | mode(space) | modeFloatOn
	c.Mode = uint64(m.with(modeHandler, handler).
		with(modeProcessStack, !handler && c.CONTROL&controlSPSEL != 0).
		with(modeAlignCheck, c.CCR&ccrUNALIGNTRP != 0).
		with(modeDivideTrap, c.CCR&ccrDIV0TRP != 0).
		with(modeFloatAccess, c.allowsFloat(space != spaceUser)).
		with(modeFloatLazy, c.FPCCR&fpccrLSPACT != 0).
		with(modeFloatFresh, c.FPCCR&fpccrASPEN != 0 && c.CONTROL&controlFPCA == 0))
}

func (c *CortexM) spaceFor(privileged bool) ir.Space {
	switch {
	case !privileged:
		return spaceUser
	case c.mpu.ctrl&(mpuENABLE|mpuHFNMIENA) == mpuENABLE && c.executionPriority(true) < 0:
		return spaceUnprotected
	}
	return spaceKernel
}

// Pending implements cpu.Core.
func (c *CortexM) Pending() cpu.Pending {
	n := c.highestPending()
	if n == 0 {
		return c.heldOff(false, false)
	}
	if c.groupPriority(n) < c.executionPriority(true) {
		return cpu.Ready
	}
	return c.heldOff(true, c.groupPriority(n) < c.executionPriority(false))
}

// Interruptible implements cpu.Core.
func (c *CortexM) Interruptible() bool {
	return c.executionPriority(c.Status != ir.Asleep) > 0
}

// Translate implements cpu.Core.
func (c *CortexM) Translate(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, bool) {
	sizeBits, refusal := c.permit(uint32(addr), space, access)
	if refusal != allowed {
		c.accessFault(refusal, uint32(addr), access)
	}
	return engine.Mapping{Phys: uint64(uint32(addr)), Bits: sizeBits}, refusal == allowed
}

// Misaligned implements cpu.Core.
func (c *CortexM) Misaligned(addr uint64, _ ir.Space, access ir.Access) {
	c.raise(cause{status: cfsrUNALIGNED, access: accessNames[access], addr: uint32(addr)})
}

// BusError implements cpu.Core.
func (c *CortexM) BusError(addr, _ uint64, access ir.Access) {
	c.accessFault(refusedByBus, uint32(addr), access)
}

// Helper implements cpu.Core.
func (c *CortexM) Helper(call engine.Call) {
	switch a := call.Args; helper(call.Helper) {
	case helperSVC:
		c.supervisorCall(call)
	case helperReturn:
		c.returnFromException(call)
	case helperWriteSpecial:
		c.writeSpecial(a[0], a[1])
	case helperSemihosting:
		c.callSemihosting(func(addr uint32) (uint64, bool) { return uint64(addr), true })
	case helperYield:
		c.host.Yield()
	case helperWFE:
		c.waitForEvent()
	case helperWFI:
		c.waitForInterrupt()
	case helperSEV:
		c.SendEvent()
	case helperBKPT:
		c.breakpoint(call, excDebugMonitor, cause{}, compiledIn)
	case helperPlanted:
		c.breakpoint(call, excUsageFault, cause{status: cfsrUNDEFINSTR}, planted)
	case helperUsageFault:
		c.undo(call)
		c.raise(cause{status: uint32(a[0])})
	default:
		c.undo(call)
		c.raise(cause{status: cfsrUNDEFINSTR})
	}
}
