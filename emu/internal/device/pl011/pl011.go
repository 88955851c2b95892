// Package pl011 is Arm's PrimeCell UART.
//
// It sends at once, whatever the baud rate, and even while disabled: boot firmware usually leaves
// it enabled, and programs rely on that.
package pl011

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

// Size is the length of the register window.
const Size = 0x1000

const (
	regDR       = 0x00
	regFR       = 0x18
	regILPR     = 0x20
	regIBRD     = 0x24
	regFBRD     = 0x28
	regLCRH     = 0x2c
	regCR       = 0x30
	regIFLS     = 0x34
	regIMSC     = 0x38
	regRIS      = 0x3c
	regMIS      = 0x40
	regICR      = 0x44
	regDMACR    = 0x48
	regPeriphID = 0xfe0

	frRXFE = 1 << 4
	frRXFF = 1 << 6
	frTXFE = 1 << 7

	lcrhFEN = 1 << 4

	crUARTEN = 1 << 0
	crLBE    = 1 << 7
	crTXE    = 1 << 8
	crRXE    = 1 << 9

	intRX  = 1 << 4
	intTX  = 1 << 5
	intRT  = 1 << 6
	intAll = 0x7ff

	iflsHalfFull = 0x12
	fifoDepth    = 16

	// characterTime is ten bits at 115,200 baud.
	characterTime = 87 * device.Microsecond
)

// identity is UARTPeriphID0-3 and UARTPCellID0-3.
var identity = [8]uint32{0x11, 0x10, 0x14, 0x00, 0x0d, 0xf0, 0x05, 0xb1}

type state struct {
	ilpr, ibrd, fbrd, lcrh, cr, ifls, imsc, dmacr uint32

	sent bool // the transmit interrupt
	// rxCleared hides waiting input from the interrupt for a character's time after ICR cleared it,
	// as if the next byte were still on the wire.
	rxCleared bool

	looped      [fifoDepth]byte // sent in loopback mode and not yet read
	loopedCount uint8
}

// UART is one PL011.
type UART struct {
	state
	port     device.Port
	irq      device.Line
	clock    *device.Clock
	nextByte *device.Timer
}

// New connects a PL011 to the console.
func New(host device.Host, irq device.Line) *UART {
	u := &UART{state: state{cr: crTXE | crRXE, ifls: iflsHalfFull}, irq: irq, clock: host.Clock()}
	device.Keep(host.States(), "pl011", &u.state)
	u.port = host.Console(u.update)
	u.nextByte = u.clock.NewTimer(func() {
		u.rxCleared = false
		u.update()
	})
	return u
}

// ReadWord implements apb.Peripheral.
func (u *UART) ReadWord(offset uint64) uint32 {
	switch offset {
	case regDR:
		return uint32(u.receive())
	case regFR:
		ready := u.ready()
		return frTXFE | apb.Bit(!ready, frRXFE) | apb.Bit(ready && u.lcrh&lcrhFEN == 0, frRXFF)
	case regRIS:
		return u.raised()
	case regMIS:
		return u.raised() & u.imsc
	}
	if setting, _ := u.setting(offset); setting != nil {
		return *setting
	}
	if i := (offset - regPeriphID) / 4; i < uint64(len(identity)) {
		return identity[i]
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (u *UART) WriteWord(offset uint64, value uint32) {
	switch offset {
	case regDR:
		u.send(byte(value))
	case regICR:
		u.clear(value)
	default:
		if setting, mask := u.setting(offset); setting != nil {
			*setting = value & mask
		}
	}
	u.update()
}

// setting returns a register that reads back what was written, and the bits that it has.
func (u *UART) setting(offset uint64) (*uint32, uint32) {
	switch offset {
	case regILPR:
		return &u.ilpr, 0xff
	case regIBRD:
		return &u.ibrd, 0xffff
	case regFBRD:
		return &u.fbrd, 0x3f
	case regLCRH:
		return &u.lcrh, 0xff
	case regCR:
		return &u.cr, 0xff87
	case regIFLS:
		return &u.ifls, 0x3f
	case regIMSC:
		return &u.imsc, intAll
	case regDMACR:
		return &u.dmacr, 7
	}
	return nil, 0
}

func (u *UART) loopback() bool { return u.cr&(crUARTEN|crLBE) == crUARTEN|crLBE }

func (u *UART) ready() bool { return u.loopedCount > 0 || !u.loopback() && u.port.Ready() }

func (u *UART) send(b byte) {
	u.sent = true
	switch {
	case !u.loopback():
		u.port.Write(b)
	case u.loopedCount < fifoDepth:
		u.looped[u.loopedCount] = b
		u.loopedCount++
	}
}

func (u *UART) receive() (b byte) {
	switch {
	case u.loopedCount > 0:
		b = u.looped[0]
		copy(u.looped[:], u.looped[1:])
		u.loopedCount--
	case !u.loopback():
		b = u.port.Read()
	}
	u.update()
	return b
}

func (u *UART) clear(interrupts uint32) {
	if interrupts&intTX != 0 {
		u.sent = false
	}
	if interrupts&(intRX|intRT) != 0 && u.ready() && !u.rxCleared {
		u.rxCleared = true
		u.nextByte.Set(u.clock.Now() + characterTime)
	}
}

// raised is RIS. Any input counts as both a filled FIFO and a receive time-out, so a driver hears
// of it whichever of the two it listens for.
func (u *UART) raised() uint32 {
	return apb.Bit(u.sent, intTX) | apb.Bit(!u.rxCleared && u.ready(), intRX|intRT)
}

func (u *UART) update() {
	u.port.Listen(u.imsc&(intRX|intRT) != 0)
	u.irq(u.imsc != 0 && u.raised()&u.imsc != 0)
}

// Registers names the device's registers.
func (*UART) Registers() map[uint64]string {
	return map[uint64]string{
		regDR: "UARTDR", regFR: "UARTFR", regILPR: "UARTILPR", regIBRD: "UARTIBRD", regFBRD: "UARTFBRD",
		regLCRH: "UARTLCR_H", regCR: "UARTCR", regIFLS: "UARTIFLS", regIMSC: "UARTIMSC", regRIS: "UARTRIS",
		regMIS: "UARTMIS", regICR: "UARTICR", regDMACR: "UARTDMACR",
	}
}
