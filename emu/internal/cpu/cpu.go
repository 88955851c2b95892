// Package cpu is the contract between a machine and the front ends, which live
// in its sub-packages.
//
// A front end's state is one struct that begins with an embedded ir.Header and
// holds only uint64s, arrays and structs of them. The machine logs each change
// that Go code makes to it, whenever it is made. What the IR and the debugger
// never read, such as the level of an interrupt line, belongs in a second
// struct given to device.Keep.
package cpu

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Core is one CPU.
//
// When Translate, Misaligned or BusError is called, the state is that before
// the instruction, its PC included. To fault is to change the state as the
// exception's entry does and call Host.Enter, or to call Host.Unhandled.
type Core interface {
	// Decode builds the instruction at b.PC() in b.Mode() and returns its size,
	// or returns 0 if code is too short; ir.MaxBytes never are. It may depend
	// only on the pc, the mode, the instruction's own bytes and the model of
	// CPU, never on the state: the result is shared by all CPUs, for ever.
	Decode(b *ir.Builder, code []byte) (size int)
	// Translate maps an address, or faults and reports false. The answer is
	// used for all accesses of that kind in its range until Host.Flush, so it
	// should be as wide as the permissions are uniform. Addresses may have
	// carried into bit 32.
	Translate(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, bool)
	// Misaligned faults on an access that lacks its ir.MemOp's alignment.
	Misaligned(addr uint64, space ir.Space, access ir.Access)
	// BusError faults on an access to a physical address where there is
	// nothing, and on a fetch from outside RAM and ROM.
	BusError(addr, phys uint64, access ir.Access)
	// Helper runs a helper, with PC and Mode already those of the next
	// instruction; to fault, it goes back to call.PC and call.Mode. It puts
	// the CPU to sleep by setting Status.
	Helper(call engine.Call)

	// Pending is asked between instructions: after each helper, device access,
	// timer and instruction marked ir.Poll, and at other times. It is cheap and
	// changes nothing that matters.
	Pending() Pending
	// Interrupt takes the interrupt that is Ready, which is a step of its own.
	// Status has been set to Running.
	Interrupt()
	// Interruptible reports whether an ordinary interrupt, if one came, would
	// be taken or would end the CPU's sleep.
	Interruptible() bool

	// SetRegister is a debugger's write of the layout's register n, given as
	// 64-bit parts, the lowest first. It keeps Mode in step and flushes if need be.
	SetRegister(n int, value []uint64)
}

// Sharer is a Core whose instructions affect other CPUs in a way that the IR
// cannot say, as exclusive stores do.
type Sharer interface {
	// Descheduled is called before another CPU runs. It may change any CPU's state.
	Descheduled()
}

// Pending says what an interrupt asks of a CPU.
type Pending uint8

// The answers of Core.Pending.
const (
	// None: nothing.
	None Pending = iota
	// Masked: one waits, and an instruction marked ir.Poll could let it in.
	Masked
	// Wake: the CPU, which is not Running, is to run on without taking one.
	// The machine sets Status.
	Wake
	// Soon: one is held off for an instruction, by a delay slot or STI.
	Soon
	// Ready: one is to be taken now.
	Ready
)

// Host is what the machine offers one CPU. Page-table walks use the
// ReadMemory and WriteMemory of device.Host.
type Host interface {
	device.Host
	// Index is this CPU's number.
	Index() int
	// Words is where the state lives; see StateOf.
	Words() *[ir.MaxWords]uint64

	// Load and Store are a helper's own accesses, to RAM or a device, of 1 to 8
	// bytes. The helper translates; addr is only for watchpoints and traces.
	// They report false, and call nothing, where a BusError would be due.
	Load(addr, phys uint64, size int, bigEndian bool) (value uint64, ok bool)
	Store(addr, phys uint64, size int, bigEndian bool, value uint64) bool

	// Flush forgets all the answers of this CPU's Translate, and FlushPage
	// those that cover an address. Another CPU's front end may call them too.
	Flush()
	FlushPage(addr uint64)

	// Enter says that the CPU has entered a handler, and Leave that it has
	// returned from one. The machine keeps Header.Depth. A run that stops for
	// good inside the handler of a ClassFault ends as that fault.
	Enter(exception journal.Exception)
	Leave()
	// Unhandled ends the run with a fault or breakpoint that the firmware has
	// no handler for, or a lock-up. The state is to be as a debugger expects:
	// as a rule that before the instruction. A debugger may resume the machine.
	Unhandled(exception journal.Exception)
	// Missing ends the run at a helper's instruction, which is valid but which
	// we lack. The machine names the CPU, the pc and the bytes, and undoes the
	// advance of PC and Mode.
	Missing(what string)

	// Yield ends the CPU's turn, as PAUSE does.
	Yield()
	// AwaitInput is for a helper that must block until the console has input,
	// or its end: the machine idles, and then runs the instruction again.
	AwaitInput()
}
