package arm

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The fields of TTBCR and HTCR.
const (
	ttbcrN         = 7 // T0SZ with long descriptors
	ttbcrPD0       = 1 << 4
	ttbcrPD1       = 1 << 5
	ttbcrEPD0      = 1 << 7
	ttbcrT1SZShift = 16
	ttbcrEPD1      = 1 << 23
	ttbcrEAE       = 1 << 31
)

// The settings of a domain in DACR; the others allow nothing.
const (
	domainClient  = 1
	domainManager = 3
)

func (s *state) usesLongDescriptors(space ir.Space) bool {
	return space == spaceHyp || s.TTBCR&ttbcrEAE != 0
}

// controlFor is SCTLR or HSCTLR.
func (s *state) controlFor(space ir.Space) uint64 {
	if space == spaceHyp {
		return s.HSCTLR
	}
	return s.SCTLR
}

// rights are what a page allows.
type rights struct {
	kernelReads, kernelWrites, userReads, userWrites bool
	xn, pxn                                          bool
}

// shortRights are the meanings of AP[2:0].
var shortRights = [8]rights{
	1: {kernelReads: true, kernelWrites: true},
	2: {kernelReads: true, kernelWrites: true, userReads: true},
	3: {kernelReads: true, kernelWrites: true, userReads: true, userWrites: true},
	5: {kernelReads: true},
	6: {kernelReads: true, userReads: true},
	7: {kernelReads: true, userReads: true},
}

func (r rights) allow(space ir.Space, access ir.Access, sctlr uint64) bool {
	reads, writes := r.kernelReads, r.kernelWrites
	if space == spaceUser {
		reads, writes = r.userReads, r.userWrites
	}
	switch access {
	case ir.Read:
		return reads
	case ir.Write:
		return writes
	default:
		barred := space == spaceKernel && (r.pxn || r.userWrites && sctlr&sctlrUWXN != 0)
		return reads && !r.xn && !barred && !(writes && sctlr&sctlrWXN != 0)
	}
}

// walk translates an address, or says why that aborts.
func (c *CortexA7) walk(addr uint32, space ir.Space, access ir.Access) (engine.Mapping, abort) {
	switch {
	case c.controlFor(space)&sctlrM == 0:
		return engine.Mapping{Phys: uint64(addr), Bits: 32}, abort{}
	case c.usesLongDescriptors(space):
		return c.walkLong(addr, space, access)
	}
	return c.walkShort(addr, space, access)
}

// descriptor reads a table entry of size bytes.
func (c *CortexA7) descriptor(phys uint64, size int, space ir.Space) (uint64, bool) {
	entry, ok := c.readPhysical(phys, size)
	if c.controlFor(space)&sctlrEE != 0 {
		entry = bits.ReverseBytes64(entry) >> (64 - 8*size)
	}
	return entry, ok
}

func mapping(base uint64, addr uint32, sizeBits uint8) engine.Mapping {
	within := uint64(1)<<sizeBits - 1
	return engine.Mapping{Phys: base&^within | uint64(addr)&within, Bits: sizeBits}
}

// shortLeaf is a section or page of the short-descriptor format.
type shortLeaf struct {
	engine.Mapping
	ap      uint64
	xn, pxn bool
}

func (c *CortexA7) walkShort(addr uint32, space ir.Space, access ir.Access) (engine.Mapping, abort) {
	leaf, fault := c.findShort(addr)
	if fault.kind != noAbort {
		return engine.Mapping{}, fault
	}
	allowed := shortRights[leaf.ap]
	allowed.xn, allowed.pxn = leaf.xn, leaf.pxn
	switch domain := c.DACR >> (2 * fault.domain) & 3; {
	case c.SCTLR&sctlrAFE != 0 && leaf.ap&1 == 0:
		fault.kind = accessFlagFault
	case domain != domainClient && domain != domainManager:
		fault.kind = domainFault
	case domain == domainClient && !allowed.allow(space, access, c.SCTLR):
		fault.kind = permissionFault
	default:
		c.private.domainsInUse |= 3 << (2 * fault.domain)
	}
	return leaf.Mapping, fault
}

