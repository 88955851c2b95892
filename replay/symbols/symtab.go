package symbols

import (
	"cmp"
	"debug/elf"
	"slices"
	"sort"
	"strings"
)

// Symbol is an entry of the ELF symbol table. A Thumb function's address is even.
type Symbol struct {
	Name    string
	Address uint64
	Size    uint64 // 0 for a label
	Code    bool
}

type symbolIndex struct {
	byName map[string]Symbol
	// sized and labels are sorted by address.
	sized, labels []extent
}

// extent is a symbol with the end of the addresses that it may name.
type extent struct {
	Symbol
	end uint64
}

// Lookup finds a symbol by name. It also tries the leading underscore that old
// compilers add.
func (t *Table) Lookup(name string) (Symbol, bool) {
	if t == nil {
		return Symbol{}, false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.symbols().lookup(name)
}

// SymbolAt finds the symbol that holds an address, or else the last label before
// it in the same section.
func (t *Table) SymbolAt(address uint64) (Symbol, bool) {
	if t == nil {
		return Symbol{}, false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.symbols().at(address)
}

func (x *symbolIndex) lookup(name string) (Symbol, bool) {
	s, ok := x.byName[name]
	if !ok {
		s, ok = x.byName["_"+name]
	}
	return s, ok
}

func (x *symbolIndex) at(address uint64) (Symbol, bool) {
	sized, hasSized := lastAtOrBefore(x.sized, address)
	if hasSized && address < sized.end {
		return sized.Symbol, true
	}
	label, ok := lastAtOrBefore(x.labels, address)
	if !ok || address >= label.end || hasSized && sized.Address >= label.Address {
		return Symbol{}, false
	}
	return label.Symbol, true
}

func lastAtOrBefore(list []extent, address uint64) (extent, bool) {
	i := sort.Search(len(list), func(i int) bool { return list[i].Address > address })
	if i == 0 {
		return extent{}, false
	}
	return list[i-1], true
}

// discarded reports whether debug information for a range describes code that
// the linker threw away. The linker leaves such ranges at address 0, which is
// real memory on most of our machines.
func (x *symbolIndex) discarded(start, end uint64) bool {
	if start != 0 {
		return end <= start
	}
	s, ok := x.at(0)
	return !ok || !s.Code || end < s.Size
}

func (t *Table) readSymbols() *symbolIndex {
	x := &symbolIndex{byName: map[string]Symbol{}}
	raw := t.rawSymbols()
	// Later entries win, so global symbols go last.
	slices.SortStableFunc(raw, func(a, b elf.Symbol) int { return cmp.Compare(rank(a), rank(b)) })
	for _, s := range raw {
		kind := elf.ST_TYPE(s.Info)
		// $a, $t and $d mark ARM code and data; .L names are the compiler's.
		if s.Name == "" || s.Name[0] == '$' || strings.HasPrefix(s.Name, ".L") ||
			kind > elf.STT_FUNC || s.Section == elf.SHN_UNDEF {
			continue
		}
		t.addSymbol(x, s)
	}
	for _, list := range [][]extent{x.sized, x.labels} {
		slices.SortStableFunc(list, func(a, b extent) int { return cmp.Compare(a.Address, b.Address) })
	}
	return x
}

func (t *Table) rawSymbols() (raw []elf.Symbol) {
	guard(func() {
		table := t.file.SectionByType(elf.SHT_SYMTAB)
		if table == nil || !t.afford(table) {
			return
		}
		if names := t.file.Sections[table.Link]; t.afford(names) {
			raw, _ = t.file.Symbols()
		}
	})
	return raw
}

func (t *Table) addSymbol(x *symbolIndex, s elf.Symbol) {
	kind := elf.ST_TYPE(s.Info)
	symbol := Symbol{Name: s.Name, Address: s.Value, Size: s.Size, Code: kind == elf.STT_FUNC}
	if symbol.Code && t.file.Machine == elf.EM_ARM {
		symbol.Address &^= 1
	}
	if int(s.Section) < len(t.file.Sections) { // an absolute symbol is a number, not a place
		section := t.file.Sections[s.Section]
		symbol.Code = symbol.Code || kind == elf.STT_NOTYPE && section.Flags&elf.SHF_EXECINSTR != 0
		if s.Size > 0 {
			x.sized = append(x.sized, extent{symbol, symbol.Address + s.Size})
		} else if end := section.Addr + section.Size; symbol.Address < end {
			x.labels = append(x.labels, extent{symbol, end})
		}
	}
	x.byName[s.Name] = symbol
}

// rank orders symbols of one name or address by how well they name it.
func rank(s elf.Symbol) int {
	switch elf.ST_BIND(s.Info) {
	case elf.STB_GLOBAL:
		return 2
	case elf.STB_WEAK:
		return 0
	default:
		return 1
	}
}
