package x86

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// waits are the instructions by which a delay loop is recognised.
type waits struct{ timeStampLoop, pauseLoop waitLoop }

// A waitLoop is a run of one instruction, repeated with next to nothing in between on any CPU.
type waitLoop struct{ began, last device.Time }

// hurry makes time pass faster in a delay loop, whose seconds would otherwise be billions of
// instructions to record. A delay comes out too long by less than a part in a hundred.
func (c *CPU) hurry(loop *waitLoop) {
	const (
		maxGap    = 64 // ns
		overshoot = 128
		maxStall  = 20 * device.Microsecond
	)
	now := c.host.Clock().Now()
	if now-loop.last > maxGap {
		loop.began = now
	}
	c.host.Stall(min((now-loop.began)/overshoot, maxStall))
	stall := c.host.Clock().Now() - now
	loop.last = now
	c.timeStampLoop.last += stall
	c.pauseLoop.last += stall
}
