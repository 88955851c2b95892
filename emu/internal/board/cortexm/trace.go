package cortexm

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

const (
	itmStimulusEnd = 0x080
	itmTER         = 0xe00
	itmTPR         = 0xe40
	itmTCR         = 0xe80

	itmEnable    = 1 << 0
	itmFIFOReady = 1 << 0
)

var itmRegisters = map[uint64]string{0: "STIM0", itmTER: "TER", itmTPR: "TPR", itmTCR: "TCR"}

// itm is the instrumentation trace. What goes to stimulus port 0 is console output.
type itm struct {
	state struct{ ter, tpr, tcr uint64 }
	port  device.Port
}

// newITM leaves port 0 enabled, as a probe that shows its output does.
func newITM(host device.Host) device.Device {
	t := &itm{port: host.Console(nil)}
	t.state.ter, t.state.tcr = 1, itmEnable
	device.Keep(host.States(), "itm", &t.state)
	return t
}

func (t *itm) register(offset uint64) *uint64 {
	switch offset {
	case itmTER:
		return &t.state.ter
	case itmTPR:
		return &t.state.tpr
	case itmTCR:
		return &t.state.tcr
	}
	return nil
}

func (t *itm) Read(offset uint64, _ int) uint64 {
	if register := t.register(offset); register != nil {
		return *register
	}
	return uint64(apb.Bit(offset < itmStimulusEnd, itmFIFOReady))
}

func (t *itm) Write(offset uint64, size int, value uint64) {
	if register := t.register(offset); register != nil {
		*register = value
	}
	if offset == 0 && t.state.tcr&itmEnable != 0 && t.state.ter&1 != 0 {
		for i := range size {
			t.port.Write(byte(value >> (8 * i)))
		}
	}
}

const (
	dwtCTRL   = 0x000
	dwtCYCCNT = 0x004

	dwtCYCCNTENA = 1 << 0
)

var dwtRegisters = map[uint64]string{dwtCTRL: "CTRL", dwtCYCCNT: "CYCCNT"}

// dwt is the data watchpoint and trace unit, of which only the cycle counter is there.
type dwt struct {
	state struct {
		ctrl uint32
		base uint32 // the count, less the clock's while it runs
	}
	clock *device.Clock
	hz    uint64
}

func newDWT(host device.Host, hz uint64) device.Device {
	d := &dwt{clock: host.Clock(), hz: hz}
	device.Keep(host.States(), "dwt", &d.state)
	return apb.Bridge(d)
}

func (d *dwt) running() uint32 {
	return d.state.ctrl & dwtCYCCNTENA * uint32(d.clock.Now().Ticks(d.hz))
}

func (d *dwt) ReadWord(offset uint64) uint32 {
	switch offset {
	case dwtCTRL:
		return d.state.ctrl
	case dwtCYCCNT:
		return d.state.base + d.running()
	}
	return 0
}

func (d *dwt) WriteWord(offset uint64, value uint32) {
	count := d.ReadWord(dwtCYCCNT)
	switch offset {
	case dwtCTRL:
		d.state.ctrl = value & 0x007f1fff
	case dwtCYCCNT:
		count = value
	}
	d.state.base = count - d.running()
}
