// Package pcport is the PC's single-port devices.
package pcport

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// Latch is a byte that reads back, such as the POST code at port 0x80.
type Latch struct {
	value uint8
	// A write with a bit of resetMask set resets the machine.
	resetMask uint8
	reset     func()
}

func newLatch(host device.Host, value, resetMask uint8, cause string) *Latch {
	l := &Latch{value: value, resetMask: resetMask, reset: func() { host.Reset(cause) }}
	device.Keep(host.States(), "latch", &l.value)
	return l
}

// NewScratch makes a latch with no effect.
func NewScratch(host device.Host) *Latch { return newLatch(host, 0, 0, "") }

// NewSystemControlA makes port 0x92. Its A20 bit reads back, but A20 stays on.
func NewSystemControlA(host device.Host) *Latch {
	const fastReset, a20 = 1 << 0, 1 << 1
	return newLatch(host, a20, fastReset, "the kernel set the reset bit of port 0x92")
}

// NewResetControl makes port 0xcf9.
func NewResetControl(host device.Host) *Latch {
	const resetCPU = 1 << 2
	return newLatch(host, 0, resetCPU, "the kernel set the reset bit of port 0xcf9")
}

func (l *Latch) Read(uint64, int) uint64 { return uint64(l.value) }

func (l *Latch) Write(_ uint64, _ int, value uint64) {
	l.value = uint8(value)
	if l.value&l.resetMask != 0 {
		l.reset()
	}
}

// DebugConsole prints what is written to it, and reads as 0xe9 to show that it is there.
type DebugConsole struct{ Port device.Port }

func (DebugConsole) Read(uint64, int) uint64 { return 0xe9 }

func (c DebugConsole) Write(_ uint64, _ int, value uint64) { c.Port.Write(uint8(value)) }

// DebugExit ends the run, with the value written as its status.
type DebugExit struct{ Host device.Host }

func (DebugExit) Read(uint64, int) uint64 { return 0 }

func (e DebugExit) Write(_ uint64, _ int, value uint64) { e.Host.Exit(int(int32(value))) }
