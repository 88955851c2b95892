package arm

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/semihost"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// ClusterConfig describes a cluster of Cortex-A7 cores.
type ClusterConfig struct {
	// ID is the cluster's number in MPIDR.
	ID uint8
	// Counter is what the generic timers compare with. CNTFRQ starts as its rate.
	Counter     *device.Counter
	Semihosting *semihost.Service
}

// CortexA7 is one core of a cluster. It implements cpu.Core.
type CortexA7 struct {
	core
	// TimerLines are the outputs of the generic timers, for the board to connect.
	TimerLines [Timers]device.Line

	config  ClusterConfig
	cluster []*CortexA7
	alarms  [Timers]*device.Timer
	private privateState
}

// privateState is what neither the IR nor a debugger reads.
type privateState struct {
	irq, fiq bool
	// domainsInUse has DACR's bits for each domain that was walked since the last flush.
	domainsInUse uint32
	timers       [Timers]timerState
	pmu          pmuState
}

const (
	mpidrMP  = 1 << 31
	actlrSMP = 1 << 6
	// What the Pi's boot firmware leaves: Non-secure, with HVC and all coprocessors allowed.
	bootSCR   = 0x131
	bootNSACR = 0x63fff
)

// NewCluster makes a core, not yet started, for each host. Their layout is LayoutA7.
func NewCluster(hosts []cpu.Host, config ClusterConfig) []*CortexA7 {
	cluster := make([]*CortexA7, len(hosts))
	for i, host := range hosts {
		c := &CortexA7{config: config, cluster: cluster}
		cluster[i] = c
		c.init(host, cortexA7, config.Semihosting)
		device.Keep(host.States(), "cortex-a7", &c.private)
		for which := range Timers {
			c.alarms[which] = c.clock.NewTimer(func() { c.updateTimer(which) })
		}
		c.MPIDR, c.L2CTLR = mpidrMP|uint64(config.ID)<<8|uint64(i), uint64(len(hosts)-1)<<24
		c.VPIDR, c.VMPIDR, c.CNTFRQ = midrCortexA7, c.MPIDR, config.Counter.Hz
		c.SCTLR, c.HSCTLR, c.ACTLR, c.SCR, c.NSACR = sctlrOnes, hsctlrOnes, actlrSMP, bootSCR, bootNSACR
		c.setCPSR(uint32(svc) | psrMasks)
		c.Status = ir.NotStarted
	}
	return cluster
}

// Start makes the core run from entry, whose bit 0 chooses Thumb, in SVC or Hyp
// mode with interrupts masked. The arguments go into r0 and up.
func (c *CortexA7) Start(entry uint32, inHyp bool, arguments ...uint32) {
	p := svc
	if inHyp {
		p = hyp
	}
	c.setCPSR(uint32(p) | psrMasks | bit(entry&1 != 0, psrT))
	for n, v := range arguments {
		c.setReg(uint32(n), v)
	}
	c.PC, c.Status = uint64(entry&^1), ir.Running
}

// SetIRQ is the core's IRQ input.
func (c *CortexA7) SetIRQ(high bool) { c.private.irq = high }

// SetFIQ is the core's FIQ input.
func (c *CortexA7) SetFIQ(high bool) { c.private.fiq = high }

// lines is the inputs that are high, in the places of their mask bits.
func (c *CortexA7) lines() uint32 { return bit(c.private.irq, psrI) | bit(c.private.fiq, psrF) }

// Pending implements cpu.Core.
func (c *CortexA7) Pending() cpu.Pending {
	lines := c.lines()
	if lines&^uint32(c.Masks) != 0 && c.Status != ir.NotStarted {
		return cpu.Ready
	}
	return c.heldOff(lines != 0, lines != 0)
}

// Interruptible implements cpu.Core.
func (c *CortexA7) Interruptible() bool {
	return c.Masks&(psrI|psrF) != psrI|psrF || c.Status == ir.Asleep && !c.sleep.inWFE
}

// Translate implements cpu.Core.
func (c *CortexA7) Translate(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, bool) {
	page, fault := c.walk(uint32(addr), space, access)
	if fault.kind != noAbort {
		c.abort(fault, uint32(addr), access)
	}
	return page, fault.kind == noAbort
}

// Misaligned implements cpu.Core.
func (c *CortexA7) Misaligned(addr uint64, _ ir.Space, access ir.Access) {
	c.abort(abort{kind: alignmentFault}, uint32(addr), access)
}

