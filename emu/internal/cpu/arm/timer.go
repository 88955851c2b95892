package arm

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// Timer is one of a core's generic timers, in the order of its interrupt outputs.
type Timer int

// The timers.
const (
	SecurePhysical Timer = iota
	Physical
	HypPhysical
	Virtual
	Timers
)

// The bits of a timer's CTL register.
const (
	timerENABLE  = 1 << 0
	timerIMASK   = 1 << 1
	timerISTATUS = 1 << 2
)

// The bits of CNTKCTL.
const (
	cntkctlPL0PCTEN = 1 << 0
	cntkctlPL0VCTEN = 1 << 1
	cntkctlEVNTEN   = 1 << 2
	cntkctlPL0VTEN  = 1 << 8
	cntkctlPL0PTEN  = 1 << 9
)

type timerState struct{ cval, ctl uint64 }

func timerAccess(write bool, bits uint64) userAccess {
	return userAccess{read: true, write: write, enable: &layout.CNTKCTL, bits: bits}
}

func genericTimer() []systemRegister {
	all := []systemRegister{
		{name: "CNTFRQ", at: cp15(0, 14, 0, 0), word: &layout.CNTFRQ, user: timerAccess(false, cntkctlPL0PCTEN|cntkctlPL0VCTEN)},
		{name: "CNTKCTL", at: cp15(0, 14, 1, 0), word: &layout.CNTKCTL, writable: 0x3ff},
		{name: "CNTHCTL", at: cp15(4, 14, 1, 0), word: &layout.CNTHCTL, writable: 0xff, hypOnly: true},
		{name: "CNTPCT", at: cp15Wide(0, 14), readOnly: true, user: timerAccess(false, cntkctlPL0PCTEN),
			read: func(c *CortexA7) uint64 { return c.readCount(Physical) }},
		{name: "CNTVCT", at: cp15Wide(1, 14), readOnly: true, user: timerAccess(false, cntkctlPL0VCTEN),
			read: func(c *CortexA7) uint64 { return c.readCount(Virtual) }},
		{name: "CNTVOFF", at: cp15Wide(4, 14), word: &layout.CNTVOFF, hypOnly: true,
			write: func(c *CortexA7, v uint64) { c.CNTVOFF = v; c.updateTimer(Virtual) }},
	}
	all = append(all, timerRegisters("CNTP", Physical, cp15(0, 14, 2, 0), cp15Wide(2, 14), timerAccess(true, cntkctlPL0PTEN))...)
	all = append(all, timerRegisters("CNTV", Virtual, cp15(0, 14, 3, 0), cp15Wide(3, 14), timerAccess(true, cntkctlPL0VTEN))...)
	return append(all, timerRegisters("CNTHP", HypPhysical, cp15(4, 14, 2, 0), cp15Wide(6, 14), userAccess{})...)
}

// timerRegisters are the TVAL, CTL and CVAL of a timer.
func timerRegisters(name string, which Timer, tval, cval selector, user userAccess) []systemRegister {
	ctl := tval
	ctl.opc2++
	register := func(suffix string, at selector, read func(t timerState, count uint64) uint64, write func(t *timerState, count, v uint64)) systemRegister {
		return systemRegister{
			name: name + suffix, at: at, user: user, hypOnly: which == HypPhysical,
			read: func(c *CortexA7) uint64 { return read(c.private.timers[c.banked(which)], c.count(which)) },
			write: func(c *CortexA7, v uint64) {
				write(&c.private.timers[c.banked(which)], c.count(which), v)
				c.updateTimer(c.banked(which))
			},
		}
	}
	return []systemRegister{
		register("_TVAL", tval,
			func(t timerState, count uint64) uint64 { return t.cval - count },
			func(t *timerState, count, v uint64) { t.cval = count + uint64(int32(v)) }),
		register("_CTL", ctl,
			func(t timerState, count uint64) uint64 { return t.ctl | uint64(bit(t.due(count), timerISTATUS)) },
			func(t *timerState, _, v uint64) { t.ctl = v & (timerENABLE | timerIMASK) }),
		register("_CVAL", cval,
			func(t timerState, _ uint64) uint64 { return t.cval },
			func(t *timerState, _, v uint64) { t.cval = v }),
	}
}

func (t timerState) due(count uint64) bool { return t.ctl&timerENABLE != 0 && count >= t.cval }

// banked is the timer that the CNTP registers reach in the current security state.
func (c *CortexA7) banked(which Timer) Timer {
	if which == Physical && c.SCR&scrNS == 0 {
		return SecurePhysical
	}
	return which
}

func (c *CortexA7) count(which Timer) uint64 {
	ticks := c.config.Counter.At(c.clock.Now())
	if which == Virtual {
		return ticks - c.CNTVOFF
	}
	return ticks
}

// readCount is the firmware's own read, which may be part of a delay loop.
func (c *CortexA7) readCount(which Timer) uint64 {
	c.clock.Polled(10 * device.Microsecond)
	return c.count(which)
}

// CounterChanged is for the board to call when it has set the counter or its rate.
func (c *CortexA7) CounterChanged() {
	for which := range Timers {
		c.updateTimer(which)
	}
}

// updateTimer drives a timer's output, and arranges to be called when that changes.
func (c *CortexA7) updateTimer(which Timer) {
	t, count := c.private.timers[which], c.count(which)
	unmasked := t.ctl == timerENABLE
	c.alarms[which].Stop()
	if unmasked && !t.due(count) {
		c.alarms[which].Set(c.config.Counter.After(c.clock.Now(), t.cval-count))
	}
	if line := c.TimerLines[which]; line != nil {
		line(unmasked && t.due(count))
	}
}
