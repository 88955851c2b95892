package ioapic

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/lapic"
)

func newRecorded() (*IOAPIC, *[]lapic.Message) {
	var sent []lapic.Message
	return New(devicetest.New(), func(m lapic.Message) bool {
		sent = append(sent, m)
		return true
	}), &sent
}

func poke(a *IOAPIC, register, value uint64) {
	a.Write(0, 4, register)
	a.Write(0x10, 4, value)
}

func TestVersionIsReadOnly(t *testing.T) {
	a, _ := newRecorded()
	poke(a, 1, 0)
	if got := a.Read(0x10, 4); got != 0x170020 {
		t.Errorf("version %#x", got)
	}
}

func TestUnmaskingAnAssertedInputIsOneEdge(t *testing.T) {
	a, sent := newRecorded()
	a.Set(4, true)
	poke(a, 0x18, 0x24)
	poke(a, 0x18, 0x24)
	if len(*sent) != 1 {
		t.Errorf("%d messages", len(*sent))
	}
}

func TestAPulseWhileMaskedIsLost(t *testing.T) {
	a, sent := newRecorded()
	a.Set(1, true)
	a.Set(1, false)
	poke(a, 0x13, 1<<24)
	poke(a, 0x12, 0x921)
	for _, level := range []bool{true, true} {
		a.Set(1, level)
	}
	if diff := cmp.Diff([]lapic.Message{{Command: 0x921, Destination: 1}}, *sent); diff != "" {
		t.Error(diff)
	}
}

func TestALevelRepeatsAfterEOI(t *testing.T) {
	a, sent := newRecorded()
	a.Set(9, true)
	poke(a, 0x22, 0x8029)
	a.Set(9, true)
	if entry := a.Read(0x10, 4); len(*sent) != 1 || entry != 0xc029 {
		t.Fatalf("%d messages, entry %#x", len(*sent), entry)
	}
	a.EOI(0x29)
	a.Set(9, false)
	a.Write(0x40, 4, 0x29)
	if entry := a.Read(0x10, 4); len(*sent) != 2 || entry != 0x8029 {
		t.Errorf("%d messages, entry %#x", len(*sent), entry)
	}
}
