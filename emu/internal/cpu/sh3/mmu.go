package sh3

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The regions of the virtual address space after P0, each as large as the physical one.
const (
	p1 = 0x80000000
	p3 = 0xc0000000
	p4 = 0xe0000000

	physicalBits = 29
	physicalMask = PhysicalSize - 1

	// PhysicalSize is the extent of the external bus.
	PhysicalSize = 1 << physicalBits
)

const (
	tlbSets  = 32
	tlbWays  = 4
	setShift = 12

	mmucrAT      = 1 << 0
	mmucrIX      = 1 << 1
	mmucrTF      = 1 << 2
	mmucrRCShift = 4
	mmucrRC      = 3 << mmucrRCShift
	mmucrSV      = 1 << 8

	ptehASID = 0xff
	ptehVPN  = 0xfffffc00
	// An entry holds the VPN without the bits that choose its set.
	entryVPN = ptehVPN &^ ((tlbSets - 1) << setShift)

	ptelSH       = 1 << 1
	ptelD        = 1 << 2
	ptelC        = 1 << 3
	ptelSZ       = 1 << 4
	ptelWritable = 1 << 5 // the low bit of PR
	ptelUser     = 1 << 6 // the high bit of PR
	ptelV        = 1 << 8
	ptelPPN      = 0xfffffc00
	ptelBits     = ptelPPN | ptelV | ptelUser | ptelWritable | ptelSZ | ptelC | ptelD | ptelSH
)

// Physical is where an address leads while the MMU is off. P4 keeps its addresses, which lie above
// those of the external bus.
func Physical(addr uint64) uint64 {
	if addr >= p4 {
		return addr
	}
	return addr & physicalMask
}

// Translate implements cpu.Core.
func (c *CPU) Translate(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, bool) {
	addr = uint64(uint32(addr))
	user := space == ir.SpaceUser
	if user && addr >= p1 {
		c.addressError("privileged address in user mode", addr, access)
		return engine.Mapping{}, false
	}
	if !c.translates(addr) {
		return engine.Mapping{Phys: Physical(addr), Bits: physicalBits}, true
	}
	entry, found := c.search(addr, c.PTEH&ptehASID, user)
	if e, faulted := c.check(entry, found, addr, user, access); faulted {
		if c.raise(e) {
			c.TEA, c.PTEH = addr, addr&ptehVPN|c.PTEH&ptehASID
			c.MMUCR = c.MMUCR&^mmucrRC | c.wayToRefill(addr, entry, found)<<mmucrRCShift
		}
		return engine.Mapping{}, false
	}
	return c.mapping(entry, addr), true
}

// peek translates for the stub's services, which raise no exception and ignore protection.
func (s *State) peek(addr uint64) (phys uint64, ok bool) {
	if !s.translates(addr) {
		return Physical(addr), true
	}
	entry, found := s.search(addr, s.PTEH&ptehASID, s.mode().has(modeUser))
	return s.mapping(entry, addr).Phys, found && s.TLBLow[entry]&ptelV != 0
}

func (s *State) translates(addr uint64) bool {
	return s.MMUCR&mmucrAT != 0 && (addr < p1 || addr >= p3 && addr < p4)
}

// firstOfSet is the entry in way 0 of the set that an address belongs in.
func (s *State) firstOfSet(addr uint64) uint64 {
	return (addr>>setShift ^ s.hash()) % tlbSets * tlbWays
}

func (s *State) hash() uint64 {
	if s.MMUCR&mmucrIX == 0 {
		return 0
	}
	return s.PTEH % tlbSets
}

func (s *State) pageBits(entry uint64) uint8 {
	if s.TLBLow[entry]&ptelSZ != 0 {
		return 12
	}
	return 10
}

func (s *State) mapping(entry, addr uint64) engine.Mapping {
	bits := s.pageBits(entry)
	return engine.Mapping{Phys: s.TLBLow[entry]&physicalMask>>bits<<bits | addr&(1<<bits-1), Bits: bits}
}

// search finds an entry whose tag matches, a valid one if it can.
func (s *State) search(addr, asid uint64, user bool) (entry uint64, found bool) {
	anyASID := s.MMUCR&mmucrSV != 0 && !user
	for way := range uint64(tlbWays) {
		e := s.firstOfSet(addr) + way
		high, low := s.TLBHigh[e], s.TLBLow[e]
		switch {
		case (high^addr)&entryVPN>>s.pageBits(e) != 0:
		case high&ptehASID != asid && low&ptelSH == 0 && !anyASID:
		case low&ptelV != 0:
			return e, true
		case !found:
			entry, found = e, true
		}
	}
	return entry, found
}

// check gives the exception that an access raises, in the order of the hardware's checks.
func (s *State) check(entry uint64, found bool, addr uint64, user bool, access ir.Access) (e event, faulted bool) {
	switch low, write := s.TLBLow[entry], access == ir.Write; {
	case !found:
		e = accessFault(codeTLBMiss, journal.SIGSEGV, "TLB miss", addr, access)
		e.vector = vectorTLBMiss
	case low&ptelV == 0:
		e = accessFault(codeTLBMiss, journal.SIGSEGV, "TLB invalid", addr, access)
	case user && low&ptelUser == 0, write && low&ptelWritable == 0:
		e = accessFault(codeProtection, journal.SIGSEGV, "TLB protection violation", addr, access)
	case write && low&ptelD == 0:
		e = fault(codeInitialWrite, journal.SIGSEGV, "initial page write: "+describe(addr, access))
	default:
		return event{}, false
	}
	return e, true
}

// wayToRefill is MMUCR.RC after a TLB exception: the way that matched, the first that is free, or
// the next in turn.
func (s *State) wayToRefill(addr, entry uint64, found bool) uint64 {
	if found {
		return entry % tlbWays
	}
	for way := range uint64(tlbWays) {
		if s.TLBLow[s.firstOfSet(addr)+way]&ptelV == 0 {
			return way
		}
	}
	return (s.MMUCR>>mmucrRCShift + 1) % tlbWays
}

func (c *CPU) loadTLB() {
	c.setEntry(c.firstOfSet(c.PTEH)+c.MMUCR&mmucrRC>>mmucrRCShift, c.PTEH, c.PTEL)
}

func (c *CPU) setEntry(entry, high, low uint64) {
	if c.TLBLow[entry]&ptelV != 0 && c.MMUCR&mmucrAT != 0 {
		c.host.FlushPage(c.TLBHigh[entry]&entryVPN | (entry/tlbWays^c.hash())<<setShift)
	}
	c.TLBHigh[entry], c.TLBLow[entry] = high&(entryVPN|ptehASID), low&ptelBits
}
