// Package arm is the ARMv7 front end: the Cortex-A7, and the Cortex-M3 and M4F
// on the same Thumb translator.
//
// Start at decode.go, which looks an instruction up in the tables of a32.go,
// thumb16.go and thumb32.go. Their handlers, a file for each family, write IR
// through translate.go. What happens at run time is in cortexa7.go and
// cortexm.go, and in the files that they lead to.
package arm

import (
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/semihost"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A helper is Go code that an instruction ends in.
type helper uint64

const (
	helperUndefined helper = iota
	helperPlanted          // an undefined encoding that debuggers use as a breakpoint
	helperBKPT
	helperSVC // the immediate
	helperSemihosting
	helperYield
	helperWFE
	helperWFI
	helperSEV
	// helperReturn returns from an exception. The A profile gives the address and
	// the CPSR; the M profile gives EXC_RETURN and the rest of an unstacked.
	helperReturn

	helperHVC // the immediate
	helperSMC
	helperMisalignedPC
	helperFloatOff
	helperChangeMode  // the CPSR's M and E
	helperReadSystem  // the register's index, Rt, Rt2
	helperWriteSystem // the register's index, the value

	helperUsageFault   // the bit of CFSR
	helperWriteSpecial // SYSm, the value
)

// core is what the two profiles share.
type core struct {
	*state
	model       *model
	host        cpu.Host
	clock       *device.Clock
	semihosting *semihost.Service
	sleep       sleepState
}

type sleepState struct {
	event bool // the event register
	inWFE bool // the last sleep was a WFE's
	woken bool // and an event has come since
}

func (c *core) init(host cpu.Host, m *model, semihosting *semihost.Service) {
	c.state, c.model, c.host, c.clock, c.semihosting = cpu.StateOf[state](host), m, host, host.Clock(), semihosting
	device.Keep(host.States(), "arm sleep", &c.sleep)
	c.setAPSR(0)
}

// Decode implements cpu.Core.
func (c *core) Decode(b *ir.Builder, code []byte) int {
	size := 2
	if len(code) >= size {
		size = length(mode(b.Mode()), b.PC(), binary.LittleEndian.Uint16(code))
	}
	if len(code) < size {
		return 0
	}
	c.model.translate(b, code[:size])
	return size
}

// undo goes back to the start of a helper's instruction.
func (c *core) undo(call engine.Call) { c.PC, c.Mode = call.PC, call.Mode }

func (c *core) waitForInterrupt() { c.Status, c.sleep.inWFE, c.sleep.woken = ir.Asleep, false, false }

func (c *core) waitForEvent() {
	if c.sleep.event {
		c.sleep.event = false
		c.host.Yield()
		return
	}
	c.Status, c.sleep.inWFE, c.sleep.woken = ir.Asleep, true, false
}

// SendEvent ends a WFE, or else sets the event register.
func (c *core) SendEvent() {
	if c.Status == ir.Asleep && c.sleep.inWFE && !c.sleep.woken {
		c.sleep.woken = true
	} else {
		c.sleep.event = true
	}
}

// heldOff is the answer of Pending when no interrupt can be taken. One may be
// waiting, and may be of a kind that ends a WFI all the same.
func (c *core) heldOff(waiting, endsWFI bool) cpu.Pending {
	switch {
	case c.Status == ir.Asleep && (c.sleep.woken || endsWFI && !c.sleep.inWFE):
		return cpu.Wake
	case waiting:
		return cpu.Masked
	}
	return cpu.None
}

// readPhysical reads RAM or ROM without leaving a trace.
func (c *core) readPhysical(phys uint64, size int) (uint64, bool) {
	var bytes [8]byte
	ok := c.host.ReadMemory(phys, bytes[:size])
	return binary.LittleEndian.Uint64(bytes[:]), ok
}

func (c *core) callSemihosting(translate func(addr uint32) (phys uint64, ok bool)) {
	if result, done := c.semihosting.Call(virtualMemory{c.host, translate}, c.reg(0), c.reg(1)); done {
		c.setReg(0, result)
	} else {
		c.host.AwaitInput()
	}
}

// virtualMemory is semihosting's view of memory.
type virtualMemory struct {
	host      cpu.Host
	translate func(addr uint32) (phys uint64, ok bool)
}

// pieces calls do for each part of p that lies within an aligned span of size bytes.
func (m virtualMemory) pieces(addr uint32, p []byte, size uint32, do func(addr uint32, phys uint64, p []byte) bool) bool {
	for len(p) > 0 {
		n := min(len(p), int(size-addr%size))
		if phys, ok := m.translate(addr); !ok || !do(addr, phys, p[:n]) {
			return false
		}
		addr, p = addr+uint32(n), p[n:]
	}
	return true
}

func (m virtualMemory) Read(addr uint32, p []byte) bool {
	return m.pieces(addr, p, engine.PageSize, func(_ uint32, phys uint64, p []byte) bool { return m.host.ReadMemory(phys, p) })
}

// Write makes stores of the CPU's own, so that watchpoints see them.
func (m virtualMemory) Write(addr uint32, p []byte) bool {
	return m.pieces(addr, p, 8, func(addr uint32, phys uint64, p []byte) bool {
		var bytes [8]byte
		copy(bytes[:], p)
		return m.host.Store(uint64(addr), phys, len(p), false, binary.LittleEndian.Uint64(bytes[:]))
	})
}

var accessNames = [ir.NumAccesses]string{ir.Read: "read of", ir.Write: "write to", ir.Fetch: "fetch from"}
