// Package device is the contract between a machine and its peripherals, which
// live in its sub-packages.
//
// A device is deterministic: it reads no host clock and starts no goroutine.
// All that it remembers is in one plain struct, handed to Keep. The machine
// calls devices, timers and lines from one goroutine.
package device

import "github.com/hindsight-debugger/hindsight/emu/engine"

// Device is a bank of registers. Sizes are 1, 2, 4 or 8 bytes. Values are
// numbers, whatever the guest's byte order. Any offset inside the device's
// window may come with any size, and neither method may panic.
type Device interface {
	Read(offset uint64, size int) uint64
	Write(offset uint64, size int, value uint64)
}

// Line is a wire to an interrupt controller or a CPU. A device may set the
// same level repeatedly. The receiver keeps the level in its own state.
type Line func(high bool)

// Host is what a machine offers its devices.
type Host interface {
	// Clock gives guest time and timers.
	Clock() *Clock
	// States is the registry that Keep adds to.
	States() *States
	// Console connects a UART to the user's console. The machine calls
	// arrived, if it is not nil, when the port's Ready may have become true.
	Console(arrived func()) Port
	// DebugConsole is a port for semihosting, which firmware may use beside a
	// UART: it always sees the input, and its output does not draw that away.
	DebugConsole() Port
	// ReadMemory and WriteMemory are DMA. They report false, and do nothing,
	// unless the whole physical range is RAM or, for a read, ROM.
	ReadMemory(addr uint64, p []byte) bool
	WriteMemory(addr uint64, p []byte) bool
	// CPU is the index of the CPU that is making the current access.
	CPU() int
	// Stall lets guest time pass in the current access or helper: for a slow
	// bus, or for firmware that is seen to be waiting. While other CPUs have
	// work it takes no more than the rest of this one's turn.
	Stall(span Time)
	// Seed is the run's seed, for devices that make random numbers.
	Seed() uint64
	// Show announces where the display is, whenever that changes.
	Show(screen engine.Screen)
	// Exit ends the run with the guest's own status. Powering off is status 0.
	Exit(status int)
	// Reset ends the run because the machine would restart. The cause reads
	// like "the watchdog expired".
	Reset(cause string)
}

// Port is one UART's connection to the console. Output from all ports is
// merged. Input goes to the port that wrote last, or before any output to the
// first that takes it, and waits there until it is read: a UART should
// pull a byte only when the guest takes it, so that a FIFO reset loses nothing.
type Port interface {
	Write(b byte)
	// Ready reports whether Read has a byte to give.
	Ready() bool
	// Read takes the next byte of input, or returns 0 if there is none.
	Read() byte
	// Ended reports that there is no input and that none will ever come.
	Ended() bool
	// Listen says whether input would now raise an interrupt. A sleeping
	// machine waits for input only while some port listens.
	Listen(on bool)
}
