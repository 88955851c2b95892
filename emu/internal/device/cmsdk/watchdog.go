package cmsdk

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/countdown"
)

const (
	wdogLOAD    = 0x000
	wdogVALUE   = 0x004
	wdogCONTROL = 0x008
	wdogINTCLR  = 0x00c
	wdogRIS     = 0x010
	wdogMIS     = 0x014
	wdogLOCK    = 0xc00
	wdogPart    = 0x24

	wdogINTEN = 1 << 0
	wdogRESEN = 1 << 1
	wdogKey   = 0x1acce551
)

// WatchdogRegisters names the watchdog's registers.
var WatchdogRegisters = map[uint64]string{
	wdogLOAD: "LOAD", wdogVALUE: "VALUE", wdogCONTROL: "CONTROL", wdogINTCLR: "INTCLR", wdogRIS: "RIS", wdogMIS: "MIS", wdogLOCK: "LOCK",
}

type watchdogState struct {
	counter        countdown.Counter
	control        uint32
	raised, locked bool
}

type watchdog struct {
	watchdogState
	host  device.Host
	hz    uint64
	irq   device.Line
	alarm *device.Timer
}

// NewWatchdog makes a watchdog. Its first expiry interrupts, and a second one resets.
func NewWatchdog(host device.Host, hz uint64, irq device.Line) device.Device {
	w := &watchdog{host: host, hz: hz, irq: irq}
	w.counter = countdown.Counter{Value: 0xffffffff, Reload: 0xffffffff}
	device.Keep(host.States(), "cmsdk watchdog", &w.watchdogState)
	w.alarm = host.Clock().NewTimer(func() {
		w.advance()
		w.update()
	})
	return apb.Bridge(w)
}

func (w *watchdog) advance() {
	if !w.counter.Advance(w.host.Clock().Now()) {
		return
	}
	if w.raised && w.control&wdogRESEN != 0 {
		w.host.Reset("the watchdog expired")
	}
	w.raised = true
	w.update()
}

func (w *watchdog) update() {
	w.counter.Schedule(w.alarm, !w.raised || w.control&wdogRESEN != 0)
	w.irq(w.raised && w.control&wdogINTEN != 0)
}

func (w *watchdog) ReadWord(offset uint64) uint32 {
	w.advance()
	switch offset {
	case wdogLOAD:
		return w.counter.Reload
	case wdogVALUE:
		return w.counter.Value
	case wdogCONTROL:
		return w.control
	case wdogRIS:
		return apb.Bit(w.raised, 1)
	case wdogMIS:
		return apb.Bit(w.raised, w.control&wdogINTEN)
	case wdogLOCK:
		return apb.Bit(w.locked, 1)
	}
	return identify(offset, wdogPart)
}

func (w *watchdog) WriteWord(offset uint64, value uint32) {
	w.advance()
	switch {
	case offset == wdogLOCK:
		w.locked = value != wdogKey
	case w.locked:
	case offset == wdogLOAD:
		w.counter.Value, w.counter.Reload = value, value
	case offset == wdogCONTROL:
		if value&^w.control&wdogINTEN != 0 {
			w.counter.Value = w.counter.Reload
		}
		w.control, w.counter.Hz = value&(wdogINTEN|wdogRESEN), w.hz*uint64(value&wdogINTEN)
	case offset == wdogINTCLR:
		w.raised, w.counter.Value = false, w.counter.Reload
	}
	w.update()
}
