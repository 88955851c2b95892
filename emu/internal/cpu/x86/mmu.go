package x86

import (
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The widths of addresses, as CPUID reports them.
const (
	physicalBits = 40
	linearBits   = 48
	pageBits     = 12
)

// The bits of a page-table entry.
const (
	pteP  = 1 << 0
	pteRW = 1 << 1
	pteUS = 1 << 2
	pteA  = 1 << 5
	pteD  = 1 << 6
	ptePS = 1 << 7
	pteXD = 1 << 63

	pteFrame = 1<<physicalBits - 1<<pageBits
	ptePAT   = 1 << 12 // of a large page
)

// The bits of a page fault's error code.
const (
	pfProtection = 1 << iota
	pfWrite
	pfUser
	pfReserved
	pfFetch
)

var portMapping = engine.Mapping{Phys: arch.Ports, Bits: 16}

func canonical(addr uint64) bool {
	return uint64(int64(addr<<(64-linearBits))>>(64-linearBits)) == addr
}

func (t *translator) requireCanonical(addr ir.Value) {
	t.faultIf(addr.ShlK(64-linearBits).SarK(64-linearBits).Xor(addr), vectorGP)
}

// A pagingLevel is one table of a walk.
type pagingLevel struct {
	shift    uint8  // the lowest address bit of its index
	reserved uint64 // bits that must be 0 in its entries
	large    bool   // PS makes an entry a page
	bare     bool   // its entries have no rights and no accessed bit
}

const (
	reservedLong = 1<<52 - 1<<physicalBits
	reservedPAE  = 1<<63 - 1<<physicalBits
)

var (
	levels32  = []pagingLevel{{shift: 22}, {shift: 12}}
	levelsPSE = []pagingLevel{{shift: 22, large: true}, {shift: 12}}
	levelsPAE = []pagingLevel{
		{shift: 30, reserved: reservedPAE | pteXD, bare: true},
		{shift: 21, reserved: reservedPAE, large: true},
		{shift: 12, reserved: reservedPAE},
	}
	levelsLong = []pagingLevel{
		{shift: 39, reserved: reservedLong | ptePS},
		{shift: 30, reserved: reservedLong, large: true},
		{shift: 21, reserved: reservedLong, large: true},
		{shift: 12, reserved: reservedLong},
	}
)

// pagingScheme returns the levels in use, the size of an entry and the first table.
func (s *state) pagingScheme() (levels []pagingLevel, entrySize int, root uint64) {
	switch {
	case s.longMode():
		return levelsLong, 8, s.CR3 & pteFrame
	case s.CR4&cr4PAE != 0:
		return levelsPAE, 8, s.CR3 & 0xffffffe0
	case s.CR4&cr4PSE != 0:
		return levelsPSE, 4, s.CR3 & pteFrame
	}
	return levels32, 4, s.CR3 & pteFrame
}

// walk translates a linear address, and sets the accessed and dirty bits on the way.
func (c *CPU) walk(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, error) {
	if c.CR0&cr0PG == 0 {
		return engine.Mapping{Bits: 32}, nil
	}
	if !canonical(addr) {
		return engine.Mapping{}, newException(vectorGP, 0, "the address %#x is not canonical", addr)
	}
	levels, size, table := c.pagingScheme()
	rights := uint64(pteRW | pteUS)
	for i := 0; ; i++ {
		level := levels[i]
		at := table + addr>>level.shift*uint64(size)%(1<<pageBits)
		entry := c.readPhysical(at, size)
		isPage := level.shift == pageBits || level.large && entry&ptePS != 0
		frame, reserved := c.frameOf(entry, level, isPage)
		switch {
		case entry&pteP == 0:
			return engine.Mapping{}, c.pageFault(addr, space, access, 0, "is not mapped")
		case entry&reserved != 0:
			return engine.Mapping{}, c.pageFault(addr, space, access, pfProtection|pfReserved, "has a reserved bit set in its page tables")
		case !level.bare:
			rights = rights&entry&(pteRW|pteUS) | (rights|entry)&pteXD
		}
		if !isPage {
			if table = frame; !level.bare {
				c.markEntry(at, entry, pteA)
			}
			continue
		}
		if why := c.denial(rights, space, access); why != "" {
			return engine.Mapping{}, c.pageFault(addr, space, access, pfProtection, why)
		}
		if access == ir.Write {
			c.markEntry(at, entry, pteA|pteD)
		} else {
			c.markEntry(at, entry, pteA)
		}
		return engine.Mapping{Phys: frame, Bits: level.shift}, nil
	}
}

// frameOf returns the address in an entry, and the bits that the entry must not have.
func (c *CPU) frameOf(entry uint64, level pagingLevel, isPage bool) (frame, reserved uint64) {
	frame, reserved = entry&pteFrame, level.reserved
	if c.EFER&eferNXE == 0 {
		reserved |= pteXD
	}
	if !isPage {
		return frame, reserved
	}
	within := uint64(1)<<level.shift - 1
	if level.shift == levelsPSE[0].shift { // PSE-36 keeps address bits 32 to 39 in bits 13 to 20.
		return frame&^within | entry>>13&0xff<<32, 1 << 21
	}
	return frame &^ within, reserved | within&pteFrame&^ptePAT
}

// readPhysical reads all ones outside RAM and ROM.
func (c *CPU) readPhysical(at uint64, size int) uint64 {
	if !c.host.ReadMemory(at, c.entry[:size]) {
		return mask(size)
	}
	return binary.LittleEndian.Uint64(c.entry[:]) & mask(size)
}

func (c *CPU) markEntry(at, entry, bits uint64) {
	if entry&bits != bits {
		c.host.WriteMemory(at, []byte{byte(entry | bits)})
	}
}

// denial says why a page with the given rights refuses an access, or nothing if it does not.
func (c *CPU) denial(rights uint64, space ir.Space, access ir.Access) string {
	user, userPage := space == ir.SpaceUser, rights&pteUS != 0
	switch {
	case user && !userPage:
		return "is for the supervisor only"
	case access == ir.Write && rights&pteRW == 0 && (user || c.CR0&cr0WP != 0):
		return "is read-only"
	case access == ir.Fetch && rights&pteXD != 0:
		return "is not executable"
	case access == ir.Fetch && !user && userPage && c.CR4&cr4SMEP != 0:
		return "is a user page, and SMEP is on"
	case access != ir.Fetch && space == ir.SpacePrivileged && userPage && c.CR4&cr4SMAP != 0:
		return "is a user page, and SMAP is on"
	}
	return ""
}

func (c *CPU) pageFault(addr uint64, space ir.Space, access ir.Access, code uint64, why string) error {
	if space == ir.SpaceUser {
		code |= pfUser
	}
	verb := "read of"
	switch access {
	case ir.Write:
		verb, code = "write to", code|pfWrite
	case ir.Fetch:
		if verb = "fetch from"; c.CR4&cr4SMEP != 0 || c.CR4&cr4PAE != 0 && c.EFER&eferNXE != 0 {
			code |= pfFetch
		}
	default:
	}
	e := newException(vectorPF, code, "%s %#x, which %s", verb, addr, why)
	e.address = addr
	return e
}

// systemAddress wraps an address in a descriptor table or a TSS as the mode does.
func (c *CPU) systemAddress(addr uint64) uint64 {
	if c.longMode() {
		return addr
	}
	return addr & mask(4)
}

func (c *CPU) readSystem(addr uint64, size int) (uint64, error) {
	return c.read(ir.SpacePrivileged, c.systemAddress(addr), size)
}

func invlpg(t *translator) {
	if !t.privileged() {
		return
	}
	addr := t.effectiveAddress(t.addressSize).Resize(max(t.mode.codeSize(), 4))
	if segment := t.address.segment; !t.mode.is64() || segment >= fs {
		addr = addr.Add(t.Get(segmentWord(segment, fieldBase), addr.Size()))
	}
	t.helper(helperINVLPG, addr)
}

var helperINVLPG = newHelper(func(c *CPU, in *invocation) error {
	c.host.FlushPage(in.args[0])
	return nil
})
