package arm

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The bits of EXC_RETURN.
const (
	returnOnes         = 0xffffffe1
	returnProcessStack = 1 << 2
	returnThread       = 1 << 3
	returnBasicFrame   = 1 << 4
)

// An exception frame holds stackedRegisters, the return address and the xPSR.
// An extended one goes on with s0 to s15, the FPSCR and a spare word.
const (
	basicFrameSize    = 0x20
	extendedFrameSize = 0x68
)

var stackedRegisters = [6]uint32{0, 1, 2, 3, 12, lr}

// A stack makes the accesses of an exception's entry or return, in ascending
// order. After one has failed it makes no more.
type stack struct {
	c      *CortexM
	addr   uint32
	space  ir.Space
	status uint32 // the bit of CFSR for a refusal by the MPU
	failed cause
}

func (s *stack) transfer(access ir.Access, v uint32) uint32 {
	addr := s.addr
	if s.addr += 4; s.failed.status != 0 {
		return 0
	}
	_, refusal := s.c.permit(addr, s.space, access)
	value, ok := uint64(v), true
	switch {
	case refusal != allowed:
	case access == ir.Write:
		ok = s.c.host.Store(uint64(addr), uint64(addr), 4, false, value)
	default:
		value, ok = s.c.host.Load(uint64(addr), uint64(addr), 4, false)
	}
	if !ok {
		refusal = refusedByBus
	}
	if refusal != allowed {
		s.failed = refusal.because(s.status, addr, access)
	}
	return uint32(value)
}

func (s *stack) write(v uint32) { s.transfer(ir.Write, v) }

func (s *stack) read() uint32 { return s.transfer(ir.Read, 0) }

// handlerOf reads the vector table. An entry of 0 is no handler.
func (c *CortexM) handlerOf(n exception) (uint32, bool) {
	entry, ok := c.readPhysical(c.VTOR+4*uint64(n), 4)
	return uint32(entry), ok && entry != 0 && n != 0
}

// Interrupt implements cpu.Core.
func (c *CortexM) Interrupt() {
	n := c.highestPending()
	c.enter(n, pended(n))
}

// pended describes an exception that is taken from the pending state.
func pended(n exception) journal.Exception {
	if n >= excHardFault && n <= excUsageFault {
		return fault(journal.SIGSEGV, exceptionNames[n])
	}
	return journal.Exception{Class: journal.ClassInterrupt, Name: exceptionNames[n]}
}

// enter takes an exception whose return address is the PC.
func (c *CortexM) enter(n exception, what journal.Exception) {
	if _, ok := c.handlerOf(n); !ok {
		c.unhandled(what)
		return
	}
	excReturn, failed := c.pushFrame()
	if failed.status != 0 {
		derived, whatElse := c.serve(failed)
		switch {
		case derived == 0:
			return
		case c.priority(derived) < c.priority(n) || c.priority(derived) == c.priority(n) && derived < n:
			c.pend(n)
			n, what = derived, whatElse
		case derived != n:
			c.pend(derived)
		}
	}
	c.activate(n, excReturn, what)
}

func (c *CortexM) pushFrame() (excReturn uint32, failed cause) {
	m, extended := c.mode(), c.CONTROL&controlFPCA != 0
	size, old := uint32(basicFrameSize), c.reg(sp)
	if extended {
		size = extendedFrameSize
	}
	padding := bit(extended || c.CCR&ccrSTKALIGN != 0, old&4)
	s := stack{c: c, addr: old - padding - size, space: m.space(), status: cfsrMSTKERR}
	c.setReg(sp, s.addr)
	for _, n := range stackedRegisters {
		s.write(c.reg(n))
	}
	s.write(uint32(c.PC))
	s.write(c.xpsr() | bit(padding != 0, xpsrPadded))
	if extended {
		c.pushFloat(&s)
	}
	return returnOnes | bit(!extended, returnBasicFrame) | bit(!m.is(modeHandler), returnThread) |
		bit(m.is(modeProcessStack), returnProcessStack), s.failed
}

// pushFloat stacks the floating-point registers, or leaves that to startFloatContext.
func (c *CortexM) pushFloat(s *stack) {
	if c.FPCCR&fpccrLSPEN != 0 {
		c.FPCAR = uint64(s.addr)
		c.FPCCR = c.FPCCR&(fpccrASPEN|fpccrLSPEN) | uint64(fpccrLSPACT|
			bit(!c.mode().privileged(), fpccrUSER)|bit(c.IPSR == 0, fpccrTHREAD)|
			bit(c.canPreempt(excHardFault), fpccrHFRDY)|bit(c.canPreempt(excMemManage), fpccrMMRDY)|
			bit(c.canPreempt(excBusFault), fpccrBFRDY)|bit(c.canPreempt(excDebugMonitor), fpccrMONRDY))
		return
	}
	for _, d := range c.D[:stackedDoubles] {
		s.write(uint32(d))
		s.write(uint32(d >> 32))
	}
	s.write(c.fpscr())
}

