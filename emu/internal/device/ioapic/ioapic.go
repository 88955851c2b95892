// Package ioapic is an I/O APIC of 24 inputs: the 82093AA, with the EOI register
// of later chip sets.
package ioapic

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/lapic"
)

// WindowSize is the size of the memory-mapped registers.
const WindowSize = 0x1000

const pins = 24

// Offsets in the window.
const ioregsel, iowin, eoiRegister = 0x00, 0x10, 0x40

// Registers names those offsets.
var Registers = map[uint64]string{ioregsel: "IOREGSEL", iowin: "IOWIN", eoiRegister: "EOI"}

// Registers behind IOWIN.
const ioapicID, ioapicVer, ioapicArb, ioredtbl = 0x00, 0x01, 0x02, 0x10

// Bits of a redirection entry. Its polarity bit is kept but has no effect: a line
// says whether it is asserted.
const (
	remoteIRR      = 1 << 14
	levelTriggered = 1 << 15
	masked         = 1 << 16
	writable       = 0xff000000_0001afff
)

type state struct {
	entries  [pins]uint64
	asserted [pins]bool
	id       uint32
	selected uint8
}

// IOAPIC turns interrupt lines into messages.
type IOAPIC struct {
	state
	send func(lapic.Message) (taken bool)
}

// New makes an I/O APIC with every input masked.
func New(host device.Host, send func(lapic.Message) bool) *IOAPIC {
	a := &IOAPIC{send: send}
	for pin := range a.entries {
		a.entries[pin] = masked
	}
	device.Keep(host.States(), "I/O APIC", &a.state)
	return a
}

// Set drives an input.
func (a *IOAPIC) Set(pin int, asserted bool) {
	rose := asserted && !a.asserted[pin]
	a.asserted[pin] = asserted
	if entry := a.entries[pin]; rose && entry&(masked|levelTriggered) == 0 {
		a.send(lapic.XAPICMessage(entry))
	}
	a.serveLevel(pin)
}

// Masked reports whether an input is masked.
func (a *IOAPIC) Masked(pin int) bool { return a.entries[pin]&masked != 0 }

func (a *IOAPIC) serveLevel(pin int) {
	entry := a.entries[pin]
	if a.asserted[pin] && entry&(masked|levelTriggered|remoteIRR) == levelTriggered && a.send(lapic.XAPICMessage(entry)) {
		a.entries[pin] |= remoteIRR
	}
}

// EOI lets the level-triggered inputs that have this vector interrupt again.
func (a *IOAPIC) EOI(vector uint8) {
	for pin, entry := range a.entries {
		if uint8(entry) == vector {
			a.entries[pin] &^= remoteIRR
			a.serveLevel(pin)
		}
	}
}

func (a *IOAPIC) Read(offset uint64, size int) uint64 {
	var value uint32
	switch offset &^ 3 {
	case ioregsel:
		value = uint32(a.selected)
	case iowin:
		value = a.readSelected()
	}
	return uint64(value) >> (offset & 3 * 8) & (1<<(8*size) - 1)
}

func (a *IOAPIC) Write(offset uint64, _ int, value uint64) {
	switch offset {
	case ioregsel:
		a.selected = uint8(value)
	case iowin:
		a.writeSelected(uint32(value))
	case eoiRegister:
		a.EOI(uint8(value))
	}
}

// selectedEntry returns the pin and the shift of the half that IOREGSEL names.
func (a *IOAPIC) selectedEntry() (pin, shift int, ok bool) {
	n := int(a.selected) - ioredtbl
	return n / 2, n % 2 * 32, n >= 0 && n < 2*pins
}

func (a *IOAPIC) readSelected() uint32 {
	switch pin, shift, isEntry := a.selectedEntry(); {
	case isEntry:
		return uint32(a.entries[pin] >> shift)
	case a.selected == ioapicID, a.selected == ioapicArb:
		return a.id
	case a.selected == ioapicVer:
		return (pins-1)<<16 | 0x20
	}
	return 0
}

func (a *IOAPIC) writeSelected(value uint32) {
	switch pin, shift, isEntry := a.selectedEntry(); {
	case isEntry:
		mask := uint64(0xffffffff) << shift & writable
		entry := a.entries[pin]&^mask | uint64(value)<<shift&mask
		if entry&levelTriggered == 0 {
			entry &^= remoteIRR
		}
		// Piped input is at a UART before a kernel unmasks its line, and no later
		// edge would come. So unmasking an asserted input counts as an edge.
		asserted := a.asserted[pin]
		a.asserted[pin] = asserted && !a.Masked(pin)
		a.entries[pin] = entry
		a.Set(pin, asserted)
	case a.selected == ioapicID:
		a.id = value & 0xff000000
	}
}
