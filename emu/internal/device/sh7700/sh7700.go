// Package sh7700 holds the on-chip modules of the SH7708, SH7709 and SH7709A: the interrupt
// controller, timers, serial ports, watchdog, and the clock, bus and cache registers.
//
// Each module's offsets count from the address of its first register. A register is reached at its
// own address, whatever the size of the access.
package sh7700

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// prescaler is a clock divided down. It runs from power-on, so a counter that it feeds need only
// remember the tick at which it was last brought up to date.
type prescaler struct {
	hz, divisor uint64
}

func (p prescaler) stopped() bool { return p.hz == 0 || p.divisor == 0 }

// between counts the ticks after from and up to to.
func (p prescaler) between(from, to device.Time) uint64 {
	if p.stopped() {
		return 0
	}
	return to.Ticks(p.hz)/p.divisor - from.Ticks(p.hz)/p.divisor
}

// after is the time of the nth tick after now.
func (p prescaler) after(now device.Time, n uint64) device.Time {
	if p.stopped() {
		return device.Never
	}
	return device.Span((now.Ticks(p.hz)/p.divisor+n)*p.divisor, p.hz)
}

// flag is mask if set, and otherwise 0.
func flag(set bool, mask uint64) uint64 {
	if set {
		return mask
	}
	return 0
}

// writeFlags gives a register's value after a write. The bits in flags can only be cleared, by
// writing 0; those in settings take the value written.
func writeFlags(old, written, flags, settings uint64) uint64 {
	return old&written&flags | written&settings
}