// activate starts a handler over a frame that is already there.
func (c *CortexM) activate(n exception, excReturn uint32, what journal.Exception) {
	entry, ok := c.handlerOf(n)
	if !ok {
		c.unhandled(what)
		return
	}
	c.nvic.active.set(n, true)
	c.unpend(n)
	c.R[lr], c.PC, c.Marked, c.sleep.event = uint64(excReturn), uint64(entry&^1), unmarked, true
	c.CONTROL &^= controlSPSEL | controlFPCA
	c.setXPSR(c.apsr() | entry&1<<xpsrTShift | uint32(n))
	c.host.Enter(what)
}

// finishLoad does the rest of the instruction that branchOrReturn replaced.
// It has made the same loads already, so none can fail.
func (c *CortexM) finishLoad(registers uint32, addresses uint64) {
	for n, offset := range registerList(registers & 0xffff).slots() {
		v, _ := c.readPhysical(uint64(uint32(addresses+offset)), 4)
		c.setReg(n, uint32(v))
	}
	if base := registers >> 16; base != pc {
		c.setReg(base, uint32(addresses>>32))
	}
}

func (c *CortexM) returnFromException(call engine.Call) {
	excReturn, leaving := uint32(call.Args[0]), exception(c.IPSR)
	c.undo(call)
	c.finishLoad(uint32(call.Args[1]), call.Args[2])
	valid := c.nvic.active.has(leaving)
	c.deactivate(leaving)
	if leaving != excNMI {
		c.FAULTMASK = 0
	}
	if c.Depth > 0 {
		c.host.Leave()
	}
	failed := cause{status: cfsrINVPC}
	if valid && c.mayReturn(excReturn) {
		if n := c.highestPending(); n != 0 && c.canPreempt(n) {
			c.activate(n, excReturn, pended(n)) // tail-chaining
			return
		}
		failed = c.popFrame(excReturn)
	}
	if failed.status == 0 {
		c.Marked, c.sleep.event = unmarked, true
		if c.IPSR == 0 && c.scb.scr&scrSLEEPONEXIT != 0 {
			c.waitForInterrupt()
		}
	} else if n, what := c.serve(failed); n != 0 {
		c.activate(n, excReturn, what)
	}
}

func (c *CortexM) mayReturn(excReturn uint32) bool {
	switch excReturn | bit(c.model.hasFPU, returnBasicFrame) {
	case returnOnes | returnBasicFrame:
		return true
	case returnOnes | returnBasicFrame | returnThread, returnOnes | returnBasicFrame | returnThread | returnProcessStack:
		return c.nvic.active.count() == 0 || c.CCR&ccrNONBASETHRDENA != 0
	}
	return false
}

// popFrame changes nothing if it fails.
func (c *CortexM) popFrame(excReturn uint32) cause {
	toThread, extended, pointer := excReturn&returnThread != 0, excReturn&returnBasicFrame == 0, &c.R[sp]
	if excReturn&returnProcessStack != 0 {
		pointer = &c.PSP
	}
	s := stack{c: c, addr: uint32(*pointer), space: c.spaceFor(!toThread || c.CONTROL&controlNPRIV == 0), status: cfsrMUNSTKERR}
	var frame [extendedFrameSize / 4]uint32
	size, stacked := uint32(basicFrameSize), frame[:basicFrameSize/4]
	if extended {
		size = extendedFrameSize
		if c.FPCCR&fpccrLSPACT == 0 {
			stacked = frame[:len(frame)-1]
		}
	}
	for i := range stacked {
		stacked[i] = s.read()
	}
	addr, psr, float := frame[6], frame[7], stacked[basicFrameSize/4:]
	if s.failed.status != 0 {
		return s.failed
	}
	if toThread != (psr&xpsrIPSR == 0) {
		return cause{status: cfsrINVPC}
	}
	for i, n := range stackedRegisters {
		c.R[n] = uint64(frame[i])
	}
	if extended {
		c.popFloat(float)
	}
	*pointer = uint64(uint32(*pointer) + size | bit(psr&xpsrPadded != 0 && (extended || c.CCR&ccrSTKALIGN != 0), 4))
	c.CONTROL = c.CONTROL&controlNPRIV | uint64(bit(pointer == &c.PSP, controlSPSEL)|bit(extended, controlFPCA))
	c.PC = uint64(addr &^ 1)
	c.setXPSR(psr)
	return cause{}
}

// popFloat is given no words if the registers were never stacked.
func (c *CortexM) popFloat(words []uint32) {
	if c.FPCCR &^= fpccrLSPACT; len(words) == 0 {
		return
	}
	for n := range stackedDoubles {
		c.D[n] = uint64(words[2*n]) | uint64(words[2*n+1])<<32
	}
	c.setFPSCR(words[2*stackedDoubles])
}