// findShort gives the level and the domain even if there is no abort.
func (c *CortexA7) findShort(addr uint32) (shortLeaf, abort) {
	n := c.TTBCR & ttbcrN
	table, disabled := uint32(c.TTBR0)&(0xffffffff<<(14-n)), c.TTBCR&ttbcrPD0 != 0
	if uint64(addr)>>(32-n) != 0 {
		table, disabled = uint32(c.TTBR1)&0xffffc000, c.TTBCR&ttbcrPD1 != 0
	}
	first, ok := c.descriptor(uint64(table|addr>>20<<2), 4, spaceKernel)
	const largePage, section, supersection = 1, 1 << 1, 1 << 18
	fault := abort{level: 1, domain: uint32(first >> 5 & 0xf)}
	switch {
	case disabled, ok && first&3 == 0:
		return shortLeaf{}, abort{kind: translationFault, level: 1}
	case !ok:
		return shortLeaf{}, abort{kind: walkAbort, level: 1}
	case first&section != 0:
		leaf := shortLeaf{mapping(first, addr, 20), first>>10&3 | first>>13&4, first>>4&1 != 0, first&1 != 0}
		if first&supersection != 0 {
			leaf.Mapping, fault.domain = mapping(first|first>>20&0xf<<32|first>>5&0xf<<36, addr, 24), 0
		}
		return leaf, fault
	}
	second, ok := c.descriptor(first&^0x3ff|uint64(addr>>12&0xff)<<2, 4, spaceKernel)
	leaf := shortLeaf{mapping(second, addr, 12), second>>4&3 | second>>7&4, second&1 != 0, first>>2&1 != 0}
	switch fault.level = 2; {
	case !ok:
		fault.kind = walkAbort
	case second&3 == 0:
		fault.kind = translationFault
	case second&3 == largePage:
		leaf.Mapping, leaf.xn = mapping(second, addr, 16), second>>15&1 != 0
	}
	return leaf, fault
}

// setDACR flushes only if it takes rights from a domain that has translations,
// since Linux writes DACR on each entry to the kernel.
func (c *CortexA7) setDACR(v uint64) {
	if uint32(c.DACR&^v)&c.private.domainsInUse != 0 {
		c.flush()
	}
	c.DACR = v
}

// The fields of a long descriptor.
const (
	longValid    = 1 << 0
	longTable    = 1 << 1 // at level 3, a page
	longUser     = 1 << 6
	longReadOnly = 1 << 7
	longAF       = 1 << 10
	longPXN      = 1 << 53
	longXN       = 1 << 54
	longAddress  = 0xff_ffff_f000

	tablePXN      = 1 << 59
	tableXN       = 1 << 60
	tableNoUser   = 1 << 61
	tableReadOnly = 1 << 62
)

// smallestRegionBits is the size of the smallest range that a TTBR can serve.
// No mapping is wider, so that none overlaps the other TTBR's range.
const smallestRegionBits = 25

// longRoot gives the table that serves an address, and how many address bits it translates.
func (s *state) longRoot(addr uint32, space ir.Space) (table uint64, addrBits int, ok bool) {
	if space == spaceHyp {
		addrBits = 32 - int(s.HTCR&ttbcrN)
		return s.HTTBR, addrBits, uint64(addr)>>addrBits == 0
	}
	low, high := 32-int(s.TTBCR&ttbcrN), 32-int(s.TTBCR>>ttbcrT1SZShift&7)
	inLow, inHigh := uint64(addr)>>low == 0, uint64(^addr)>>high == 0
	if inLow && (high == 32 || !inHigh) {
		return s.TTBR0, low, s.TTBCR&ttbcrEPD0 == 0
	}
	return s.TTBR1, high, inHigh && s.TTBCR&ttbcrEPD1 == 0
}

func (c *CortexA7) walkLong(addr uint32, space ir.Space, access ir.Access) (engine.Mapping, abort) {
	table, addrBits, ok := c.longRoot(addr, space)
	if !ok {
		return engine.Mapping{}, abort{kind: translationFault, level: 1}
	}
	level, shift := uint32(1), 30
	if addrBits <= shift {
		level, shift = 2, 21
	}
	var inherited uint64
	for ; ; level, addrBits, shift = level+1, shift, shift-9 {
		within := uint64(8)<<(addrBits-shift) - 1
		entry, ok := c.descriptor(table&(longAddress|0xfff)&^within|uint64(addr)>>shift<<3&within, 8, space)
		switch {
		case !ok:
			return engine.Mapping{}, abort{kind: walkAbort, level: level}
		case entry&longValid == 0, level == 3 && entry&longTable == 0:
			return engine.Mapping{}, abort{kind: translationFault, level: level}
		case level < 3 && entry&longTable != 0:
			table, inherited = entry, inherited|entry
			continue
		case entry&longAF == 0:
			return engine.Mapping{}, abort{kind: accessFlagFault, level: level}
		case !longRights(entry, inherited).allow(space, access, c.controlFor(space)):
			return engine.Mapping{}, abort{kind: permissionFault, level: level}
		}
		page := mapping(entry&longAddress, addr, uint8(shift))
		page.Bits = min(page.Bits, smallestRegionBits)
		return page, abort{}
	}
}

func longRights(entry, tables uint64) rights {
	writable := entry&longReadOnly == 0 && tables&tableReadOnly == 0
	user := entry&longUser != 0 && tables&tableNoUser == 0
	return rights{
		kernelReads: true, kernelWrites: writable, userReads: user, userWrites: user && writable,
		xn: entry&longXN != 0 || tables&tableXN != 0, pxn: entry&longPXN != 0 || tables&tablePXN != 0,
	}
}
