package bcm2836

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

// ClocksSize is the length of the clock manager's window, which includes the PLLs' "A2W" registers.
const ClocksSize = 0x2000

const (
	cmVPUCTL    = 0x008
	cmVPUDIV    = 0x00c
	cmTIMERCTL  = 0x0e8
	cmTIMERDIV  = 0x0ec
	cmUARTCTL   = 0x0f0
	cmUARTDIV   = 0x0f4
	cmOSCCOUNT  = 0x100 // the generators' CTL and DIV pairs are below this, and from cmDSI1ECTL
	cmLOCK      = 0x114
	cmDSI1ECTL  = 0x158
	cmPLLB      = 0x170
	cmEnd       = 0x200
	a2wPLLCCtrl = 0x1120
	a2wPLLDCtrl = 0x1140
	a2wPLLCFrac = 0x1220
	a2wPLLDFrac = 0x1240
	a2wPLLCPer  = 0x1520
	a2wPLLDPer  = 0x1540
	a2wPLLCCore = 0x1620

	cmSourceCrystal  = 1
	cmSourcePLLCCore = 5
	cmSourcePLLDPer  = 6
	cmEnable         = 1 << 4
	cmKill           = 1 << 5
	cmBusy           = 1 << 7
	cmMASH1          = 1 << 9
	cmAllLocked      = 0x1f00

	// A PLL that is out of reset and multiplies the crystal by 104 1/6, to 2 GHz.
	a2wCtrl2GHz = 1<<17 | 1<<12 | 104
	a2wFrac2GHz = 0x2aaab
)

// bootClocks is what the boot firmware leaves running. Dividers have 12 bits of fraction.
var bootClocks = map[uint64]uint32{
	a2wPLLCCtrl: a2wCtrl2GHz, a2wPLLCFrac: a2wFrac2GHz, a2wPLLCCore: 2, a2wPLLCPer: 2,
	a2wPLLDCtrl: a2wCtrl2GHz, a2wPLLDFrac: a2wFrac2GHz, a2wPLLDPer: 4,
	cmVPUCTL: cmEnable | cmSourcePLLCCore, cmVPUDIV: 4 << 12, // 250 MHz
	cmTIMERCTL: cmEnable | cmMASH1 | cmSourceCrystal, cmTIMERDIV: 0x13333, // 1 MHz
	cmUARTCTL: cmEnable | cmMASH1 | cmSourcePLLDPer, cmUARTDIV: 0xa6ab, // 48 MHz
}

// Clocks is the clock manager. Drivers can work out rates from it and see their changes take
// effect at once, but no device runs faster or slower for them.
type Clocks struct {
	registers [ClocksSize / 4]uint32
}

// NewClocks makes a clock manager as the boot firmware leaves it.
func NewClocks(host device.Host) *Clocks {
	c := &Clocks{}
	for offset, value := range bootClocks {
		c.registers[offset/4] = value
	}
	device.Keep(host.States(), "bcm2835 clocks", c)
	return c
}

func isGeneratorControl(offset uint64) bool {
	return offset%8 == 0 && offset != cmPLLB && (offset < cmOSCCOUNT || offset >= cmDSI1ECTL && offset < cmEnd)
}

// ReadWord implements apb.Peripheral.
func (c *Clocks) ReadWord(offset uint64) uint32 {
	switch value := c.registers[offset%ClocksSize/4]; {
	case offset == cmLOCK:
		return cmAllLocked
	case offset == cmOSCCOUNT:
		return 0 // a count-down that drivers wait for
	case isGeneratorControl(offset):
		return value&^cmBusy | apb.Bit(value&(cmEnable|cmKill) == cmEnable, cmBusy)
	default:
		return value
	}
}

// WriteWord implements apb.Peripheral.
func (c *Clocks) WriteWord(offset uint64, value uint32) {
	if value&passwordMask == password {
		c.registers[offset%ClocksSize/4] = value &^ passwordMask
	}
}
