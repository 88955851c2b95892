package arm

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The bits of CFSR: a byte for MemManage, a byte for BusFault, and two for UsageFault.
const (
	cfsrIACCVIOL   = 1 << 0
	cfsrDACCVIOL   = 1 << 1
	cfsrMUNSTKERR  = 1 << 3
	cfsrMSTKERR    = 1 << 4
	cfsrMMARVALID  = 1 << 7
	cfsrIBUSERR    = 1 << 8
	cfsrPRECISERR  = 1 << 9
	cfsrUNSTKERR   = 1 << 11
	cfsrSTKERR     = 1 << 12
	cfsrBFARVALID  = 1 << 15
	cfsrUNDEFINSTR = 1 << 16
	cfsrINVSTATE   = 1 << 17
	cfsrINVPC      = 1 << 18
	cfsrNOCP       = 1 << 19
	cfsrUNALIGNED  = 1 << 24
	cfsrDIVBYZERO  = 1 << 25

	// cfsrNotInstruction is the faults that the instruction at the PC is not to blame for.
	cfsrNotInstruction = cfsrIACCVIOL | cfsrIBUSERR | cfsrINVSTATE | cfsrMSTKERR | cfsrSTKERR

	// cfsrBusShift turns a bit of MemManage into the like one of BusFault.
	cfsrBusShift = 8

	hfsrFORCED = 1 << 30
	dfsrBKPT   = 1 << 1
)

var cfsrBits = map[uint32]struct {
	name, meaning string
	signal        uint8
}{
	cfsrIACCVIOL:   {"IACCVIOL", "execution is not allowed there", journal.SIGSEGV},
	cfsrDACCVIOL:   {"DACCVIOL", "the MPU forbids it", journal.SIGSEGV},
	cfsrMUNSTKERR:  {"MUNSTKERR", "the MPU forbids unstacking there", journal.SIGSEGV},
	cfsrMSTKERR:    {"MSTKERR", "the MPU forbids stacking there", journal.SIGSEGV},
	cfsrMMARVALID:  {name: "MMARVALID"},
	cfsrIBUSERR:    {"IBUSERR", "no memory is there", journal.SIGSEGV},
	cfsrPRECISERR:  {"PRECISERR", "bus error", journal.SIGSEGV},
	cfsrUNSTKERR:   {"UNSTKERR", "bus error while unstacking", journal.SIGSEGV},
	cfsrSTKERR:     {"STKERR", "bus error while stacking", journal.SIGSEGV},
	cfsrBFARVALID:  {name: "BFARVALID"},
	cfsrUNDEFINSTR: {"UNDEFINSTR", "undefined instruction", journal.SIGILL},
	cfsrINVSTATE:   {"INVSTATE", "jump to an address whose Thumb bit is clear", journal.SIGILL},
	cfsrINVPC:      {"INVPC", "invalid exception return", journal.SIGILL},
	cfsrNOCP:       {"NOCP", "the FPU or coprocessor is off or absent", journal.SIGILL},
	cfsrUNALIGNED:  {"UNALIGNED", "misaligned", journal.SIGBUS},
	cfsrDIVBYZERO:  {"DIVBYZERO", "division by zero", journal.SIGFPE},
}

var exceptionNames = func() (names [256]string) {
	for n := range names {
		names[n] = fmt.Sprint("IRQ ", n-int(excIRQ0))
	}
	copy(names[:], []string{
		excNMI: "NMI", excHardFault: "HardFault", excMemManage: "MemManage", excBusFault: "BusFault", excUsageFault: "UsageFault",
		excSVCall: "SVCall", excDebugMonitor: "DebugMonitor", excPendSV: "PendSV", excSysTick: "SysTick",
	})
	return names
}()

// A cause is why an M-profile fault happens. The zero value is none.
type cause struct {
	status uint32 // a bit of CFSR
	access string // one of accessNames, if addr means something
	addr   uint32
}

func (why cause) exception() exception {
	switch {
	case why.status < cfsrIBUSERR:
		return excMemManage
	case why.status < cfsrUNDEFINSTR:
		return excBusFault
	}
	return excUsageFault
}

// A refusal is who, if anyone, refuses an access.
type refusal uint8

