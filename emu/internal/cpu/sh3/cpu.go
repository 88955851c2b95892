// Package sh3 is the Hitachi SH3 CPU, in both byte orders, with its MMU and the services of the gdb
// stub that its boards have in ROM.
package sh3

import (
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// ResetVector is where the CPU begins: the start of area 0, seen through P2.
const ResetVector = 0xa0000000

// Controller is the interrupt controller as the CPU sees it.
type Controller interface {
	// Level is that of the most urgent request, or 0.
	Level() int
	// Accept takes that request. It gives the value for INTEVT and the code that names the source.
	Accept() (intevt, code uint32)
}

// CPU is one SH3 core.
type CPU struct {
	*State
	unrecorded
	host      cpu.Host
	intc      Controller
	bigEndian bool
	stub      *stub // nil if the firmware booted from ROM
}

// unrecorded is the state that neither the IR nor a debugger reads.
type unrecorded struct {
	// sleeping lasts from SLEEP to the interrupt that ends it, which BL does not hold off.
	sleeping bool
	// parked is the delay slot that a debugger last moved the pc away from.
	parked struct {
		pc, target uint64
		branch     mode
	}
}

// New makes a CPU as a power-on reset leaves it.
func New(host cpu.Host, intc Controller, bigEndian bool) *CPU {
	c := &CPU{State: cpu.StateOf[State](host), host: host, intc: intc, bigEndian: bigEndian}
	device.Keep(host.States(), "sh3", &c.unrecorded)
	c.PC = ResetVector
	c.setSR(srMD | srRB | srBL | srI)
	// The tags are undefined. These match nothing, so that a page's first use is always a miss.
	for entry := range c.TLBHigh {
		c.TLBHigh[entry] = p4
	}
	return c
}

// Decode implements cpu.Core.
func (c *CPU) Decode(b *ir.Builder, code []byte) int {
	t := translator{Builder: b, mode: mode(b.Mode())}
	t.Next(t.after(insnSize), b.Mode())
	switch {
	case b.PC()%insnSize != 0:
		t.TrapIf(t.Const(1, 1), helperOddPC)
		return 1
	case len(code) < insnSize:
		return 0
	case c.bigEndian:
		t.order = ir.BigEndian
		t.translate(opcode(binary.BigEndian.Uint16(code)))
	default:
		t.translate(opcode(binary.LittleEndian.Uint16(code)))
	}
	return insnSize
}

// The helpers.
const (
	helperIllegal = iota // given the opcode
	helperOddPC
	helperTRAPA // given the immediate
	helperLDTLB
	helperSleep
	helperNone // for the slot of RTE, which has only its branch left to take
)

// Helper implements cpu.Core.
func (c *CPU) Helper(call engine.Call) {
	switch call.Helper {
	case helperIllegal:
		c.PC, c.Mode = call.PC, call.Mode
		c.illegal(opcode(call.Args[0]))
	case helperOddPC:
		c.PC, c.Mode = call.PC, call.Mode
		c.Misaligned(call.PC, ir.FetchSpace(call.Mode), ir.Fetch)
	case helperTRAPA:
		c.trap(uint8(call.Args[0]))
	case helperLDTLB:
		c.loadTLB()
		c.takeBranch()
	case helperSleep:
		c.Status, c.sleeping = ir.Asleep, true
		c.takeBranch()
	case helperNone:
		c.takeBranch()
	}
}

// takeBranch does for an instruction that ends in a helper what the IR does for any other in a slot.
func (c *CPU) takeBranch() {
	m := c.mode()
	if !m.has(modeSlot) {
		return
	}
	c.PC, c.Mode = m.target(), uint64(m.settled())
	if m.has(modeDynamic) {
		c.PC = c.Target
	}
	if m.has(modeRTE) {
		c.host.Leave()
	}
}
