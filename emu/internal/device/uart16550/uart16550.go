// Package uart16550 is the National Semiconductor 16550A. It transmits at once,
// whatever the divisor, and its input waits in the console until it is read.
package uart16550

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// Registers. With LCR.DLAB set, the first two are the divisor latch.
const (
	regData = iota // RBR and THR
	regIER
	regIIR // FCR when written
	regLCR
	regMCR
	regLSR
	regMSR
	regSCR
	registers
)

const (
	ierERBFI, ierETBEI, ierELSI, ierEDSSI = 1 << 0, 1 << 1, 1 << 2, 1 << 3

	iirModem, iirNone, iirTHRE, iirData, iirLine, iirTimeout = 0x0, 0x1, 0x2, 0x4, 0x6, 0xc
	iirFIFOs                                                 = 0xc0

	fcrEnable, fcrResetRX, fcrTriggerShift = 1 << 0, 1 << 1, 6

	lcrDLAB = 1 << 7

	mcrDTR, mcrRTS, mcrOUT1, mcrOUT2, mcrLoop = 1 << 0, 1 << 1, 1 << 2, 1 << 3, 1 << 4

	lsrDR, lsrOE, lsrTHRE, lsrTEMT = 1 << 0, 1 << 1, 1 << 5, 1 << 6

	msrCTS, msrDSR, msrRI, msrDCD = 1 << 4, 1 << 5, 1 << 6, 1 << 7
)

const fifoSize = 16

// Layout says how the eight registers are wired to the bus. The zero value puts
// them in consecutive bytes.
type Layout struct {
	// Stride is the number of bytes from one register to the next.
	Stride uint64
	// Lane is the byte of each stride that holds the register.
	Lane uint64
	// BigEndian says where in a wider access that byte is.
	BigEndian bool
}

// Size returns the size of the registers' window.
func (l Layout) Size() uint64 { return registers * max(l.Stride, 1) }

type state struct {
	divisor                 [2]uint8
	ier, fcr, lcr, mcr, scr uint8
	msrDeltas               uint8
	threPending, overrun    bool
	looped                  [fifoSize]uint8 // what loopback mode has received
	loopedCount             uint8
	// settingUp lasts from a write of LCR until the driver asks about input. A read of RBR in
	// that time is meant to discard noise, so it takes nothing that was typed ahead.
	settingUp bool
}

// UART is one serial port.
type UART struct {
	state
	layout Layout
	port   device.Port
	irq    device.Line
}

// New connects a UART to the console. OUT2 does not gate irq.
func New(host device.Host, layout Layout, irq device.Line) *UART {
	layout.Stride = max(layout.Stride, 1)
	u := &UART{layout: layout, irq: irq}
	u.divisor[0] = 1
	u.port = host.Console(u.update)
	device.Keep(host.States(), "16550", &u.state)
	return u
}

// lanes calls visit for each register that an access covers, with the position of
// its byte in the value.
func (l Layout) lanes(offset uint64, size int, visit func(register uint64, shift int)) {
	for i := range size {
		at, shift := offset+uint64(i), 8*i
		if l.BigEndian {
			shift = 8 * (size - 1 - i)
		}
		if at%l.Stride == l.Lane {
			visit(at/l.Stride%registers, shift)
		}
	}
}

func (u *UART) Read(offset uint64, size int) (value uint64) {
	u.layout.lanes(offset, size, func(register uint64, shift int) { value |= uint64(u.read(register)) << shift })
	u.update()
	return value
}

func (u *UART) Write(offset uint64, size int, value uint64) {
	u.layout.lanes(offset, size, func(register uint64, shift int) { u.write(register, uint8(value>>shift)) })
	u.update()
}

func (u *UART) read(register uint64) uint8 {
	if u.lcr&lcrDLAB != 0 && register <= regIER {
		return u.divisor[register]
	}
	switch register {
	case regData:
		return u.receive()
	case regIER:
		return u.ier
	case regIIR:
		return u.readIIR()
	case regLCR:
		return u.lcr
	case regMCR:
		return u.mcr
	case regLSR:
		u.settingUp = false
		return u.readLSR()
	case regMSR:
		msr := u.modemInputs() | u.msrDeltas
		u.msrDeltas = 0
		return msr
	default:
		return u.scr
	}
}

