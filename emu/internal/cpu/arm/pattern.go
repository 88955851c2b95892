package arm

import (
	"math/bits"
	"strconv"
	"strings"
)

// A row is one encoding and the handler that translates it.
//
// In the pattern, 0 and 1 must match, a dot is ignored, and the bits under one
// letter are joined, from the left, into the field of that name. Spaces mean
// nothing. After a bar come the fields that the encoding implies, which is
// what lets A32 and Thumb share handlers:
//
//	n=13   a constant
//	d=n    a copy of another field
//	i*4    a scale
//
// Where rows overlap, the earlier one wins. It must be a special case of the
// later one, unless one of them starts with "!" to show that the overlap is meant.
type row struct {
	pattern   string
	translate handler
}

type handler func(t *translator, op opcode)

// An encoding is a compiled row.
type encoding struct {
	row
	mask, value uint32
	fields      ['z' - 'A' + 1]field
}

// A field's value is the bits under mask, times scale, plus constant.
type field struct {
	mask            uint32
	scale, constant uint8 // the scale is 0 if the encoding has no such field
}

type table []encoding

func compile(groups ...[]row) table {
	var all table
	for _, rows := range groups {
		for _, r := range rows {
			all = append(all, r.compile())
		}
	}
	return all
}

func (r row) compile() encoding {
	e := encoding{row: r}
	layout, implied, _ := strings.Cut(strings.TrimPrefix(r.pattern, "!"), "|")
	layout = strings.ReplaceAll(layout, " ", "")
	if len(layout) != 16 && len(layout) != 32 {
		panic("arm: pattern of the wrong length: " + r.pattern)
	}
	for i, c := range []byte(layout) {
		switch bit := uint32(1) << (len(layout) - 1 - i); c {
		case '.':
		case '0':
			e.mask |= bit
		case '1':
			e.mask, e.value = e.mask|bit, e.value|bit
		default:
			e.fields[c-'A'] = field{mask: e.fields[c-'A'].mask | bit, scale: 1}
		}
	}
	for _, rule := range strings.Fields(implied) {
		f := &e.fields[rule[0]-'A']
		switch number, err := strconv.ParseUint(rule[2:], 10, 8); {
		case err != nil:
			*f = e.fields[rule[2]-'A']
		case rule[1] == '*':
			f.scale = uint8(number)
		default:
			*f = field{scale: 1, constant: uint8(number)}
		}
	}
	return e
}

// find returns the first encoding that matches, as an opcode.
func (all table) find(word uint32) (opcode, bool) {
	for i := range all {
		if e := &all[i]; word&e.mask == e.value {
			return opcode{word, e}, true
		}
	}
	return opcode{}, false
}

// An opcode is an instruction's bits, with the encoding that they match.
type opcode struct {
	bits     uint32
	encoding *encoding
}

// field returns the named field, or 0 if the encoding has none.
func (op opcode) field(name byte) uint32 {
	f := op.encoding.fields[name-'A']
	var v uint32
	for mask, n := f.mask, 0; mask != 0; mask, n = mask&(mask-1), n+1 {
		v |= op.bits >> bits.TrailingZeros32(mask) & 1 << n
	}
	return v*uint32(f.scale) + uint32(f.constant)
}

// signed returns the named field with its sign extended.
func (op opcode) signed(name byte) int32 {
	f := op.encoding.fields[name-'A']
	unused := 32 - bits.OnesCount32(f.mask) - bits.TrailingZeros8(f.scale)
	return int32(op.field(name)<<unused) >> unused
}

// has reports whether the encoding has or implies the field.
func (op opcode) has(name byte) bool { return op.encoding.fields[name-'A'].scale != 0 }

// flag reports whether the field is there and not 0.
func (op opcode) flag(name byte) bool { return op.field(name) != 0 }

// cleared reports whether the field is there and 0.
func (op opcode) cleared(name byte) bool { return op.has(name) && !op.flag(name) }
