package arm

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// structures describes the registers and the memory of a VLDn or VSTn.
type structures struct {
	members int // the n of VLDn
	spacing int // between the registers of one structure's members
	repeats int // how many consecutive registers each member has
	align   int // in bytes; 1 if the instruction asks for none
	bytes   int
}

// register is the D register of a member.
func (s simd) register(l structures, member, repeat int) uint32 {
	return s.op.floatRegister('d', doublePrecision) + uint32(member*l.spacing+repeat)
}

// begin checks the registers and writes the base back, as field m says. It
// returns the address, and false if the instruction is undefined.
func (s simd) begin(l structures) (ir.Value, bool) {
	n, m := s.op.field('n'), s.op.field('m')
	if n == pc || s.register(l, l.members-1, l.repeats-1) >= 32 {
		s.undefined()
		return absent, false
	}
	s.skipUnlessPassed()
	addr := s.reg(n)
	switch m {
	case pc:
	case sp:
		s.setReg(n, addr.AddK(uint64(l.bytes)))
	default:
		s.setReg(n, addr.Add(s.reg(m)))
	}
	return addr, true
}

// accessAt is how to access the memory at an offset. Only the first access
// needs to check the alignment.
func (s simd) accessAt(l structures, offset int) ir.MemOp {
	if offset > 0 {
		return s.memory(1)
	}
	return s.memory(max(l.align, s.alignment(s.size)))
}

// transferStructures moves whole registers, by doublewords, and sorts the
// elements in between.
func transferStructures(s simd) {
	l := structures{members: int(s.op.field('k')), spacing: int(s.op.field('s')), repeats: int(s.op.field('r')), align: 1}
	l.bytes = 8 * l.members * l.repeats
	if s.op.flag('a') {
		l.align = 4 << s.op.field('a')
	}
	if l.align > l.bytes {
		s.undefined()
		return
	}
	addr, ok := s.begin(l)
	if !ok {
		return
	}
	for repeat := range l.repeats {
		if s.op.flag('L') {
			s.loadStructures(l, addr, repeat)
		} else {
			s.storeStructures(l, addr, repeat)
		}
	}
}

func (s simd) loadStructures(l structures, addr ir.Value, repeat int) {
	memory := make([]ir.Value, l.members)
	for i := range memory {
		offset := 8 * (repeat*l.members + i)
		memory[i] = s.inAddressOrder(s.load(s.accessAt(l, offset), addr.AddK(uint64(offset)), 8))
	}
	for member, v := range s.separate(memory) {
		s.setFloatReg(s.register(l, member, repeat), doublePrecision, v)
	}
}

func (s simd) storeStructures(l structures, addr ir.Value, repeat int) {
	members := make([]ir.Value, l.members)
	for member := range members {
		members[member] = s.floatReg(s.register(l, member, repeat), doublePrecision)
	}
	for i, v := range s.weave(members) {
		offset := 8 * (repeat*l.members + i)
		s.store(s.accessAt(l, offset), addr.AddK(uint64(offset)), s.inAddressOrder(v))
	}
}

// inAddressOrder undoes the reversal of whole elements that a big-endian
// access to a doubleword makes.
func (s simd) inAddressOrder(v ir.Value) ir.Value {
	if s.mode.is(modeBigEndian) {
		return reverseWithin(8, s.size, v)
	}
	return v
}

// separate turns n doublewords of n-member structures into one for each member.
func (s simd) separate(memory []ir.Value) []ir.Value {
	switch len(memory) {
	case 1:
		return memory
	case 3:
		return s.shuffle(memory, func(member, lane int) int { return 3*lane + member })
	case 4:
		memory = slices.Concat(s.deinterleave(memory))
	}
	return slices.Concat(s.deinterleave(memory))
}

// weave is its inverse.
func (s simd) weave(members []ir.Value) []ir.Value {
	switch len(members) {
	case 1:
		return members
	case 3:
		return s.shuffle(members, func(word, lane int) int {
			at := word*s.elements() + lane
			return at%3*s.elements() + at/3
		})
	case 4:
		members = s.interleave(members[:2], members[2:])
	}
	return s.interleave(members[:len(members)/2], members[len(members)/2:])
}

// shuffle fills each lane from the element of source that from names, counting through all of it.
func (s simd) shuffle(source []ir.Value, from func(word, lane int) int) []ir.Value {
	result := make([]ir.Value, len(source))
	for word := range result {
		result[word] = s.assemble(func(lane int) ir.Value {
			at := from(word, lane)
			return element(source[at/s.elements()], s.size, at%s.elements())
		})
	}
	return result
}

// oneStructure describes a single structure. If aligned, it is so to its own size.
func (s simd) oneStructure(spaced, aligned bool) structures {
	l := structures{members: int(s.op.field('k')) + 1, spacing: 1, repeats: 1, align: 1}
	l.bytes = l.members * s.size
	if spaced {
		l.spacing = 2
	}
	if aligned {
		l.align = l.bytes
	}
	return l
}

// alignable reports whether an encoding may ask for this structure to be aligned.
func (l structures) alignable() bool { return l.members != 3 && l.bytes > 1 }

func loadToAllLanes(s simd) {
	l := s.oneStructure(s.op.flag('T'), s.op.flag('a'))
	if s.op.flag('a') && !l.alignable() {
		s.undefined()
		return
	}
	if !s.op.flag('X') {
		l.align = min(l.align, 8)
	}
	if l.members == 1 { // T asks for a second copy
		l.repeats = l.spacing
	}
	addr, ok := s.begin(l)
	if !ok {
		return
	}
	for member := range l.members {
		offset := member * s.size
		v := s.duplicate(s.load(s.accessAt(l, offset), addr.AddK(uint64(offset)), s.size))
		for repeat := range l.repeats {
			s.setFloatReg(s.register(l, member, repeat), doublePrecision, v)
		}
	}
}

// laneOfStructure decodes the manual's index_align, in field x: from the top,
// the lane, a bit for the spacing unless the elements are bytes, and the alignment.
func (s simd) laneOfStructure() (l structures, lane int, ok bool) {
	x := int(s.op.field('x'))
	lane, spaced, align := x/(2*s.size), s.size > 1 && x&s.size != 0, x%max(2, s.size)
	l = s.oneStructure(spaced, align != 0)
	switch {
	case l.members == 1 && spaced:
		return l, lane, false
	case align == 0:
		return l, lane, true
	case s.size == 4 && l.members == 1:
		return l, lane, align == 3
	case s.size == 4 && l.members == 4:
		l.align = 4 << align
		return l, lane, align != 3
	default:
		return l, lane, align == 1 && l.alignable()
	}
}

func transferLane(s simd) {
	l, lane, ok := s.laneOfStructure()
	if !ok {
		s.undefined()
		return
	}
	addr, ok := s.begin(l)
	if !ok {
		return
	}
	for member := range l.members {
		n, offset := s.register(l, member, 0), member*s.size
		vector, how, at := s.floatReg(n, doublePrecision), s.accessAt(l, offset), addr.AddK(uint64(offset))
		if s.op.flag('L') {
			s.setFloatReg(n, doublePrecision, withElement(vector, s.size, lane, s.load(how, at, s.size)))
		} else {
			s.store(how, at, element(vector, s.size, lane))
		}
	}
}
