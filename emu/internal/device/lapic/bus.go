// Package lapic is the local APICs of a PC's CPUs, in xAPIC and x2APIC mode, and
// the bus on which they exchange interrupts.
package lapic

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// WindowSize is the size of the memory-mapped registers.
const WindowSize = 0x1000

// Core is the CPU behind an APIC.
type Core interface {
	// SetINTR says whether Acknowledge has a vector to give.
	SetINTR(high bool)
	NMI()
	// Init resets the CPU and leaves it waiting for Startup.
	Init()
	// Startup starts a waiting CPU at vector<<12. Any other CPU ignores it.
	Startup(vector uint8)
}

// Delivery modes.
const (
	modeFixed   = 0
	modeLowest  = 1
	modeNMI     = 4
	modeINIT    = 5
	modeStartup = 6
	modeExtINT  = 7
)

// Fields that the ICR, the LVT and an I/O APIC's redirection entries share.
const (
	modeShift      = 8
	logical        = 1 << 11
	levelAssert    = 1 << 14
	levelTriggered = 1 << 15
	masked         = 1 << 16
)

// broadcast is the destination that names every APIC.
const broadcast = 0xffffffff

// Message is an interrupt on the bus.
type Message struct {
	// Command holds the vector and the delivery, destination and trigger modes,
	// where the low half of the ICR has them.
	Command     uint32
	Destination uint32
}

// XAPICMessage decodes a 64-bit ICR value or redirection entry, whose destination
// is its top byte.
func XAPICMessage(entry uint64) Message {
	m := Message{Command: uint32(entry), Destination: uint32(entry >> 56)}
	if m.Destination == 0xff {
		m.Destination = broadcast
	}
	return m
}

func (m Message) vector() uint8 { return uint8(m.Command) }
func (m Message) mode() uint32  { return m.Command >> modeShift & 7 }

// Bus joins the APICs. As a device it is the window in which each CPU sees its own.
type Bus struct {
	// EOI is told the vector of each level-triggered interrupt that ends.
	EOI func(vector uint8)
	// AcknowledgePIC fetches the vector of an ExtINT interrupt.
	AcknowledgePIC func() uint8

	host  device.Host
	apics []*APIC
}

// NewBus makes a bus with no APICs. Set its callbacks before the machine runs.
func NewBus(host device.Host) *Bus { return &Bus{host: host} }

// Add makes the APIC of the next CPU. The first is the bootstrap processor's, in
// virtual wire mode as a BIOS leaves it.
func (b *Bus) Add(core Core) *APIC {
	a := &APIC{bus: b, core: core, index: uint32(len(b.apics)), clock: b.host.Clock()}
	a.alarm = a.clock.NewTimer(a.expire)
	a.base, a.id = defaultBase|baseEnable, a.index
	a.reset()
	if a.index == 0 {
		a.base |= baseBSP
		a.svr |= svrEnable
		a.lvt[lvtLINT0], a.lvt[lvtLINT1] = modeExtINT<<modeShift, modeNMI<<modeShift
	}
	device.Keep(b.host.States(), "local APIC", &a.state)
	b.apics = append(b.apics, a)
	return a
}

func (b *Bus) Read(offset uint64, size int) uint64 {
	a := b.apics[b.host.CPU()]
	if !a.memoryMapped() {
		return 1<<(8*size) - 1
	}
	value, ok := a.read(offset >> 4)
	if !ok {
		a.fail(esrIllegalRegister)
	}
	return uint64(value) >> (offset & 15 * 8) & (1<<(8*size) - 1)
}

func (b *Bus) Write(offset uint64, _ int, value uint64) {
	if a := b.apics[b.host.CPU()]; a.memoryMapped() && offset&15 == 0 {
		a.write(offset>>4, uint32(value))
	}
}

// SetPIC is the 8259's output, which is wired to every LINT0.
func (b *Bus) SetPIC(high bool) {
	for _, a := range b.apics {
		rose := high && !a.lint0
		a.lint0 = high
		if rose {
			a.signal(lvtLINT0)
		}
		a.update()
	}
}

// Send delivers a message to the APICs that its destination names, and reports
// whether any took it.
func (b *Bus) Send(m Message) bool {
	return b.deliver(m, func(a *APIC) bool { return a.addressed(m) })
}

func (b *Bus) deliver(m Message, targeted func(*APIC) bool) (taken bool) {
	var lowest *APIC
	for _, a := range b.apics {
		switch {
		case a.base&baseEnable == 0 || !targeted(a):
		case m.mode() != modeLowest:
			taken = a.accept(m) || taken
		case a.enabled() && (lowest == nil || a.ppr() < lowest.ppr()):
			lowest = a
		}
	}
	if lowest != nil {
		return lowest.accept(m)
	}
	return taken
}

func (a *APIC) addressed(m Message) bool {
	const flatModel = 0xf
	to := m.Destination
	switch {
	case to == broadcast:
		return true
	case m.Command&logical == 0:
		return to == a.id
	case a.x2APIC():
		return to>>16 == a.ldr>>16 && uint16(to&a.ldr) != 0
	case a.dfr>>28 == flatModel:
		return to&(a.ldr>>24) != 0
	default:
		return to>>4 == a.ldr>>28 && to&(a.ldr>>24)&0xf != 0
	}
}

// sendIPI acts on a write of the ICR.
func (a *APIC) sendIPI(m Message) {
	const shorthandShift, none, self, all = 18, 0, 1, 2
	switch {
	case m.mode() == modeINIT && m.Command&(levelAssert|levelTriggered) == levelTriggered:
		return // INIT de-assert. With both bits clear it is an INIT, which kernels rely on.
	case m.mode() <= modeLowest && m.vector() < firstVector:
		a.fail(esrSendIllegalVector)
	}
	m.Command &^= levelTriggered
	a.bus.deliver(m, func(target *APIC) bool {
		switch m.Command >> shorthandShift & 3 {
		case none:
			return target.addressed(m)
		case self:
			return target == a
		case all:
			return true
		default:
			return target != a
		}
	})
}
