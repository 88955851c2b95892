package sh3

import "sync"

// opcode is an instruction's 16 bits.
type opcode uint16

const (
	opNOP   opcode = 0x0009
	opTRAPA opcode = 0xc300
)

func (op opcode) n() int            { return int(op >> 8 & 0xf) }
func (op opcode) m() int            { return int(op >> 4 & 0xf) }
func (op opcode) disp4() uint64     { return uint64(op & 0xf) }
func (op opcode) imm() uint64       { return uint64(op & 0xff) }
func (op opcode) signedImm() uint64 { return uint64(int8(op)) }
func (op opcode) disp12() uint64    { return uint64(int16(op<<4) >> 4) }

// A handler builds the IR of one form of instruction.
type handler func(t *translator, op opcode)

// rules say where an instruction is illegal.
type rules uint8

const (
	privileged rules = 1 << iota
	notInSlot
)

// A form is one encoding. In its pattern, 0 and 1 are fixed bits and letters are operands.
type form struct {
	pattern string
	build   handler
	rules   rules
}

// fixed gives the pattern's fixed bits and their values.
func (f *form) fixed() (mask, value opcode) {
	for _, c := range f.pattern {
		mask, value = mask<<1, value<<1
		if c == '0' || c == '1' {
			mask, value = mask|1, value|opcode(c-'0')
		}
	}
	return mask, value
}

// formNumbers holds, for each code, its form's index plus one.
var formNumbers = sync.OnceValue(func() *[1 << 16]uint8 {
	var numbers [1 << 16]uint8
	for i := range forms {
		mask, value := forms[i].fixed()
		for operands := ^mask; ; operands = (operands - 1) &^ mask {
			if numbers[value|operands] != 0 {
				panic("sh3: another form overlaps " + forms[i].pattern)
			}
			numbers[value|operands] = uint8(i + 1)
			if operands == 0 {
				break
			}
		}
	}
	return &numbers
})

// decode returns nil for a code that the SH3 does not define.
func decode(op opcode) *form {
	if number := formNumbers()[op]; number != 0 {
		return &forms[number-1]
	}
	return nil
}

// isFloat reports whether the code is one of the SH4's floating-point instructions, or a move to or
// from FPUL or FPSCR. 0xfffd and codes ending in f, such as erased flash, are none.
func (op opcode) isFloat() bool {
	if op>>12 == 0xf {
		return op != 0xfffd && op&0xf != 0xf
	}
	switch op & 0xf00f {
	case 0x000a, 0x4002, 0x4006, 0x400a:
		return op.m() == 5 || op.m() == 6
	}
	return false
}
