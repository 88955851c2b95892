package mc146818

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

type bench struct {
	*RTC
	t     *testing.T
	host  *devicetest.Host
	level bool
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, host: devicetest.New()}
	b.RTC = New(b.host, [128]uint8{}, func(high bool) { b.level = high })
	return b
}

func (b *bench) poke(location, value uint64) {
	b.Write(0, 1, location)
	b.Write(1, 1, value)
}

func (b *bench) want(location, value uint64) {
	b.t.Helper()
	b.Write(0, 1, 0x80|location)
	if got := b.Read(1, 1); got != value {
		b.t.Errorf("location %#x is %#x, want %#x", location, got, value)
	}
}

func TestCalendarAndFormats(t *testing.T) {
	b := newBench(t)
	b.host.Advance((59*24+13)*3600*device.Second + 75*device.Second)
	for location, value := range map[uint64]uint64{0: 0x15, 2: 1, 4: 0x13, 6: 7, 7: 0x29, 8: 2, 9: 0x20, 0x32: 0x20} {
		b.want(location, value)
	}
	b.poke(regB, bDM)
	b.want(hours, 0x81)
	b.want(day, 29)
}

func TestSettingTheTime(t *testing.T) {
	b := newBench(t)
	b.poke(regB, 0x82)
	b.poke(regA, 0x76)
	b.poke(seconds, 0x59)
	b.host.Advance(100 * device.Millisecond)
	b.poke(regB, 0x02)
	b.poke(regA, 0x26)
	b.host.Advance(500*device.Millisecond - 200*device.Microsecond)
	b.want(regA, 0xa6)
	b.want(seconds, 0x59)
	b.host.Advance(200 * device.Microsecond)
	b.want(regA, 0x26)
	b.want(minutes, 1)
}

func TestPeriodicInterruptWaitsForAReadOfC(t *testing.T) {
	b := newBench(t)
	b.poke(regB, 0x42)
	taken := 0
	for range 5000 {
		if b.host.Advance(100 * device.Microsecond); b.level {
			b.want(regC, 0xc0)
			taken++
		}
	}
	b.host.Advance(device.Second)
	if taken != 512 || !b.level || b.clock.Next() != device.Never {
		t.Errorf("%d interrupts in half a second, level %v, timer at %d", taken, b.level, b.clock.Next())
	}
}

func TestAlarm(t *testing.T) {
	b := newBench(t)
	b.poke(secondsAlarm, 0x10)
	b.poke(hoursAlarm, 0xff)
	b.poke(regB, 0x22)
	if b.host.Advance(10*device.Second - 1); b.level {
		t.Error("early")
	}
	if b.host.Advance(1); !b.level {
		t.Error("late")
	}
	b.want(regC, 0xf0)
}
