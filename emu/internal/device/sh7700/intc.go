package sh7700

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// Source is an interrupt request. Between two of one level, the lower Source wins.
type Source uint8

// The sources. Those from IRQ0 to TXI2 exist only on the SH7709 and SH7709A.
const (
	IRL15 Source = iota // the IRL pins, encoding level 15; IRL gives the other levels
	IRQ0  Source = iota + 14
	IRQ1
	IRQ2
	IRQ3
	IRQ4
	IRQ5
	ERI1
	RXI1
	BRI1
	TXI1
	ERI2
	RXI2
	BRI2
	TXI2
	TUNI0
	TUNI1
	TUNI2
	ERI0
	RXI0
	TXI0
	TEI0
	ITI
	RCMI
	ROVI
	numSources
)

// IRL is the source that stands for a level, from 1 to 15, encoded on the IRL pins.
func IRL(level int) Source { return IRL15 + Source(15-level) }

const (
	ipra = iota
	iprb
	iprc
	iprd
	ipre

	// firstExtendedCode begins the codes that only INTEVT2 can hold.
	firstExtendedCode = 0x600
)

// sources gives each one's event code, and the register and lowest bit of its level.
var sources = [numSources]struct{ code, ipr, shift uint16 }{
	IRQ0: {0x600, iprc, 0}, IRQ1: {0x620, iprc, 4}, IRQ2: {0x640, iprc, 8}, IRQ3: {0x660, iprc, 12},
	IRQ4: {0x680, iprd, 0}, IRQ5: {0x6a0, iprd, 4},
	ERI1: {0x880, ipre, 8}, RXI1: {0x8a0, ipre, 8}, BRI1: {0x8c0, ipre, 8}, TXI1: {0x8e0, ipre, 8},
	ERI2: {0x900, ipre, 4}, RXI2: {0x920, ipre, 4}, BRI2: {0x940, ipre, 4}, TXI2: {0x960, ipre, 4},
	TUNI0: {0x400, ipra, 12}, TUNI1: {0x420, ipra, 8}, TUNI2: {0x440, ipra, 4},
	ERI0: {0x4e0, iprb, 4}, RXI0: {0x500, iprb, 4}, TXI0: {0x520, iprb, 4}, TEI0: {0x540, iprb, 4},
	ITI: {0x560, iprb, 12}, RCMI: {0x580, iprb, 8}, ROVI: {0x5a0, iprb, 8},
}

// levelCode is the event code of a level on the IRL pins.
func levelCode(level int) uint32 { return 0x200 + uint32(15-level)*0x20 }

const (
	// At 0xfffffee0.
	regICR0 = 0x0
	regIPRA = 0x2
	regIPRB = 0x4

	// At 0xa4000000.
	regINTEVT2 = 0x00
	regIRR0    = 0x04
	regIRR1    = 0x06
	regIRR2    = 0x08
	regICR1    = 0x10
	regICR2    = 0x12
	regPINTER  = 0x14
	regIPRC    = 0x16
	regIPRD    = 0x18
	regIPRE    = 0x1a

	icr0NMIE   = 1 << 8
	icr0NMIL   = 1 << 15
	icr1IRQLVL = 1 << 14

	// How an IRQ pin is sensed: two bits of ICR1 for each.
	senseFalling = 0
	senseRising  = 1

	irqPins = 6
)

type intcState struct {
	asserted uint64 // a bit for each Source
	edges    uint8  // latched in IRR0
	intevt2  uint32

	ipr                      [5]uint16
	icr0, icr1, icr2, pinter uint16
}

// INTC is the interrupt controller. As a device it is the registers that all three chips have.
type INTC struct {
	intcState
}

// NewINTC makes a controller with every source at level 0.
func NewINTC(host device.Host) *INTC {
	c := &INTC{intcState: intcState{icr1: icr1IRQLVL}}
	device.Keep(host.States(), "sh7700 intc", &c.intcState)
	return c
}

