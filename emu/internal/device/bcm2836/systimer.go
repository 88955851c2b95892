package bcm2836

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const (
	stCS  = 0x00
	stCLO = 0x04
	stCHI = 0x08
	stC0  = 0x0c

	stChannels = 4
)

type systemTimerState struct {
	cs      uint32
	compare [stChannels]uint32
	// due is the count at which each channel next matches. It is zero for one that has matched or was
	// never set, which must not keep an idle machine awake.
	due [stChannels]uint64
}

// SystemTimer is the free-running 1 MHz counter with its four comparators.
type SystemTimer struct {
	systemTimerState
	clock  *device.Clock
	timers [stChannels]*device.Timer
	irqs   [stChannels]device.Line
}

// NewSystemTimer makes a timer that counts from power-on.
func NewSystemTimer(host device.Host, interrupts *Interrupts) *SystemTimer {
	t := &SystemTimer{clock: host.Clock()}
	device.Keep(host.States(), "bcm2835 system timer", &t.systemTimerState)
	for n := range stChannels {
		t.irqs[n] = interrupts.Line(IRQSystemTimer + IRQ(n))
		t.timers[n] = t.clock.NewTimer(t.catchUp)
	}
	return t
}

func (t *SystemTimer) count() uint64 { return uint64(t.clock.Now() / device.Microsecond) }

// ReadWord implements apb.Peripheral.
func (t *SystemTimer) ReadWord(offset uint64) uint32 {
	switch n := (offset - stC0) / 4; {
	case offset == stCS:
		t.clock.Polled(device.Microsecond)
		t.catchUp()
		return t.cs
	case offset == stCLO:
		// No value may be left out: some delay loops wait for the count to equal their target.
		t.clock.Polled(device.Microsecond - t.clock.Now()%device.Microsecond)
		return uint32(t.count())
	case offset == stCHI:
		return uint32(t.count() >> 32)
	case n < stChannels:
		return t.compare[n]
	}
	return 0
}

// WriteWord implements apb.Peripheral. The counter ignores writes.
func (t *SystemTimer) WriteWord(offset uint64, value uint32) {
	t.catchUp()
	switch n := (offset - stC0) / 4; {
	case offset == stCS:
		t.acknowledge(value)
	case n < stChannels:
		t.compare[n] = value
		t.arm(int(n))
	}
}

func (t *SystemTimer) acknowledge(channels uint32) {
	for n := range stChannels {
		if (t.cs&channels)>>n&1 != 0 {
			t.cs &^= 1 << n
			t.irqs[n](false)
			t.arm(n)
		}
	}
}

// arm waits for the low word to become equal to channel n's comparator, which for a value that has
// just gone by takes 71 minutes.
func (t *SystemTimer) arm(n int) {
	next := t.count() + 1
	t.due[n] = next + uint64(t.compare[n]-uint32(next))
	t.timers[n].Set(device.Time(t.due[n]) * device.Microsecond)
}

func (t *SystemTimer) catchUp() {
	count := t.count()
	for n, due := range t.due {
		if due != 0 && due <= count {
			t.due[n] = 0
			t.cs |= 1 << n
			t.irqs[n](true)
		}
	}
}
