package arm

import "github.com/hindsight-debugger/hindsight/emu/internal/device/countdown"

// SysTick's registers, and their bits.
const (
	regSYSTCSR   = 0x010
	regSYSTRVR   = 0x014
	regSYSTCVR   = 0x018
	regSYSTCALIB = 0x01c

	csrENABLE    = 1 << 0
	csrTICKINT   = 1 << 1
	csrCLKSOURCE = 1 << 2
	csrCOUNTFLAG = 1 << 16

	sysTickRange = 0xffffff
)

type sysTickState struct {
	counter countdown.Counter
	csr     uint32
}

// advanceSysTick reports whether the counter has asked for its exception.
func (c *CortexM) advanceSysTick() bool {
	wrapped := c.tick.counter.Advance(c.clock.Now())
	c.tick.csr |= bit(wrapped, csrCOUNTFLAG)
	return wrapped && c.tick.csr&csrTICKINT != 0
}

// scheduleSysTick sets no timer while the exception is pending, so that a core
// that has masked it for good is seen to have stopped.
func (c *CortexM) scheduleSysTick() {
	c.tick.counter.Schedule(c.tickAlarm, c.tick.csr&csrTICKINT != 0 && !c.nvic.pending.has(excSysTick))
}

func (c *CortexM) updateSysTick() {
	if c.advanceSysTick() {
		c.pend(excSysTick)
	}
	c.scheduleSysTick()
}

// rearmSysTick is for when the exception stops pending. The wraps that came while it was are lost.
func (c *CortexM) rearmSysTick() {
	c.advanceSysTick()
	c.scheduleSysTick()
}

func (c *CortexM) readSysTick(offset uint64) uint32 {
	if c.advanceSysTick() {
		c.pend(excSysTick)
	}
	switch offset {
	case regSYSTCSR:
		csr := c.tick.csr
		c.tick.csr &^= csrCOUNTFLAG
		return csr
	case regSYSTRVR:
		return c.tick.counter.Reload
	case regSYSTCVR:
		return c.tick.counter.Value
	}
	return uint32(max(c.config.ReferenceHz/100, 1)-1) & sysTickRange
}

func (c *CortexM) writeSysTick(offset uint64, v uint32) {
	if c.advanceSysTick() {
		c.pend(excSysTick)
	}
	switch t := &c.tick; offset {
	case regSYSTCSR:
		t.csr = t.csr&csrCOUNTFLAG | v&(csrENABLE|csrTICKINT|csrCLKSOURCE)
		if t.counter.Hz = c.config.ReferenceHz; v&csrCLKSOURCE != 0 {
			t.counter.Hz = c.config.Hz
		}
		t.counter.Hz *= uint64(v & csrENABLE)
	case regSYSTRVR:
		t.counter.Reload = v & sysTickRange
	case regSYSTCVR:
		t.counter.Value, t.csr = 0, t.csr&^csrCOUNTFLAG
	}
	c.scheduleSysTick()
}
