// Package pit is the 8254 interval timer, with the PC's port B, which gates
// counter 2 and shows its output.
package pit

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const frequency = 1193182

// Offsets 0 to 2 are the counters.
const (
	control = 3
	// PortB is the register that a PC has at port 0x61.
	PortB = 4
)

const (
	portBGate2, portBWritable, portBRefresh, portBOut2 = 1 << 0, 0x0f, 1 << 4, 1 << 5

	refreshTicks = 18
)

type state struct {
	counters [3]counter
	portB    uint8
	ignored  bool
	due      device.Time
}

// PIT is the timer. Counter 0 interrupts.
type PIT struct {
	state
	clock *device.Clock
	alarm *device.Timer
	irq   device.Line
}

// New makes a timer as a BIOS leaves it, with counter 0 ticking at 18.2 Hz.
func New(host device.Host, irq device.Line) *PIT {
	p := &PIT{clock: host.Clock(), irq: irq}
	p.alarm = p.clock.NewTimer(p.rise)
	p.counters = [3]counter{
		{waveform: waveform{control: 0x36, period: 0x10000, loaded: true, counting: true, gate: true}},
		{waveform: waveform{control: 0x14, period: refreshTicks, loaded: true, counting: true, gate: true}},
		{waveform: waveform{control: 0x36}},
	}
	device.Keep(host.States(), "8254", &p.state)
	p.schedule()
	return p
}

// Ignore says whether an edge of the interrupt line would change nothing. The
// timer then makes none, so that it does not keep a finished machine awake.
func (p *PIT) Ignore(ignored bool) {
	if ignored != p.ignored {
		p.ignored = ignored
		p.schedule()
	}
}

func (p *PIT) now() uint64 { return p.clock.Now().Ticks(frequency) }

func (p *PIT) schedule() {
	p.due = device.Never
	if tick, ok := p.counters[0].nextRise(p.now()); ok && !p.ignored {
		p.due = device.Span(tick, frequency)
	}
	p.alarm.Set(p.due)
}

// rise makes the edge. Nothing in a PC can see the falling one, so it has no alarm.
func (p *PIT) rise() {
	p.irq(true)
	p.irq(false)
	p.schedule()
}

func (p *PIT) Read(offset uint64, _ int) uint64 {
	now := p.now()
	switch offset {
	case control:
		return 0xff
	case PortB:
		b := uint64(p.portB) | now/refreshTicks&1*portBRefresh
		if p.counters[2].out(now) {
			b |= portBOut2
		}
		return b
	}
	return uint64(p.counters[offset].read(now))
}

func (p *PIT) Write(offset uint64, _ int, value uint64) {
	if p.due <= p.clock.Now() {
		p.rise()
	}
	b, now, before := uint8(value), p.now(), p.counters[0].waveform
	switch offset {
	case control:
		p.command(b, now)
	case PortB:
		p.portB = b & portBWritable
		p.counters[2].setGate(b&portBGate2 != 0, now)
	default:
		p.counters[offset].write(b, now)
	}
	if p.counters[0].waveform != before {
		p.schedule()
	}
}

func (p *PIT) command(b uint8, now uint64) {
	const readBack, skipCount, skipStatus = 3, 1 << 5, 1 << 4
	if selected := b >> 6; selected != readBack {
		p.counters[selected].command(b, now)
		return
	}
	for i := range p.counters {
		if b>>(i+1)&1 != 0 && b&skipCount == 0 {
			p.counters[i].latchCount(now)
		}
		if b>>(i+1)&1 != 0 && b&skipStatus == 0 {
			p.counters[i].latchStatus(now)
		}
	}
}
