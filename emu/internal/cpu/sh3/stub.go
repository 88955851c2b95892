package sh3

import (
	"math"

	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// stubVBR is VBR for as long as the built-in stub has the vectors. It is near the end of the stub's
// ROM, where no firmware puts its own.
const stubVBR = 0xa003f000

// The traps that the stub takes.
const (
	trapPlanted         = 0x20 // what gdb writes over an instruction under `target remote`
	trapNewlib          = 34
	trapCall            = 0x3f
	trapLog             = 0x40
	trapSetHandler      = 0x50
	trapPlantedExtended = 0xc3 // the same under `target extended-remote`
	trapCompiledIn      = 0xff
)

// The functions of trapCall, in R0.
const (
	callPrint      = 0
	callSetHandler = 8
	callDetach     = 255
)

const (
	// failure is -1.
	failure = math.MaxUint32
	holding = 1 << 8

	codeTUNI0 = 0x400
	addrTCR0  = 0xfffffe9c
	tcrUNF    = 1 << 8
)

type stubState struct {
	// handlers has one address, or 0, for each event code.
	handlers [0x1000 / codeStep]uint32
	// detached makes callPrint take a string in place of a character.
	detached bool
	// held is the next byte of input, with the bit holding set, or else 0.
	held uint16
	// afterCR says that the last byte of input was a carriage return.
	afterCR bool
}

// stub stands in for the gdb stub in a board's ROM. It runs no guest instructions: each service is
// part of the TRAPA that asks for it.
type stub struct {
	stubState
	console device.Port
	args    []string
}

// Launch is how the stub starts a program.
type Launch struct {
	Entry, Stack uint64
	// Args begins with the program's name.
	Args    []string
	Console device.Port
}

// StartUnderStub leaves the CPU as the ROM stub does when it starts a program, and offers the
// stub's services until the program sets VBR.
func (c *CPU) StartUnderStub(launch Launch) {
	c.stub = &stub{console: launch.Console, args: launch.Args}
	device.Keep(c.host.States(), "sh3 stub", &c.stub.stubState)
	c.PC, c.R[15], c.VBR = launch.Entry, launch.Stack, stubVBR
	c.setSR(srMD | srI)
}

func (c *CPU) stubActive() bool { return c.stub != nil && c.VBR == stubVBR }

func (s *stub) handler(code uint64) (addr uint64, ok bool) {
	addr = uint64(s.handlers[code/codeStep])
	return addr, addr != 0
}

func planted(number uint8) bool { return number == trapPlanted || number == trapPlantedExtended }

// serve reports false for a trap that is not the stub's.
func (c *CPU) serve(number uint8) bool {
	switch r0 := c.reg(0); number {
	case trapCall:
		*r0 = c.call(*r0)
	case trapLog:
		*r0 = c.call(callPrint)
	case trapSetHandler:
		*r0 = c.call(callSetHandler)
	case trapNewlib:
		c.systemCall()
	case trapPlanted, trapPlantedExtended:
		c.PC -= insnSize
		c.breakpoint(number)
	case trapCompiledIn:
		c.breakpoint(number)
	default:
		return false
	}
	return true
}

func (c *CPU) call(function uint64) (result uint64) {
	switch s, r4, r5 := c.stub, *c.reg(4), *c.reg(5); {
	case function == callPrint && s.detached:
		for b, ok := c.readByte(r4); ok && b != 0; b, ok = c.readByte(r4) {
			s.console.Write(b)
			r4++
		}
	case function == callPrint:
		s.console.Write(byte(r4))
	case function == callSetHandler && r4/codeStep < uint64(len(s.handlers)):
		s.handlers[r4/codeStep] = uint32(r5)
	case function == callDetach:
		s.detached = true
	default:
		return failure
	}
	return 0
}

func (c *CPU) breakpoint(number uint8) {
	kind := "compiled-in"
	if planted(number) {
		kind = "planted"
	}
	c.host.Unhandled(journal.Exception{
		Class: journal.ClassBreakpoint, Signal: journal.SIGTRAP, Name: kind + " breakpoint, " + trapName(number),
	})
}

// strayInterrupt is one that the program has given the stub no handler for. The stub dismisses
// TMU0's. From any other it would return only to be interrupted again, for ever.
func (c *CPU) strayInterrupt(e event) {
	if e.code == codeTUNI0 {
		tcr, _ := c.host.Load(addrTCR0, addrTCR0, sizeW, c.bigEndian)
		c.host.Store(addrTCR0, addrTCR0, sizeW, c.bigEndian, tcr&^tcrUNF)
		return
	}
	c.host.Unhandled(fault(e.code, journal.SIGTRAP, e.Name+", for which no handler is registered").Exception)
}

// readByte reads memory, but no device, on the program's behalf.
func (c *CPU) readByte(addr uint64) (byte, bool) {
	var b [1]byte
	phys, ok := c.peek(addr)
	ok = ok && c.host.ReadMemory(phys, b[:])
	return b[0], ok
}

func (c *CPU) writeByte(addr uint64, b byte) bool {
	phys, _ := c.peek(addr)
	_, inMemory := c.readByte(addr)
	return inMemory && c.host.Store(addr, phys, sizeB, c.bigEndian, uint64(b))
}
