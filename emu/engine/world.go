package engine

import "github.com/hindsight-debugger/hindsight/emu/ir"

// World answers what the IR cannot compute: a live machine does, and so does
// a recording of one. Both engines ask the same questions in the same order,
// Decode aside.
//
// During a call the current CPU's state is exact, and is that before the
// instruction unless the method says otherwise. The world may change it. A
// method that reports false has abandoned the instruction, which still takes
// its position, and has left the state as the next step is to find it.
type World interface {
	// Decode gives the instruction that code begins with, and the id of the
	// block that holds it. It gives nil if code is too short to tell. Code of
	// ir.MaxBytes must give an instruction, unless the world calls Fail.
	Decode(pc, mode uint64, code []byte) (insn *ir.Insn, block uint64)
	// Translate maps a virtual address. The engine keeps the answer, for this
	// CPU, space and access, until a flush or the next segment.
	Translate(addr uint64, space ir.Space, access ir.Access) (Mapping, bool)
	// Misaligned abandons an instruction whose address lacks the alignment
	// that it asked for.
	Misaligned(addr uint64, space ir.Space, access ir.Access)
	// Device makes an access that is not to RAM, or is a write to ROM, and
	// fills in the Value of a read. Mode bits that it flips stay flipped.
	Device(access *Access) bool
	// Unfetchable abandons an instruction that is not in RAM or ROM.
	Unfetchable(addr, phys uint64)
	// Helper ends an instruction. Its other effects are in the state, and PC
	// and Mode are those of the next instruction.
	Helper(call Call)
}

// Mapping translates the aligned range of 1<<Bits bytes around an address.
type Mapping struct {
	// Phys is any physical address in the range that it maps to.
	Phys uint64
	// Bits is from 1 to 63. A wide mapping saves calls and space in the file.
	Bits uint8
}

// Call is the use of a helper by an instruction.
type Call struct {
	Helper uint64
	Args   [3]uint64
	// PC and Mode are the instruction's own.
	PC, Mode uint64
}

// Access is a read or write of up to 8 bytes.
type Access struct {
	Virt, Phys uint64
	Size       uint8
	Space      ir.Space
	Write      bool
	BigEndian  bool
	Value      uint64

	// The engine fills in the rest.

	// Device says that the access went to no RAM.
	Device bool
	// Offset is the place in Memory, and Old what a write found there, unless
	// the access is to a device.
	Offset, Old uint64
	// Op is the index of the op that made the access, or -1 if the world did.
	Op int

	admitted bool // its whole page is in the segment's activity
}
