package arm

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

const mpuRegions = 8

// The MPU's registers, and their bits.
const (
	regMPUTYPE = 0xd90
	regMPUCTRL = 0xd94
	regMPURNR  = 0xd98
	regMPURBAR = 0xd9c // it and RASR, which follows, are repeated three times
	regMPUEnd  = 0xdbc

	mpuENABLE     = 1 << 0
	mpuHFNMIENA   = 1 << 1
	mpuPRIVDEFENA = 1 << 2

	rbarVALID   = 1 << 4
	rbarAddress = 0xffffffe0

	rasrENABLE    = 1 << 0
	rasrSizeShift = 1
	rasrSRDShift  = 8
	rasrAPShift   = 24
	rasrXN        = 1 << 28
	rasrWritable  = 0x173fff3f
)

// The default memory map is made of eighths. Code can run from all but those in neverExecutable.
const (
	eighthBits      = 29
	neverExecutable = 0b11100100
	systemEighth    = 7

	// PrivatePeripherals is the bus of the core's own devices, which the MPU does not govern.
	PrivatePeripherals    = 0xe0000000
	privatePeripheralBits = 20
	// SystemControlSpace holds the NVIC, SysTick, the SCB and the MPU.
	SystemControlSpace = 0xe000e000
)

type mpuState struct {
	ctrl, selected uint32
	regions        [mpuRegions]struct{ rbar, rasr uint32 }
}

// permit says whether an access is allowed, and the size of an aligned block
// around it in which the answer is the same.
func (c *CortexM) permit(addr uint32, space ir.Space, access ir.Access) (sizeBits uint8, r refusal) {
	eighth, private := addr>>eighthBits, addr>>privatePeripheralBits == PrivatePeripherals>>privatePeripheralBits
	if sizeBits = eighthBits; eighth == systemEighth {
		sizeBits = privatePeripheralBits
	}
	if private && space == spaceUser && access != ir.Fetch {
		return c.permitPrivate(addr)
	}
	granted := shortRights[3]
	granted.xn = neverExecutable>>eighth&1 != 0
	if c.mpu.ctrl&mpuENABLE != 0 && space != spaceUnprotected && !private {
		rasr, blockBits := c.mpu.match(addr)
		switch sizeBits = min(sizeBits, blockBits); {
		case rasr != 0: // AP means what it does in a short descriptor
			granted = shortRights[rasr>>rasrAPShift&7]
			granted.xn = rasr&rasrXN != 0 || eighth == systemEighth
		case space == spaceUser || c.mpu.ctrl&mpuPRIVDEFENA == 0:
			granted = rights{}
		}
	}
	if !granted.allow(space, access, 0) {
		return sizeBits, refusedByMPU
	}
	return sizeBits, allowed
}

// permitPrivate is permit for unprivileged code on the private bus, where it may
// reach the ITM, and STIR if CCR says so.
func (c *CortexM) permitPrivate(addr uint32) (uint8, refusal) {
	if addr>>12 == PrivatePeripherals>>12 || addr&^3 == SystemControlSpace+regSTIR && c.CCR&ccrUSERSETMPEND != 0 {
		return 2, allowed
	}
	return 2, refusedByBus
}

// match gives the RASR of the region that governs an address, or 0, and the
// size of an aligned block around it that no other governs.
func (m *mpuState) match(addr uint32) (rasr uint32, blockBits uint8) {
	const subregionBits, smallestDivided = 3, 8
	block := 32
	for i := mpuRegions - 1; i >= 0; i-- {
		r := m.regions[i]
		sizeBits, disabled := int(r.rasr>>rasrSizeShift&0x1f)+1, r.rasr>>rasrSRDShift&0xff
		if r.rasr&rasrENABLE == 0 || sizeBits < 5 {
			continue
		}
		switch differing := bits.Len32(addr ^ r.rbar); {
		case differing > sizeBits:
			block = min(block, differing-1)
		case disabled == 0 || sizeBits < smallestDivided:
			return r.rasr, uint8(min(block, sizeBits))
		default:
			block = min(block, sizeBits-subregionBits)
			if disabled>>(addr>>(sizeBits-subregionBits)&7)&1 == 0 {
				return r.rasr, uint8(block)
			}
		}
	}
	return 0, uint8(block)
}

func (c *CortexM) readMPU(offset uint64) uint32 {
	switch m := &c.mpu; {
	case offset == regMPUTYPE:
		return mpuRegions << 8
	case offset == regMPUCTRL:
		return m.ctrl
	case offset == regMPURNR:
		return m.selected
	case (offset-regMPURBAR)%8 == 0:
		return m.regions[m.selected].rbar | m.selected
	default:
		return m.regions[m.selected].rasr
	}
}

func (c *CortexM) writeMPU(offset uint64, v uint32) {
	m, before := &c.mpu, c.mpu
	switch {
	case offset == regMPUTYPE:
	case offset == regMPUCTRL:
		m.ctrl = v & (mpuENABLE | mpuHFNMIENA | mpuPRIVDEFENA)
	case offset == regMPURNR:
		m.selected = v % mpuRegions
	case (offset-regMPURBAR)%8 == 0:
		if v&rbarVALID != 0 {
			m.selected = v % mpuRegions
		}
		m.regions[m.selected].rbar = v & rbarAddress
	default:
		m.regions[m.selected].rasr = v & rasrWritable
	}
	if m.ctrl != before.ctrl || m.ctrl&mpuENABLE != 0 && m.regions != before.regions {
		c.host.Flush()
	}
}
