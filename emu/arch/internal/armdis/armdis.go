// Package armdis disassembles ARMv7 code, A32 and Thumb, in the syntax of GNU
// objdump with the standard register names.
//
// Each encoding is one row of a table: a bit pattern and a template. The first
// row that matches wins, so aliases stand above their general forms.
package armdis

import (
	"encoding/binary"
	"fmt"
	"strings"
	"sync"
)

// Disassemble returns the text and the length of the instruction that starts
// code and lies at pc. For Thumb code, it is the ITSTATE that the instruction
// runs under. The length is 0 if code is too short.
func Disassemble(code []byte, pc uint32, thumb bool, it uint8) (text string, length int) {
	if thumb {
		return disassembleThumb(code, pc, it)
	}
	if len(code) < 4 {
		return "", 0
	}
	word := binary.LittleEndian.Uint32(code)
	in := instruction{bits: word, pc: pc + 8, cond: word >> 28}
	rows := tables().conditional
	if in.cond == unconditional {
		in.cond, rows = always, tables().unconditional
	}
	if text, ok := in.lookUp(tables().float, rows); ok {
		return text, 4
	}
	return fmt.Sprintf(".inst 0x%08x", word), 4
}

func disassembleThumb(code []byte, pc uint32, it uint8) (string, int) {
	if len(code) < 2 {
		return "", 0
	}
	in := instruction{bits: uint32(binary.LittleEndian.Uint16(code)), pc: pc + 4, cond: always, thumb: true}
	if it&0xf != 0 {
		in.cond, in.inIT = uint32(it>>4), true
	}
	if in.bits < 0xe800 {
		if text, ok := in.lookUp(tables().thumb16); ok {
			return text, 2
		}
		return fmt.Sprintf(".inst.n 0x%04x", in.bits), 2
	}
	if len(code) < 4 {
		return "", 0
	}
	in.bits = in.bits<<16 | uint32(binary.LittleEndian.Uint16(code[2:]))
	float := in
	if float.bits = floatAsA32(in.bits); float.bits != 0 {
		if text, ok := float.lookUp(tables().float); ok {
			return text, 4
		}
	}
	if text, ok := in.lookUp(tables().thumb32); ok {
		return text, 4
	}
	return fmt.Sprintf(".inst.w 0x%08x", in.bits), 4
}

// floatAsA32 returns the A32 form of a Thumb VFP or NEON encoding, or else 0.
func floatAsA32(bits uint32) uint32 {
	switch {
	case bits&0xef000000 == 0xef000000: // NEON data processing: U moves from bit 28 to bit 24
		return 0xf2000000 | bits>>4&(1<<24) | bits&0xffffff
	case bits&0xff100000 == 0xf9000000: // NEON loads and stores
		return 0xf4000000 | bits&0xffffff
	case bits&0xfc000e00 == 0xec000a00: // coprocessors 10 and 11
		return bits
	}
	return 0
}

const (
	always        = 14
	unconditional = 15
)

// A row describes one encoding.
//
// In the pattern, 0 and 1 must match, a dot is ignored, and the bits under one
// letter are joined, from the left, into the field of that name. A field c at
// the top of an A32 pattern is the condition, and does not match 1111.
//
// The template is copied, but for what stands in braces:
//
//	{n}        the core register that field n names
//	{#i}       field i in decimal; {#i*4} and {#i+1} adjust it
//	{S|a|b}    the alternative that field S picks; an alternative has no braces
//	{name}     the result of a function in [operands] or [floatOperands]
type row struct{ pattern, template string }

// undefined is the template of a row that keeps later rows from matching.
const undefined = ""

type encoding struct {
	mask, value uint32
	layout      string // the pattern without its spaces
	template    string
}

type tableSet struct{ conditional, unconditional, thumb16, thumb32, float []encoding }

var tables = sync.OnceValue(func() *tableSet {
	return &tableSet{
		compile(conditionalRows), compile(unconditionalRows),
		compile(thumb16Rows), compile(thumb32Rows), compile(floatRows),
	}
})

func compile(rows []row) []encoding {
	table := make([]encoding, len(rows))
	for i, r := range rows {
		e := encoding{layout: strings.ReplaceAll(r.pattern, " ", ""), template: r.template}
		if len(e.layout) != 16 && len(e.layout) != 32 {
			panic("armdis: pattern of the wrong length: " + r.pattern)
		}
		for _, c := range e.layout {
			e.mask, e.value = e.mask<<1, e.value<<1
			if c == '0' || c == '1' {
				e.mask |= 1
				e.value |= uint32(c - '0')
			}
		}
		table[i] = e
	}
	return table
}

// An instruction is one that is being turned into text.
type instruction struct {
	bits   uint32
	pc     uint32 // what the instruction reads as the PC
	cond   uint32
	thumb  bool
	inIT   bool
	layout string
}

func (in instruction) lookUp(tables ...[]encoding) (string, bool) {
	for _, table := range tables {
		for _, e := range table {
			if in.bits&e.mask != e.value || in.bits>>28 == unconditional && e.layout[0] == 'c' {
				continue
			}
			in.layout = e.layout
			return in.expand(e.template), e.template != undefined
		}
	}
	return "", false
}

// has reports whether the matched pattern has the field.
func (in instruction) has(name byte) bool { return strings.IndexByte(in.layout, name) >= 0 }

// field returns the named field, or 0 if the pattern has none.
func (in instruction) field(name byte) uint32 {
	var v uint32
	for i := range len(in.layout) {
		if in.layout[i] == name {
			v = v<<1 | in.bits>>(len(in.layout)-1-i)&1
		}
	}
	return v
}

// signed returns the named field with its sign extended.
func (in instruction) signed(name byte) int32 {
	unused := 32 - strings.Count(in.layout, string(name))
	return int32(in.field(name)<<unused) >> unused
}

func (in instruction) expand(template string) string {
	var text strings.Builder
	for {
		literal, rest, found := strings.Cut(template, "{")
		text.WriteString(literal)
		if !found {
			return text.String()
		}
		var name string
		name, template, _ = strings.Cut(rest, "}")
		text.WriteString(in.operand(name))
	}
}

func (in instruction) operand(name string) string {
	switch {
	case len(name) == 1:
		return registerNames[in.field(name[0])&15]
	case name[0] == '#':
		return fmt.Sprint(adjust(in.field(name[1]), name[2:]))
	case name[1] == '|':
		return strings.Split(name[2:], "|")[in.field(name[0])]
	}
	if format, ok := operands[name]; ok {
		return format(in)
	}
	return floatOperands[name](in)
}

// adjust applies an operator and a digit, such as "*4" or "+1".
func adjust(v uint32, by string) uint32 {
	switch {
	case by == "":
		return v
	case by[0] == '*':
		return v * uint32(by[1]-'0')
	}
	return v + uint32(by[1]-'0')
}
