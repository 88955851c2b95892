// Package symbols answers questions about a firmware from its ELF file: which
// function and line an address belongs to, where a variable is, and who called whom.
//
// The file may be stripped, damaged or hostile. What cannot be read is treated
// as absent. Each part is read when it is first needed, so opening costs little
// however large the debug information is.
package symbols

import (
	"bytes"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
)

// maxSectionBytes limits the total size of the sections read, after
// decompression. A Linux kernel's debug information is about half of it.
const maxSectionBytes = 512 << 20

// Table is the symbols and debug information of one ELF file. It is safe for
// concurrent use. A nil *Table is valid and knows nothing.
type Table struct {
	mu      sync.Mutex // guards all that is read lazily
	file    *elf.File
	budget  uint64 // what is left of maxSectionBytes
	symbols func() *symbolIndex
	debug   func() *debugInfo
	frames  func() []fde
}

// Open reads the headers of an ELF file. The table keeps image, which must not change.
func Open(image []byte) (*Table, error) {
	t := &Table{budget: maxSectionBytes}
	err := errors.New("its headers are damaged")
	guard(func() { t.file, err = elf.NewFile(bytes.NewReader(image)) })
	if err != nil {
		return nil, fmt.Errorf("no symbols: not a valid ELF file: %w", err)
	}
	t.symbols = sync.OnceValue(t.readSymbols)
	t.debug = sync.OnceValue(t.readDebugInfo)
	t.frames = sync.OnceValue(t.readFrames)
	return t, nil
}

// guard runs a function that parses the file and abandons it if it panics:
// debug/elf and debug/dwarf say that they are not hardened against bad input.
func guard(parse func()) {
	defer func() { _ = recover() }()
	parse()
}

// section returns a section's bytes, or nil. It finds .debug_x under its old
// compressed name .zdebug_x too.
func (t *Table) section(name string) []byte {
	s := t.file.Section(name)
	if s == nil {
		s = t.file.Section(strings.Replace(name, ".debug_", ".zdebug_", 1))
	}
	if s == nil || s.Type == elf.SHT_NOBITS {
		return nil
	}
	var data []byte
	guard(func() {
		reader := s.Open() // sets the size of a .zdebug section
		if !t.afford(s) {
			return
		}
		buffer := make([]byte, s.Size)
		if _, err := io.ReadFull(reader, buffer); err == nil {
			data = buffer
		}
	})
	return data
}

// afford charges a section to the budget. It refuses one that claims to expand
// further than zlib can make anything expand.
func (t *Table) afford(s *elf.Section) bool {
	const maxRatio = 1032
	if s.Size > t.budget || s.Size/maxRatio > s.FileSize {
		return false
	}
	var last [1]byte
	if s.ReaderAt != nil && s.Size == s.FileSize && s.Size > 0 {
		if _, err := s.ReadAt(last[:], int64(s.Size-1)); err != nil {
			return false
		}
	}
	t.budget -= s.Size
	return true
}

func (t *Table) addressSize() int {
	if t.file.Class == elf.ELFCLASS64 {
		return 8
	}
	return 4
}
