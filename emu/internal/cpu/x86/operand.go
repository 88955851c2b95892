package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// reg returns the low size bytes of a general register.
func (t *translator) reg(n, size int) ir.Value { return t.Get(wordGPR+n, size) }

// setReg writes a general register: 32 bits clear the upper half, and 8 or 16 keep the rest.
func (t *translator) setReg(n int, v ir.Value) { t.Put(wordGPR+n, t.merged(n, v)) }

// merged is what a general register would hold if v were written to it.
func (t *translator) merged(n int, v ir.Value) ir.Value {
	if v.Size() < 4 {
		return t.reg(n, 8).Insert(v, 0, 8*v.Size())
	}
	return v
}

// setRegIf is setReg, but leaves all 64 bits alone if cond is 0.
func (t *translator) setRegIf(cond ir.Value, n int, v ir.Value) {
	t.setReg(n, cond.Select(t.merged(n, v).Resize(8), t.reg(n, 8)))
}

func (t *translator) highByte(n int) ir.Value { return t.reg(n, 2).ShrK(8).Resize(1) }

func (t *translator) setHighByte(n int, v ir.Value) { t.setReg(n, t.reg(n, 8).Insert(v, 8, 8)) }

// operandBytes is the size of the instruction's nth operand.
func (t *translator) operandBytes(n int) int { return t.size(t.operands[n]) }

// register returns the number of the register, of whatever kind, that the nth operand names.
func (t *translator) register(n int) int {
	switch o := t.operands[n]; o.method {
	case 'G', 'V', 'C', 'D':
		return t.instruction.reg
	case 'S', 'P':
		return t.instruction.reg & 7
	case 'Q', 'N', methodSTi:
		return t.rm & 7
	case 'Z':
		return t.extend(t.opcodeByte, rexB)
	case methodRegister, methodSegment, methodST:
		return o.fixed
	}
	return t.rm
}

// inMemory reports whether the nth operand is in memory.
func (t *translator) inMemory(n int) bool {
	switch t.operands[n].method {
	case 'M', 'O', 'X', 'Y':
		return true
	case 'E', 'W', 'Q':
		return t.isMemory
	}
	return false
}

// isHighByte reports whether a register operand is AH, CH, DH or BH.
func (t *translator) isHighByte(n int) bool {
	return t.operandBytes(n) == 1 && t.rex == 0 && t.register(n) >= 4
}

// sameRegister reports whether the first two operands are one register.
func (t *translator) sameRegister() bool {
	a, b := t.operands[0].method, t.operands[1].method
	return (a == 'E' && b == 'G' || a == 'G' && b == 'E') && !t.isMemory && t.instruction.reg == t.rm
}

// read returns the nth operand, which is an integer.
func (t *translator) read(n int) ir.Value {
	o, size := t.operands[n], t.operandBytes(n)
	switch {
	case t.inMemory(n):
		return t.Load(t.memOp(size), t.operandAddress(n, ir.Read), size)
	case o.method == 'I' && (o.kind == "bs" || o.kind == "z"):
		return t.Const(t.operandSize, t.immediate)
	case o.method == 'I':
		return t.Const(size, t.immediate)
	case o.method == 'J':
		return t.Const(t.operandSize, t.nextIP+t.immediate)
	case o.method == methodOne:
		return t.Const(1, 1)
	case o.method == methodSegment:
		return t.Get(segmentWord(o.fixed, fieldSelector), 2)
	case t.isHighByte(n):
		return t.highByte(t.register(n) - 4)
	}
	return t.reg(t.register(n), size)
}

// readToModify is read for an operand that the instruction also writes.
func (t *translator) readToModify(n int) ir.Value {
	if size := t.operandBytes(n); t.inMemory(n) {
		return t.Load(t.memOp(size)|ir.Modify, t.operandAddress(n, ir.Write), size)
	}
	return t.read(n)
}

// write sets the nth operand. A memory operand's address uses the registers as they are by then.
func (t *translator) write(n int, v ir.Value) {
	switch {
	case t.inMemory(n):
		t.Store(t.memOp(v.Size()), t.linearAddress(t.operandSegment(n), t.operandOffset(n), v.Size(), ir.Write), v)
	case t.isHighByte(n):
		t.setHighByte(t.register(n)-4, v)
	default:
		t.setReg(t.register(n), v)
	}
}

// writeWord sets an operand that has 16 bits in memory, but the operand size in a register.
func (t *translator) writeWord(n int, v ir.Value) {
	if t.inMemory(n) {
		t.write(n, v.Resize(2))
	} else {
		t.write(n, v.Resize(t.operandSize))
	}
}

