package mps2

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

const (
	fpgaLED      = 0x00
	fpgaCLK1HZ   = 0x10
	fpgaCLK100HZ = 0x14
	fpgaCOUNTER  = 0x18
	fpgaPRESCALE = 0x1c
	fpgaMISC     = 0x4c
)

var fpgaRegisters = map[uint64]string{
	fpgaLED: "LED", 0x08: "BUTTON", fpgaCLK1HZ: "CLK1HZ", fpgaCLK100HZ: "CLK100HZ", fpgaCOUNTER: "COUNTER",
	fpgaPRESCALE: "PRESCALE", fpgaMISC: "MISC",
}

// fpga is the LEDs, the buttons, which nobody presses, and three counters.
type fpga struct {
	state struct {
		led, prescale, misc uint32
		// offsets are what writes have added to CLK1HZ, CLK100HZ and COUNTER.
		offsets [3]uint32
	}
	clock *device.Clock
}

func newFPGA(host device.Host) device.Device {
	f := &fpga{clock: host.Clock()}
	device.Keep(host.States(), "mps2 fpga", &f.state)
	return apb.Bridge(f)
}

func (f *fpga) ReadWord(offset uint64) uint32 {
	switch now := f.clock.Now(); offset {
	case fpgaLED:
		return f.state.led
	case fpgaCLK1HZ:
		return f.state.offsets[0] + uint32(now.Ticks(1))
	case fpgaCLK100HZ:
		return f.state.offsets[1] + uint32(now.Ticks(100))
	case fpgaCOUNTER:
		return f.state.offsets[2] + uint32(now.Ticks(clockHz)/(uint64(f.state.prescale)+1))
	case fpgaPRESCALE:
		return f.state.prescale
	case fpgaMISC:
		return f.state.misc
	}
	return 0
}

func (f *fpga) WriteWord(offset uint64, value uint32) {
	switch offset {
	case fpgaLED:
		f.state.led = value & 3
	case fpgaCLK1HZ, fpgaCLK100HZ, fpgaCOUNTER:
		f.state.offsets[(offset-fpgaCLK1HZ)/4] += value - f.ReadWord(offset)
	case fpgaPRESCALE:
		count := f.ReadWord(fpgaCOUNTER)
		f.state.prescale = value
		f.WriteWord(fpgaCOUNTER, count)
	case fpgaMISC:
		f.state.misc = value
	}
}

const (
	sccCFG0 = 0x000
	sccCFG1 = 0x004 // eight more LEDs
	sccCFG4 = 0x010
	sccAID  = 0xff8
	sccID   = 0xffc
)

var sccRegisters = map[uint64]string{sccCFG0: "CFG0", sccCFG1: "CFG1", sccCFG4: "CFG4", sccAID: "AID", sccID: "ID"}

// scc is the serial configuration controller, which says which board and image this is.
type scc struct {
	cfg [2]uint32
	id  uint32
}

func newSCC(host device.Host, m4 bool) device.Device {
	s := &scc{id: 0x41043850 + apb.Bit(m4, 0x10)}
	device.Keep(host.States(), "mps2 scc", s)
	return apb.Bridge(s)
}

func (s *scc) ReadWord(offset uint64) uint32 {
	switch offset {
	case sccCFG0, sccCFG1:
		return s.cfg[offset/4]
	case sccCFG4:
		return 2 // the board's revision, C
	case sccAID:
		return 0x00200008
	case sccID:
		return s.id
	}
	return 0
}

func (s *scc) WriteWord(offset uint64, value uint32) {
	if offset <= sccCFG1 {
		s.cfg[offset/4] = value
	}
}
