package custom

import (
	"maps"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/cmsdk"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/pl011"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/uart16550"
)

// peripheral is a [[device]].
type peripheral struct {
	span
	kind             kind
	hz               uint64
	layout           uart16550.Layout
	interrupt, txIRQ interrupt
}

// wiring is what a device is connected to.
type wiring struct {
	host    device.Host
	hz      uint64
	layout  uart16550.Layout
	irq, tx device.Line
}

// kind is a device that a board file can ask for.
type kind struct {
	// size is 0 if the keys decide it.
	size      uint64
	keys      []string
	registers map[uint64]string
	// build is nil for a range with no model.
	build func(w wiring) device.Device
}

var timerKeys = []string{"interrupt", "clock"}

var kinds = map[string]kind{
	"16550": {0, []string{"interrupt", "stride", "lane"}, nil,
		func(w wiring) device.Device { return uart16550.New(w.host, w.layout, w.irq) }},
	"pl011": {pl011.Size, []string{"interrupt"}, nil,
		func(w wiring) device.Device { return apb.Bridge(pl011.New(w.host, w.irq)) }},
	"cmsdk-uart": {cmsdk.Size, []string{"interrupt", "transmit-interrupt"}, cmsdk.UARTRegisters,
		func(w wiring) device.Device { return cmsdk.NewUART(w.host, w.irq, w.tx) }},
	"cmsdk-timer": {cmsdk.Size, timerKeys, cmsdk.TimerRegisters,
		func(w wiring) device.Device { return cmsdk.NewTimer(w.host, w.hz, w.irq) }},
	"cmsdk-dual-timer": {cmsdk.Size, timerKeys, cmsdk.DualTimerRegisters,
		func(w wiring) device.Device { return cmsdk.NewDualTimer(w.host, w.hz, w.irq) }},
	"cmsdk-watchdog": {cmsdk.Size, timerKeys, cmsdk.WatchdogRegisters,
		func(w wiring) device.Device { return cmsdk.NewWatchdog(w.host, w.hz, w.irq) }},
	"absent": {0, []string{"size"}, nil, nil},
}

func (d *description) readDevice(t *table) peripheral {
	t.require("kind")
	name := t.choice("kind", slices.Sorted(maps.Keys(kinds))...)
	p := peripheral{kind: kinds[name]}
	t.allow(append([]string{"name", "kind", "address"}, p.kind.keys...)...)
	p.hz = t.number("clock", d.hz, aClock)
	p.interrupt, p.txIRQ = d.readInterrupt(t, "interrupt"), d.readInterrupt(t, "transmit-interrupt")
	size := p.kind.size
	switch name {
	case "16550":
		p.layout.Stride = t.number("stride", 1, between(1, 256))
		p.layout.Lane = t.number("lane", 0, between(0, p.layout.Stride-1))
		size = p.layout.Size()
	case "absent":
		t.require("size")
		size = t.number("size", 0, aSize)
	}
	p.span = d.place(t, name, size)
	return p
}

// wires lets devices share an interrupt, which is raised while any of them raises it.
type wires struct {
	input func(interrupt) device.Line
	// high has a bit for each line that has been handed out, and sharing those of each interrupt.
	high    uint64
	sharing map[interrupt]uint64
	count   int
}

func newWires(host device.Host, input func(interrupt) device.Line) *wires {
	w := &wires{input: input, sharing: map[interrupt]uint64{}}
	device.Keep(host.States(), "interrupt wires", &w.high)
	return w
}

func (w *wires) line(to interrupt) device.Line {
	if to == unwired {
		return func(bool) {}
	}
	bit, input := uint64(1)<<w.count, w.input(to)
	w.count++
	w.sharing[to] |= bit
	return func(high bool) {
		if w.high &^= bit; high {
			w.high |= bit
		}
		input(w.high&w.sharing[to] != 0)
	}
}
