package engine

import (
	"encoding/binary"
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// target is a translated part of a load or store: all of it, unless it crosses
// the end of a mapping, a region or a page.
type target struct {
	Access
	// shift is how many bits of the op's value lie below this part.
	shift uint8
}

// cached is the place in Memory of an access that needs nothing but the bytes.
func (e *Engine) cached(op *ir.Op, addr uint64, write bool) (offset uint64, ok bool) {
	how := ir.MemOp(op.Aux)
	page, shift := e.cachedPage(e.cpu, how.Space(), addr), e.shape.PageBits%64
	tag, last := page.Read, (addr+uint64(op.Size)-1)>>shift<<shift
	offset = addr + page.Addend - e.memory.host()
	if write {
		if tag = page.Write; page.Guarded == last && readBytes(e.memory.guard[offset:], op.Size, false) == 0 {
			tag = last
		}
	}
	return offset, tag == last && addr&how.AlignMask() == 0
}

// load does the Load that is op i.
func (e *Engine) load(op *ir.Op, i int) (value uint64, ok bool) {
	addr, how := e.values.Arg(op, 0), ir.MemOp(op.Aux)
	e.targets = e.targets[:0]
	if how&ir.Modify != 0 {
		if _, ok := e.cached(op, addr, true); !ok && !e.aim(op, i, addr, ir.Write) {
			return 0, false
		}
	}
	if offset, ok := e.cached(op, addr, false); ok {
		return readBytes(e.memory.bytes[offset:], op.Size, how&ir.BigEndian != 0), true
	}
	e.targets = e.targets[:0]
	if !e.aim(op, i, addr, ir.Read) {
		return 0, false
	}
	for n := range e.targets {
		t := &e.targets[n]
		if !e.perform(&t.Access) {
			return 0, false
		}
		value |= t.Value << t.shift
	}
	return value, true
}

// store does the Stores that begin at ops[first], and returns the index after them.
func (e *Engine) store(ops []ir.Op, first int) (end int, ok bool) {
	fast := true
	for end = first; end < len(ops) && ops[end].Code == ir.Store; end++ {
		if op := &ops[end]; fast && e.values.Arg(op, 2) != 0 {
			e.values[end], fast = e.cached(op, e.values.Arg(op, 0), true)
		}
	}
	if !fast {
		return end, e.storeSlowly(ops[:end], first)
	}
	for i := first; i < end; i++ {
		if op := &ops[i]; e.values.Arg(op, 2) != 0 {
			e.memory.put(e.values[i], op.Size, ir.MemOp(op.Aux)&ir.BigEndian != 0, e.values.Arg(op, 1))
		}
	}
	return end, true
}

// storeSlowly translates all the stores before it makes any.
func (e *Engine) storeSlowly(ops []ir.Op, first int) bool {
	e.targets = e.targets[:0]
	for i := first; i < len(ops); i++ {
		if op := &ops[i]; e.values.Arg(op, 2) != 0 && !e.aim(op, i, e.values.Arg(op, 0), ir.Write) {
			return false
		}
	}
	for n := range e.targets {
		t := &e.targets[n]
		t.Value = e.values.Arg(&ops[t.Op], 1) >> t.shift & ir.Mask(t.Size)
		if !e.perform(&t.Access) {
			return false
		}
	}
	return true
}

// aim translates an access and adds its parts to e.targets.
func (e *Engine) aim(op *ir.Op, i int, addr uint64, access ir.Access) bool {
	how := ir.MemOp(op.Aux)
	if addr&how.AlignMask() != 0 {
		e.world.Misaligned(addr, how.Space(), access)
		return false
	}
	for done := uint8(0); done < op.Size; {
		t := target{Access: Access{
			Virt: addr + uint64(done), Space: how.Space(), Write: access == ir.Write, BigEndian: how&ir.BigEndian != 0, Op: i,
		}}
		phys, sizeBits, ok := e.translate(t.Virt, t.Space, access)
		if !ok {
			return false
		}
		t.Phys, t.Size = phys, uint8(min(uint64(op.Size-done), 1<<sizeBits-t.Virt&(1<<sizeBits-1)))
		e.place(&t.Access, false)
		if !t.Device && sizeBits >= int(e.shape.PageBits) {
			e.admit(&t.Access, access)
		}
		if t.shift = 8 * done; t.BigEndian {
			t.shift = 8 * (op.Size - done - t.Size)
		}
		done += t.Size
		e.targets = append(e.targets, t)
	}
	return true
}

// place sets Device or Offset, and cuts Size to what lies in one region and page.
func (e *Engine) place(a *Access, mayWriteROM bool) {
	offset, size := e.memory.piece(a.Phys, uint64(a.Size))
	a.Device = size == 0 || a.Write && !mayWriteROM && !e.memory.Writable(a.Phys)
	if size != 0 {
		a.Offset, a.Size = offset, uint8(size)
	}
}

// admit lets later accesses like a, to the same page, take the fast path.
func (e *Engine) admit(a *Access, access ir.Access) {
	size := uint64(1) << e.shape.PageBits
	into := a.Virt % size
	offset, fitting := e.memory.piece(a.Phys-into, size)
	if e.trace != nil || fitting != size || e.stops.watched(a.Virt-into, offset, size, a.Write) {
		return
	}
	if a.Write {
		e.memory.soil(offset / PageSize)
	} else {
		e.memory.load(offset / PageSize)
	}
	e.activity.touch(Span{a.Virt - into, size, offset}, a.Write)
	e.cachePage(a.Virt, a.Offset, a.Space, access)
	a.admitted = true
}

// perform makes a placed access.
func (e *Engine) perform(a *Access) bool {
	if a.Device && !e.world.Device(a) {
		return false
	}
	e.complete(a)
	return true
}

// Apply makes, on the world's behalf, a helper's, a device's or a debugger's
// access, and cuts its Size to what was done: it does not cross a page or the
// end of a region. It can write ROM. Of an access to a device it only takes note.
func (e *Engine) Apply(a *Access) {
	device := a.Device
	e.place(a, true)
	a.Op, a.Device, a.admitted = -1, a.Device || device, false
	e.complete(a)
}

// complete does an access if it is to RAM, and tells all who want to know.
func (e *Engine) complete(a *Access) {
	m := e.memory
	span := Span{a.Virt, uint64(a.Size), a.Offset}
	switch {
	case a.Device:
		a.Value &= ir.Mask(a.Size)
		span.Offset = NoOffset
		e.see(a)
	case a.Write:
		m.soil(a.Offset / PageSize)
		a.Old, a.Value = readBytes(m.bytes[a.Offset:], a.Size, a.BigEndian), a.Value&ir.Mask(a.Size)
		if m.pages[a.Offset/PageSize].hasCode && readBytes(m.guard[a.Offset:], a.Size, false) != 0 && a.Old != a.Value {
			e.dropCode(a.Offset / PageSize)
		}
		m.put(a.Offset, a.Size, a.BigEndian, a.Value)
	default:
		m.load(a.Offset / PageSize)
		a.Value = readBytes(m.bytes[a.Offset:], a.Size, a.BigEndian)
	}
	if e.trace != nil {
		e.trace.Accesses = append(e.trace.Accesses, *a)
	}
	if a.Space != ir.SpaceIO {
		if !a.admitted {
			e.activity.touch(span, a.Write)
		}
		e.checkWatches(a)
	}
}

// Load puts an image at a physical address, in RAM or ROM, before the run. It
// returns how many bytes fitted.
func (e *Engine) Load(phys uint64, data []byte) int {
	done := 0
	for done < len(data) {
		offset, size := e.memory.piece(phys+uint64(done), uint64(len(data)-done))
		if size == 0 {
			break
		}
		e.memory.soil(offset / PageSize)
		done += copy(e.memory.bytes[offset:offset+size], data[done:])
	}
	return done
}

func (m *Memory) put(offset uint64, size uint8, bigEndian bool, value uint64) {
	if bigEndian {
		value = bits.ReverseBytes64(value) >> (64 - 8*size)
	}
	writeBytes(m.bytes[offset:], size, value)
	if len(m.shadow) != 0 {
		writeBytes(m.shadow[offset:], size, ^uint64(0))
	}
}

func readBytes(p []byte, size uint8, bigEndian bool) (value uint64) {
	switch size {
	case 4:
		value = uint64(binary.LittleEndian.Uint32(p))
	case 8:
		value = binary.LittleEndian.Uint64(p)
	default:
		for i, b := range p[:size] {
			value |= uint64(b) << (8 * i)
		}
	}
	if bigEndian {
		return bits.ReverseBytes64(value) >> (64 - 8*size)
	}
	return value
}

func writeBytes(p []byte, size uint8, value uint64) {
	switch size {
	case 4:
		binary.LittleEndian.PutUint32(p, uint32(value))
	case 8:
		binary.LittleEndian.PutUint64(p, value)
	default:
		for i := range p[:size] {
			p[i] = byte(value >> (8 * i))
		}
	}
}
