package device

// Counter counts up at a rate that may change. It is plain state, to be kept
// with that of its device.
type Counter struct {
	// Hz is 0 while it is stopped. Once time has passed, change it with Set.
	Hz    uint64
	base  uint64
	since Time
}

// At is the count at a time that is not before the last Set.
func (c *Counter) At(now Time) uint64 { return c.base + (now - c.since).Ticks(c.Hz) }

// Set makes the counter go on from count at the given rate.
func (c *Counter) Set(now Time, count, hz uint64) { *c = Counter{hz, count, now} }

// After is the time at which it will have counted the given ticks more than
// now, or Never.
func (c *Counter) After(now Time, ticks uint64) Time {
	elapsed := c.At(now) - c.base
	if c.Hz == 0 || elapsed+ticks < ticks {
		return Never
	}
	return c.since.Add(Span(elapsed+ticks, c.Hz))
}
