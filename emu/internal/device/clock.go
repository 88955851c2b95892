package device

import (
	"math"
	"math/bits"
)

// Time is guest time in nanoseconds since power-on.
type Time uint64

// Units of guest time.
const (
	Microsecond Time = 1000
	Millisecond      = 1000 * Microsecond
	Second           = 1000 * Millisecond
	// Never is later than any time that a run reaches.
	Never Time = math.MaxUint64
)

// Ticks is the number of whole ticks of a clock of hz in the span t.
func (t Time) Ticks(hz uint64) uint64 {
	ticks, _ := scale(uint64(t), hz, uint64(Second))
	return ticks
}

// Span is the shortest time that holds the given ticks of a clock of hz, or
// Never if there is none.
func Span(ticks, hz uint64) Time {
	span, remainder := scale(ticks, uint64(Second), hz)
	if remainder != 0 && Time(span) != Never {
		span++
	}
	return Time(span)
}

// Add is t+span, stopping at Never.
func (t Time) Add(span Time) Time {
	if t+span < t {
		return Never
	}
	return t + span
}

// scale is x*multiplier/divisor, saturated, and its remainder.
func scale(x, multiplier, divisor uint64) (quotient, remainder uint64) {
	high, low := bits.Mul64(x, multiplier)
	if high >= divisor {
		return math.MaxUint64, 0
	}
	return bits.Div64(high, low, divisor)
}

// Clock tells guest time and runs timers. Counters are not ticked: a device
// notes when one started, works out its value when it is read, and sets a
// timer only for a moment at which an interrupt line would change.
type Clock struct {
	// Now is exact to the instruction.
	Now func() Time
	// Delay, if set, says how much later than asked a timer that is due after
	// the given span is to fire. Seeded runs move interrupts about with it.
	Delay func(span Time) Time
	// Skip, if set, lets up to the given span pass at once, if nothing else is
	// going on. Polled uses it.
	Skip func(span Time)

	polls  polls
	states *States
	timers []*Timer
	next   Time // no deadline is earlier; 0 after a change to any of them
}

// NewClock makes a clock whose timers' deadlines are kept in states.
func NewClock(states *States, now func() Time) *Clock {
	c := &Clock{Now: now, states: states}
	Keep(states, "polls", &c.polls)
	return c
}

// polls is a run of reads of counters, each within pollGap of the last.
type polls struct {
	first, last Time
	count       uint64
}

const (
	pollGap = 256
	// minPolls reads in a row are taken for a delay loop.
	minPolls = 32
)

// Polled is called before a counter is read. Firmware that does little else
// is waiting, and would fill a recording with reads. So time skips ahead, by
// at most limit and by little enough that the wait is not overshot by much.
func (c *Clock) Polled(limit Time) {
	p, now := &c.polls, c.Now()
	if now-p.last > pollGap {
		p.first, p.count = now, 0
	}
	if p.count++; p.count > minPolls && c.Skip != nil {
		c.Skip(min(limit, (now-p.first)/minPolls))
	}
	p.last = c.Now()
}

// Timer calls a function at a guest time. Its deadline is part of every
// snapshot, so a device need not keep it.
type Timer struct {
	clock    *Clock
	fire     func()
	deadline Time
}

// NewTimer makes a stopped timer. Call it only while the machine is built.
func (c *Clock) NewTimer(fire func()) *Timer {
	t := &Timer{clock: c, fire: fire, deadline: Never}
	Keep(c.states, "timer", &t.deadline)
	c.timers = append(c.timers, t)
	return t
}

// Set makes the timer fire once, between two instructions, at the given time
// or a little after it.
func (t *Timer) Set(at Time) {
	c := t.clock
	if now := c.Now(); c.Delay != nil && at > now && at != Never {
		at = at.Add(c.Delay(at - now))
	}
	t.deadline, c.next = at, 0
}

// Stop cancels the timer.
func (t *Timer) Stop() { t.deadline, t.clock.next = Never, 0 }

// Next is the earliest deadline, or Never.
func (c *Clock) Next() Time {
	if c.next == 0 {
		c.next = Never
		for _, t := range c.timers {
			c.next = min(c.next, t.deadline)
		}
	}
	return c.next
}

// FireDue fires each timer that is due, once, in the order of their making.
func (c *Clock) FireDue() {
	now := c.Now()
	if c.Next() > now {
		return
	}
	for _, t := range c.timers {
		if t.deadline <= now {
			t.Stop()
			t.fire()
		}
	}
}
