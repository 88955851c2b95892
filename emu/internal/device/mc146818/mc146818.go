// Package mc146818 is the PC's real-time clock and its CMOS memory. It starts at
// midnight on 1 January 2020, so that a run does not depend on the host's date.
package mc146818

import (
	"time"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

const indexPort = 0

// Locations.
const (
	seconds, secondsAlarm     = 0x00, 0x01
	minutes, minutesAlarm     = 0x02, 0x03
	hours, hoursAlarm         = 0x04, 0x05
	weekday, day, month, year = 0x06, 0x07, 0x08, 0x09
	regA, regB, regC, regD    = 0x0a, 0x0b, 0x0c, 0x0d
	century                   = 0x32
)

const (
	aRS, aDV, aRunning, aUIP = 0x0f, 0x70, 0x20, 0x80
	b24Hour, bDM, bSET       = 1 << 1, 1 << 2, 1 << 7
	dVRT                     = 1 << 7

	// The three interrupts have the same bit in B, to enable, and in C, as a flag.
	update, alarm, periodic = 1 << 4, 1 << 5, 1 << 6
	cIRQF                   = 1 << 7
)

const (
	crystal = 32768
	// UIP is set for the 244 µs before an update.
	uipTicks = 8
)

type state struct {
	cmos   [128]uint8
	index  uint8
	origin device.Time // when the divider started
	ticks  uint64      // of the crystal since then, as far as cmos has been brought
}

// RTC is the clock. Offset 0 selects a location and offset 1 is its data.
type RTC struct {
	state
	clock *device.Clock
	timer *device.Timer
	irq   device.Line
}

// New makes a clock as a BIOS leaves it, with the given contents of CMOS memory.
func New(host device.Host, cmos [128]uint8, irq device.Line) *RTC {
	r := &RTC{state: state{cmos: cmos}, clock: host.Clock(), irq: irq}
	r.timer = r.clock.NewTimer(func() {
		r.catchUp()
		r.signal()
	})
	r.cmos[regA], r.cmos[regB], r.cmos[regD] = aRunning|6, b24Hour, dVRT
	r.setDate(time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC))
	device.Keep(host.States(), "MC146818", &r.state)
	return r
}

func (r *RTC) running() bool  { return r.cmos[regA]&aDV == aRunning }
func (r *RTC) updating() bool { return r.running() && r.cmos[regB]&bSET == 0 }

// period returns the ticks between periodic interrupts, or 0.
func (r *RTC) period() uint64 {
	switch rate := r.cmos[regA] & aRS; rate {
	case 0:
		return 0
	case 1, 2:
		return 1 << (rate + 6)
	default:
		return 1 << (rate - 1)
	}
}

// catchUp brings the date and the flags to the present.
func (r *RTC) catchUp() {
	if !r.running() {
		return
	}
	then, now := r.ticks, (r.clock.Now() - r.origin).Ticks(crystal)
	r.ticks = now
	if period := r.period(); period != 0 && now/period != then/period {
		r.cmos[regC] |= periodic
	}
	if passed := now/crystal - then/crystal; passed != 0 && r.updating() {
		r.cmos[regC] |= update
		r.advanceDate(int64(passed))
	}
}

func (r *RTC) requesting() bool { return r.cmos[regB]&r.cmos[regC] != 0 }

// signal drives the line, and sets the timer for when it may next rise.
func (r *RTC) signal() {
	r.irq(r.requesting())
	var step uint64
	switch enabled := r.cmos[regB]; {
	case r.requesting() || !r.running():
	case enabled&periodic != 0 && r.period() != 0:
		step = r.period()
	case enabled&(update|alarm) != 0 && r.updating():
		step = crystal
	}
	if step == 0 {
		r.timer.Stop()
		return
	}
	r.timer.Set(r.origin.Add(device.Span((r.ticks/step+1)*step, crystal)))
}

func (r *RTC) Read(offset uint64, _ int) uint64 {
	if offset == indexPort {
		return 0xff
	}
	r.catchUp()
	value := r.cmos[r.index]
	switch r.index {
	case regA:
		if r.updating() && r.ticks%crystal >= crystal-uipTicks {
			value |= aUIP
		}
	case regC:
		if r.requesting() {
			value |= cIRQF
		}
		r.cmos[regC] = 0
		r.signal()
	}
	return uint64(value)
}

func (r *RTC) Write(offset uint64, _ int, value uint64) {
	b := uint8(value)
	if offset == indexPort {
		r.index = b & 0x7f // bit 7 masks the chip set's NMIs, and it makes none
		return
	}
	r.catchUp()
	switch r.index {
	case regA:
		if !r.running() { // the first update comes half a second after the divider starts
			r.origin, r.ticks = r.clock.Now()-device.Second/2, crystal/2
		}
		r.cmos[regA] = b &^ aUIP
	case regB:
		if b&bSET != 0 {
			b &^= update
		}
		r.setFormat(b)
	case regC, regD:
	default:
		r.cmos[r.index] = b
	}
	r.signal()
}
