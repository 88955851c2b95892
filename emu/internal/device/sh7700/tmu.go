package sh7700

import (
	"math"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

const (
	regTOCR     = 0x00
	regTSTR     = 0x02
	regChannel0 = 0x04

	// Within a channel.
	regTCOR     = 0x0
	regTCNT     = 0x4
	regTCR      = 0x8
	channelSize = 0xc

	tcrTPSC = 7
	tcrUNIE = 1 << 5
	tcrCKEG = 3 << 3
	tcrICPE = 3 << 6 // channel 2 only
	tcrUNF  = 1 << 8

	tpscRTC     = 4
	rtcOutputHz = 16384

	tmuChannels = 3
)

type tmuState struct {
	tocr, tstr uint64
	channels   [tmuChannels]struct{ tcor, tcnt, tcr uint64 }
	updated    device.Time
}

// TMU is the timer unit: three 32-bit counters that count down and reload.
type TMU struct {
	tmuState
	hz        uint64
	clock     *device.Clock
	underflow [tmuChannels]*device.Timer
	tuni      [tmuChannels]device.Line
}

// NewTMU makes a timer unit whose peripheral clock runs at hz.
func NewTMU(host device.Host, hz uint64, intc *INTC) *TMU {
	t := &TMU{hz: hz, clock: host.Clock()}
	device.Keep(host.States(), "sh7700 tmu", &t.tmuState)
	for n := range t.channels {
		t.channels[n].tcor, t.channels[n].tcnt = math.MaxUint32, math.MaxUint32
		t.tuni[n] = intc.Line(TUNI0 + Source(n))
		t.underflow[n] = t.clock.NewTimer(func() {
			t.catchUp()
			t.schedule(n)
		})
	}
	return t
}

func (t *TMU) Read(offset uint64, _ int) uint64 {
	switch offset {
	case regTOCR:
		return t.tocr
	case regTSTR:
		return t.tstr
	}
	n, register := channelAt(offset)
	if n >= tmuChannels {
		return 0
	}
	t.catchUp()
	switch register {
	case regTCOR:
		return t.channels[n].tcor
	case regTCNT:
		return t.channels[n].tcnt
	case regTCR:
		return t.channels[n].tcr
	}
	return 0
}

func (t *TMU) Write(offset uint64, _ int, value uint64) {
	t.catchUp()
	switch n, register := channelAt(offset); {
	case offset == regTOCR:
		t.tocr = value & 1
	case offset == regTSTR:
		t.tstr = value & (1<<tmuChannels - 1)
		for n := range t.channels {
			t.schedule(n)
		}
	case n < tmuChannels:
		t.writeChannel(int(n), register, value&math.MaxUint32)
	}
}

// channelAt gives a channel number that is out of range for an offset outside the channels.
func channelAt(offset uint64) (n, register uint64) {
	return (offset - regChannel0) / channelSize, (offset - regChannel0) % channelSize
}

func (t *TMU) writeChannel(n int, register, value uint64) {
	switch c := &t.channels[n]; register {
	case regTCOR:
		c.tcor = value
	case regTCNT:
		c.tcnt = value
	case regTCR:
		c.tcr = writeFlags(c.tcr, value, tcrUNF, tcrTPSC|tcrCKEG|tcrUNIE|flag(n == 2, tcrICPE))
	}
	t.schedule(n)
}

// source is what a channel counts. Nothing drives the external clock pin.
func (t *TMU) source(n int) prescaler {
	switch tpsc := t.channels[n].tcr & tcrTPSC; {
	case t.tstr>>n&1 == 0 || tpsc > tpscRTC:
		return prescaler{}
	case tpsc == tpscRTC:
		return prescaler{rtcOutputHz, 1}
	default:
		return prescaler{t.hz, 4 << (2 * tpsc)}
	}
}

func (t *TMU) catchUp() {
	now := t.clock.Now()
	for n := range t.channels {
		c, ticks := &t.channels[n], t.source(n).between(t.updated, now)
		if ticks <= c.tcnt {
			c.tcnt -= ticks
			continue
		}
		c.tcnt = c.tcor - (ticks-c.tcnt-1)%(c.tcor+1)
		c.tcr |= tcrUNF
	}
	t.updated = now
}

func (t *TMU) schedule(n int) {
	c := &t.channels[n]
	t.tuni[n](c.tcr&(tcrUNIE|tcrUNF) == tcrUNIE|tcrUNF)
	if c.tcr&(tcrUNIE|tcrUNF) == tcrUNIE {
		t.underflow[n].Set(t.source(n).after(t.updated, c.tcnt+1))
	} else {
		t.underflow[n].Stop()
	}
}
