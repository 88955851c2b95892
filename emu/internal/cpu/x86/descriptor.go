package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// The attributes of a segment: bits 40 to 55 of its descriptor.
const (
	segAccessed   = 1 << 0
	segWritable   = 1 << 1 // data
	segReadable   = 1 << 1 // code
	segExpandDown = 1 << 2 // data
	segConforming = 1 << 2 // code
	segCode       = 1 << 3
	segS          = 1 << 4 // code or data, as opposed to a system descriptor
	segDPLShift   = 5
	segP          = 1 << 7
	segL          = 1 << 13
	segDB         = 1 << 14
	segG          = 1 << 15

	dataAttributes = segP | segS | segWritable | segAccessed
	codeAttributes = dataAttributes | segCode
)

// The types of system descriptors. In long mode the 32-bit ones are 64-bit, and the 16-bit ones invalid.
const (
	typeTSS16           = 1
	typeLDT             = 2
	typeCallGate16      = 4
	typeTaskGate        = 5
	typeInterruptGate16 = 6
	typeTrapGate16      = 7
	typeTSS             = typeTSS16 | type32Bit
	typeCallGate        = typeCallGate16 | type32Bit
	typeInterruptGate   = typeInterruptGate16 | type32Bit
	typeTrapGate        = typeTrapGate16 | type32Bit

	typeBusy  = 2
	type32Bit = 8
)

// A selector names a descriptor.
type selector uint16

const selectorLDT selector = 4

func (s selector) rpl() uint64                 { return uint64(s & 3) }
func (s selector) null() bool                  { return s&^3 == 0 }
func (s selector) withRPL(rpl uint64) selector { return s&^3 | selector(rpl) }

// A segment is a segment register with its hidden part.
type segment struct {
	Selector, Base, Limit, Attributes uint64
	// Start, ReadEnd and WriteEnd bound the offsets that may be read and written. They follow from the
	// limit and the attributes, and spare the IR that work.
	Start, ReadEnd, WriteEnd uint64
}

func newSegment(sel selector, base, limit, attributes uint64) segment {
	s := segment{Selector: uint64(sel), Base: base, Limit: limit, Attributes: attributes}
	end := limit + 1
	if s.isData() && s.is(segExpandDown) {
		s.Start, end = limit+1, mask(s.pointerSize())+1
	}
	if s.readable() {
		s.ReadEnd = end
	}
	if s.writable() {
		s.WriteEnd = end
	}
	return s
}

func flatSegment(sel selector, attributes, dpl uint64) segment {
	return newSegment(sel, 0, mask(4), attributes|segG|dpl<<segDPLShift)
}

func nullSegment(sel selector) segment { return segment{Selector: uint64(sel)} }

// virtual8086Segment is what a selector means in virtual-8086 mode.
func virtual8086Segment(sel selector) segment {
	return newSegment(sel, uint64(sel)<<4, 0xffff, dataAttributes|3<<segDPLShift)
}

func (s *segment) selector() selector  { return selector(s.Selector) }
func (s *segment) is(bits uint64) bool { return s.Attributes&bits == bits }
func (s *segment) dpl() uint64         { return s.Attributes >> segDPLShift & 3 }
func (s *segment) isCode() bool        { return s.is(segS | segCode) }
func (s *segment) isData() bool        { return s.is(segS) && !s.is(segCode) }
func (s *segment) conforming() bool    { return s.isCode() && s.is(segConforming) }
func (s *segment) readable() bool      { return s.isData() || s.isCode() && s.is(segReadable) }
func (s *segment) writable() bool      { return s.isData() && s.is(segWritable) }

// systemType is one of the type constants, or a larger number for code and data.
func (s *segment) systemType() uint64 { return s.Attributes & (segS | 15) }

func (s *segment) pointerSize() int {
	if s.is(segDB) {
		return 4
	}
	return 2
}

