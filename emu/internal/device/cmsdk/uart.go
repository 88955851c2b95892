// Package cmsdk has the APB peripherals of Arm's Cortex-M System Design Kit:
// the UART, the timer, the dual timer and the watchdog.
package cmsdk

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

// Size is the length of each peripheral's register window.
const Size = 0x1000

// identify reads PID4-7, PID0-3 and CID0-3, which end each window.
func identify(offset uint64, part uint32) uint32 {
	const regPID4 = 0xfd0
	ids := [12]uint32{4, 0, 0, 0, part, 0xb8, 0x1b, 0, 0x0d, 0xf0, 0x05, 0xb1}
	if i := (offset - regPID4) / 4; i < uint64(len(ids)) {
		return ids[i]
	}
	return 0
}

const (
	uartDATA    = 0x00
	uartSTATE   = 0x04
	uartCTRL    = 0x08
	uartINT     = 0x0c
	uartBAUDDIV = 0x10
	uartPart    = 0x21

	stateRXFull = 1 << 1

	ctrlTXEnable    = 1 << 0
	ctrlRXEnable    = 1 << 1
	ctrlTXInterrupt = 1 << 2
	ctrlRXInterrupt = 1 << 3

	intTX = 1 << 0
	intRX = 1 << 1

	// characterTime is ten bits at 115,200 baud.
	characterTime = 87 * device.Microsecond
)

// UARTRegisters names a UART's registers.
var UARTRegisters = map[uint64]string{uartDATA: "DATA", uartSTATE: "STATE", uartCTRL: "CTRL", uartINT: "INTSTATUS", uartBAUDDIV: "BAUDDIV"}

type uartState struct {
	ctrl, interrupts, divider, data uint32

	full bool // a byte has arrived and has not been read
	// onWire holds the next byte back for a character's time, so that a handler
	// that reads DATA and then clears the interrupt misses none.
	onWire bool
}

type uart struct {
	uartState
	port     device.Port
	rx, tx   device.Line
	clock    *device.Clock
	nextByte *device.Timer
}

// NewUART connects a UART to the console. It sends at once, whatever the baud rate.
func NewUART(host device.Host, rx, tx device.Line) device.Device {
	u := &uart{rx: rx, tx: tx, clock: host.Clock()}
	device.Keep(host.States(), "cmsdk uart", &u.uartState)
	u.port = host.Console(u.update)
	u.nextByte = u.clock.NewTimer(func() {
		u.onWire = false
		u.update()
	})
	return apb.Bridge(u)
}

func (u *uart) ReadWord(offset uint64) uint32 {
	switch offset {
	case uartDATA:
		if u.full {
			u.data, u.full, u.onWire = uint32(u.port.Read()), false, true
			u.nextByte.Set(u.clock.Now().Add(characterTime))
		}
		return u.data
	case uartSTATE:
		u.update()
		return apb.Bit(u.full, stateRXFull)
	case uartCTRL:
		return u.ctrl
	case uartINT:
		return u.interrupts
	case uartBAUDDIV:
		return u.divider
	}
	return identify(offset, uartPart)
}

func (u *uart) WriteWord(offset uint64, value uint32) {
	switch offset {
	case uartDATA:
		if u.ctrl&ctrlTXEnable != 0 {
			u.port.Write(byte(value))
			u.interrupts |= apb.Bit(u.ctrl&ctrlTXInterrupt != 0, intTX)
		}
	case uartCTRL:
		u.ctrl = value & 0x7f
	case uartINT:
		u.interrupts &^= value
	case uartBAUDDIV:
		u.divider = value & 0xfffff
	}
	u.update()
}

func (u *uart) update() {
	receiving := u.ctrl&ctrlRXEnable != 0
	if receiving && !u.full && !u.onWire && u.port.Ready() {
		u.full = true
		u.interrupts |= apb.Bit(u.ctrl&ctrlRXInterrupt != 0, intRX)
	}
	u.port.Listen(receiving && u.ctrl&ctrlRXInterrupt != 0)
	u.rx(u.interrupts&intRX != 0)
	u.tx(u.interrupts&intTX != 0)
}
