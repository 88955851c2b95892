package sh3

import (
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The codes in EXPEVT. Where there is one for reads and one for writes, the latter is codeStep more.
const (
	codeTLBMiss      = 0x040 // also for an entry that is not valid
	codeInitialWrite = 0x080
	codeProtection   = 0x0a0
	codeAddressError = 0x0e0
	codeTRAPA        = 0x160
	codeIllegal      = 0x180
	codeIllegalSlot  = 0x1a0

	codeStep = 0x20
)

// The vectors, as offsets from VBR.
const (
	vectorGeneral   = 0x100
	vectorTLBMiss   = 0x400
	vectorInterrupt = 0x600
)

// An event is an exception or an interrupt.
type event struct {
	journal.Exception
	code, vector uint64
}

func fault(code uint64, signal uint8, name string) event {
	return event{journal.Exception{Class: journal.ClassFault, Signal: signal, Name: name}, code, vectorGeneral}
}

// accessFault is a fault of one of the kinds that have a code for reads and one for writes.
func accessFault(code uint64, signal uint8, kind string, addr uint64, access ir.Access) event {
	if access == ir.Write {
		code += codeStep
	}
	return fault(code, signal, kind+": "+describe(addr, access))
}

func describe(addr uint64, access ir.Access) string {
	verbs := [ir.NumAccesses]string{ir.Read: "read of", ir.Write: "write to", ir.Fetch: "jump to"}
	return fmt.Sprintf("%s 0x%08x", verbs[access], addr)
}

// handler is the address that an event leads to, if the firmware has one for it.
func (c *CPU) handler(e event) (addr uint64, ok bool) {
	if c.stubActive() {
		return c.stub.handler(e.code)
	}
	return uint64(uint32(c.VBR + e.vector)), true
}

// raise takes an exception. It reports false, having changed nothing, if that ends the run instead.
func (c *CPU) raise(e event) bool {
	addr, ok := c.handler(e)
	if ok && c.SR&srBL != 0 {
		e.Name, ok = e.Name+", with SR.BL set, which resets the CPU", false
	}
	if !ok {
		c.host.Unhandled(e.Exception)
		return false
	}
	c.EXPEVT = e.code
	c.enter(e, addr)
	return true
}

// enter saves the address of the branch for an instruction in its slot, so that both run again.
func (c *CPU) enter(e event, handler uint64) {
	c.SPC, c.SSR = c.PC, c.wholeSR()
	if c.mode().has(modeSlot) {
		c.SPC = uint64(uint32(c.PC - insnSize))
	}
	c.setSR(c.SSR | srMD | srRB | srBL)
	c.PC = handler
	c.host.Enter(e.Exception)
}

func (c *CPU) illegal(op opcode) {
	e := fault(codeIllegal, journal.SIGILL, fmt.Sprintf("illegal instruction 0x%04x", uint16(op)))
	if c.mode().has(modeSlot) {
		e.code, e.Name = codeIllegalSlot, e.Name+" in a delay slot"
	}
	switch f := decode(op); {
	case op.isFloat():
		e.Name += " (SH4 floating point, which the SH3 lacks; build with -m3 or -m4-nofpu)"
	case f != nil && f.rules&privileged != 0 && c.mode().has(modeUser):
		e.Name += " (privileged, in user mode)"
	case op&^0xff == opTRAPA && planted(uint8(op)) && c.stubActive():
		// A debugger that plants breakpoints does not know that this is a slot.
		if _, ok := c.handler(e); !ok {
			c.breakpoint(uint8(op))
			return
		}
	}
	c.raise(e)
}

// trap is TRAPA, with PC already after it.
func (c *CPU) trap(number uint8) {
	if c.stubActive() && c.serve(number) {
		return
	}
	e := event{journal.Exception{Class: journal.ClassCall, Signal: journal.SIGTRAP, Name: trapName(number)}, codeTRAPA, vectorGeneral}
	if c.raise(e) {
		c.TRA = uint64(number) * 4
	} else {
		c.PC -= insnSize
	}
}

func trapName(number uint8) string { return fmt.Sprintf("trapa #%#x", number) }

// Misaligned implements cpu.Core.
func (c *CPU) Misaligned(addr uint64, _ ir.Space, access ir.Access) {
	c.addressError("misaligned address", addr, access)
}

func (c *CPU) addressError(kind string, addr uint64, access ir.Access) {
	if c.raise(accessFault(codeAddressError, journal.SIGBUS, "address error ("+kind+")", addr, access)) {
		c.TEA = addr
	}
}

// BusError implements cpu.Core. The SH3 has no such exception: it would run whatever the empty bus
// gave it, so the run ends here, where the cause is still plain.
func (c *CPU) BusError(addr, _ uint64, access ir.Access) {
	c.host.Unhandled(fault(0, journal.SIGSEGV, describe(addr, access)+", where there is no memory").Exception)
}

func (c *CPU) mask() int { return int(c.SR & srI >> srIShift) }

func (c *CPU) blocked() bool { return c.SR&srBL != 0 && !c.sleeping }

// Pending implements cpu.Core.
func (c *CPU) Pending() cpu.Pending {
	switch level := c.intc.Level(); {
	case level == 0:
		return cpu.None
	case level <= c.mask() || c.blocked():
		return cpu.Masked
	case c.mode().has(modeSlot):
		return cpu.Soon
	}
	return cpu.Ready
}

// Interruptible implements cpu.Core.
func (c *CPU) Interruptible() bool { return c.mask() < srI>>srIShift && !c.blocked() }

// Interrupt implements cpu.Core.
func (c *CPU) Interrupt() {
	intevt, code := c.intc.Accept()
	name := fmt.Sprintf("interrupt %#x", code)
	e := event{journal.Exception{Class: journal.ClassInterrupt, Name: name}, uint64(code), vectorInterrupt}
	c.INTEVT, c.sleeping = uint64(intevt), false
	if addr, ok := c.handler(e); ok {
		c.enter(e, addr)
	} else {
		c.strayInterrupt(e)
	}
}
