package cmsdk

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/countdown"
)

const (
	timerCTRL   = 0x00
	timerVALUE  = 0x04
	timerRELOAD = 0x08
	timerINT    = 0x0c
	timerPart   = 0x22

	timerEnable    = 1 << 0
	timerInterrupt = 1 << 3
)

// TimerRegisters names a timer's registers.
var TimerRegisters = map[uint64]string{timerCTRL: "CTRL", timerVALUE: "VALUE", timerRELOAD: "RELOAD", timerINT: "INTSTATUS"}

type timerState struct {
	counter countdown.Counter
	ctrl    uint32
	raised  bool
}

type timer struct {
	timerState
	hz    uint64
	irq   device.Line
	clock *device.Clock
	alarm *device.Timer
}

// NewTimer makes a timer that counts a clock of hz. It has no external input.
func NewTimer(host device.Host, hz uint64, irq device.Line) device.Device {
	t := &timer{hz: hz, irq: irq, clock: host.Clock()}
	device.Keep(host.States(), "cmsdk timer", &t.timerState)
	t.alarm = t.clock.NewTimer(func() {
		t.advance()
		t.update()
	})
	return apb.Bridge(t)
}

func (t *timer) advance() {
	if t.counter.Advance(t.clock.Now()) && t.ctrl&timerInterrupt != 0 {
		t.raised = true
	}
}

func (t *timer) update() {
	t.counter.Schedule(t.alarm, t.ctrl&timerInterrupt != 0 && !t.raised)
	t.irq(t.raised)
}

func (t *timer) ReadWord(offset uint64) uint32 {
	t.advance()
	switch offset {
	case timerCTRL:
		return t.ctrl
	case timerVALUE:
		return t.counter.Value
	case timerRELOAD:
		return t.counter.Reload
	case timerINT:
		return apb.Bit(t.raised, 1)
	}
	return identify(offset, timerPart)
}

func (t *timer) WriteWord(offset uint64, value uint32) {
	t.advance()
	switch offset {
	case timerCTRL:
		t.ctrl, t.counter.Hz = value&0xf, t.hz*uint64(value&timerEnable)
	case timerVALUE:
		t.counter.Value = value
	case timerRELOAD:
		t.counter.Value, t.counter.Reload = value, value
	case timerINT:
		t.raised = t.raised && value&1 == 0
	}
	t.update()
}
