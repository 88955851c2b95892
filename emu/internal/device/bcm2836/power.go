package bcm2836

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const (
	pmRSTC = 0x1c
	pmRSTS = 0x20
	pmWDOG = 0x24

	rstcConfig    = 0x30
	rstcFullReset = 0x20
	rstcAtReset   = 0x102

	rstsPowerOn = 0x1000
	// rstsHalt asks to boot from partition 63, which the boot firmware takes as "stay off".
	rstsHalt = 0x555

	wdogMask   = 0xfffff
	watchdogHz = 65536
)

type powerState struct {
	rstc, rsts uint32
	wdog       uint32 // ticks left at the time since
	since      device.Time
}

// Power is the watchdog of the power manager, through which firmware also reboots and powers off.
type Power struct {
	powerState
	host  device.Host
	timer *device.Timer
}

// NewPower makes a stopped watchdog.
func NewPower(host device.Host) *Power {
	p := &Power{powerState: powerState{rstc: rstcAtReset, rsts: rstsPowerOn}, host: host}
	device.Keep(host.States(), "bcm2835 power", &p.powerState)
	p.timer = host.Clock().NewTimer(p.expire)
	return p
}

func (p *Power) running() bool { return p.rstc&rstcConfig == rstcFullReset }

func (p *Power) ticksLeft() uint32 {
	if !p.running() {
		return p.wdog
	}
	return p.wdog - uint32(min((p.host.Clock().Now()-p.since).Ticks(watchdogHz), uint64(p.wdog)))
}

// ReadWord implements apb.Peripheral.
func (p *Power) ReadWord(offset uint64) uint32 {
	switch offset {
	case pmRSTC:
		return p.rstc
	case pmRSTS:
		return p.rsts
	case pmWDOG:
		return p.ticksLeft()
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (p *Power) WriteWord(offset uint64, value uint32) {
	if value&passwordMask != password {
		return
	}
	p.wdog, p.since = p.ticksLeft(), p.host.Clock().Now()
	switch value &^= passwordMask; offset {
	case pmRSTC:
		p.rstc = value
	case pmRSTS:
		p.rsts = value
	case pmWDOG:
		p.wdog = value & wdogMask
	}
	p.timer.Stop()
	if p.running() {
		p.timer.Set(p.since + device.Span(uint64(p.wdog), watchdogHz))
	}
}

func (p *Power) expire() {
	if p.rsts&rstsHalt == rstsHalt {
		p.host.Exit(0)
		return
	}
	p.host.Reset("the watchdog expired")
}