// flat reports whether every offset is its own linear address, to execute or to write.
func (s *segment) flat(code bool) bool {
	if code {
		return s.Base == 0 && s.Limit == mask(4)
	}
	return s.Base == 0 && s.Start == 0 && s.WriteEnd > mask(4)
}

// visibleAt reports whether code at a privilege level may use the segment through its selector.
func (s *segment) visibleAt(cpl uint64) bool {
	return s.conforming() || s.dpl() >= max(cpl, s.selector().rpl())
}

// A descriptor is an entry of the GDT, LDT or IDT, read as a segment; a gate has its own accessors.
type descriptor struct {
	segment
	address   uint64 // linear
	low, high uint64 // high is read only for the 16-byte descriptors of long mode
}

func parseDescriptor(sel selector, address, raw uint64) descriptor {
	attributes, limit := raw>>40&0xf0ff, raw&0xffff|raw>>32&0xf0000
	if attributes&segG != 0 {
		limit = limit<<12 | 0xfff
	}
	base := raw>>16&0xffffff | raw>>56<<24
	return descriptor{segment: newSegment(sel, base, limit, attributes), address: address, low: raw}
}

func (d *descriptor) gateSelector() selector { return selector(d.low >> 16) }
func (d *descriptor) gateParameters() int    { return int(d.low >> 32 & 31) }
func (d *descriptor) gateIST() uint64        { return d.low >> 32 & 7 }

func (d *descriptor) gateOffset() uint64 {
	if !d.is(type32Bit) {
		return d.low & 0xffff
	}
	return d.low&0xffff | d.low>>48<<16 | d.high<<32
}

// gateSize is the size of what is pushed on the way through a gate.
func (c *CPU) gateSize(gate *descriptor) int {
	switch {
	case c.longMode():
		return 8
	case gate.is(type32Bit):
		return 4
	}
	return 2
}

func (c *CPU) tableOf(sel selector) *segment {
	if sel&selectorLDT != 0 {
		return &c.Segments[ldtr]
	}
	return &c.Segments[gdtr]
}

// inTable reports whether a descriptor of size bytes lies within its table.
func (c *CPU) inTable(sel selector, size uint64) bool {
	return uint64(sel&^7)+size-1 <= c.tableOf(sel).Limit
}

// descriptor reads the descriptor of a selector. A null one, or one outside its table, raises v.
func (c *CPU) descriptor(sel selector, v vector) (descriptor, error) {
	if sel.null() {
		return descriptor{}, selectorFault(v, sel, "is null")
	}
	if !c.inTable(sel, 8) {
		return descriptor{}, selectorFault(v, sel, "is beyond the limit of its table")
	}
	address := c.tableOf(sel).Base + uint64(sel&^7)
	raw, err := c.readSystem(address, 8)
	return parseDescriptor(sel, address, raw), err
}

// widen reads the second half that a system descriptor has in long mode.
func (c *CPU) widen(d *descriptor) error {
	if !c.longMode() {
		return nil
	}
	if !c.inTable(d.selector(), 16) {
		return selectorFault(vectorGP, d.selector(), "has its upper half beyond the limit of its table")
	}
	high, err := c.readSystem(d.address+8, 8)
	if err != nil {
		return err
	}
	d.high, d.Base = high&mask(4), d.Base|high<<32
	if high>>40&31 != 0 {
		return selectorFault(vectorGP, d.selector(), "has a type in its upper half")
	}
	return nil
}

// setType changes bits of a descriptor's type in memory, if they differ.
func (c *CPU) setType(d *descriptor, bits uint64, on bool) error {
	if d.is(bits) == on {
		return nil
	}
	d.Attributes ^= bits
	return c.write(ir.SpacePrivileged, c.systemAddress(d.address+5), 1, d.Attributes&0xff)
}

// present is the last check on a code or data descriptor, which it then marks as accessed.
func (c *CPU) present(d *descriptor, absent vector) error {
	if !d.is(segP) {
		return selectorFault(absent, d.selector(), "is not present")
	}
	return c.setType(d, segAccessed, true)
}
