package pic

const (
	icw1, icw1IC4, icw1SNGL = 1 << 4, 1 << 0, 1 << 1
	icw4AEOI, icw4SFNM      = 1 << 1, 1 << 4

	ocw2EOI, ocw2SL, ocw2R = 1 << 5, 1 << 6, 1 << 7

	ocw3, ocw3RIS, ocw3RR, ocw3P, ocw3SMM, ocw3ESMM = 1 << 3, 1 << 0, 1 << 1, 1 << 2, 1 << 5, 1 << 6
)

// chip is one 8259A.
type chip struct {
	irr, isr, imr uint8
	inputs, elcr  uint8
	base          uint8
	highest       uint8 // the input that has the highest priority
	icw4          uint8

	wantICW2, wantICW3, wantICW4 bool

	readISR, poll, specialMask, rotateOnAutoEOI bool
}

// set reports whether the input changed.
func (c *chip) set(input uint8, high bool) bool {
	bit := uint8(1) << input
	if (c.inputs&bit != 0) == high {
		return false
	}
	c.inputs ^= bit
	if high {
		c.irr |= bit
	}
	c.followLevels()
	return true
}

func (c *chip) followLevels() { c.irr = c.irr&^c.elcr | c.inputs&c.elcr }

// first returns the input of the highest priority in a set.
func (c *chip) first(set uint8) (input uint8, ok bool) {
	for rank := range uint8(8) {
		if input := (c.highest + rank) % 8; set>>input&1 != 0 {
			return input, true
		}
	}
	return spurious, false
}

// pending returns the request that outranks all in service, if there is one.
func (c *chip) pending() (input uint8, ok bool) {
	requests, blocking := c.irr&^c.imr, c.isr
	if c.specialMask {
		blocking &^= c.imr
	}
	if c.icw4&icw4SFNM != 0 {
		blocking &^= requests & (1 << cascade)
	}
	if input, ok = c.first(requests | blocking); blocking>>input&1 != 0 {
		return spurious, false
	}
	return input, ok
}

func (c *chip) acknowledge() (input uint8, ok bool) {
	if input, ok = c.pending(); !ok {
		return input, false
	}
	c.irr &^= 1 << input &^ c.elcr
	if c.icw4&icw4AEOI == 0 {
		c.isr |= 1 << input
	} else if c.rotateOnAutoEOI {
		c.highest = (input + 1) % 8
	}
	return input, true
}

func (c *chip) read(dataPort bool) uint8 {
	switch {
	case c.poll:
		c.poll = false
		if input, ok := c.acknowledge(); ok {
			return 0x80 | input
		}
		return 0
	case dataPort:
		return c.imr
	case c.readISR:
		return c.isr
	}
	return c.irr
}

func (c *chip) command(b uint8) {
	switch {
	case b&icw1 != 0:
		// An input that is already high counts as an edge. The chip would wait for
		// another, which a UART that holds piped input never makes.
		*c = chip{irr: c.inputs, inputs: c.inputs, elcr: c.elcr, wantICW2: true, wantICW3: b&icw1SNGL == 0, wantICW4: b&icw1IC4 != 0}
	case b&ocw3 != 0:
		c.poll = b&ocw3P != 0
		if b&ocw3RR != 0 {
			c.readISR = b&ocw3RIS != 0
		}
		if b&ocw3ESMM != 0 {
			c.specialMask = b&ocw3SMM != 0
		}
	case b&(ocw2EOI|ocw2SL) == 0:
		c.rotateOnAutoEOI = b&ocw2R != 0
	default:
		c.endOrRotate(b)
	}
}

func (c *chip) endOrRotate(ocw2 uint8) {
	input, ok := ocw2&7, true
	if ocw2&ocw2SL == 0 {
		input, ok = c.first(c.isr)
	}
	if ok && ocw2&ocw2EOI != 0 {
		c.isr &^= 1 << input
	}
	if ok && ocw2&ocw2R != 0 {
		c.highest = (input + 1) % 8
	}
}

func (c *chip) data(b uint8) {
	switch {
	case c.wantICW2:
		c.base, c.wantICW2 = b&^7, false
	case c.wantICW3:
		c.wantICW3 = false // the cascade is wired, whatever this says
	case c.wantICW4:
		c.icw4, c.wantICW4 = b, false
	default:
		c.imr = b
	}
}
