package pic

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

type bench struct {
	*PIC
	t     *testing.T
	level bool
}

// newBench remaps the IRQs to vectors 0x20 to 0x2f.
func newBench(t *testing.T, icw4 uint64) *bench {
	b := &bench{t: t}
	b.PIC = New(devicetest.New(), func(high bool) { b.level = high })
	for port, words := range map[uint64][]uint64{Master: {0x20, 4, icw4}, Slave: {0x28, 2, icw4}} {
		b.Write(port, 1, 0x11)
		for _, word := range words {
			b.Write(port+1, 1, word)
		}
	}
	return b
}

// take expects a vector, or with 0 that there is no interrupt.
func (b *bench) take(want uint8) {
	b.t.Helper()
	var got uint8
	if b.level {
		got = b.Acknowledge()
	}
	if got != want {
		b.t.Errorf("took %#x, want %#x", got, want)
	}
}

func TestNestingAndCascade(t *testing.T) {
	b := newBench(t, 1)
	b.Set(4, true)
	b.Set(8, true)
	b.take(0x28)
	b.take(0)
	b.Set(0, true)
	b.take(0x20)
	b.Write(Master, 1, 0x0b)
	if isr := b.Read(Master, 1); isr != 0x05 {
		t.Errorf("ISR %#x", isr)
	}
	b.Write(Master, 1, 0x20)
	b.take(0)
	b.Write(Master, 1, 0x62)
	b.take(0x24)
}

func TestAMaskedEdgeWaits(t *testing.T) {
	b := newBench(t, 1)
	b.Write(Master+1, 1, 0xff)
	b.Set(1, true)
	b.Set(1, false)
	b.take(0)
	if vector := b.Acknowledge(); vector != 0x27 {
		t.Errorf("spurious vector %#x", vector)
	}
	b.Write(Master+1, 1, 0)
	b.take(0x21)
}

func TestLevelsWithAutoEOI(t *testing.T) {
	b := newBench(t, 3)
	b.Write(ELCR+1, 1, 0x02)
	b.Set(9, true)
	b.take(0x29)
	b.take(0x29)
	b.Set(9, false)
	b.take(0)
}

func TestRotationPollAndSpecialMask(t *testing.T) {
	b := newBench(t, 1)
	b.Write(Master, 1, 0xc4) // IRQ 4 last
	b.Set(1, true)
	b.Set(5, true)
	b.Write(Master, 1, 0x0c)
	if polled := b.Read(Master, 1); polled != 0x85 {
		t.Errorf("poll gave %#x", polled)
	}
	b.take(0)
	b.Write(Master+1, 1, 0x20)
	b.Write(Master, 1, 0x68)
	b.take(0x21)
}
