package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// A stack is a helper's cursor in a stack that may not be the current one yet. After a fault it does
// nothing more, and err has the fault.
type stack struct {
	cpu     *CPU
	segment segment
	rsp     uint64
	size    int // of the stack pointer
	space   ir.Space
	err     error
}

func (c *CPU) newStack(s segment, rsp, cpl uint64, is64 bool) *stack {
	st := &stack{cpu: c, segment: s, rsp: rsp, size: s.pointerSize(), space: ir.SpacePrivileged}
	if is64 {
		st.size = 8
	}
	if cpl == 3 {
		st.space = ir.SpaceUser
	}
	return st
}

func (c *CPU) currentStack() *stack { return c.newStack(c.Segments[ss], c.GPR[rsp], c.CPL, c.is64()) }

func (s *stack) move(by uint64) { s.rsp = s.rsp&^mask(s.size) | (s.rsp+by)&mask(s.size) }

// address returns the linear address of size bytes at the top.
func (s *stack) address(size int) uint64 {
	offset := s.rsp & mask(s.size)
	if s.size == 8 {
		if !canonical(offset) {
			s.err = newException(vectorSS, 0, "the stack pointer %#x is not canonical", offset)
		}
		return offset
	}
	if offset < s.segment.Start || offset+uint64(size) > s.segment.ReadEnd {
		s.err = newException(vectorSS, 0, "the stack pointer %#x is outside its segment", offset)
	}
	return (s.segment.Base + offset) & mask(4)
}

func (s *stack) push(size int, values ...uint64) {
	for _, v := range values {
		if s.err != nil {
			return
		}
		s.move(-uint64(size))
		if address := s.address(size); s.err == nil {
			s.err = s.cpu.write(s.space, address, size, v&mask(size))
		}
	}
}

func (s *stack) pop(size int) (v uint64) {
	if s.err != nil {
		return 0
	}
	if address := s.address(size); s.err == nil {
		v, s.err = s.cpu.read(s.space, address, size)
	}
	s.move(uint64(size))
	return v
}

// commit makes this the CPU's stack, and returns any fault.
func (s *stack) commit() error {
	s.cpu.Segments[ss], s.cpu.GPR[rsp] = s.segment, s.rsp
	return s.err
}

// Offsets in a TSS. Long mode has no 16-bit one.
const (
	tssRSP0  = 4
	tssIST1  = 36
	tssIOMap = 102
)

func (c *CPU) readTSS(offset uint64, size int) (uint64, error) {
	tss := &c.Segments[tr]
	if offset+uint64(size)-1 > tss.Limit {
		return 0, selectorFault(vectorTS, tss.selector(), "is a TSS too short to give a stack")
	}
	return c.readSystem(tss.Base+offset, size)
}

// innerStack returns the stack that the TSS gives for a more privileged ring.
func (c *CPU) innerStack(cpl uint64) (*stack, error) {
	if c.longMode() {
		pointer, err := c.readTSS(tssRSP0+8*cpl, 8)
		return c.newStack(nullSegment(selector(cpl)), pointer, cpl, true), err
	}
	size := tssWordSize(&c.Segments[tr])
	pair, err := c.readTSS(uint64(size)*(1+2*cpl), 2*size)
	if err != nil {
		return nil, err
	}
	s, err := c.stackSegment(selector(pair>>(8*size)), cpl, false, vectorTS)
	return c.newStack(s, pair&mask(size), cpl, false), err
}
