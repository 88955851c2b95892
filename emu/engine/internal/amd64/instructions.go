package amd64

// Sizes are in bytes. An instruction of size 4 clears the upper half of the
// register that it writes.

// ALU is an operation of the form dst = dst op src.
type ALU uint8

// The operations, by their opcode extension.
const (
	Add ALU = iota
	Or
	Adc
	Sbb
	And
	Sub
	Xor
	Cmp
)

// Shift is a shift by a constant.
type Shift uint8

// The shifts, by their opcode extension.
const (
	Shl Shift = 4
	Shr Shift = 5
	Sar Shift = 7
)

// Unary is an operation of the F7 group.
type Unary uint8

// The operations, by their opcode extension.
const (
	Not Unary = iota + 2
	Neg
	Mul
	IMul
	Div
	IDiv
)

// Count is an instruction that counts bits.
type Count uint32

// The counts, by their opcode.
const (
	PopCnt Count = 0x0fb8
	TzCnt  Count = 0x0fbc
	LzCnt  Count = 0x0fbd
)

// The shifts by a register, whose count is Vex's second. They keep the flags.
const (
	ShlX VEX = 0x0102f7
	SarX VEX = 0x0202f7
	ShrX VEX = 0x0302f7
)

// sized picks between an opcode and, one less, its byte form.
func sized(size uint8, opcode uint32) uint32 {
	if size == 1 {
		return opcode - 1
	}
	return opcode
}

// Load is dst = src, zero-extended from size.
func (a *Assembler) Load(size uint8, dst Reg, src Operand) {
	switch size {
	case 1:
		a.encode(0, 1, 0x0fb6, dst, src)
	case 2:
		a.encode(0, 4, 0x0fb7, dst, src)
	default:
		a.encode(0, size, 0x8b, dst, src)
	}
}

// LoadSigned is dst = src, sign-extended from one size to a larger, 4 or 8.
func (a *Assembler) LoadSigned(from, to uint8, dst Reg, src Operand) {
	if from == 1 && to == 4 {
		to = 1
	}
	a.encode(0, to, [...]uint32{1: 0x0fbe, 2: 0x0fbf, 4: 0x63}[from], dst, src)
}

// Store is dst = src. Sizes 1 and 2 keep the rest of a register.
func (a *Assembler) Store(size uint8, dst Operand, src Reg) {
	a.encode(0, size, sized(size, 0x89), src, dst)
}

// LoadSwapped is MOVBE from memory. Size 2 keeps the rest of the register.
func (a *Assembler) LoadSwapped(size uint8, dst Reg, src Operand) {
	a.encode(0, size, 0x0f38f0, dst, src)
}

// StoreSwapped is MOVBE to memory.
func (a *Assembler) StoreSwapped(size uint8, dst Operand, src Reg) {
	a.encode(0, size, 0x0f38f1, src, dst)
}

// StoreImm is dst = value, sign-extended.
func (a *Assembler) StoreImm(size uint8, dst Operand, value int32) {
	a.encode(0, size, sized(size, 0xc7), 0, dst)
	a.immediate(min(size, 4), int64(value))
}

// LoadImm is dst = value. It keeps the flags.
func (a *Assembler) LoadImm(dst Reg, value uint64) {
	switch {
	case value>>32 == 0:
		a.withRegister(4, dst, 0xb8)
		a.immediate(4, int64(value))
	case int64(value) == int64(int32(value)):
		a.StoreImm(8, R(dst), int32(value))
	default:
		a.withRegister(8, dst, 0xb8)
		a.immediate(8, int64(value))
	}
}

// withRegister emits an opcode whose last byte names a register.
func (a *Assembler) withRegister(size uint8, r Reg, opcode ...byte) {
	if rex := size&8 | byte(r>>3); rex != 0 {
		a.bytes(0x40 | rex)
	}
	opcode[len(opcode)-1] |= byte(r & 7)
	a.bytes(opcode...)
}

// Lea is dst = the address of src.
func (a *Assembler) Lea(size uint8, dst Reg, src Operand) { a.encode(0, size, 0x8d, dst, src) }

// Op is dst = dst op src.
func (a *Assembler) Op(op ALU, size uint8, dst Reg, src Operand) {
	a.encode(0, size, sized(size, uint32(op)<<3|3), dst, src)
	a.Clobbers++
}

// OpImm is dst = dst op value, sign-extended.
func (a *Assembler) OpImm(op ALU, size uint8, dst Operand, value int32) {
	if size > 1 && value == int32(int8(value)) {
		a.encode(0, size, 0x83, Reg(op), dst)
		a.immediate(1, int64(value))
	} else {
		a.encode(0, size, sized(size, 0x81), Reg(op), dst)
		a.immediate(min(size, 4), int64(value))
	}
	a.Clobbers++
}

