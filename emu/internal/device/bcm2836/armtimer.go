package bcm2836

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

const (
	atLoad        = 0x00
	atValue       = 0x04
	atControl     = 0x08
	atIRQClear    = 0x0c
	atRawIRQ      = 0x10
	atMaskedIRQ   = 0x14
	atReload      = 0x18
	atPredivider  = 0x1c
	atFreeCounter = 0x20

	atWide        = 1 << 1
	atIRQEnable   = 1 << 5
	atEnable      = 1 << 7
	atFreeEnable  = 1 << 9
	atControlMask = 0x00ff03ae

	// atSignature, "ARMT", is what the write-only clear register reads as.
	atSignature = 0x544d5241
)

type armTimerState struct {
	load, value, control, predivider, free uint32
	raised                                 bool
	// The cycles of the core clock at which value and free last stepped.
	valueAt, freeAt uint64
}

// ARMTimer is the SP804-like down-counter, with a free-running up-counter beside it.
type ARMTimer struct {
	armTimerState
	clock *device.Clock
	timer *device.Timer
	irq   device.Line
}

// NewARMTimer makes a stopped timer.
func NewARMTimer(host device.Host, irq device.Line) *ARMTimer {
	t := &ARMTimer{armTimerState: armTimerState{control: 0x3e0020, predivider: 0x7d}, clock: host.Clock(), irq: irq}
	device.Keep(host.States(), "bcm2835 ARM timer", &t.armTimerState)
	t.timer = t.clock.NewTimer(t.catchUp)
	return t
}

// ReadWord implements apb.Peripheral.
func (t *ARMTimer) ReadWord(offset uint64) uint32 {
	t.clock.Polled(device.Span(t.cyclesPerPoll(offset), coreHz))
	t.catchUp()
	switch offset {
	case atLoad, atReload:
		return t.load
	case atValue:
		return t.narrow(t.value)
	case atControl:
		return t.control
	case atIRQClear:
		return atSignature
	case atRawIRQ:
		return apb.Bit(t.raised, 1)
	case atMaskedIRQ:
		return apb.Bit(t.interrupting(), 1)
	case atPredivider:
		return t.predivider
	case atFreeCounter:
		return t.free
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (t *ARMTimer) WriteWord(offset uint64, value uint32) {
	t.catchUp()
	switch offset {
	case atLoad:
		t.load, t.value = value, value
	case atControl:
		t.control = value & atControlMask
	case atIRQClear:
		t.raised = false
	case atReload:
		t.load = value
	case atPredivider:
		t.predivider = value & 0x3ff
	}
	t.irq(t.interrupting())
	t.timer.Stop()
	if t.control&atEnable != 0 && t.control&atIRQEnable != 0 && !t.raised {
		t.timer.Set(device.Span(t.valueAt+t.stepsToZero()*t.cyclesPerStep(), coreHz))
	}
}

func (t *ARMTimer) interrupting() bool { return t.raised && t.control&atIRQEnable != 0 }

func (t *ARMTimer) narrow(value uint32) uint32 {
	if t.control&atWide == 0 {
		return value & 0xffff
	}
	return value
}

func (t *ARMTimer) cyclesPerStep() uint64 {
	prescale := [4]uint64{1, 16, 256, 1}[t.control>>2&3]
	return uint64(t.predivider+1) * prescale
}

// cyclesPerPoll is how far a polling loop may be hurried: by less than a step of the counter that
// it reads, so that it sees every value.
func (t *ARMTimer) cyclesPerPoll(offset uint64) uint64 {
	switch offset {
	case atValue:
		return t.cyclesPerStep() / 2
	case atFreeCounter:
		return uint64(t.control>>16) / 2
	}
	return coreHz / 1_000_000
}

// period counts zero too: the step after it reloads.
func (t *ARMTimer) period() uint64 { return uint64(t.narrow(t.load)) + 1 }

func (t *ARMTimer) stepsToZero() uint64 {
	if value := t.narrow(t.value); value != 0 {
		return uint64(value)
	}
	return t.period()
}

// advance moves *at on by as many whole steps as fit before now, and returns their number. A
// stopped counter makes none.
func advance(at *uint64, now, cyclesPerStep uint64, running bool) uint64 {
	if !running {
		*at = now
		return 0
	}
	steps := (now - *at) / cyclesPerStep
	*at += steps * cyclesPerStep
	return steps
}

func (t *ARMTimer) catchUp() {
	now := t.clock.Now().Ticks(coreHz)
	t.free += uint32(advance(&t.freeAt, now, uint64(t.control>>16)+1, t.control&atFreeEnable != 0))
	steps, toZero := advance(&t.valueAt, now, t.cyclesPerStep(), t.control&atEnable != 0), t.stepsToZero()
	switch {
	case steps >= toZero:
		t.value = uint32((t.period() - (steps-toZero)%t.period()) % t.period())
		t.raised = true
		t.irq(t.interrupting())
	case steps > 0:
		t.value = uint32(toZero - steps)
	}
}