func (u *UART) write(register uint64, value uint8) {
	if u.lcr&lcrDLAB != 0 && register <= regIER {
		u.divisor[register] = value
		return
	}
	switch register {
	case regData:
		u.transmit(value)
	case regIER:
		u.threPending = u.threPending || value&^u.ier&ierETBEI != 0
		u.ier = value & 0x0f
		u.settingUp = u.settingUp && u.ier == 0
	case regIIR:
		if value&fcrResetRX != 0 || (value^u.fcr)&fcrEnable != 0 {
			u.loopedCount = 0
		}
		u.fcr = value
	case regLCR:
		u.lcr, u.settingUp = value, u.ier == 0
	case regMCR:
		u.writeMCR(value)
	case regSCR:
		u.scr = value
	}
}

func (u *UART) loopback() bool { return u.mcr&mcrLoop != 0 }

func (u *UART) dataReady() bool { return u.loopedCount > 0 || (!u.loopback() && u.port.Ready()) }

// receive drops the interrupt line for a moment, as the gap between two characters
// would, so that an edge-triggered controller sees each.
func (u *UART) receive() (b uint8) {
	switch {
	case u.loopedCount > 0:
		b = u.looped[0]
		copy(u.looped[:], u.looped[1:])
		u.loopedCount--
	case u.dataReady() && !u.settingUp:
		b = u.port.Read()
	default:
		return 0
	}
	u.irq(false)
	return b
}

func (u *UART) transmit(b uint8) {
	switch {
	case !u.loopback():
		u.port.Write(b)
	case u.fcr&fcrEnable == 0:
		u.overrun = u.overrun || u.loopedCount > 0
		u.looped[0], u.loopedCount = b, 1
	case u.loopedCount == fifoSize:
		u.overrun = true
	default:
		u.looped[u.loopedCount] = b
		u.loopedCount++
	}
	u.threPending = false
	u.update()
	u.threPending = true
}

func (u *UART) readLSR() uint8 {
	lsr := uint8(lsrTHRE | lsrTEMT)
	if u.dataReady() {
		lsr |= lsrDR
	}
	if u.overrun {
		lsr |= lsrOE
	}
	u.overrun = false
	return lsr
}

func (u *UART) modemInputs() uint8 {
	if !u.loopback() {
		return msrDCD | msrDSR | msrCTS
	}
	return u.mcr&mcrDTR<<5 | u.mcr&mcrRTS<<3 | u.mcr&(mcrOUT1|mcrOUT2)<<4
}

func (u *UART) writeMCR(value uint8) {
	before := u.modemInputs()
	u.mcr = value & 0x1f
	after := u.modemInputs()
	u.msrDeltas |= ((before ^ after) &^ (after & msrRI)) >> 4 // RI counts on its trailing edge only
}

// cause returns the pending interrupt of the highest priority.
func (u *UART) cause() uint8 {
	switch {
	case u.ier&ierELSI != 0 && u.overrun:
		return iirLine
	case u.ier&ierERBFI != 0 && u.dataReady():
		// A driver may read a whole trigger level of bytes without a look at LSR,
		// and only one is sure to be there.
		if u.fcr&fcrEnable != 0 && u.loopedCount < [...]uint8{0, 4, 8, 14}[u.fcr>>fcrTriggerShift] {
			return iirTimeout
		}
		return iirData
	case u.ier&ierETBEI != 0 && u.threPending:
		return iirTHRE
	case u.ier&ierEDSSI != 0 && u.msrDeltas != 0:
		return iirModem
	}
	return iirNone
}

func (u *UART) readIIR() uint8 {
	iir := u.cause()
	if iir == iirTHRE {
		u.threPending = false
	}
	if u.fcr&fcrEnable != 0 {
		iir |= iirFIFOs
	}
	return iir
}

func (u *UART) update() {
	u.port.Listen(u.ier&ierERBFI != 0 && !u.loopback())
	u.irq(u.cause() != iirNone)
}
