package arm

import (
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A vector says how an A-profile exception is entered.
type vector struct {
	mode   processorMode
	offset uint32
	masks  uint32
	// The link register gets the preferred return address plus one of these.
	linkA32, linkThumb uint32
}

var (
	vectorUndefined     = vector{und, 0x04, psrI, 4, 2}
	vectorSVC           = vector{svc, 0x08, psrI, 0, 0}
	vectorPrefetchAbort = vector{abt, 0x0c, psrI | psrA, 4, 4}
	vectorDataAbort     = vector{abt, 0x10, psrI | psrA, 8, 8}
	vectorIRQ           = vector{irq, 0x18, psrI | psrA, 4, 4}
	vectorFIQ           = vector{fiq, 0x1c, psrMasks, 4, 4}
	vectorSMC           = vector{mon, 0x08, psrMasks, 0, 0}
	vectorHypTrap       = vector{hyp, 0x14, psrMasks, 0, 0}
)

const highVectors = 0xffff0000

// The exception classes of HSR, and its bit for a 32-bit instruction.
const (
	hsrSVC           = 0x11 << 26
	hsrHVC           = 0x12 << 26
	hsrPrefetchAbort = 0x21 << 26
	hsrDataAbort     = 0x25 << 26
	hsrIL            = 1 << 25
)

// routed is the vector that serves in the current mode: Hyp mode takes its own exceptions.
func (c *CortexA7) routed(v vector) vector {
	if c.mode().processor() == hyp && v.mode != mon {
		return vector{hyp, v.offset, psrMasks, 0, 0}
	}
	return v
}

func (c *CortexA7) vectorAddress(v vector) uint32 {
	switch {
	case v.mode == hyp:
		return uint32(c.HVBAR) + v.offset
	case v.mode == mon:
		return uint32(c.MVBAR) + v.offset
	case c.SCTLR&sctlrV != 0:
		return highVectors + v.offset
	}
	return uint32(c.VBAR) + v.offset
}

// handles reports whether the firmware has put an instruction at a vector.
// Zeros are one too, but only lead on into whatever follows.
func (c *CortexA7) handles(v vector) bool {
	v = c.routed(v)
	page, fault := c.walk(c.vectorAddress(v), v.mode.space(), ir.Fetch)
	if fault.kind != noAbort {
		return false
	}
	word, ok := c.readPhysical(page.Phys, 4)
	return ok && word != 0
}

// take enters an exception whose preferred return address is the PC, or ends
// the run if there is no handler. It reports which.
func (c *CortexA7) take(v vector, what journal.Exception) bool {
	if !c.handles(v) {
		c.unhandled(what)
		return false
	}
	v = c.routed(v)
	bank, _ := bankOf(v.mode)
	link, psr := v.linkA32, c.cpsr()
	if c.mode().is(modeThumb) {
		link = v.linkThumb
	}
	if c.mode().processor() == mon {
		c.SCR &^= scrNS
	}
	c.LR[bank], c.SPSR[bank] = uint64(uint32(c.PC)+link), uint64(psr)
	sctlr := c.controlFor(v.mode.space())
	c.setCPSR(c.apsr() | psr&psrMasks | v.masks | uint32(v.mode) | bit(sctlr&sctlrTE != 0, psrT) | bit(sctlr&sctlrEE != 0, psrE))
	c.PC = uint64(c.vectorAddress(v))
	c.host.Enter(what)
	return true
}

// unhandled ends the run. With no handler, even an interrupt or a call is a fault.
func (c *core) unhandled(what journal.Exception) {
	if what.Class < journal.ClassFault {
		what = fault(journal.SIGILL, what.Name)
	}
	if what.Class == journal.ClassFault {
		what.Name += ", with no handler"
	}
	c.host.Unhandled(what)
}

func fault(signal uint8, name string) journal.Exception {
	return journal.Exception{Class: journal.ClassFault, Signal: signal, Name: name}
}

func breakpoint(name string) journal.Exception {
	return journal.Exception{Class: journal.ClassBreakpoint, Signal: journal.SIGTRAP, Name: name}
}

var (
	undefinedEncoding = fault(journal.SIGILL, "undefined instruction")
	floatOff          = fault(journal.SIGILL, "floating-point instruction while CPACR or FPEXC.EN has the FPU off")
	planted           = breakpoint("breakpoint instruction")
	compiledIn        = breakpoint("BKPT instruction")
)

func (c *CortexA7) undefinedInstruction(call engine.Call, what journal.Exception) {
	c.undo(call)
	if c.take(vectorUndefined, what) {
		c.setSyndrome(0)
	}
}

// setSyndrome sets HSR, if the exception just taken went to Hyp mode.
func (c *CortexA7) setSyndrome(hsr uint32) {
	if c.mode().processor() == hyp {
		c.HSR = uint64(hsr)
	}
}

// systemCall takes an exception that returns to the next instruction.
func (c *CortexA7) systemCall(call engine.Call, v vector, name string, class uint32) {
	what := journal.Exception{Class: journal.ClassCall, Name: name}
	if !c.handles(v) {
		if c.undo(call); v == vectorSVC && call.Args[0] == plantedSVC {
			what = planted
		}
	}
	if wide := c.PC-call.PC == 4; c.take(v, what) {
		c.setSyndrome(class | bit(wide, hsrIL) | uint32(call.Args[0]&0xffff))
	}
}

func (c *CortexA7) supervisorCall(call engine.Call) { c.systemCall(call, vectorSVC, "SVC", hsrSVC) }

func (c *CortexA7) hypervisorCall(call engine.Call) {
	switch {
	case c.SCR&(scrHCE|scrNS) != scrHCE|scrNS || c.mode().processor() == mon:
		c.undefinedInstruction(call, undefinedEncoding)
	case c.mode().processor() == hyp:
		c.systemCall(call, vectorSVC, "HVC", hsrHVC)
	default:
		c.systemCall(call, vectorHypTrap, "HVC", hsrHVC)
	}
}

func (c *CortexA7) monitorCall(call engine.Call) {
	if c.SCR&(scrSCD|scrNS) == scrSCD|scrNS {
		c.undefinedInstruction(call, undefinedEncoding)
	} else {
		c.systemCall(call, vectorSMC, "SMC", 0)
	}
}

// Interrupt implements cpu.Core.
func (c *CortexA7) Interrupt() {
	v, name, toMonitor := vectorIRQ, "IRQ", c.SCR&scrIRQ != 0
	if c.lines()&^uint32(c.Masks)&psrF != 0 {
		v, name, toMonitor = vectorFIQ, "FIQ", c.SCR&scrFIQ != 0
	}
	if toMonitor {
		v.mode, v.masks = mon, psrMasks
	}
	c.take(v, journal.Exception{Class: journal.ClassInterrupt, Name: name})
}

func (c *CortexA7) returnFromException(addr, psr uint32) {
	if now := c.mode().processor(); processorMode(psr&psrM) == hyp && now != hyp && now != mon {
		psr = psr&^psrM | uint32(now)
	}
	c.setCPSR(psr)
	if c.PC = uint64(addr &^ 3); c.mode().is(modeThumb) {
		c.PC = uint64(addr &^ 1)
	}
	c.Marked, c.sleep.event = unmarked, true
	// A kernel that switches tasks leaves some handlers without returning from
	// them, but none is still running when the CPU is back in User mode.
	for first := true; c.Depth > 0 && (first || !c.mode().privileged()); first = false {
		c.host.Leave()
	}
}

type abortKind uint8

const (
	noAbort abortKind = iota
	alignmentFault
	translationFault
	accessFlagFault
	domainFault
	permissionFault
	externalAbort
	walkAbort
	debugEvent
)

// abortKinds has each kind's fault status: for levels 1 and 2 of the short
// format, and for level 0 of the long one.
var abortKinds = [...]struct {
	name                 string
	signal               uint8
	short1, short2, long uint32
}{
	alignmentFault:   {"misaligned", journal.SIGBUS, 0x01, 0x01, 0x21},
	translationFault: {"translation fault", journal.SIGSEGV, 0x05, 0x07, 0x04},
	accessFlagFault:  {"access flag fault", journal.SIGSEGV, 0x03, 0x06, 0x08},
	domainFault:      {"domain fault", journal.SIGSEGV, 0x09, 0x0b, 0x3c},
	permissionFault:  {"permission fault", journal.SIGSEGV, 0x0d, 0x0f, 0x0c},
	externalAbort:    {"nothing is there", journal.SIGSEGV, 0x08, 0x08, 0x10},
	walkAbort:        {"the page table is not in memory", journal.SIGSEGV, 0x0c, 0x0e, 0x14},
	debugEvent:       {"", journal.SIGTRAP, 0x02, 0x02, 0x22},
}

// An abort is the reason for a prefetch or data abort.
type abort struct {
	kind          abortKind
	level, domain uint32
}

func (a abort) shortStatus() uint32 {
	if a.level == 2 {
		return abortKinds[a.kind].short2
	}
	return abortKinds[a.kind].short1
}

func (a abort) longStatus() uint32 { return abortKinds[a.kind].long + a.level }

// The bits of DFSR and IFSR beside the status.
const (
	fsrDomainShift = 4
	fsrLPAE        = 1 << 9
	fsrWnR         = 1 << 11
	hsrWnR         = 1 << 6
)

func (c *CortexA7) abort(a abort, addr uint32, access ir.Access) {
	v, name, class := vectorDataAbort, "data abort", uint32(hsrDataAbort)
	if access == ir.Fetch {
		v, name, class = vectorPrefetchAbort, "prefetch abort", hsrPrefetchAbort
	}
	what, kind := compiledIn, abortKinds[a.kind]
	if a.kind != debugEvent {
		what = fault(kind.signal, fmt.Sprintf("%s: %s 0x%08x (%s)", name, accessNames[access], addr, kind.name))
	}
	if !c.take(v, what) {
		return
	}
	status := a.shortStatus() | a.domain<<fsrDomainShift
	if c.TTBCR&ttbcrEAE != 0 {
		status = a.longStatus() | fsrLPAE
	}
	c.setSyndrome(class | hsrIL | bit(access == ir.Write, hsrWnR) | a.longStatus())
	switch inHyp := c.mode().processor() == hyp; {
	case inHyp && access == ir.Fetch:
		c.HIFAR = uint64(addr)
	case inHyp:
		c.HDFAR = uint64(addr)
	case access == ir.Fetch:
		c.IFSR, c.IFAR = uint64(status), uint64(addr)
	default:
		c.DFSR, c.DFAR = uint64(status|bit(access == ir.Write, fsrWnR)), uint64(addr)
	}
}
