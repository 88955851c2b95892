package arm

import "strings"

// The comparisons with QEMU run whole machines, and so are external tests.
// This is what they need of the decode tables.

// Encoding is a row of a decode table.
type Encoding struct {
	Pattern     string
	Mask, Value uint32
	Size        int
	encoding    *encoding
}

// FieldMask gives the bits of a field, or 0.
func (e Encoding) FieldMask(name byte) uint32 { return e.encoding.fields[name-'A'].mask }

// Field gives a field of an instruction, and whether the encoding has or implies it.
func (e Encoding) Field(word uint32, name byte) (uint32, bool) {
	op := opcode{word, e.encoding}
	return op.field(name), op.has(name)
}

// Table is a decode table.
type Table []Encoding

// Find gives the row that decodes an instruction.
func (t Table) Find(word uint32) (Encoding, bool) {
	for _, e := range t {
		if word&e.Mask == e.Value {
			return e, true
		}
	}
	return Encoding{}, false
}

// Tables has a model's tables: a32, unconditional, thumb16, thumb32, vfp and neon.
func Tables(modelName string) map[string]Table {
	all := map[string]*model{"cortex-a7": cortexA7, "cortex-m3": cortexM3, "cortex-m4": cortexM4F}[modelName].tables()
	named := map[string]Table{}
	for name, rows := range map[string]table{
		"a32": all.a32, "unconditional": all.unconditional, "thumb16": all.thumb16, "thumb32": all.thumb32, "vfp": all.vfp, "neon": all.neon,
	} {
		for i := range rows {
			e := Encoding{rows[i].pattern, rows[i].mask, rows[i].value, 4, &rows[i]}
			if strings.HasSuffix(name, "16") {
				e.Size = 2
			}
			named[name] = append(named[name], e)
		}
	}
	return named
}
