package uart16550

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

type bench struct {
	*UART
	t     *testing.T
	host  *devicetest.Host
	level bool
	edges int
}

func newBench(t *testing.T, layout Layout) *bench {
	b := &bench{t: t, host: devicetest.New()}
	b.UART = New(b.host, layout, func(high bool) {
		if high && !b.level {
			b.edges++
		}
		b.level = high
	})
	return b
}

func (b *bench) want(register, value uint64) {
	b.t.Helper()
	if got := b.Read(register, 1); got != value {
		b.t.Errorf("register %d is %#x, want %#x", register, got, value)
	}
}

func TestDivisorLatchHidesTheDataRegister(t *testing.T) {
	b := newBench(t, Layout{})
	b.Write(regLCR, 1, 0x80)
	b.Write(regData, 1, 12)
	b.want(regData, 12)
	b.Write(regLCR, 1, 3)
	b.Write(regData, 1, 'x')
	b.want(regLSR, 0x60)
	if string(b.host.Output) != "x" {
		t.Errorf("output %q", b.host.Output)
	}
}

func TestEachCharacterGivesAnEdgeAndSurvivesAFIFOReset(t *testing.T) {
	b := newBench(t, Layout{})
	b.host.Type("ab")
	b.Write(regIIR, 1, 0x07)
	b.Write(regIER, 1, 1)
	b.want(regIIR, 0xc4)
	b.want(regData, 'a')
	b.Write(regIIR, 1, 0xc1)
	b.want(regIIR, 0xcc)
	b.want(regLSR, 0x61)
	b.want(regData, 'b')
	b.want(regIIR, 0xc1)
	if b.edges != 2 || b.level || !b.host.Listening {
		t.Errorf("%d edges, level %v, listening %v", b.edges, b.level, b.host.Listening)
	}
}

func TestReadingIIRClearsTheTransmitInterrupt(t *testing.T) {
	b := newBench(t, Layout{})
	b.Write(regIER, 1, 2)
	b.Write(regData, 1, 'x')
	b.want(regIIR, 2)
	b.want(regIIR, 1)
	if b.edges != 2 || b.level {
		t.Errorf("%d edges, level %v", b.edges, b.level)
	}
}

func TestLoopback(t *testing.T) {
	b := newBench(t, Layout{})
	b.want(regMSR, 0xb0)
	b.Write(regMCR, 1, 0x1a)
	b.want(regMSR, 0x92)
	b.Write(regData, 1, 1)
	b.Write(regData, 1, 0xae)
	b.want(regLSR, 0x63)
	b.want(regData, 0xae)
	b.want(regLSR, 0x60)
	if len(b.host.Output) != 0 {
		t.Errorf("output %q", b.host.Output)
	}
}

func TestStridesAndLanes(t *testing.T) {
	for layout, want := range map[Layout]uint64{
		{Stride: 2}:                           0x0060,
		{Stride: 2, Lane: 1}:                  0x6000,
		{Stride: 2, BigEndian: true}:          0x6000,
		{Stride: 2, Lane: 1, BigEndian: true}: 0x0060,
	} {
		b := newBench(t, layout)
		b.want(2*regLSR+layout.Lane, 0x60)
		if got := b.Read(2*regLSR, 2); got != want {
			t.Errorf("%+v: LSR as a word is %#x, want %#x", layout, got, want)
		}
	}
}
