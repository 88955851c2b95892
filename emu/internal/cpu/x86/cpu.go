// Package x86 is the x86-64 front end: real, protected, virtual-8086, compatibility and 64-bit mode.
//
// An instruction is decoded by the maps in opcodes.go, which name its handler. The handlers write IR, one
// file for each family. What reads descriptors or changes the mode is a helper: Go code, in the same file
// as its handler, that either completes or returns an exception.
//
// The engine's pc is the linear address, so the base of CS is a part of the mode word.
package x86

import (
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// PageBits gives the size of the smallest page.
const PageBits = pageBits

// APIC is a CPU's local APIC, behind which is the PIC.
type APIC interface {
	// Acknowledge returns the vector of the interrupt that the CPU is taking.
	Acknowledge() uint8
	TPR() uint8
	SetTPR(priority uint8)
	// ReadMSR and WriteMSR report false for an access that raises #GP.
	ReadMSR(msr uint32) (uint64, bool)
	WriteMSR(msr uint32, value uint64) bool
}

// CPU is one processor. Its APIC ID is its index.
type CPU struct {
	*state
	host cpu.Host
	apic APIC
	pins pins
	waits
	alone bool // there is no other CPU to yield to

	// These last only from begin to finish, while Go code works on the state.
	ip         uint64 // the offset in CS of the next instruction
	saved      snapshot
	invocation invocation
	entry      [8]byte // readPhysical's buffer
}

// pins are the requests that the CPU has yet to act on.
type pins struct {
	INTR, Init, Startup bool
	NMIs                uint8
	StartupVector       uint8
	// Waiting lasts from an INIT to the next Startup.
	Waiting bool
}

// New makes one of a machine's CPUs, as a reset leaves it: all but the first wait for Startup.
// Connect it before it runs.
func New(host cpu.Host, cpus int) *CPU {
	c := &CPU{state: cpu.StateOf[state](host), host: host, alone: cpus == 1}
	device.Keep(host.States(), fmt.Sprintf("cpu%d", host.Index()), &c.pins)
	device.Keep(host.States(), "waits", &c.waits)
	c.PAT, c.MiscEnable = resetPAT, resetMiscEnable
	c.resetFPU()
	c.reset()
	c.finish()
	if c.pins.Waiting = host.Index() != 0; c.pins.Waiting {
		c.Status = ir.NotStarted
	}
	return c
}

// Connect gives the CPU its local APIC.
func (c *CPU) Connect(apic APIC) { c.apic = apic }

// Entry is how a boot loader hands over: in ring 0, with flat segments, no IDT and interrupts off.
type Entry struct {
	RIP, RAX, RBX, RSI, RSP uint64
	GDT                     uint64
	GDTLimit                uint16
	// CodeSelector is for CS. The other segments get the selector after it.
	CodeSelector uint16
	// PML4, unless it is 0, is the root of the page tables for an entry in 64-bit mode. Otherwise the
	// code is 32-bit and paging is off.
	PML4 uint64
}

// Boot puts the CPU in the state that a boot loader would leave.
func (c *CPU) Boot(e Entry) {
	code, width := selector(e.CodeSelector), uint64(segDB)
	c.GPR = [16]uint64{rax: e.RAX, rbx: e.RBX, rsi: e.RSI, rsp: e.RSP}
	c.CR0 = cr0PE | cr0ET
	if e.PML4 != 0 {
		c.CR0, c.CR3, c.CR4, c.EFER, width = c.CR0|cr0PG, e.PML4, cr4PAE, eferLME|eferLMA, segL
	}
	for n := es; n <= gs; n++ {
		c.Segments[n] = flatSegment(code+8, dataAttributes|segDB, 0)
	}
	c.Segments[cs] = flatSegment(code, codeAttributes|width, 0)
	c.Segments[gdtr] = segment{Base: e.GDT, Limit: uint64(e.GDTLimit)}
	c.Segments[idtr] = segment{}
	c.ip = e.RIP
	c.finish()
}

func (c *CPU) reset() {
	c.resetRegisters()
	c.Mode &= uint64(modeTOP)
	c.ip = 0xfff0
}

// SetINTR says whether the APIC has an interrupt to acknowledge.
func (c *CPU) SetINTR(high bool) { c.pins.INTR = high }

// NMI raises a non-maskable interrupt. Hardware would take one at once and remember one more, so a CPU
// that has to wait for its turn keeps two.
func (c *CPU) NMI() {
	if !c.pins.Waiting {
		c.pins.NMIs = min(c.pins.NMIs+1, 2-uint8(c.NMIBlocked))
	}
}

// Init resets the CPU and leaves it waiting for Startup. The first CPU would restart the firmware.
func (c *CPU) Init() {
	if c.host.Index() == 0 {
		c.host.Reset("the bootstrap processor got an INIT")
		return
	}
	c.pins = pins{INTR: c.pins.INTR, Init: c.Status != ir.NotStarted, Waiting: true}
}

// Startup starts a waiting CPU in real mode at vector<<12. Any other CPU ignores it.
func (c *CPU) Startup(vector uint8) {
	if c.pins.Waiting {
		c.pins.Waiting, c.pins.Startup, c.pins.StartupVector = false, true, vector
	}
}

// Decode implements cpu.Core.
func (c *CPU) Decode(b *ir.Builder, code []byte) int { return translate(b, code, c.alone) }

// Translate implements cpu.Core.
func (c *CPU) Translate(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, bool) {
	if space == ir.SpaceIO {
		return portMapping, true
	}
	mapping, err := c.walk(addr, space, access)
	if err != nil {
		c.fault(c.blameStack(err, addr, access))
	}
	return mapping, err == nil
}

// Misaligned implements cpu.Core. Only SSE asks for alignment outside ring 3's alignment checking.
func (c *CPU) Misaligned(addr uint64, _ ir.Space, _ ir.Access) {
	if mode(c.Mode)&modeAlignCheck != 0 && addr%8 != 0 {
		c.fault(newException(vectorAC, 0, "%#x is misaligned", addr))
	} else {
		c.fault(newException(vectorGP, 0, "%#x is not aligned to 16 bytes", addr))
	}
}

// BusError implements cpu.Core. An empty bus reads as all ones, which is no instruction.
func (c *CPU) BusError(addr, phys uint64, access ir.Access) {
	where := fmt.Sprintf("%#x, where there is no memory", addr)
	if phys != addr {
		where = fmt.Sprintf("%#x (physical %#x), where there is no memory", addr, phys)
	}
	if access != ir.Fetch {
		c.host.Unhandled(journal.Exception{Class: journal.ClassFault, Signal: journal.SIGBUS, Name: "access to " + where})
		return
	}
	e := newException(vectorUD, 0, "fetch from %s", where)
	e.Signal = journal.SIGSEGV
	c.fault(e)
}

// Pending implements cpu.Core.
func (c *CPU) Pending() cpu.Pending {
	m, p := mode(c.Mode), &c.pins
	due := p.NMIs > 0 && c.NMIBlocked == 0 || p.INTR && c.RFLAGS&flagIF != 0
	switch {
	case p.Init || p.Startup:
		return cpu.Ready
	case p.Waiting:
		return cpu.None
	case m&modeStepped != 0, m&modeShadow == 0 && (due || c.DataHits != 0 || c.codeHits() != 0):
		return cpu.Ready
	case due, m&(modeTF|modeArmed) != 0:
		return cpu.Soon
	case p.INTR:
		return cpu.Masked
	}
	return cpu.None
}

// Interrupt implements cpu.Core.
func (c *CPU) Interrupt() {
	c.begin()
	switch p := &c.pins; {
	case p.Init || p.Startup:
		c.restart()
	case mode(c.Mode)&modeStepped != 0 || c.DataHits != 0:
		c.raiseDebug(c.DataHits)
	case p.NMIs > 0 && c.NMIBlocked == 0:
		p.NMIs, c.NMIBlocked = p.NMIs-1, 1
		c.raise(interrupt(vectorNMI, "NMI"))
	case p.INTR && c.RFLAGS&flagIF != 0:
		v := vector(c.apic.Acknowledge())
		c.raise(interrupt(v, fmt.Sprintf("interrupt %#x", v)))
	default:
		c.raiseDebug(c.codeHits())
	}
	c.finish()
}

// restart acts on INIT, and on Startup if that has come too.
func (c *CPU) restart() {
	c.reset()
	c.leaveAllHandlers()
	c.host.Flush()
	if c.pins.Startup {
		c.Segments[cs], c.ip = c.realSegment(cs, selector(c.pins.StartupVector)<<8), 0
	} else {
		c.Status = ir.NotStarted
	}
	c.pins.Init, c.pins.Startup = false, false
}

// Interruptible implements cpu.Core.
func (c *CPU) Interruptible() bool { return c.RFLAGS&flagIF != 0 }

func hlt(t *translator) {
	if t.privileged() {
		t.helper(helperHLT)
	}
}

var helperHLT = newHelper(func(c *CPU, _ *invocation) error {
	c.Status = ir.Asleep
	return nil
})

func pause(t *translator) {
	if !t.alone {
		t.helper(helperPAUSE)
	}
}

var helperPAUSE = newHelper(func(c *CPU, _ *invocation) error {
	c.hurry(&c.pauseLoop)
	c.host.Yield()
	return nil
})

// timeStamp counts nanoseconds of guest time.
func (c *CPU) timeStamp() uint64 { return uint64(c.host.Clock().Now()) + c.TSCOffset }
