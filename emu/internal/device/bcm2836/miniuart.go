package bcm2836

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

const (
	auxIRQ     = 0x00
	auxEnables = 0x04
	muIO       = 0x40
	muIER      = 0x44
	muIIR      = 0x48
	muLCR      = 0x4c
	muMCR      = 0x50
	muLSR      = 0x54
	muMSR      = 0x58
	muScratch  = 0x5c
	muCNTL     = 0x60
	muSTAT     = 0x64
	muBaud     = 0x68

	// The data sheet has these two the wrong way round.
	ierRX = 1 << 0
	ierTX = 1 << 1

	iirFIFOs = 0xc0
	iirNone  = 1
	iirTX    = 2
	iirRX    = 4

	lcrDLAB = 1 << 7

	lsrDataReady = 1 << 0
	lsrTXIdle    = 3 << 5 // has room, and has sent all

	msrCTS = 1 << 4

	statSymbol = 1<<0 | 1<<16 // available, and a FIFO level of one
	statIdle   = 0x30e        // room to send, both sides idle, all sent

	cntlRXEnable = 1 << 0
	cntlTXEnable = 1 << 1
)

type miniUARTState struct {
	enables, ier, lcr, mcr, scratch, cntl, baud uint32
}

// MiniUART is the 16550-like UART of the auxiliary block. It sends at once, even while disabled.
type MiniUART struct {
	miniUARTState
	port device.Port
	irq  device.Line
}

// NewMiniUART connects a mini UART to the console.
func NewMiniUART(host device.Host, irq device.Line) *MiniUART {
	u := &MiniUART{miniUARTState: miniUARTState{cntl: cntlRXEnable | cntlTXEnable}, irq: irq}
	device.Keep(host.States(), "bcm2835 mini UART", &u.miniUARTState)
	u.port = host.Console(u.update)
	return u
}

// ReadWord implements apb.Peripheral.
func (u *MiniUART) ReadWord(offset uint64) uint32 {
	switch offset {
	case auxIRQ:
		return apb.Bit(u.cause() != iirNone, 1)
	case auxEnables:
		return u.enables
	case muIO, muIER:
		return u.readShared(offset)
	case muIIR:
		return iirFIFOs | u.cause()
	case muLCR:
		return u.lcr
	case muMCR:
		return u.mcr
	case muLSR:
		return lsrTXIdle | apb.Bit(u.ready(), lsrDataReady)
	case muMSR:
		return msrCTS
	case muScratch:
		return u.scratch
	case muCNTL:
		return u.cntl
	case muSTAT:
		return statIdle | apb.Bit(u.ready(), statSymbol)
	case muBaud:
		return u.baud
	}
	return 0
}

// readShared reads one of the two registers that DLAB turns into the bytes of the baud rate.
func (u *MiniUART) readShared(offset uint64) uint32 {
	switch {
	case u.lcr&lcrDLAB != 0:
		return u.baud >> (2 * (offset - muIO)) & 0xff
	case offset == muIER:
		return u.ier
	case !u.ready():
		return 0
	}
	b := u.port.Read()
	u.update()
	return uint32(b)
}

// WriteWord implements apb.Peripheral.
func (u *MiniUART) WriteWord(offset uint64, value uint32) {
	switch offset {
	case auxEnables:
		u.enables = value & 7
	case muIO, muIER:
		u.writeShared(offset, value&0xff)
	case muLCR:
		u.lcr = value & 0xc3
	case muMCR:
		u.mcr = value & 2
	case muScratch:
		u.scratch = value & 0xff
	case muCNTL:
		u.cntl = value & 0xff
	case muBaud:
		u.baud = value & 0xffff
	}
	u.update()
}

func (u *MiniUART) writeShared(offset uint64, value uint32) {
	switch shift := 2 * (offset - muIO); {
	case u.lcr&lcrDLAB != 0:
		u.baud = u.baud&^(0xff<<shift) | value<<shift
	case offset == muIER:
		u.ier = value & (ierRX | ierTX)
	default:
		u.port.Write(byte(value))
	}
}

func (u *MiniUART) ready() bool { return u.cntl&cntlRXEnable != 0 && u.port.Ready() }

func (u *MiniUART) cause() uint32 {
	switch {
	case u.ier&ierRX != 0 && u.ready():
		return iirRX
	case u.ier&ierTX != 0:
		return iirTX
	}
	return iirNone
}

func (u *MiniUART) update() {
	u.port.Listen(u.ier&ierRX != 0)
	u.irq(u.cause() != iirNone)
}
