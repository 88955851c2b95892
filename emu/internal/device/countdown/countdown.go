// Package countdown is the reloading down-counter inside Arm's timers.
package countdown

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// Counter counts down to zero, and takes Reload on the tick after that. It is
// plain state, and moves only when Advance is called: call that before reading
// or changing a field.
type Counter struct {
	Value, Reload uint32
	Hz            uint64 // 0 while it is stopped
	at            device.Time
}

// Advance brings the counter up to now, and reports whether it reached zero on the way.
func (c *Counter) Advance(now device.Time) (expired bool) {
	ticks := now.Ticks(c.Hz) - c.at.Ticks(c.Hz)
	c.at = now
	toZero := c.toZero()
	expired = toZero != 0 && ticks >= toZero
	if ticks <= uint64(c.Value) {
		c.Value -= uint32(ticks)
	} else {
		c.Value = c.Reload - uint32((ticks-uint64(c.Value)-1)%(uint64(c.Reload)+1))
	}
	return expired
}

// toZero is the ticks until the counter next reaches zero, or 0 if it stays there.
func (c *Counter) toZero() uint64 {
	if c.Value == 0 && c.Reload != 0 {
		return uint64(c.Reload) + 1
	}
	return uint64(c.Value)
}

// Schedule sets a timer for the counter's next arrival at zero if that is wanted, and else stops it.
func (c *Counter) Schedule(timer *device.Timer, wanted bool) {
	if !wanted || c.Hz == 0 || c.toZero() == 0 {
		timer.Stop()
		return
	}
	timer.Set(device.Span(c.at.Ticks(c.Hz)+c.toZero(), c.Hz))
}
