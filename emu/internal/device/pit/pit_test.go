package pit

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

type bench struct {
	*PIT
	host  *devicetest.Host
	edges int
}

func newBench(controlWord, count uint64) *bench {
	b := &bench{host: devicetest.New()}
	b.PIT = New(b.host, func(high bool) {
		if high {
			b.edges++
		}
	})
	b.Write(control, 1, controlWord)
	b.Write(controlWord>>6, 1, count&0xff)
	b.Write(controlWord>>6, 1, count>>8)
	return b
}

func (b *bench) runTo(tick uint64) { b.host.Advance(device.Span(tick, frequency) - b.clock.Now()) }

func TestInterruptsInOneSecond(t *testing.T) {
	for _, c := range []struct {
		control, count uint64
		edges          int
	}{{0x36, 0, 18}, {0x36, 1193, 1000}, {0x34, 11931, 100}, {0x35, 0x1193, 1000}, {0x30, 100, 1}, {0x38, 100, 1}, {0x32, 100, 0}} {
		b := newBench(c.control, c.count)
		b.host.Advance(device.Second)
		if b.edges != c.edges {
			t.Errorf("%+v: %d edges", c, b.edges)
		}
	}
}

func TestReadBackHoldsStatusAndCount(t *testing.T) {
	for controlWord, want := range map[uint64][3]uint64{
		0x30: {0x30, 0x00, 0x0f}, 0x34: {0xb4, 0x00, 0x0f}, 0x36: {0xb6, 0x00, 0x0e}, 0x35: {0xb5, 0x44, 0x07},
	} {
		b := newBench(controlWord, 0x1000)
		b.runTo(0x100)
		b.Write(control, 1, 0xc2)
		b.runTo(0x123)
		if got := [3]uint64{b.Read(0, 1), b.Read(0, 1), b.Read(0, 1)}; got != want {
			t.Errorf("control word %#x: read %x, want %x", controlWord, got, want)
		}
	}
}

func TestPortBGatesCounter2(t *testing.T) {
	b := newBench(0xb0, 100)
	for _, step := range []struct{ tick, out, gate uint64 }{{500, 0, 1}, {560, 0, 0}, {900, 0, 1}, {939, 0, 1}, {940, 0x20, 1}} {
		b.runTo(step.tick)
		if out := b.Read(PortB, 1) & 0x20; out != step.out {
			t.Errorf("output %#x at tick %d", out, step.tick)
		}
		b.Write(PortB, 1, step.gate)
	}
}

func TestAnIgnoredTimerRestsAndKeepsItsPhase(t *testing.T) {
	b := newBench(0x34, 100)
	b.Ignore(true)
	b.runTo(1050)
	b.Ignore(false)
	if next := b.clock.Next(); b.edges != 0 || next != device.Span(1100, frequency) {
		t.Errorf("%d edges, next at %d", b.edges, next)
	}
}
