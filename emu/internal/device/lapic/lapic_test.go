package lapic

import (
	"fmt"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

type core struct {
	intr bool
	log  string
}

func (c *core) SetINTR(high bool)    { c.intr = high }
func (c *core) NMI()                 { c.log += "NMI " }
func (c *core) Init()                { c.log += "INIT " }
func (c *core) Startup(vector uint8) { c.log += fmt.Sprintf("SIPI%d ", vector) }

type bench struct {
	*Bus
	t     *testing.T
	host  *devicetest.Host
	cores [4]core
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, host: devicetest.New()}
	b.Bus = NewBus(b.host)
	b.AcknowledgePIC = func() uint8 { return 8 }
	for i := range b.cores {
		b.Add(&b.cores[i])
		b.poke(i, 0xf0, 0x1ff)
	}
	return b
}

func (b *bench) poke(cpu int, offset, value uint64) {
	b.host.CurrentCPU = cpu
	b.Write(offset, 4, value)
}

func (b *bench) want(cpu int, offset, value uint64) {
	b.t.Helper()
	b.host.CurrentCPU = cpu
	if got := b.Read(offset, 4); got != value {
		b.t.Errorf("CPU %d register %#x is %#x, want %#x", cpu, offset, got, value)
	}
}

// wantTaken has each CPU take and end an interrupt, if it has one.
func (b *bench) wantTaken(want ...uint8) {
	b.t.Helper()
	for i, a := range b.apics {
		var got uint8
		if b.cores[i].intr {
			got = a.Acknowledge()
			a.write(regEOI, 0)
		}
		if got != append(want, 0, 0, 0, 0)[i] {
			b.t.Errorf("CPU %d took %#x, want %#x", i, got, want)
		}
	}
}

func TestPriorities(t *testing.T) {
	b := newBench(t)
	const self = 1 << 18
	b.poke(0, 0x80, 0x45)
	b.poke(0, 0x300, self|0x4f)
	b.wantTaken()
	b.poke(0, 0x300, self|0x50)
	b.apics[0].Acknowledge()
	b.want(0, 0xa0, 0x50)
	b.want(0, 0x120, 1<<16)
	b.want(0, 0x220, 1<<15)
	b.apics[0].SetTPR(0)
	b.wantTaken()
	b.poke(0, 0xb0, 0)
	b.wantTaken(0x4f)
}

func TestDestinations(t *testing.T) {
	b := newBench(t)
	send := func(to, command uint64) {
		b.poke(0, 0x310, to<<24)
		b.poke(0, 0x300, command)
	}
	for i := range 4 {
		b.poke(i, 0xd0, 1<<(24+i))
	}
	send(2, 0x30)
	b.wantTaken(0, 0, 0x30)
	send(0xff, 0x31)
	b.wantTaken(0x31, 0x31, 0x31, 0x31)
	send(0, 3<<18|0x32)
	b.wantTaken(0, 0x32, 0x32, 0x32)
	send(0b1010, 0x833)
	b.wantTaken(0, 0x33, 0, 0x33)
	b.poke(1, 0x80, 0x10)
	send(0b1110, 0x934)
	b.wantTaken(0, 0, 0x34)
	for i, id := range []uint64{0x11, 0x12, 0x21, 0x22} {
		b.poke(i, 0xe0, 0)
		b.poke(i, 0xd0, id<<24)
	}
	send(0x23, 0x835)
	b.wantTaken(0, 0, 0x35, 0x35)
}

func TestStartingACore(t *testing.T) {
	b := newBench(t)
	b.poke(0, 0x310, 3<<24)
	for _, command := range []uint64{0x500, 0x8500, 0x601, 0x400} {
		b.poke(0, 0x300, command)
	}
	if got := b.cores[3].log; got != "INIT SIPI1 NMI " {
		t.Error(got)
	}
	b.want(3, 0xf0, 0xff)
	b.want(3, 0x20, 3<<24)
}

func TestTimer(t *testing.T) {
	b := newBench(t)
	b.poke(0, 0x3e0, 3) // divide by 16
	b.poke(0, 0x320, 0x20040)
	b.poke(0, 0x380, 100)
	b.host.Advance(1599)
	b.want(0, 0x390, 1)
	b.wantTaken()
	b.host.Advance(1 + 5*1600 + 160)
	b.want(0, 0x390, 90)
	b.wantTaken(0x40)
	b.poke(0, 0x320, 0x41) // one shot, from the present count
	b.host.Advance(90 * 16)
	b.wantTaken(0x41)
	b.host.Advance(1e6)
	b.wantTaken()
	b.want(0, 0x390, 0)
}

func TestLevelTriggeredEOIAndErrors(t *testing.T) {
	b := newBench(t)
	var ended uint8
	b.EOI = func(vector uint8) { ended = vector }
	b.Send(Message{Command: 0x8060, Destination: 1})
	b.wantTaken(0, 0x60)
	if ended != 0x60 {
		t.Errorf("EOI for %#x", ended)
	}
	b.poke(0, 0x370, 0xfe)
	b.poke(0, 0x300, 1<<18|3)
	b.wantTaken(0xfe)
	b.poke(0, 0x280, 0)
	b.want(0, 0x280, 0x60)
}

func TestVirtualWire(t *testing.T) {
	b := newBench(t)
	b.SetPIC(true)
	b.wantTaken(8)
	b.poke(0, 0x350, 0x10000)
	b.wantTaken()
	b.apics[0].WriteMSR(0x1b, 0xfee00100)
	b.wantTaken(8)
}

func TestX2APIC(t *testing.T) {
	b := newBench(t)
	if _, ok := b.apics[0].ReadMSR(0x802); ok {
		t.Error("x2APIC registers answer in xAPIC mode")
	}
	for _, a := range b.apics {
		a.WriteMSR(0x1b, 0xfee00c00)
	}
	b.apics[0].WriteMSR(0x830, 0b0110<<32|0x840)
	b.apics[3].WriteMSR(0x83f, 0x41)
	b.wantTaken(0, 0x40, 0x40, 0x41)
	if id, _ := b.apics[3].ReadMSR(0x802); id != 3 || b.apics[3].WriteMSR(0x1b, 0xfee00800) {
		t.Errorf("ID %d, or a way back to xAPIC mode", id)
	}
}
