package arm

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// An exception is an M-profile exception's number. 0 stands for none.
type exception uint8

const (
	excNMI          exception = 2
	excHardFault    exception = 3
	excMemManage    exception = 4
	excBusFault     exception = 5
	excUsageFault   exception = 6
	excSVCall       exception = 11
	excDebugMonitor exception = 12
	excPendSV       exception = 14
	excSysTick      exception = 15
	excIRQ0         exception = 16

	alwaysEnabled = 1<<excNMI | 1<<excHardFault | 1<<excSVCall | 1<<excPendSV | 1<<excSysTick
)

// Lower numbers are more urgent.
const (
	priorityNMI       = -2
	priorityHardFault = -1
	priorityThread    = 256
)

type exceptionSet [4]uint64

func (s *exceptionSet) has(n exception) bool { return s[n/64]>>(n%64)&1 != 0 }

func (s *exceptionSet) set(n exception, on bool) {
	if s[n/64] &^= 1 << (n % 64); on {
		s[n/64] |= 1 << (n % 64)
	}
}

func (s *exceptionSet) count() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

type nvicState struct {
	enabled, pending, active exceptionSet
	level                    exceptionSet // of the input lines
	priority                 [256]uint8
	grouping                 uint32 // AIRCR.PRIGROUP
}

func (c *CortexM) priority(n exception) int {
	switch n {
	case excNMI:
		return priorityNMI
	case excHardFault:
		return priorityHardFault
	default:
		return int(c.nvic.priority[n])
	}
}

// group drops the subpriority, which never preempts.
func (c *CortexM) group(priority int) int {
	if priority < 0 {
		return priority
	}
	return priority &^ (2<<c.nvic.grouping - 1)
}

func (c *CortexM) groupPriority(n exception) int { return c.group(c.priority(n)) }

// mostUrgent picks from the exceptions that are in both sets. Of equals, the lowest number wins.
func (c *CortexM) mostUrgent(a, b *exceptionSet) (best exception) {
	for i := range a {
		for word := a[i] & b[i]; word != 0; word &= word - 1 {
			if n := exception(64*i + bits.TrailingZeros64(word)); best == 0 || c.priority(n) < c.priority(best) {
				best = n
			}
		}
	}
	return best
}

func (c *CortexM) highestPending() exception { return c.mostUrgent(&c.nvic.pending, &c.nvic.enabled) }

// executionPriority is what an exception must beat. PRIMASK does not keep one from ending a WFI.
func (c *CortexM) executionPriority(withPRIMASK bool) int {
	priority := priorityThread
	switch {
	case c.FAULTMASK != 0:
		priority = priorityHardFault
	case c.PRIMASK != 0 && withPRIMASK:
		priority = 0
	case c.BASEPRI != 0:
		priority = c.group(int(c.BASEPRI))
	}
	if n := c.mostUrgent(&c.nvic.active, &c.nvic.active); n != 0 {
		priority = min(priority, c.groupPriority(n))
	}
	return priority
}

// canPreempt reports whether an exception would be taken at once.
func (c *CortexM) canPreempt(n exception) bool {
	return c.nvic.enabled.has(n) && c.groupPriority(n) < c.executionPriority(true)
}

func (c *CortexM) pend(n exception) {
	if !c.nvic.pending.has(n) && c.scb.scr&scrSEVONPEND != 0 {
		c.SendEvent()
	}
	c.nvic.pending.set(n, true)
}

// unpend leaves an interrupt pending while its line is high, unless it is being served.
func (c *CortexM) unpend(n exception) {
	c.nvic.pending.set(n, n >= excIRQ0 && c.nvic.level.has(n) && !c.nvic.active.has(n))
	if n == excSysTick {
		c.rearmSysTick()
	}
}

func (c *CortexM) deactivate(n exception) {
	c.nvic.active.set(n, false)
	if n >= excIRQ0 && c.nvic.level.has(n) {
		c.pend(n)
	}
}

// IRQ is the input of an external interrupt, which may be pulsed or held.
func (c *CortexM) IRQ(n int) device.Line { return c.line(excIRQ0 + exception(n)) }

// NMI is the input of the non-maskable interrupt.
func (c *CortexM) NMI() device.Line { return c.line(excNMI) }

func (c *CortexM) line(n exception) device.Line {
	return func(high bool) {
		if high && !c.nvic.level.has(n) {
			c.pend(n)
		}
		c.nvic.level.set(n, high)
	}
}

// The NVIC's banks of bits, by their offsets in the system control space.
const (
	regISER = 0x100
	regICER = 0x180
	regISPR = 0x200
	regICPR = 0x280
	regIABR = 0x300
	regIPR  = 0x400

	nvicBankSize = 0x80
)

// eachInterrupt calls do for the interrupts that the bits of a word of a bank stand for.
func (c *CortexM) eachInterrupt(offset uint64, word uint32, do func(n exception, mask uint32)) {
	for ; word != 0; word &= word - 1 {
		if n := int(offset%nvicBankSize*8) + bits.TrailingZeros32(word); n < c.config.Interrupts {
			do(excIRQ0+exception(n), word&-word)
		}
	}
}

func (c *CortexM) readNVIC(offset uint64) (word uint32) {
	set := &c.nvic.active
	switch offset &^ (nvicBankSize - 1) {
	case regISER, regICER:
		set = &c.nvic.enabled
	case regISPR, regICPR:
		set = &c.nvic.pending
	}
	c.eachInterrupt(offset, 0xffffffff, func(n exception, mask uint32) { word |= bit(set.has(n), mask) })
	return word
}

func (c *CortexM) writeNVIC(offset uint64, word uint32) {
	c.eachInterrupt(offset, word, func(n exception, _ uint32) {
		switch bank := offset &^ (nvicBankSize - 1); bank {
		case regISER, regICER:
			c.nvic.enabled.set(n, bank == regISER)
		case regISPR:
			c.pend(n)
		case regICPR:
			c.unpend(n)
		}
	})
}

// priorityAt is the priority that a byte of the system control space holds, or nil.
func (c *CortexM) priorityAt(offset uint64) *uint8 {
	const configurable = 1<<excMemManage | 1<<excBusFault | 1<<excUsageFault | 1<<excSVCall | 1<<excDebugMonitor | 1<<excPendSV | 1<<excSysTick
	if n := offset - regIPR; n < uint64(c.config.Interrupts) {
		return &c.nvic.priority[uint64(excIRQ0)+n]
	}
	if n := offset - regSHPR + uint64(excMemManage); n < uint64(excIRQ0) && uint64(configurable)>>n&1 != 0 {
		return &c.nvic.priority[n]
	}
	return nil
}
