package lapic

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const timerPeriodic = 1 << 17

// tick is the time between two counts. The undivided clock runs at 1 GHz, which
// kernels that do not calibrate it have come to expect from QEMU.
func (a *APIC) tick() device.Time {
	code := a.divide&3 | a.divide>>1&4
	return 1 << ((code + 1) & 7)
}

func (a *APIC) ticksSinceStart() uint64 { return uint64((a.clock.Now() - a.started) / a.tick()) }

func (a *APIC) count() uint32 {
	ticks, start := a.ticksSinceStart(), uint64(a.startCount)
	switch {
	case ticks < start:
		return uint32(start - ticks)
	case start == 0 || a.lvt[lvtTimer]&timerPeriodic == 0:
		return 0
	}
	return a.initialCount - uint32((ticks-start)%uint64(a.initialCount))
}

// retime makes a change to the timer's settings, from the present count on.
func (a *APIC) retime(change func()) {
	if a.due <= a.clock.Now() {
		a.expire()
	}
	a.startCount, a.started = a.count(), a.lastTick()
	change()
	a.schedule()
}

func (a *APIC) lastTick() device.Time { return a.started + device.Time(a.ticksSinceStart())*a.tick() }

// schedule sets the alarm, unless the next expiry would change nothing. A periodic
// timer so rests until the CPU has taken its last interrupt.
func (a *APIC) schedule() {
	a.due = device.Never
	entry := a.lvt[lvtTimer]
	resting := entry&timerPeriodic != 0 && a.irr.has(uint8(entry))
	if count := a.count(); count != 0 && entry&masked == 0 && !resting {
		a.due = a.lastTick().Add(device.Time(count) * a.tick())
	}
	a.alarm.Set(a.due)
}

func (a *APIC) expire() {
	a.signal(lvtTimer)
	a.schedule()
}
