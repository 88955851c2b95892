package engine

import (
	"cmp"
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// cpu is one CPU's state and its caches.
//
// mappings holds the world's answers, and decides when the world is asked
// again, so its behaviour is part of the file format. The frame's TLB and
// Jumps only cache it, and may forget anything at any time.
type cpu struct {
	frame.Frame
	index int

	mappings map[uint64]mapped // by mappingKey
	sizes    uint64            // bit n: some mapping has Bits n

	pagesInUse []*frame.Page
	jumpNodes  [frame.JumpEntries]*node
	jumpsInUse []uint16
	leave      uintptr // the Native of a jump to code that is not compiled
	// flushed: the way to the current instruction has been forgotten since the
	// last dispatch, so its links must not be followed.
	flushed bool
}

// mapped is the physical base of one virtual range, for each space and access.
type mapped struct {
	base  [int(ir.NumSpaces) * int(ir.NumAccesses)]uint64
	known uint16
}

var noPage = frame.Page{Read: frame.NoPage, Write: frame.NoPage, Guarded: frame.NoPage}

func newCPU(index int, leave uintptr) *cpu {
	c := &cpu{index: index, mappings: map[uint64]mapped{}, leave: leave}
	for space := range c.TLB {
		for i := range c.TLB[space] {
			c.TLB[space][i] = noPage
		}
	}
	for i := range c.Jumps {
		c.Jumps[i].Native = leave
	}
	return c
}

// mappingKey is the middle of the range, which gives both base and size.
func mappingKey(addr uint64, sizeBits int) uint64 { return addr>>sizeBits<<sizeBits | 1<<(sizeBits-1) }

// translate gives the physical address and the size of the smallest mapping
// that holds addr, asking the world if there is none.
func (e *Engine) translate(addr uint64, space ir.Space, access ir.Access) (phys uint64, sizeBits int, ok bool) {
	c, slot := e.cpu, int(space)*int(ir.NumAccesses)+int(access)
	for sizes := c.sizes; sizes != 0; sizes &= sizes - 1 {
		sizeBits = bits.TrailingZeros64(sizes)
		if m := c.mappings[mappingKey(addr, sizeBits)]; m.known>>slot&1 != 0 {
			return m.base[slot] | addr&(1<<sizeBits-1), sizeBits, true
		}
	}
	mapping, ok := e.world.Translate(addr, space, access)
	if !ok {
		return 0, 0, false
	}
	sizeBits = min(max(int(mapping.Bits), 1), 63)
	key := mappingKey(addr, sizeBits)
	m := c.mappings[key]
	m.base[slot] = mapping.Phys >> sizeBits << sizeBits
	m.known |= 1 << slot
	c.mappings[key] = m
	c.sizes |= 1 << sizeBits
	return m.base[slot] | addr&(1<<sizeBits-1), sizeBits, true
}

// Flush forgets all of a CPU's mappings.
func (e *Engine) Flush(cpu int) {
	c := e.cpus[cpu]
	if c.sizes != 0 {
		clear(c.mappings)
		c.sizes = 0
		c.forgetPages()
		c.forgetJumps()
	}
}

// FlushPage forgets those of a CPU's mappings that hold an address.
func (e *Engine) FlushPage(cpu int, addr uint64) {
	const fetches = 1<<ir.Fetch | 1<<(ir.Fetch+3) | 1<<(ir.Fetch+6) | 1<<(ir.Fetch+9)
	c := e.cpus[cpu]
	for sizes := c.sizes; sizes != 0; sizes &= sizes - 1 {
		sizeBits := bits.TrailingZeros64(sizes)
		key := mappingKey(addr, sizeBits)
		known := c.mappings[key].known
		if known == 0 {
			continue
		}
		delete(c.mappings, key)
		if known&fetches != 0 {
			c.forgetJumps()
		}
		if sizeBits > int(e.shape.PageBits) {
			c.forgetPages()
			continue
		}
		for space := range ir.NumSpaces {
			*e.cachedPage(c, space, addr) = noPage
		}
	}
}

func (e *Engine) cachedPage(c *cpu, space ir.Space, addr uint64) *frame.Page {
	return &c.TLB[space%ir.NumSpaces][addr>>(e.shape.PageBits%64)%frame.TLBEntries]
}

// cachePage enters the page of addr, which is at offset in Memory, in the TLB.
func (e *Engine) cachePage(addr, offset uint64, space ir.Space, access ir.Access) {
	c := e.cpu
	if len(c.pagesInUse) > len(c.TLB)*frame.TLBEntries {
		c.forgetPages()
	}
	page, tag := e.cachedPage(c, space, addr), addr>>e.shape.PageBits<<e.shape.PageBits
	if *page == noPage {
		c.pagesInUse = append(c.pagesInUse, page)
	}
	addend := e.memory.host() + offset - addr
	if page.Addend != addend || min(page.Read, page.Write, page.Guarded) != tag {
		*page = noPage
		page.Addend = addend
	}
	switch {
	case access == ir.Read:
		page.Read = tag
	case e.memory.pages[offset/PageSize].hasCode:
		page.Guarded = tag
	default:
		page.Write = tag
	}
}

func (c *cpu) forgetPages() {
	for _, page := range c.pagesInUse {
		*page = noPage
	}
	c.pagesInUse = c.pagesInUse[:0]
}

// findJump gives the place of a pc and mode in Jumps, if they have one.
func (c *cpu) findJump(pc, mode uint64) (index uint32, found bool) {
	index = frame.JumpIndex(pc)
	for range 2 {
		if jump := &c.Jumps[index]; jump.PC == pc && jump.Mode == mode && c.jumpNodes[index] != nil {
			return index, true
		}
		index ^= 1
	}
	return index, false
}

func (c *cpu) cachedNode(pc, mode uint64) *node {
	if index, found := c.findJump(pc, mode); found {
		return c.jumpNodes[index]
	}
	return nil
}

// cacheNode enters a node in Jumps, and moves what it displaces to the other place.
func (c *cpu) cacheNode(n *node) {
	index, found := c.findJump(n.insn.PC, n.insn.Mode)
	if displaced := c.jumpNodes[index]; !found && displaced != nil {
		c.setJump(index^1, displaced)
	}
	c.setJump(index, n)
}

func (c *cpu) setJump(index uint32, n *node) {
	if c.jumpNodes[index] == nil {
		c.jumpsInUse = append(c.jumpsInUse, uint16(index))
	}
	c.jumpNodes[index] = n
	c.Jumps[index] = frame.Jump{PC: n.insn.PC, Mode: n.insn.Mode, Native: cmp.Or(n.native, c.leave)}
}

func (c *cpu) forgetJumps() {
	for _, index := range c.jumpsInUse {
		c.jumpNodes[index], c.Jumps[index] = nil, frame.Jump{Native: c.leave}
	}
	c.jumpsInUse, c.flushed = c.jumpsInUse[:0], true
}
