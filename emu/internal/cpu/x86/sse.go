package x86

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A packed value is the quadwords of an MMX or XMM operand, lowest first.
type packed []ir.Value

func (p packed) each(f func(ir.Value) ir.Value) packed {
	result := make(packed, len(p))
	for i := range p {
		result[i] = f(p[i])
	}
	return result
}

// elements splits p into values of size bytes, each with its neighbours left above it.
func (p packed) elements(size int) (elements []ir.Value) {
	for _, quadword := range p {
		for at := 0; at < 8; at += size {
			elements = append(elements, quadword.ShrK(8*at))
		}
	}
	return elements
}

// pack joins values that are no wider than size bytes.
func pack(size int, elements []ir.Value) (p packed) {
	for group := range slices.Chunk(elements, 8/size) {
		quadword := group[0].Resize(8)
		for i, element := range group[1:] {
			quadword = quadword.Or(element.Resize(8).ShlK(8 * size * (i + 1)))
		}
		p = append(p, quadword)
	}
	return p
}

// addSIMDEncodings enters MMX and SSE instructions, behind the checks that their operands imply.
func addSIMDEncodings(table []encoding) {
	for _, e := range table {
		addEncodings([]encoding{{e.opcode, e.form, func(t *translator) {
			if t.enterSIMD() {
				e.translate(t)
			}
		}}})
	}
}

func isXMM(o operand) bool { return o.method == 'V' || o.method == 'W' || o.method == 'U' }
func isMMX(o operand) bool { return o.method == 'P' || o.method == 'Q' || o.method == 'N' }

// enterSIMD reports whether the instruction may run. One that names an MMX register takes over the x87's stack.
func (t *translator) enterSIMD() bool {
	if !t.simdAvailable(slices.ContainsFunc(t.operands, isXMM)) {
		return false
	}
	if t.namesMMXRegister() {
		t.resetStack(allInUse)
	}
	return true
}

func (t *translator) namesMMXRegister() bool {
	return slices.ContainsFunc(t.operands, func(o operand) bool { return isMMX(o) && (o.method != 'Q' || !t.isMemory) })
}

func (t *translator) simdAvailable(needsOSFXSR bool) bool {
	if t.mode&modeEM != 0 || needsOSFXSR && t.mode&modeOSFXSR == 0 {
		t.faultBecause(t.always(), vectorUD, sseDisabled)
		return false
	}
	return t.fpuAvailable()
}

func (t *translator) resetStack(tags uint64) {
	t.wait()
	t.Put(wordFTW, t.Const(1, tags))
	t.nextMode = t.nextMode.withTop(0)
}

func emms(t *translator) { t.resetStack(0) }

func (t *translator) xmmWord(n, half int) int { return wordXMM + 2*t.register(n) + half }

// readPacked returns the nth operand. An XMM register always has two quadwords; anything narrower
// than one is zero-extended. Sixteen bytes of memory must be aligned.
func (t *translator) readPacked(n int) packed { return t.readAligned(n, 16) }

func (t *translator) readAligned(n, alignment int) packed {
	switch o := t.operands[n]; {
	case t.inMemory(n) && t.operandBytes(n) == 16:
		m := t.image(16, alignment, ir.Read)
		return packed{m.load(0, 8), m.load(8, 8)}
	case t.inMemory(n):
	case isXMM(o):
		return packed{t.Get(t.xmmWord(n, 0), 8), t.Get(t.xmmWord(n, 1), 8)}
	case isMMX(o):
		return packed{t.Get(significandWord(t.register(n)), 8)}
	}
	return packed{t.read(n).Resize(8)}
}

// readLow returns the low quadword of the nth operand.
func (t *translator) readLow(n int) ir.Value { return t.readPacked(n)[0] }

// writePacked sets the first operand. The quadwords of an XMM register that p lacks stay as they are.
func (t *translator) writePacked(p packed) { t.writeAligned(p, 16) }

func (t *translator) writeAligned(p packed, alignment int) {
	switch o, size := t.operands[0], t.operandBytes(0); {
	case t.inMemory(0) && size == 16:
		m := t.image(16, alignment, ir.Write)
		m.store(0, p[0])
		m.store(8, p[1])
	case !t.inMemory(0) && isXMM(o):
		for half, quadword := range p {
			t.Put(t.xmmWord(0, half), quadword)
		}
	case !t.inMemory(0) && isMMX(o):
		t.Put(significandWord(t.register(0)), p[0])
		t.Put(signExponentWord(t.register(0)), t.Const(2, 0xffff))
	default:
		t.write(0, p[0].Resize(size))
	}
}

// writeScalar sets the lowest element of the first operand, which is an XMM register.
func (t *translator) writeScalar(v ir.Value) {
	if v = v.Resize(8); t.operandBytes(0) == 4 {
		v = t.readLow(0).Merge(v, mask(4))
	}
	t.writePacked(packed{v})
}

