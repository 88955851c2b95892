package bcm2836

import (
	"math/rand/v2"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

// rig is a host with an interrupt controller that has every source enabled.
type rig struct {
	*devicetest.Host
	*testing.T
	interrupts *Interrupts
	irq        bool
}

func newRig(t *testing.T) *rig {
	r := &rig{Host: devicetest.New(), T: t}
	r.interrupts = NewInterrupts(r.Host, func(high bool) { r.irq = high }, func(bool) {})
	for bank := range uint64(3) {
		r.interrupts.WriteWord(icEnable1+4*bank, 0xffffffff)
	}
	return r
}

func (r *rig) want(p apb.Peripheral, offset uint64, want uint32) {
	r.Helper()
	if got := p.ReadWord(offset); got != want {
		r.Errorf("register %#x is %#x, want %#x", offset, got, want)
	}
}

// wantIRQAfter checks that the interrupt comes after exactly span.
func (r *rig) wantIRQAfter(span device.Time) {
	r.Helper()
	if r.Advance(span - 1); r.irq {
		r.Error("the interrupt is early")
	}
	if r.Advance(1); !r.irq {
		r.Error("the interrupt is late")
	}
}

func TestSystemTimerMatchesTheLowWord(t *testing.T) {
	r := newRig(t)
	timer := NewSystemTimer(r.Host, r.interrupts)
	if r.Clock().Next() != device.Never {
		t.Error("an unused timer keeps the machine awake")
	}
	r.Advance(100 * device.Microsecond)
	timer.WriteWord(stC0+4, 99)
	r.wantIRQAfter((1<<32 - 1) * device.Microsecond)
	r.want(timer, stCS, 2)
	r.want(timer, stCHI, 1)
	timer.WriteWord(stCS, 2)
	r.wantIRQAfter(1 << 32 * device.Microsecond)
}

func TestARMTimerPeriod(t *testing.T) {
	r := newRig(t)
	timer := NewARMTimer(r.Host, r.interrupts.Line(IRQARMTimer))
	timer.WriteWord(atPredivider, 249)
	timer.WriteWord(atLoad, 999)
	timer.WriteWord(atControl, 249<<16|atFreeEnable|atEnable|atIRQEnable|atWide)
	r.wantIRQAfter(999 * device.Microsecond)
	r.want(r.interrupts, icBasicPending, 1)
	timer.WriteWord(atIRQClear, 0)
	timer.WriteWord(atReload, 499)
	r.wantIRQAfter(500 * device.Microsecond)
	r.want(timer, atFreeCounter, 1499)
}

// The timer works out its value lazily; the model here takes one step at a time.
func TestARMTimerAgreesWithStepping(t *testing.T) {
	r, random := newRig(t), rand.New(rand.NewPCG(1, 2))
	timer := NewARMTimer(r.Host, func(bool) {})
	timer.WriteWord(atPredivider, 0)
	timer.WriteWord(atControl, atEnable|atWide|1<<2)
	const step = 16 * 4 // nanoseconds, with a prescale of 16
	var load, value uint32
	for range 2000 {
		load = random.Uint32N(20)
		timer.WriteWord(atReload, load)
		timer.WriteWord(atIRQClear, 0)
		steps, raised := random.IntN(50), false
		for range steps {
			if value--; value == ^uint32(0) {
				value = load
			}
			raised = raised || value == 0
		}
		r.Advance(device.Time(steps * step))
		r.want(timer, atValue, value)
		r.want(timer, atRawIRQ, apb.Bit(raised, 1))
	}
}

func TestLocalTimerRoutesToAnyCore(t *testing.T) {
	r := newRig(t)
	local := NewLocal(r.Host)
	for n := range Cores {
		local.Connect(Core{IRQ: func(bool) {}, FIQ: func(high bool) {
			if n == 2 {
				r.irq = high
			}
		}})
	}
	local.WriteWord(localTimerRouting, ltRouteFIQ|2)
	local.WriteWord(localTimerControl, ltEnable|ltIRQEnable|38_400)
	for range 3 {
		r.wantIRQAfter(device.Millisecond)
		r.want(local, localFIQSource+4*2, sourceLocalTimer)
		r.want(local, localIRQSource+4*2, 0)
		local.WriteWord(localTimerFlags, ltFlag)
	}
}

func TestWatchdog(t *testing.T) {
	r := newRig(t)
	power := NewPower(r.Host)
	power.WriteWord(pmWDOG, password|watchdogHz)
	power.WriteWord(pmRSTC, password|rstcFullReset)
	r.Advance(device.Second / 2)
	r.want(power, pmWDOG, watchdogHz/2)
	power.WriteWord(pmWDOG, password|watchdogHz)
	power.WriteWord(pmRSTC, rstcAtReset) // no password
	if r.Advance(device.Second - 1); r.ResetCause != "" {
		t.Error("the watchdog expired although it was fed")
	}
	if r.Advance(1); r.ResetCause == "" {
		t.Error("the watchdog did not expire")
	}
}