const (
	allowed refusal = iota
	refusedByMPU
	refusedByBus
)

// because is the cause of a refused access, given the bit that MemManage has for it.
func (r refusal) because(status, addr uint32, access ir.Access) cause {
	if r == refusedByBus {
		status <<= cfsrBusShift
	}
	return cause{status, accessNames[access], addr}
}

func (c *CortexM) accessFault(r refusal, addr uint32, access ir.Access) {
	status := uint32(cfsrDACCVIOL)
	if access == ir.Fetch {
		status = cfsrIACCVIOL
	}
	c.raise(r.because(status, addr, access))
}

// note records a fault in the status registers.
func (c *CortexM) note(why cause) {
	switch c.CFSR |= uint64(why.status); why.status {
	case cfsrDACCVIOL:
		c.CFSR, c.MMFAR = c.CFSR|cfsrMMARVALID, uint64(why.addr)
	case cfsrPRECISERR:
		c.CFSR, c.BFAR = c.CFSR|cfsrBFARVALID, uint64(why.addr)
	}
}

// instructionText disassembles the instruction at the PC.
func (c *CortexM) instructionText() string {
	code := make([]byte, 4)
	if !c.host.ReadMemory(c.PC, code) {
		code = code[:2]
		c.host.ReadMemory(c.PC, code)
	}
	return arch.Named("cortex-m").Disassemble(c.PC, c.Mode, code, false)
}

// describe reads like
// "HardFault: str r0, [r1]: write to 0x60000000: bus error (CFSR 0x00008200: PRECISERR BFARVALID)".
func (c *CortexM) describe(n exception, why cause) journal.Exception {
	text := cfsrBits[why.status].meaning
	if why.access != "" {
		text = fmt.Sprintf("%s 0x%08x: %s", why.access, why.addr, text)
	}
	if why.status&cfsrNotInstruction == 0 {
		text = c.instructionText() + ": " + text
	}
	var names []string
	for rest := c.CFSR; rest != 0; rest &= rest - 1 {
		names = append(names, cfsrBits[1<<bits.TrailingZeros64(rest)].name)
	}
	return fault(cfsrBits[why.status].signal,
		fmt.Sprintf("%s: %s (CFSR 0x%08x: %s)", exceptionNames[n], text, c.CFSR, strings.Join(names, " ")))
}

// escalate gives the exception that serves a synchronous one now: itself, or
// HardFault, or none if the core locks up.
func (c *CortexM) escalate(n exception) exception {
	switch {
	case c.canPreempt(n):
		return n
	case !c.canPreempt(excHardFault):
		return 0
	}
	c.HFSR |= hfsrFORCED
	return excHardFault
}

// serve notes a fault and picks its handler. If there is none it ends the run and gives 0.
func (c *CortexM) serve(why cause) (exception, journal.Exception) {
	c.note(why)
	n := c.escalate(why.exception())
	if n == 0 {
		what := c.describe(why.exception(), why)
		what.Name = "lock-up on a " + what.Name
		c.host.Unhandled(what)
		return 0, what
	}
	return n, c.describe(n, why)
}

// raise takes a fault of the instruction at the PC.
func (c *CortexM) raise(why cause) {
	if n, what := c.serve(why); n != 0 {
		c.enter(n, what)
	}
}

func (c *CortexM) supervisorCall(call engine.Call) {
	n, what := c.escalate(excSVCall), journal.Exception{Class: journal.ClassCall, Name: exceptionNames[excSVCall]}
	if n != excSVCall {
		what = fault(journal.SIGILL, "HardFault: SVC at a priority that SVCall cannot preempt (HFSR: FORCED)")
	}
	if _, ok := c.handlerOf(n); !ok {
		c.undo(call)
	}
	c.enter(n, what)
}

// breakpoint stops as it would under a debug probe, unless the firmware has
// enabled the exception that is meant for it.
func (c *CortexM) breakpoint(call engine.Call, n exception, why cause, what journal.Exception) {
	if c.undo(call); !c.canPreempt(n) {
		c.host.Unhandled(what)
		return
	}
	c.note(why)
	c.DFSR |= uint64(bit(n == excDebugMonitor, dfsrBKPT))
	c.enter(n, what)
}