func (t *translator) operandSegment(n int) int {
	switch t.operands[n].method {
	case 'X':
		return t.dataSegment()
	case 'Y':
		return es
	}
	return t.address.segment
}

func (t *translator) operandOffset(n int) ir.Value {
	switch t.operands[n].method {
	case 'X':
		return t.reg(rsi, t.addressSize)
	case 'Y':
		return t.reg(rdi, t.addressSize)
	}
	return t.effectiveAddress(t.addressSize)
}

func (t *translator) operandAddress(n int, access ir.Access) ir.Value {
	return t.linearAddress(t.operandSegment(n), t.operandOffset(n), t.operandBytes(n), access)
}

// effectiveAddress is the low size bytes of the memory operand's offset.
func (t *translator) effectiveAddress(size int) ir.Value {
	a := t.address
	switch {
	case a.base == ripRelative:
		return t.Const(size, t.nextIP+a.displacement)
	case a.base == noRegister && a.index == noRegister:
		return t.Const(size, a.displacement)
	case a.index == noRegister:
		return t.reg(a.base, size).AddK(a.displacement)
	}
	sum := t.reg(a.index, size).ShlK(a.scale)
	if a.base != noRegister {
		sum = t.reg(a.base, size).Add(sum)
	}
	return sum.AddK(a.displacement)
}

// memoryAddress is the linear address of the memory operand, checked against its segment for size bytes.
func (t *translator) memoryAddress(size int, access ir.Access) ir.Value {
	return t.linearAddress(t.address.segment, t.effectiveAddress(t.addressSize), size, access)
}

// linearAddress applies a segment to an offset. The result has 8 bytes in 64-bit mode, else 4.
func (t *translator) linearAddress(segment int, offset ir.Value, size int, access ir.Access) ir.Value {
	addr := t.throughSegment(segment, offset, size, access)
	if t.mode&modeArmed != 0 {
		t.watch(addr.Resize(8), size, access)
	}
	return addr
}

func (t *translator) throughSegment(segment int, offset ir.Value, size int, access ir.Access) ir.Value {
	if t.mode.is64() {
		if offset = offset.Resize(8); segment >= fs {
			return t.Get(segmentWord(segment, fieldBase), 8).Add(offset)
		}
		return offset
	}
	if t.mode.isFlat(segment) && segment != cs {
		return offset.Resize(4)
	}
	end := fieldReadEnd
	if access == ir.Write {
		end = fieldWriteEnd
	}
	wide := offset.Resize(8)
	below := wide.Is(ir.LessU, t.Get(segmentWord(segment, fieldStart), 8))
	beyond := wide.AddK(uint64(size)).Is(ir.GreaterU, t.Get(segmentWord(segment, end), 8))
	t.faultBecause(below.Or(beyond), segmentVector(segment), outsideSegment)
	return t.Get(segmentWord(segment, fieldBase), 4).Add(offset.Resize(4))
}

// memOp says how the instruction accesses a datum of size bytes.
func (t *translator) memOp(size int) ir.MemOp {
	if t.mode&modeAlignCheck != 0 {
		return ir.In(t.mode.dataSpace()).Aligned(size)
	}
	return ir.In(t.mode.dataSpace())
}

func (t *translator) loadFrom(segment int, offset ir.Value, size int) ir.Value {
	return t.Load(t.memOp(size), t.linearAddress(segment, offset, size, ir.Read), size)
}

func (t *translator) storeTo(segment int, offset, v ir.Value) {
	t.Store(t.memOp(v.Size()), t.linearAddress(segment, offset, v.Size(), ir.Write), v)
}

// load reads a part of the memory operand, at bytes from its start.
func (t *translator) load(at, size int) ir.Value {
	return t.loadFrom(t.address.segment, t.effectiveAddress(t.addressSize).AddK(uint64(at)), size)
}

// store writes a part of the memory operand, at bytes from its start.
func (t *translator) store(at int, v ir.Value) {
	t.storeTo(t.address.segment, t.effectiveAddress(t.addressSize).AddK(uint64(at)), v)
}

func (t *translator) stackPointer() ir.Value { return t.reg(rsp, t.mode.stackSize()) }

func (t *translator) push(v ir.Value) {
	sp := t.stackPointer().SubK(uint64(v.Size()))
	t.storeTo(ss, sp, v)
	t.setReg(rsp, sp)
}

func (t *translator) pop(size int) ir.Value {
	v := t.top(size)
	t.setReg(rsp, t.stackPointer().AddK(uint64(size)))
	return v
}

// top is what pop would return.
func (t *translator) top(size int) ir.Value { return t.loadFrom(ss, t.stackPointer(), size) }
