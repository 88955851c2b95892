// Package rsp serves gdb's Remote Serial Protocol to gdb and lldb.
//
// It has four layers. A [Server] owns the transports; frame.go turns bytes into
// packets; one file for each family of packets turns those into calls; and a
// [Target] answers the calls without ever seeing a packet. What the server
// announces to a client follows from which of the optional interfaces [Writer],
// [Monitor] and [Process] the target implements.
//
// The model is all-stop. Each CPU is a thread: CPU n is thread n+1.
package rsp

import (
	"context"
	"errors"
	"io"
)

// ErrBadAddress is what a [Writer] returns for an address with no memory behind it.
var ErrBadAddress = errors.New("no memory at that address")

// State is a stopped machine. Reading it has no side effect.
type State interface {
	// ReadRegister fills value, which has the register's size, in the target's
	// byte order. It reports false if the register has no value to show.
	ReadRegister(cpu, register int, value []byte) bool
	// ReadMemory reads at a virtual address of a CPU and returns how many bytes
	// came before the first one that cannot be read.
	ReadMemory(cpu int, address uint64, data []byte) int
}

// Target is a machine that can be debugged. The server calls it from one
// goroutine at a time, with CPU and register numbers that are in range.
type Target interface {
	State
	// Describe returns the facts that hold for the whole of a connection.
	Describe() Description
	// Activity says in a few words what a CPU is doing.
	Activity(cpu int) string
	// CurrentCPU is the CPU that a client should look at first.
	CurrentCPU() int
	// Resume runs until there is something to report. When ctx ends it returns
	// promptly with the reason [Interrupted].
	Resume(ctx context.Context, request Request) (Stop, error)
}

// Writer is a target whose state can be changed.
type Writer interface {
	WriteRegister(cpu, register int, value []byte) error
	WriteMemory(cpu int, address uint64, data []byte) error
}

// Monitor is a target with commands of its own, which gdb sends with `monitor`.
type Monitor interface {
	Command(ctx context.Context, line string, out io.Writer) error
}

// Process is a target that can be started again, as extended mode needs.
type Process interface {
	// Restart goes to the start of the program. With no args it keeps the ones it had.
	Restart(args []string) error
	// Attach reopens a program that exited or was killed.
	Attach() error
}

// Description is what a client must know of a machine.
type Description struct {
	CPUs        int
	XML         string // gdb's target description
	Triple      string // LLVM's name for the target, for lldb
	BigEndian   bool
	AddressSize int // in bytes
	// Registers are in the order of the g packet, which also numbers them.
	Registers []Register
	PC        int // index of the program counter in Registers
	// Memory is the memory map. gdb refuses accesses outside it. It may be empty.
	Memory     []Region
	Reversible bool
	// WatchBefore says that a watchpoint stops before its instruction has run.
	WatchBefore bool
}

// Register is one slot of the g packet.
type Register struct {
	Size int // in bytes
	// Expedited registers go with every stop reply, which saves the client a round trip.
	Expedited bool
}

// Region is a range of addresses that a client may access.
type Region struct {
	Start, Length uint64
}
