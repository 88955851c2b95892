package pc

import (
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/ioapic"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/lapic"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/pic"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/pit"
)

const (
	timerIRQ = 0
	// picPin is the I/O APIC's input from the PIC.
	picPin = 0
)

// interrupts is the two controllers that every IRQ goes to, and the timer.
type interrupts struct {
	pic    *pic.PIC
	ioapic *ioapic.IOAPIC
	pit    *pit.PIT
}

func addInterrupts(b board.Builder, apics *lapic.Bus) *interrupts {
	w := &interrupts{ioapic: ioapic.New(b, apics.Send)}
	w.pic = pic.New(b, func(high bool) {
		apics.SetPIC(high)
		w.ioapic.Set(picPin, high)
	})
	w.pit = pit.New(b, func(high bool) {
		w.pic.Set(timerIRQ, high)
		w.ioapic.Set(bios.TimerPin, high)
		w.restTimer()
	})
	apics.EOI = w.ioapic.EOI
	apics.AcknowledgePIC = func() uint8 {
		defer w.restTimer()
		return w.pic.Acknowledge()
	}

	b.Map(arch.Window{Name: "local APIC", Base: bios.LocalAPIC, Size: lapic.WindowSize, Registers: lapic.Registers()}, apics)
	b.Map(arch.Window{Name: "I/O APIC", Base: bios.IOAPIC, Size: ioapic.WindowSize, Registers: ioapic.Registers}, controller{w.ioapic, w})
	io := ports{b}
	io.bytes("master PIC", 0x20, controller{w.pic, w}, pic.Master, "command", "data")
	io.bytes("slave PIC", 0xa0, controller{w.pic, w}, pic.Slave, "command", "data")
	io.bytes("ELCR", 0x4d0, controller{w.pic, w}, pic.ELCR, "master", "slave")
	io.bytes("PIT", 0x40, w.pit, 0, "counter 0", "counter 1", "counter 2", "control")
	io.bytes("system control B", 0x61, w.pit, pit.PortB, "")
	return w
}

func (w *interrupts) line(irq int) device.Line {
	return func(high bool) {
		w.pic.Set(irq, high)
		w.ioapic.Set(irq, high)
	}
}

// restTimer stops the timer's ticks for as long as neither controller would notice one.
func (w *interrupts) restTimer() {
	w.pit.Ignore(w.pic.Requested(timerIRQ) && w.ioapic.Masked(bios.TimerPin))
}

// A controller is a device whose accesses may change what restTimer finds.
type controller struct {
	device.Device
	wiring *interrupts
}

func (c controller) Read(offset uint64, size int) uint64 {
	defer c.wiring.restTimer()
	return c.Device.Read(offset, size)
}

func (c controller) Write(offset uint64, size int, value uint64) {
	c.Device.Write(offset, size, value)
	c.wiring.restTimer()
}
