package cmsdk

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/countdown"
)

// The registers of each half of the dual timer.
const (
	dualLOAD    = 0x00
	dualVALUE   = 0x04
	dualCONTROL = 0x08
	dualINTCLR  = 0x0c
	dualRIS     = 0x10
	dualMIS     = 0x14
	dualBGLOAD  = 0x18
	dualStride  = 0x20
	dualPart    = 0x23

	dualOneShot       = 1 << 0
	dualWide          = 1 << 1
	dualPrescaleShift = 2
	dualInterrupt     = 1 << 5
	dualPeriodic      = 1 << 6
	dualEnable        = 1 << 7
)

// DualTimerRegisters names the dual timer's registers.
var DualTimerRegisters = func() map[uint64]string {
	names := map[uint64]string{}
	for i, name := range []string{"LOAD", "VALUE", "CONTROL", "INTCLR", "RIS", "MIS", "BGLOAD"} {
		names[4*uint64(i)], names[dualStride+4*uint64(i)] = "TIMER1"+name, "TIMER2"+name
	}
	return names
}()

type halfState struct {
	counter       countdown.Counter
	load, control uint32
	raised        bool
}

func (h *halfState) interrupting() bool { return h.raised && h.control&dualInterrupt != 0 }

// configure sets the counter up as the control register says.
func (h *halfState) configure(hz uint64) {
	limit := 0xffff | apb.Bit(h.control&dualWide != 0, 0xffff0000)
	switch {
	case h.control&dualOneShot != 0:
		h.counter.Reload = 0
	case h.control&dualPeriodic != 0:
		h.counter.Reload = h.load & limit
	default:
		h.counter.Reload = limit
	}
	if h.counter.Hz = 0; h.control&dualEnable != 0 {
		h.counter.Value &= limit
		h.counter.Hz = hz >> min(4*(h.control>>dualPrescaleShift&3), 8)
	}
}

type dualTimer struct {
	halves [2]halfState
	alarms [2]*device.Timer
	hz     uint64
	irq    device.Line
	clock  *device.Clock
}

// NewDualTimer makes the SP804-like pair of timers, which share one interrupt.
func NewDualTimer(host device.Host, hz uint64, irq device.Line) device.Device {
	d := &dualTimer{hz: hz, irq: irq, clock: host.Clock()}
	device.Keep(host.States(), "cmsdk dual timer", &d.halves)
	for i := range d.halves {
		d.halves[i] = halfState{control: dualInterrupt, counter: countdown.Counter{Value: 0xffffffff}}
		d.alarms[i] = d.clock.NewTimer(func() {
			d.advance(uint64(i))
			d.update(uint64(i))
		})
	}
	return apb.Bridge(d)
}

func (d *dualTimer) advance(i uint64) *halfState {
	h := &d.halves[i]
	h.raised = h.counter.Advance(d.clock.Now()) || h.raised
	return h
}

func (d *dualTimer) update(i uint64) {
	h := &d.halves[i]
	h.configure(d.hz)
	h.counter.Schedule(d.alarms[i], h.control&dualInterrupt != 0 && !h.raised)
	d.irq(d.halves[0].interrupting() || d.halves[1].interrupting())
}

func (d *dualTimer) ReadWord(offset uint64) uint32 {
	if offset >= 2*dualStride {
		return identify(offset, dualPart)
	}
	h := d.advance(offset / dualStride)
	switch offset % dualStride {
	case dualLOAD, dualBGLOAD:
		return h.load
	case dualVALUE:
		return h.counter.Value
	case dualCONTROL:
		return h.control
	case dualRIS:
		return apb.Bit(h.raised, 1)
	case dualMIS:
		return apb.Bit(h.interrupting(), 1)
	}
	return 0
}

func (d *dualTimer) WriteWord(offset uint64, value uint32) {
	if offset >= 2*dualStride {
		return
	}
	h := d.advance(offset / dualStride)
	switch offset % dualStride {
	case dualLOAD:
		h.load, h.counter.Value = value, value
	case dualBGLOAD:
		h.load = value
	case dualCONTROL:
		h.control = value & 0xef
	case dualINTCLR:
		h.raised = false
	}
	d.update(offset / dualStride)
}
