package bcm2836

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

// IRQ numbers a source of the interrupt controller as the FIQ control register does: 64 from the
// GPU's peripherals, then the ARM's own "basic" ones.
type IRQ int

// The sources that have a device. Where a device has several, they are consecutive.
const (
	IRQSystemTimer IRQ = 0
	IRQDMA         IRQ = 16
	IRQAux         IRQ = 29
	IRQGPIO        IRQ = 49
	IRQUART        IRQ = 57
	IRQARMTimer    IRQ = 64
	IRQMailbox     IRQ = 65
)

const (
	icBasicPending = 0x00
	icPending1     = 0x04
	icPending2     = 0x08
	icFIQControl   = 0x0c
	icEnable1      = 0x10 // then 2, then basic
	icDisable1     = 0x1c // likewise
	icEnd          = 0x28

	fiqEnable = 1 << 7
	fiqSource = 0x7f

	basicBank = 2
)

// shortcuts are the GPU interrupts that the basic pending register repeats from bit 10.
var shortcuts = [...]IRQ{7, 9, 10, 18, 19, 53, 54, 55, 56, 57, 62}

type interruptState struct {
	level, enabled [3]uint32
	fiqControl     uint32
}

// Interrupts is the BCM2835's level-triggered controller, which gathers the peripherals' lines into
// one IRQ and one FIQ.
type Interrupts struct {
	interruptState
	irq, fiq device.Line
}

// NewInterrupts makes a controller with every source disabled.
func NewInterrupts(host device.Host, irq, fiq device.Line) *Interrupts {
	c := &Interrupts{irq: irq, fiq: fiq}
	device.Keep(host.States(), "bcm2835 interrupts", &c.interruptState)
	return c
}

// Line returns the input for source n.
func (c *Interrupts) Line(n IRQ) device.Line {
	level, bit := &c.level[n/32], uint32(1)<<(n%32)
	return func(high bool) {
		if (*level&bit != 0) != high {
			*level ^= bit
			c.update()
		}
	}
}

func (c *Interrupts) pending(bank IRQ) uint32 { return c.level[bank] & c.enabled[bank] }

func (c *Interrupts) basicPending() uint32 {
	value := c.pending(basicBank) | apb.Bit(c.pending(0) != 0, 1<<8) | apb.Bit(c.pending(1) != 0, 1<<9)
	for i, n := range shortcuts {
		value |= c.pending(n/32) >> (n % 32) & 1 << (10 + i)
	}
	return value
}

// ReadWord implements apb.Peripheral.
func (c *Interrupts) ReadWord(offset uint64) uint32 {
	switch {
	case offset == icBasicPending:
		return c.basicPending()
	case offset == icPending1:
		return c.pending(0)
	case offset == icPending2:
		return c.pending(1)
	case offset == icFIQControl:
		return c.fiqControl
	case offset < icDisable1:
		return c.enabled[(offset-icEnable1)/4]
	case offset < icEnd:
		return ^c.enabled[(offset-icDisable1)/4]
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (c *Interrupts) WriteWord(offset uint64, value uint32) {
	switch {
	case offset < icFIQControl:
	case offset == icFIQControl:
		c.fiqControl = value & (fiqEnable | fiqSource)
	case offset < icDisable1:
		c.enabled[(offset-icEnable1)/4] |= value
		c.enabled[basicBank] &= 0xff
	case offset < icEnd:
		c.enabled[(offset-icDisable1)/4] &^= value
	}
	c.update()
}

func (c *Interrupts) update() {
	c.irq(c.pending(0)|c.pending(1)|c.pending(basicBank) != 0)
	n := c.fiqControl & fiqSource
	c.fiq(c.fiqControl&fiqEnable != 0 && n/32 <= basicBank && c.level[n/32]>>(n%32)&1 != 0)
}
