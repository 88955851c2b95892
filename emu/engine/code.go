package engine

import (
	"bytes"
	"errors"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// node is an instruction that has run, at its place in Memory. The nodes of a
// page link up into the graph of the paths taken, which the interpreter follows
// and the JIT compiles. A link never leaves the aligned span that one mapping
// was seen to cover, so it stays right whatever is flushed.
type node struct {
	insn *ir.Insn
	// links are the nodes last seen to follow: when no jump was taken, and when one was.
	links [2]*node
	// exits counts how often the interpreter left by each link.
	exits [2]uint32
	// epoch is the last segment in which the node was noted as run.
	epoch uint32
	// heat counts arrivals from elsewhere than the instruction before.
	heat uint32
	// native is the generated code that starts here, if any, and length the
	// budget that it needs.
	native uintptr
	length uint32

	block    uint64
	page     *codePage // nil if the instruction crosses the end of its span
	spanBits uint8
}

type nodeKey struct {
	pc, mode uint64
	spanBits uint8
}

// codePage is the nodes of one page of Memory. A write to any of their bytes
// drops them all.
type codePage struct {
	number     uint64
	nodes      map[nodeKey]*node
	virtual    map[uint64]bool // the numbers of the virtual pages that it ran at
	generation uint32          // of the memory, when the nodes were last known to match it
	// unlinked are the jumps in generated code to places that have none yet.
	unlinked map[nodeKey][]uintptr
}

type codeCache struct {
	pages map[uint64]*codePage
	nodes int
}

// maxNodes bounds the memory that code takes. Past it the cache starts afresh.
const maxNodes = 1 << 20

var errNoCode = errors.New("the code that ran here is missing")

func newCodeCache() codeCache { return codeCache{pages: map[uint64]*codePage{}} }

// fetch finds the instruction at pc, or returns nil if that faulted.
func (e *Engine) fetch(pc, mode uint64) *node {
	offset, spanBits, ok := e.locate(pc, mode)
	if !ok {
		return nil
	}
	page := e.codePage(offset / PageSize)
	key := nodeKey{pc, mode, spanBits}
	n := page.nodes[key]
	if n == nil {
		code := e.codeAt(offset, spanBits)
		insn, block := e.world.Decode(pc, mode, code)
		if insn == nil {
			return e.fetchAcross(pc, mode, code)
		}
		n = &node{insn: insn, block: block, page: page, spanBits: spanBits}
		page.nodes[key], page.virtual[pc/PageSize] = n, true
		e.code.nodes++
		for i := range insn.Bytes {
			e.memory.guard[offset+uint64(i)] = 1
		}
	}
	if !e.stops.breakpoints[pc] {
		e.cpu.cacheNode(n)
	}
	return n
}

// fetchAcross finds an instruction that may go on in another mapping. It is
// looked up anew each time.
func (e *Engine) fetchAcross(pc, mode uint64, start []byte) *node {
	code := append(make([]byte, 0, 2*ir.MaxBytes), start...)
	for len(code) < ir.MaxBytes && e.err == nil {
		offset, spanBits, ok := e.locate(pc+uint64(len(code)), mode)
		if !ok {
			return nil
		}
		code = append(code, e.codeAt(offset, spanBits)...)
		if insn, block := e.world.Decode(pc, mode, code[:min(len(code), ir.MaxBytes)]); insn != nil {
			return &node{insn: insn, block: block}
		}
	}
	e.Fail(errNoCode)
	return nil
}

// locate translates an address of code, and gives the largest aligned span
// around it, up to a page, that lies in one mapping and one region.
func (e *Engine) locate(addr, mode uint64) (offset uint64, spanBits uint8, ok bool) {
	phys, sizeBits, ok := e.translate(addr, ir.FetchSpace(mode), ir.Fetch)
	if !ok {
		return 0, 0, false
	}
	r := e.memory.region(phys)
	if r == nil {
		e.world.Unfetchable(addr, phys)
		return 0, 0, false
	}
	spanBits = uint8(min(sizeBits, pageBits))
	for phys>>spanBits<<spanBits < r.Base || phys|(1<<spanBits-1)-r.Base >= r.Size {
		spanBits--
	}
	offset = r.Offset + phys - r.Base
	e.memory.load(offset / PageSize)
	return offset, spanBits, true
}

// codeAt is the bytes that an instruction at offset may take within its span.
func (e *Engine) codeAt(offset uint64, spanBits uint8) []byte {
	return e.memory.bytes[offset:min(offset+ir.MaxBytes, offset|(1<<spanBits-1)+1)]
}

// codePage gives the nodes of a loaded page.
func (e *Engine) codePage(number uint64) *codePage {
	if e.code.nodes > maxNodes {
		e.ForgetCode()
	}
	page := e.code.pages[number]
	if page != nil && page.generation != e.memory.generation && !page.matches(e.memory.page(number)) {
		e.dropCode(number)
		page = nil
	}
	if page == nil {
		page = &codePage{number: number, nodes: map[nodeKey]*node{}, virtual: map[uint64]bool{}, unlinked: map[nodeKey][]uintptr{}}
		e.code.pages[number], e.memory.pages[number].hasCode = page, true
		if e.memory.pages[number].dirty {
			e.forgetPages()
		}
	}
	page.generation = e.memory.generation
	return page
}

func (p *codePage) matches(content []byte) bool {
	for _, n := range p.nodes {
		if !bytes.HasPrefix(content[n.insn.PC%PageSize:], n.insn.Bytes) {
			return false
		}
	}
	return true
}

// dropCode forgets the nodes of a page.
func (e *Engine) dropCode(number uint64) {
	page := e.code.pages[number]
	e.code.nodes -= len(page.nodes)
	delete(e.code.pages, number)
	e.memory.pages[number].hasCode = false
	clear(e.memory.guard[number*PageSize:][:PageSize])
	e.forgetPages()
	e.forgetJumps()
}

// ForgetCode makes the engine ask the world for every instruction again.
func (e *Engine) ForgetCode() {
	for number := range e.code.pages {
		e.dropCode(number)
	}
}

// dropCodeAt forgets every page that has run at a virtual address.
func (e *Engine) dropCodeAt(pc uint64) {
	for number, page := range e.code.pages {
		if page.virtual[pc/PageSize] {
			e.dropCode(number)
		}
	}
}

func (e *Engine) forgetJumps() {
	for _, c := range e.cpus {
		c.forgetJumps()
	}
}

// mayLink reports whether execution may go from n to pc and mode unseen by the dispatcher.
func (e *Engine) mayLink(n *node, pc, mode uint64) bool {
	return n.page != nil && (pc^n.insn.PC)>>n.spanBits == 0 && ir.FetchSpace(mode^n.insn.Mode) == 0 && !e.stops.breakpoints[pc]
}

// follow finds the node at pc and mode that comes after n, if a link may lead there.
func (e *Engine) follow(n *node, link int, pc, mode uint64) *node {
	if !e.mayLink(n, pc, mode) {
		return nil
	}
	next := n.page.nodes[nodeKey{pc, mode, n.spanBits}]
	if next != nil {
		n.links[link] = next
	}
	return next
}
