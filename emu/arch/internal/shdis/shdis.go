// Package shdis disassembles SH3 instructions in the syntax of GNU binutils.
package shdis

import (
	"fmt"
	"strconv"
	"strings"
)

// Size is the length in bytes of every SH3 instruction.
const Size = 2

// Text returns the assembly for the instruction code at address pc. A code that the SH3 does not
// define comes out as a .word directive.
func Text(code uint16, pc uint32) string {
	for _, f := range forms {
		if f.matches(code) {
			return f.expand(code, pc)
		}
	}
	return fmt.Sprintf(".word 0x%04x", code)
}

// A form is one encoding. In pattern, 0 and 1 are fixed bits and letters are fields. In syntax, a
// name in braces stands for an operand.
type form struct {
	pattern string
	syntax  string
}

func (f form) matches(code uint16) bool {
	for i := range len(f.pattern) {
		if c := f.pattern[i]; c <= '1' && uint16(c-'0') != code>>(15-i)&1 {
			return false
		}
	}
	return true
}

// field returns the bits that the pattern marks with letter, zero-extended and sign-extended.
func (f form) field(code uint16, letter byte) (unsigned uint32, signed int32) {
	first, last := strings.IndexByte(f.pattern, letter), strings.LastIndexByte(f.pattern, letter)
	top, shift := uint32(code)<<(16+first), 31-(last-first)
	return top >> shift, int32(top) >> shift
}

func (f form) expand(code uint16, pc uint32) string {
	var text strings.Builder
	for rest := f.syntax; rest != ""; {
		literal, tail, found := strings.Cut(rest, "{")
		text.WriteString(literal)
		if !found {
			break
		}
		var name string
		name, rest, _ = strings.Cut(tail, "}")
		text.WriteString(f.operand(name, code, pc))
	}
	return text.String()
}

// operand formats one operand. The first letter of its name is the field that it reads.
func (f form) operand(name string, code uint16, pc uint32) string {
	unsigned, signed := f.field(code, name[0])
	switch name[1:] {
	case "":
		return strconv.Itoa(int(unsigned))
	case " signed":
		return strconv.Itoa(int(signed))
	case "*2":
		return strconv.Itoa(int(unsigned) * 2)
	case "*4":
		return strconv.Itoa(int(unsigned) * 4)
	case " branch":
		return fmt.Sprintf("%#x", pc+4+uint32(signed)*2)
	case " word":
		return fmt.Sprintf("%#x", pc+4+unsigned*2)
	case " long":
		return fmt.Sprintf("%#x", pc&^3+4+unsigned*4)
	}
	panic("shdis: unknown operand " + name)
}