// Line is the wire on which a source asserts its request.
func (c *INTC) Line(source Source) device.Line {
	return func(high bool) {
		if high == (c.asserted>>source&1 != 0) {
			return
		}
		c.asserted ^= 1 << source
		if pin := source - IRQ0; pin < irqPins {
			// The pins are active low, so an assertion is a falling edge.
			if sense := c.sense(pin); sense == senseFalling && high || sense == senseRising && !high {
				c.edges |= 1 << pin
			}
		}
	}
}

// Level is that of the most urgent request, or 0 if there is none.
func (c *INTC) Level() int {
	if c.asserted == 0 && c.edges == 0 {
		return 0
	}
	_, level := c.highest()
	return level
}

// Accept tells the controller that the CPU takes the most urgent request. It returns the value for
// INTEVT, and the code that names the source, which it also leaves in INTEVT2.
func (c *INTC) Accept() (intevt, code uint32) {
	source, level := c.highest()
	code = uint32(sources[source].code)
	if source < IRQ0 {
		code = levelCode(level)
	}
	c.intevt2 = code
	if code >= firstExtendedCode {
		return levelCode(level), code
	}
	return code, code
}

func (c *INTC) highest() (winner Source, level int) {
	for pending := c.pending(); pending != 0; pending &= pending - 1 {
		source := Source(bits.TrailingZeros64(pending))
		if l := c.levelOf(source); l > level {
			winner, level = source, l
		}
	}
	return winner, level
}

func (c *INTC) levelOf(source Source) int {
	if source < IRQ0 {
		return 15 - int(source-IRL15)
	}
	return int(c.ipr[sources[source].ipr] >> sources[source].shift & 0xf)
}

func (c *INTC) sense(pin Source) uint16 { return c.icr1 >> (2 * pin) & 3 }

// pending is asserted, with the latched edge in place of each pin that is sensed by its edges.
func (c *INTC) pending() uint64 {
	pending := c.asserted
	for pin := range Source(irqPins) {
		if c.sense(pin) <= senseRising {
			pending = pending&^(1<<(IRQ0+pin)) | uint64(c.edges>>pin&1)<<(IRQ0+pin)
		}
	}
	return pending
}

func (c *INTC) Read(offset uint64, _ int) uint64 {
	switch offset {
	case regICR0:
		return uint64(c.icr0 | icr0NMIL)
	case regIPRA:
		return uint64(c.ipr[ipra])
	case regIPRB:
		return uint64(c.ipr[iprb])
	}
	return 0
}

func (c *INTC) Write(offset uint64, _ int, value uint64) {
	switch offset {
	case regICR0:
		c.icr0 = uint16(value) & icr0NMIE
	case regIPRA:
		c.ipr[ipra] = uint16(value)
	case regIPRB:
		c.ipr[iprb] = uint16(value) &^ 0xf
	}
}

// Extension is the registers that the SH7709 and SH7709A add in area 1.
func (c *INTC) Extension() device.Device { return extension{c} }

type extension struct{ *INTC }

func (e extension) Read(offset uint64, _ int) uint64 {
	switch offset {
	case regINTEVT2:
		return uint64(e.intevt2)
	case regIRR0:
		return e.pending() >> IRQ0 & (1<<irqPins - 1)
	case regIRR1:
		return e.asserted >> ERI1 & 0xf << 4
	case regIRR2:
		return e.asserted >> ERI2 & 0xf
	}
	if setting := e.setting(offset); setting != nil {
		return uint64(*setting)
	}
	return 0
}

func (e extension) Write(offset uint64, _ int, value uint64) {
	if offset == regIRR0 {
		e.edges &= uint8(value)
	} else if setting := e.setting(offset); setting != nil {
		*setting = uint16(value)
	}
}

func (e extension) setting(offset uint64) *uint16 {
	switch offset {
	case regICR1:
		return &e.icr1
	case regICR2:
		return &e.icr2
	case regPINTER:
		return &e.pinter
	case regIPRC, regIPRD, regIPRE:
		return &e.ipr[iprc+(offset-regIPRC)/2]
	}
	return nil
}