// Test sets the flags from x&y.
func (a *Assembler) Test(size uint8, x Reg, y Operand) {
	a.encode(0, size, sized(size, 0x85), x, y)
	a.Clobbers++
}

// TestImm sets the flags from x&value.
func (a *Assembler) TestImm(size uint8, x Operand, value int32) {
	a.encode(0, size, sized(size, 0xf7), 0, x)
	a.immediate(min(size, 4), int64(value))
	a.Clobbers++
}

// CarryFromBit0 sets the carry flag to the lowest bit of r.
func (a *Assembler) CarryFromBit0(r Reg) {
	a.encode(0, 4, 0x0fba, 4, R(r))
	a.bytes(0)
	a.Clobbers++
}

// Shift shifts dst by a count less than its width.
func (a *Assembler) Shift(op Shift, size uint8, dst Reg, count uint8) {
	a.encode(0, size, 0xc1, Reg(op), R(dst))
	a.bytes(count)
	a.Clobbers++
}

// RorX is dst = src rotated right. It keeps the flags.
func (a *Assembler) RorX(size uint8, dst Reg, src Operand, count uint8) {
	a.Vex(0x0303f0, size == 8, dst, 0, src)
	a.bytes(count)
}

// Unary does an operation on x, or on x and RDX:RAX.
func (a *Assembler) Unary(op Unary, size uint8, x Operand) {
	a.encode(0, size, 0xf7, Reg(op), x)
	a.Clobbers++
}

// Multiply is dst = dst*src.
func (a *Assembler) Multiply(size uint8, dst Reg, src Operand) {
	a.encode(0, size, 0x0faf, dst, src)
	a.Clobbers++
}

// MultiplyImm is dst = src*value.
func (a *Assembler) MultiplyImm(size uint8, dst Reg, src Operand, value int32) {
	a.encode(0, size, 0x69, dst, src)
	a.immediate(4, int64(value))
	a.Clobbers++
}

// SignIntoRDX is CDQ or CQO.
func (a *Assembler) SignIntoRDX(size uint8) { a.withRegister(size, 0, 0x99) }

// Count is dst = a count of the bits of src.
func (a *Assembler) Count(op Count, size uint8, dst Reg, src Operand) {
	a.encode(0xf3, size, uint32(op), dst, src)
	a.Clobbers++
}

// Swap reverses the bytes of r.
func (a *Assembler) Swap(size uint8, r Reg) { a.withRegister(size, r, 0x0f, 0xc8) }

// Set sets the low byte of dst to whether cond holds.
func (a *Assembler) Set(cond Cond, dst Reg) { a.encode(0, 1, 0x0f90|uint32(cond), 0, R(dst)) }

// MoveIf is dst = src if cond holds.
func (a *Assembler) MoveIf(cond Cond, size uint8, dst Reg, src Operand) {
	a.encode(0, size, 0x0f40|uint32(cond), dst, src)
}

// FlagsIntoAX puts the low byte of the flags in AH, and the overflow flag in AL.
func (a *Assembler) FlagsIntoAX() {
	a.bytes(0x9f)
	a.Set(0, RAX)
}

// Jump goes to a label.
func (a *Assembler) Jump(label Label) { a.branch(fixup{label: label}, 0xe9) }

// JumpIf goes to a label if cond holds.
func (a *Assembler) JumpIf(cond Cond, label Label) {
	a.branch(fixup{label: label}, 0x0f, 0x80|byte(cond))
}

// JumpFar goes to an address within 2 GiB.
func (a *Assembler) JumpFar(target uintptr) { a.branch(fixup{target: target}, 0xe9) }

func (a *Assembler) branch(f fixup, opcode ...byte) {
	a.bytes(opcode...)
	a.immediate(4, 0)
	f.end = a.here()
	a.fixups = append(a.fixups, f)
}

// JumpVia goes to the address held in target.
func (a *Assembler) JumpVia(target Operand) { a.encode(0, 4, 0xff, 4, target) }

// Return is RET.
func (a *Assembler) Return() { a.bytes(0xc3) }

// ToXMM moves 4 or 8 bytes to the bottom of an XMM register, and clears the rest.
func (a *Assembler) ToXMM(size uint8, dst Reg, src Operand) { a.Vex(0x01016e, size == 8, dst, 0, src) }

// FromXMM moves the bottom 4 or 8 bytes of an XMM register.
func (a *Assembler) FromXMM(size uint8, dst Operand, src Reg) {
	a.Vex(0x01017e, size == 8, src, 0, dst)
}

// CompareFloats is VUCOMISS or VUCOMISD.
func (a *Assembler) CompareFloats(size uint8, x, y Reg) {
	a.Vex(VEX(size/8)<<16|0x012e, false, x, 0, R(y))
	a.Clobbers++
}
