package symbols

import (
	"debug/dwarf"
	"encoding/binary"
)

// This file reads types from their entries. dwarf.Data.Type is no use here: it
// recurses without limit on a type that contains itself, which is fatal.

// object is a variable or a part of one.
type object struct {
	Place
	// kind is its type with typedefs and qualifiers removed, or nil. For an array
	// it is the type of the innermost elements.
	kind       *dwarf.Entry
	dimensions []uint64 // 0 stands for an unknown length
}

type field struct {
	name string
	object
}

func (d *debugInfo) objectOf(g global) object {
	return d.objectAt(g.address, d.declaring(g.entry, dwarf.AttrType))
}

// objectAt returns the object that has the type of a variable's or member's entry.
func (d *debugInfo) objectAt(address uint64, entry *dwarf.Entry) object {
	o := object{Place: Place{Address: address}}
	for range maxDepth {
		if entry = d.follow(entry, dwarf.AttrType); entry == nil {
			break
		}
		switch entry.Tag {
		case dwarf.TagTypedef, dwarf.TagConstType, dwarf.TagVolatileType, dwarf.TagRestrictType, dwarf.TagAtomicType:
		case dwarf.TagArrayType:
			o.dimensions = append(o.dimensions, d.dimensions(entry)...)
		default:
			o.kind = entry
			o.Size = d.size(o)
			return o
		}
	}
	return o
}

func (d *debugInfo) dimensions(array *dwarf.Entry) (lengths []uint64) {
	d.walk(array, func(entry *dwarf.Entry, _ int) bool {
		if entry.Tag == dwarf.TagSubrangeType {
			length := number(entry, dwarf.AttrCount)
			if last, ok := entry.Val(dwarf.AttrUpperBound).(int64); ok {
				length = last + 1
			}
			lengths = append(lengths, uint64(length))
		}
		return false
	})
	return lengths
}

func (d *debugInfo) size(o object) uint64 {
	if o.kind == nil {
		return 0
	}
	size := uint64(number(o.kind, dwarf.AttrByteSize))
	if size == 0 && o.kind.Tag == dwarf.TagPointerType { // clang leaves it out
		size = uint64(d.data.Reader().AddressSize())
	}
	for _, length := range o.dimensions {
		size *= length
	}
	return size
}

func (d *debugInfo) element(array object, index uint64) object {
	o := object{kind: array.kind, dimensions: array.dimensions[1:]}
	o.Size = d.size(o)
	o.Address = array.Address + index*o.Size
	return o
}

// fields lists an object's members. Those of anonymous members and of base
// classes count as its own.
func (d *debugInfo) fields(o object) (fields []field) {
	const maxNested = 256
	pending := []object{o}
	for i := 0; i < len(pending) && i < maxNested; i++ {
		outer := pending[i]
		if outer.kind == nil || len(outer.dimensions) > 0 {
			continue
		}
		d.walk(outer.kind, func(entry *dwarf.Entry, _ int) bool {
			isMember := entry.Tag == dwarf.TagMember || entry.Tag == dwarf.TagInheritance
			if !isMember || entry.AttrField(dwarf.AttrDeclaration) != nil {
				return false
			}
			f := field{text(entry, dwarf.AttrName), d.member(outer, entry)}
			if f.name == "" {
				pending = append(pending, f.object)
			} else {
				fields = append(fields, f)
			}
			return false
		})
	}
	return fields
}

func (d *debugInfo) member(outer object, entry *dwarf.Entry) object {
	offset := uint64(number(entry, dwarf.AttrDataMemberLoc))
	if code, _ := entry.Val(dwarf.AttrDataMemberLoc).([]byte); len(code) > 1 && code[0] == opPlusUconst {
		offset, _ = binary.Uvarint(code[1:]) // DWARF 2 has only this form
	}
	o := d.objectAt(outer.Address+offset, entry)
	if first, ok := entry.Val(dwarf.AttrDataBitOffset).(int64); ok {
		o.Address += uint64(first / 8)
		o.Size = uint64(first%8+number(entry, dwarf.AttrBitSize)+7) / 8
	}
	return o
}
