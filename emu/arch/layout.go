package arch

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Layout describes the state of a machine's CPUs.
type Layout struct {
	Arch      string  `json:"arch"`
	BigEndian bool    `json:"big_endian"`
	Fields    []Field `json:"fields"`
	// Registers are in the order of gdb's numbers.
	Registers []Register `json:"registers"`

	// named is filled by Validate. A breakpoint's condition looks up fields millions of times.
	named map[string]*Field
}

// Field is a named run of words in the state.
type Field struct {
	Name  string `json:"name"`
	Word  int    `json:"word"`
	Count int    `json:"count"`
}

// Register is a register as a debugger sees it.
type Register struct {
	// Name is empty for a gap in gdb's numbering.
	Name string `json:"name"`
	Bits int    `json:"bits"`
	// Feature and Type are as in gdb's target descriptions: "org.gnu.gdb.arm.core";
	// "int", "code_ptr", "ieee_double". With no Feature, gdb's own layout is meant.
	Feature string `json:"feature,omitempty"`
	Type    string `json:"type,omitempty"`
	// DWARF is the register's number in debug information, or -1.
	DWARF int `json:"dwarf"`
	// Parts compute the value, 64 bits each, the lowest first. Missing ones are 0.
	Parts []ir.Expr `json:"parts,omitempty"`
}

// Limits of a Layout.
const (
	maxRegisters    = 512
	maxRegisterBits = 512
)

// ErrLayout is wrapped by errors about a Layout that cannot be used.
var ErrLayout = errors.New("unusable CPU layout")

// Validate checks the layout against a state of the given number of words.
func (l *Layout) Validate(words int) error {
	if Named(l.Arch) == nil {
		return fmt.Errorf("%w: this version does not know the architecture %q", ErrLayout, l.Arch)
	}
	if len(l.Registers) > maxRegisters || len(l.Fields) > ir.MaxWords {
		return fmt.Errorf("%w: too many registers or fields", ErrLayout)
	}
	l.named = make(map[string]*Field, len(l.Fields))
	for i, f := range slices.Backward(l.Fields) {
		if l.named[f.Name] = &l.Fields[i]; f.Word < 0 || f.Count < 0 || f.Word > words || f.Count > words-f.Word {
			return fmt.Errorf("%w: field %q is outside the state", ErrLayout, f.Name)
		}
	}
	for _, r := range l.Registers {
		if r.Bits < 8 || r.Bits > maxRegisterBits || r.Bits%8 != 0 || len(r.Parts) > (r.Bits+63)/64 {
			return fmt.Errorf("%w: register %q has %d bits", ErrLayout, r.Name, r.Bits)
		}
		for _, part := range r.Parts {
			if err := part.Validate(words); err != nil {
				return fmt.Errorf("%w: register %q: %w", ErrLayout, r.Name, err)
			}
		}
	}
	return nil
}

// Register is the number of the named register, or -1.
func (l *Layout) Register(name string) int {
	return slices.IndexFunc(l.Registers, func(r Register) bool { return r.Name == name && name != "" })
}

// State is one CPU's state with its validated layout.
type State struct {
	Layout *Layout
	Words  []uint64
}

// Header is the part that all architectures share.
func (s State) Header() ir.Header {
	return ir.Header{PC: s.Words[0], Mode: s.Words[1], Status: ir.Status(s.Words[2]), Depth: s.Words[3]}
}

// Field is the words of the named field, or nil.
func (s State) Field(name string) []uint64 {
	if f := s.Layout.named[name]; f != nil {
		return s.Words[f.Word:][:f.Count]
	}
	for _, f := range s.Layout.Fields {
		if f.Name == name {
			return s.Words[f.Word:][:f.Count]
		}
	}
	return nil
}

// Word is the first word of the named field, or 0.
func (s State) Word(name string) uint64 {
	if words := s.Field(name); len(words) > 0 {
		return words[0]
	}
	return 0
}

// Value is the low 64 bits of register n, or 0 if there is none.
func (s State) Value(n int) uint64 {
	if n < 0 || n >= len(s.Layout.Registers) || len(s.Layout.Registers[n].Parts) == 0 {
		return 0
	}
	return engine.Evaluate(s.Layout.Registers[n].Parts[0], s.Words)
}

// Bytes is register n in the target's byte order.
func (s State) Bytes(n int) []byte {
	r := &s.Layout.Registers[n]
	value := make([]byte, 0, (r.Bits+63)/64*8)
	for _, part := range r.Parts {
		value = binary.LittleEndian.AppendUint64(value, engine.Evaluate(part, s.Words))
	}
	if value = value[:r.Bits/8]; s.Layout.BigEndian {
		slices.Reverse(value)
	}
	return value
}