// BusError implements cpu.Core.
func (c *CortexA7) BusError(addr, _ uint64, access ir.Access) {
	c.abort(abort{kind: externalAbort}, uint32(addr), access)
}

// Helper implements cpu.Core.
func (c *CortexA7) Helper(call engine.Call) {
	switch a := call.Args; helper(call.Helper) {
	case helperSVC:
		c.supervisorCall(call)
	case helperHVC:
		c.hypervisorCall(call)
	case helperSMC:
		c.monitorCall(call)
	case helperBKPT:
		c.undo(call)
		c.abort(abort{kind: debugEvent}, uint32(c.PC), ir.Fetch)
	case helperMisalignedPC:
		c.undo(call)
		c.abort(abort{kind: alignmentFault}, uint32(c.PC), ir.Fetch)
	case helperPlanted:
		c.undefinedInstruction(call, planted)
	case helperFloatOff:
		c.undefinedInstruction(call, floatOff)
	case helperSemihosting:
		c.callSemihosting(c.lookUp)
	case helperYield:
		c.host.Yield()
	case helperWFE:
		c.waitForEventOrStream()
	case helperWFI:
		c.waitForInterrupt()
	case helperSEV:
		c.sendEventToAll()
	case helperReturn:
		c.returnFromException(uint32(a[0]), uint32(a[1]))
	case helperChangeMode:
		c.changeMode(uint32(a[0]))
	case helperReadSystem:
		c.readSystem(a[0], uint32(a[1]), uint32(a[2]))
	case helperWriteSystem:
		systemRegisters().all[a[0]].write(c, a[1])
	default:
		c.undefinedInstruction(call, undefinedEncoding)
	}
}

// waitForEventOrStream takes the timer's event stream, if it is on, to be about to fire.
func (c *CortexA7) waitForEventOrStream() {
	if c.waitForEvent(); c.Status == ir.Asleep && c.CNTKCTL&cntkctlEVNTEN != 0 {
		c.SendEvent()
	}
}

func (c *CortexA7) sendEventToAll() {
	for _, other := range c.cluster {
		other.SendEvent()
	}
}

// lookUp translates an address as the current mode would for a read.
func (c *CortexA7) lookUp(addr uint32) (uint64, bool) {
	page, fault := c.walk(addr, c.mode().space(), ir.Read)
	return page.Phys, fault.kind == noAbort
}

func (c *CortexA7) flush() {
	c.private.domainsInUse = 0
	c.host.Flush()
}

func (c *CortexA7) cpsr() uint32 {
	m := c.mode()
	return c.apsr() | uint32(c.Masks) | uint32(m.processor()) | itInPSR(m.it()) | bit(m.is(modeThumb), psrT) | bit(m.is(modeBigEndian), psrE)
}

// setCPSR keeps the current mode if the new one is not valid.
func (c *CortexA7) setCPSR(psr uint32) {
	c.setAPSR(psr)
	c.Masks = uint64(psr & psrMasks)
	m := c.mode().withIT(0).with(modeThumb, psr&psrT != 0).with(modeBigEndian, psr&psrE != 0)
	if m.is(modeThumb) {
		m = m.withIT(itFromPSR(psr))
	}
	if p := processorMode(psr & psrM); p.valid() {
		m = m.withProcessor(p)
	}
	c.Mode = uint64(m)
	c.refreshMode()
}

// changeMode is the part of MSR and CPS that sets M and E.
func (c *CortexA7) changeMode(psr uint32) {
	if now := c.mode().processor(); !processorMode(psr & psrM).reachableFrom(now) {
		psr = psr&^psrM | uint32(now)
	}
	c.setCPSR(c.cpsr()&^(psrM|psrE) | psr)
}

// refreshMode sets the bits of the mode word that follow from system registers.
func (c *CortexA7) refreshMode() {
	m := c.mode()
	c.Mode = uint64(m.with(modeAlignCheck, c.controlFor(m.space())&sctlrA != 0).
		with(modeFloatAccess, m.processor() == hyp || c.allowsFloat(m.privileged())).
		with(modeFloatOn, c.FPEXC&fpexcEN != 0))
}

// allowsFloat reads CPACR.
func (s *state) allowsFloat(privileged bool) bool {
	const privilegedOnly, full = 1, 3
	access := s.CPACR >> cpacrShift & 3
	return access == full || access == privilegedOnly && privileged
}
