package bcm2836

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

func TestGPIOEventsAndPulls(t *testing.T) {
	r := newRig(t)
	gpio := NewGPIO(r.Host, r.interrupts)
	const pin40 = 1 << 8
	gpio.WriteWord(gpREN+4, pin40)
	gpio.WriteWord(gpSET+4, pin40)
	r.want(gpio, gpEDS+4, 0) // still an input
	gpio.WriteWord(gpPUD, pudUp)
	gpio.WriteWord(gpPUDCLK+4, pin40)
	r.want(gpio, gpEDS+4, pin40)
	r.want(r.interrupts, icPending2, 1<<(50-32)|1<<(52-32))
	gpio.WriteWord(gpEDS+4, pin40)
	r.want(r.interrupts, icPending2, 0)
}

func TestMiniUARTBaudDoesNotPrint(t *testing.T) {
	r := newRig(t)
	uart := NewMiniUART(r.Host, r.interrupts.Line(IRQAux))
	uart.WriteWord(muLCR, lcrDLAB)
	uart.WriteWord(muIO, 0x0e)
	uart.WriteWord(muIER, 0x01)
	uart.WriteWord(muLCR, 3)
	r.want(uart, muBaud, 270)
	uart.WriteWord(muIER, ierTX)
	r.want(uart, muIIR, iirFIFOs|iirTX)
	if len(r.Host.Output) != 0 || !r.irq {
		t.Errorf("output %q, irq %v", r.Host.Output, r.irq)
	}
}

var testFirmware = Firmware{ARMMemory: 0x3c000000, VideoMemory: 0x4000000, CommandLine: "quiet"}

// ask sends tags to the property channel and returns the buffer from its status on.
func (r *rig) ask(m *Mailbox, tags ...uint32) []byte {
	message := append(words(uint32(4*len(tags)+12), 0), words(append(tags, 0)...)...)
	copy(r.RAM[0x1000:], message)
	m.WriteWord(mboxWrite, 0x40001000|channelProperties)
	r.want(m, mboxRead, 0x40001000|channelProperties)
	return bytes.Clone(r.RAM[0x1004:][:len(message)-8])
}

func TestPropertyBufferRules(t *testing.T) {
	r := newRig(t)
	m := NewMailbox(r.Host, func(bool) {}, testFirmware)
	for name, c := range map[string]struct{ ask, want []uint32 }{
		"an answer is cut to its room": {
			[]uint32{0x50001, 4, 0, 0}, []uint32{propertySuccess, 0x50001, 4, propertyAnswered | 5, 0x65697571}},
		"an unknown tag is skipped": {
			[]uint32{0x7777, 4, 0, 9, 0x30002, 8, 4, 2, 0},
			[]uint32{propertySuccess, 0x7777, 4, 0, 9, 0x30002, 8, propertyAnswered | 8, 2, 48e6}},
		"a tag longer than the buffer": {[]uint32{0x10002, 0xfffffff0, 0}, []uint32{propertyError, 0x10002, 0xfffffff0, 0}},
		"a test changes nothing": {
			[]uint32{0x44005, 4, 4, 32}, []uint32{propertySuccess, 0x44005, 4, propertyAnswered | 4, 32}},
	} {
		if got := r.ask(m, c.ask...); !bytes.Equal(got, words(c.want...)) {
			t.Errorf("%s: got %x", name, got)
		}
	}
	if depth := request(r.ask(m, 0x40005, 4, 0, 0)).word(4); depth != 16 {
		t.Errorf("depth is %d after a test", depth)
	}
}

func TestFramebufferSettingsApplyBeforeAllocation(t *testing.T) {
	r := newRig(t)
	m := NewMailbox(r.Host, func(bool) {}, testFirmware)
	answer := request(r.ask(m, 0x40001, 8, 4, 16, 0, 0x48003, 8, 8, 100, 50, 0x48004, 8, 8, 100, 100,
		0x48005, 4, 4, 8, 0x4800b, 12, 12, 7, 1, 0x030201))
	r.ask(m, 0x48009, 8, 8, 0, 50)
	want := engine.Screen{Format: engine.ScreenIndexed8, Addr: uint64(answer.word(4)) + 5000, Width: 100, Height: 50, Pitch: 100}
	want.Palette[7] = [3]byte{1, 2, 3}
	if answer.word(5) != 100*100 || r.Screen != want {
		t.Errorf("%d bytes; screen %dx%d at %#x", answer.word(5), r.Screen.Width, r.Screen.Height, r.Screen.Addr)
	}
}

// Firmware may write anything anywhere, and point the VideoCore and DMA at any bytes.
func TestRandomAccessesKeepSnapshotsExact(t *testing.T) {
	type window struct {
		device.Device
		size uint64
	}
	build := func() (*rig, []window) {
		r, ignore := newRig(t), func(bool) {}
		local := NewLocal(r.Host)
		local.Connect(Core{IRQ: ignore, FIQ: ignore, CounterChanged: func() {}, Release: func(uint32) bool { return false }})
		return r, []window{
			{apb.Bridge(r.interrupts), 0x200}, {apb.Bridge(local), 0x200},
			{apb.Bridge(NewSystemTimer(r.Host, r.interrupts)), 0x40}, {apb.Bridge(NewARMTimer(r.Host, ignore)), 0x40},
			{apb.Bridge(NewGPIO(r.Host, r.interrupts)), 0x100}, {apb.Bridge(NewMiniUART(r.Host, ignore)), 0x100},
			{apb.Bridge(NewDMA(r.Host, r.interrupts)), 0x1000}, {apb.Bridge(NewMailbox(r.Host, ignore, testFirmware)), 0x40},
			{apb.Bridge(NewRNG(r.Host)), 0x20}, {apb.Bridge(NewPower(r.Host)), 0x40}, {apb.Bridge(NewClocks(r.Host)), ClocksSize},
		}
	}
	exercise := func(r *rig, windows []window, seed uint64) (sum uint64) {
		random := rand.New(rand.NewPCG(seed, 0))
		for range 50_000 {
			w, value := windows[random.IntN(len(windows))], random.Uint64()>>random.IntN(64)
			copy(r.RAM[random.IntN(0x400)*4:], words(uint32(value)))
			w.Write(random.Uint64N(w.size), 1<<random.IntN(4), value)
			sum = sum*31 + w.Read(random.Uint64N(w.size), 1<<random.IntN(4))
			r.Advance(100)
		}
		return sum
	}
	first, firstWindows := build()
	exercise(first, firstWindows, 1)
	second, secondWindows := build()
	second.Advance(first.Clock().Now())
	copy(second.RAM, first.RAM)
	if err := second.States().Restore(first.States().Snapshot()); err != nil {
		t.Fatal(err)
	}
	second.Clock().NewTimer(func() {}).Stop() // makes the clock look at the restored deadlines
	if exercise(first, firstWindows, 2) != exercise(second, secondWindows, 2) {
		t.Error("devices restored from a snapshot behave differently")
	}
}
