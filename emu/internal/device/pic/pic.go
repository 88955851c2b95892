// Package pic is the PC's two cascaded 8259A interrupt controllers, with the
// edge/level control registers of later chip sets.
package pic

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// The registers are six bytes, which a PC has in pairs at ports 0x20, 0xa0 and 0x4d0.
const (
	Master = 0
	Slave  = 2
	ELCR   = 4
)

const (
	cascade  = 2 // the master's input from the slave
	spurious = 7
)

// PIC is both chips.
type PIC struct {
	chips [2]chip
	intr  device.Line
}

// New makes the controllers as a BIOS leaves them: vectors 0x08 and 0x70, with
// only the timer, the keyboard and the cascade unmasked.
func New(host device.Host, intr device.Line) *PIC {
	p := &PIC{intr: intr, chips: [2]chip{{base: 0x08, imr: 0xf8}, {base: 0x70, imr: 0xff}}}
	device.Keep(host.States(), "8259", &p.chips)
	return p
}

// Set drives IRQ 0 to 15.
func (p *PIC) Set(irq int, high bool) {
	if p.chips[irq/8].set(uint8(irq%8), high) {
		p.update()
	}
}

// Requested reports whether an IRQ waits, so that another edge would change nothing.
func (p *PIC) Requested(irq int) bool { return p.chips[irq/8].irr>>(irq%8)&1 != 0 }

func (p *PIC) update() {
	master := &p.chips[0]
	master.irr &^= 1 << cascade
	if _, ok := p.chips[1].pending(); ok {
		master.irr |= 1 << cascade
	}
	_, ok := master.pending()
	p.intr(ok)
}

// Acknowledge returns the vector of the interrupt that the CPU is taking.
func (p *PIC) Acknowledge() uint8 {
	c := &p.chips[0]
	input, _ := c.acknowledge()
	if input == cascade {
		c = &p.chips[1]
		input, _ = c.acknowledge()
	}
	p.intr(false)
	p.update()
	return c.base | input
}

func (p *PIC) Read(offset uint64, _ int) uint64 {
	defer p.update()
	if offset >= ELCR {
		return uint64(p.chips[offset&1].elcr)
	}
	return uint64(p.chips[offset/2].read(offset&1 != 0))
}

func (p *PIC) Write(offset uint64, _ int, value uint64) {
	switch b := uint8(value); {
	case offset >= ELCR:
		c := &p.chips[offset&1]
		c.elcr = b & [2]uint8{0xf8, 0xde}[offset&1] // IRQs 0, 1, 2, 8 and 13 are always edges
		c.followLevels()
	case offset&1 == 0:
		p.chips[offset/2].command(b)
	default:
		p.chips[offset/2].data(b)
	}
	p.update()
}
