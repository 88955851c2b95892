// Package amd64 encodes the host instructions that the JIT uses.
package amd64

import "encoding/binary"

// Reg is a general register, or where an instruction expects one, an XMM register.
type Reg uint8

// The general registers.
const (
	RAX Reg = iota
	RCX
	RDX
	RBX
	RSP
	RBP
	RSI
	RDI
	R8
	R9
	R10
	R11
	R12
	R13
	R14
	R15
	// NoReg is the Index of an address that has none.
	NoReg = RSP
)

// Operand is a register, or the memory at Base + Index<<Scale + Disp.
type Operand struct {
	Memory      bool
	Base, Index Reg
	Scale       uint8
	Disp        int32
}

// R is a register as an operand.
func R(r Reg) Operand { return Operand{Base: r, Index: NoReg} }

// At is the memory at base+disp.
func At(base Reg, disp int32) Operand {
	return Operand{Memory: true, Base: base, Index: NoReg, Disp: disp}
}

// Indexed is the memory at base+index+disp.
func Indexed(base, index Reg, disp int32) Operand {
	return Operand{Memory: true, Base: base, Index: index, Disp: disp}
}

// Plus is the memory disp bytes further on.
func (o Operand) Plus(disp int32) Operand {
	o.Disp += disp
	return o
}

// Cond is a condition code. Its low bit negates it.
type Cond uint8

// The conditions that the JIT names itself.
const (
	Below    Cond = 2
	Equal    Cond = 4
	NotEqual Cond = 5
	Sign     Cond = 8
	NotSign  Cond = 9
)

// Label is a place in the code, which may be bound later.
type Label int

// Assembler collects code in two sections, so that what seldom runs stays out
// of the way of the rest.
type Assembler struct {
	// Cold selects the section that code goes to.
	Cold bool
	// Clobbers counts the instructions so far that may have changed the flags.
	Clobbers int

	hot, cold []byte
	labels    []place
	fixups    []fixup
}

type place struct {
	cold   bool
	offset int
}

// fixup is a 32-bit displacement that ends at a place.
type fixup struct {
	end    place
	label  Label
	target uintptr // if not 0, replaces label
}

// Reset starts afresh.
func (a *Assembler) Reset() {
	*a = Assembler{hot: a.hot[:0], cold: a.cold[:0], labels: a.labels[:0], fixups: a.fixups[:0]}
}

// Size is the size of all the code.
func (a *Assembler) Size() int { return len(a.hot) + len(a.cold) }

// NewLabel makes a label that is not yet bound.
func (a *Assembler) NewLabel() Label {
	a.labels = append(a.labels, place{})
	return Label(len(a.labels) - 1)
}

// Bind puts a label before the next instruction.
func (a *Assembler) Bind(label Label) { a.labels[label] = a.here() }

// Here is a new label before the next instruction.
func (a *Assembler) Here() Label {
	label := a.NewLabel()
	a.Bind(label)
	return label
}

func (a *Assembler) here() place { return place{a.Cold, len(*a.section())} }

func (a *Assembler) section() *[]byte {
	if a.Cold {
		return &a.cold
	}
	return &a.hot
}

// Offset is a label's distance from the start of the finished code.
func (a *Assembler) Offset(label Label) int { return a.offset(a.labels[label]) }

func (a *Assembler) offset(p place) int {
	if p.cold {
		return len(a.hot) + p.offset
	}
	return p.offset
}

// Finish returns the code, hot section first, for running at an address.
func (a *Assembler) Finish(at uintptr) []byte {
	code := append(a.hot[:len(a.hot):len(a.hot)], a.cold...)
	for _, f := range a.fixups {
		end, target := a.offset(f.end), int(f.target-at)
		if f.target == 0 {
			target = a.Offset(f.label)
		}
		binary.LittleEndian.PutUint32(code[end-4:], uint32(target-end))
	}
	return code
}

func (a *Assembler) bytes(b ...byte) {
	section := a.section()
	*section = append(*section, b...)
}

func (a *Assembler) immediate(size uint8, value int64) {
	for i := range size {
		a.bytes(byte(value >> (8 * i)))
	}
}

// encode emits an instruction with a ModRM byte. An opcode above 0xff has its
// escape bytes on top. A size of 1 only makes all byte registers reachable.
func (a *Assembler) encode(prefix byte, size uint8, opcode uint32, reg Reg, rm Operand) {
	if size == 2 {
		a.bytes(0x66)
	}
	if prefix != 0 {
		a.bytes(prefix)
	}
	rex := extension(reg, rm)
	if size == 8 {
		rex |= 8
	}
	if rex != 0 || size == 1 && (reg >= RSP || !rm.Memory && rm.Base >= RSP) {
		a.bytes(0x40 | rex)
	}
	for shift := 16; shift > 0; shift -= 8 {
		if opcode>>shift != 0 {
			a.bytes(byte(opcode >> shift))
		}
	}
	a.bytes(byte(opcode))
	a.modRM(reg, rm)
}

// extension is the R, X and B bits of a prefix.
func extension(reg Reg, rm Operand) byte { return byte(reg>>3<<2 | rm.Index>>3<<1 | rm.Base>>3) }

func (a *Assembler) modRM(reg Reg, rm Operand) {
	fields := byte(reg&7<<3 | rm.Base&7)
	if !rm.Memory {
		a.bytes(0xc0 | fields)
		return
	}
	mod, dispSize := byte(0x80), uint8(4)
	if rm.Disp == 0 && rm.Base&7 != RBP {
		mod, dispSize = 0, 0
	} else if rm.Disp == int32(int8(rm.Disp)) {
		mod, dispSize = 0x40, 1
	}
	if rm.Index == NoReg && rm.Base&7 != RSP {
		a.bytes(mod | fields)
	} else {
		a.bytes(mod|fields&^7|4, rm.Scale<<6|byte(rm.Index&7<<3|rm.Base&7))
	}
	a.immediate(dispSize, int64(rm.Disp))
}

// VEX is an opcode with a VEX prefix: the implied prefix (1 to 3 for 66, F3
// and F2), the opcode map (1 to 3 for 0F, 0F38 and 0F3A) and the opcode, a byte each.
type VEX uint32

// Vex emits such an instruction. second is its vvvv operand, or 0 if it has none.
func (a *Assembler) Vex(op VEX, wide bool, reg, second Reg, rm Operand) {
	last := byte(^second&15<<3) | byte(op>>16)
	if wide {
		last |= 0x80
	}
	a.bytes(0xc4, ^extension(reg, rm)<<5|byte(op>>8), last, byte(op))
	a.modRM(reg, rm)
}