// writeLow sets the low quadword of the first operand, and clears any other.
func (t *translator) writeLow(v ir.Value) { t.writePacked(packed{v, t.Const(8, 0)}) }

func movAligned(t *translator)   { t.writePacked(t.readPacked(1)) }
func movUnaligned(t *translator) { t.writeAligned(t.readAligned(1, 1), 1) }
func movLow(t *translator)       { t.writeLow(t.readLow(1)) }
func movlps(t *translator)       { t.writePacked(packed{t.readLow(1)}) }
func movToHigh(t *translator)    { t.Put(t.xmmWord(0, 1), t.readLow(1)) }
func movFromHigh(t *translator)  { t.writePacked(t.readPacked(1)[1:]) }

func movScalar(t *translator) {
	if t.isMemory {
		movLow(t)
	} else {
		t.writeScalar(t.readLow(1))
	}
}

func movddup(t *translator) {
	v := t.readLow(1)
	t.writePacked(packed{v, v})
}

func movsldup(t *translator) {
	t.writePacked(t.readPacked(1).each(func(q ir.Value) ir.Value { return q.Lanes(ir.LaneZipLow, 4, q) }))
}

func movshdup(t *translator) {
	t.writePacked(t.readPacked(1).each(func(q ir.Value) ir.Value { return q.Lanes(ir.LaneZipHigh, 4, q) }))
}

// moveMask gathers the sign bits of elements of size bytes.
func moveMask(size int) func(*translator) {
	return func(t *translator) {
		// One multiplication moves each sign to its place at the top.
		var signs, multiplier uint64
		count := 8 / size
		for i := range count {
			sign := 8*size*(i+1) - 1
			signs |= 1 << sign
			multiplier |= 1 << (64 - count + i - sign)
		}
		bits := t.Const(8, 0)
		for half, quadword := range t.readPacked(1) {
			bits = quadword.AndK(signs).Mul(bits.K(multiplier)).ShrK(64 - count).ShlK(half * count).Or(bits)
		}
		t.writePacked(packed{bits})
	}
}

// maskmov stores at DS:rDI those bytes of the first operand that have their sign set in the second.
func maskmov(t *translator) {
	data, selector := t.readPacked(0).elements(1), t.readPacked(1).elements(1)
	m := memoryImage{t, t.linearAddress(t.dataSegment(), t.reg(rdi, t.addressSize), len(data), ir.Write)}
	for i := range data {
		m.storeIf(selector[i].AndK(0x80), i, data[i].Resize(1))
	}
}

// choose returns count elements of size bytes from p, each named by the next bits of order.
func choose(p packed, size, count int, order uint64) (chosen []ir.Value) {
	elements := p.elements(size)
	for range count {
		chosen = append(chosen, elements[order%uint64(len(elements))].Resize(size))
		order /= uint64(len(elements))
	}
	return chosen
}

func pshufd(t *translator) { t.writePacked(pack(4, choose(t.readPacked(1), 4, 4, t.immediate))) }

// shuffleWords is PSHUFW, PSHUFLW and PSHUFHW.
func shuffleWords(half int) func(*translator) {
	return func(t *translator) {
		p := t.readPacked(1)
		p[half] = pack(2, choose(p[half:half+1], 2, 4, t.immediate))[0]
		t.writePacked(p)
	}
}

func shufps(t *translator) {
	t.writePacked(pack(4, append(choose(t.readPacked(0), 4, 2, t.immediate), choose(t.readPacked(1), 4, 2, t.immediate>>4)...)))
}

func shufpd(t *translator) {
	t.writePacked(packed{t.readPacked(0)[t.immediate&1], t.readPacked(1)[t.immediate>>1&1]})
}

func pextrw(t *translator) { t.writePacked(pack(2, choose(t.readPacked(1), 2, 1, t.immediate))) }

func pinsrw(t *translator) {
	p := t.readPacked(0)
	word := int(t.immediate) % (4 * len(p))
	p[word/4] = p[word/4].Insert(t.read(1), word%4*16, 16)
	t.writePacked(p)
}

func unpackLow(size int) func(*translator)  { return unpack(size, 0, ir.LaneZipLow) }
func unpackHigh(size int) func(*translator) { return unpack(size, 1, ir.LaneZipHigh) }

// unpack interleaves one half of each operand.
func unpack(size, half int, forMMX ir.LaneOp) func(*translator) {
	return func(t *translator) {
		a, b := t.readPacked(0), t.readPacked(1)
		switch {
		case len(a) == 1:
			t.writePacked(packed{a[0].Lanes(forMMX, size, b[0])})
		case size == 8:
			t.writePacked(packed{a[half], b[half]})
		default:
			t.writePacked(packed{a[half].Lanes(ir.LaneZipLow, size, b[half]), a[half].Lanes(ir.LaneZipHigh, size, b[half])})
		}
	}
}
