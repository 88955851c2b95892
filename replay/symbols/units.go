package symbols

import (
	"cmp"
	"debug/dwarf"
	"debug/elf"
	"slices"
	"sort"
)

// maxDepth bounds every walk along references, which a file can tie in a loop.
const maxDepth = 64

// debugInfo is a file's DWARF, indexed by compilation unit.
type debugInfo struct {
	data    *dwarf.Data
	symbols *symbolIndex
	thumb   bool // bit 0 of a code address may mark Thumb code
	units   []*unit
	ranges  []unitRange // sorted
	// unranged are the units that do not say which addresses they cover.
	unranged []*unit
	globals  *globalIndex
	// pointerSize is the largest among the compiled units.
	pointerSize int
}

// langAssembler is DW_LANG_Mips_Assembler, which all assemblers use.
const langAssembler = 0x8001

// PointerSize is the size of a pointer in the firmware's compiled code, or 0 if
// that is not known. The ELF class does not tell: 64-bit kernels are often put in
// a 32-bit file for their boot loader.
func (t *Table) PointerSize() int {
	if t == nil {
		return 0
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.debug().pointerSize
}

type unitRange struct {
	start, end uint64
	unit       *unit
}

// unit is a compilation unit. Its lines and scopes are read on first use.
type unit struct {
	entry                 *dwarf.Entry
	linesRead, scopesRead bool
	files                 []string // by the numbers that DWARF gives them
	lines                 []Line   // sorted
	scopes                []scope  // sorted
}

func (t *Table) readDebugInfo() *debugInfo {
	d := &debugInfo{symbols: t.symbols(), thumb: t.file.Machine == elf.EM_ARM}
	guard(func() {
		data, err := dwarf.New(t.section(".debug_abbrev"), nil, nil, t.section(".debug_info"),
			t.section(".debug_line"), nil, t.section(".debug_ranges"), t.section(".debug_str"))
		if err != nil {
			return
		}
		for _, name := range []string{".debug_addr", ".debug_line_str", ".debug_str_offsets", ".debug_rnglists"} {
			if data.AddSection(name, t.section(name)) != nil {
				return
			}
		}
		d.data = data
		d.readUnits()
	})
	slices.SortFunc(d.ranges, func(a, b unitRange) int { return cmp.Compare(a.start, b.start) })
	return d
}

func (d *debugInfo) readUnits() {
	reader := d.data.Reader()
	for entry := range entries(reader) {
		reader.SkipChildren()
		if entry.Tag != dwarf.TagCompileUnit {
			continue
		}
		if number(entry, dwarf.AttrLanguage) != langAssembler {
			d.pointerSize = max(d.pointerSize, reader.AddressSize())
		}
		u := &unit{entry: entry}
		d.units = append(d.units, u)
		ranges, _ := d.data.Ranges(entry)
		// A vector table at 0 has no symbol to tell its unit from a discarded one.
		if len(ranges) == 0 || len(ranges) == 1 && ranges[0][0] == 0 {
			d.unranged = append(d.unranged, u)
		}
		for _, r := range ranges {
			if !d.symbols.discarded(r[0], r[1]) {
				d.ranges = append(d.ranges, unitRange{r[0], r[1], u})
			}
		}
	}
}

// entries yields a reader's entries, the null ones that end a list of children
// included. It stops if a damaged file sends the reader backward or leaves it
// returning null entries for ever.
func entries(reader *dwarf.Reader) func(yield func(*dwarf.Entry) bool) {
	const maxNulls = 1 << 12
	return func(yield func(*dwarf.Entry) bool) {
		var last dwarf.Offset
		for nulls := 0; nulls < maxNulls; nulls++ {
			entry, err := reader.Next()
			if err != nil || entry == nil {
				return
			}
			if entry.Tag != 0 {
				if entry.Offset <= last {
					return
				}
				last, nulls = entry.Offset, 0
			}
			if !yield(entry) {
				return
			}
		}
	}
}

// walk visits the entries below root, depth first. Its children have depth 0.
// The children of an entry are left out if visit returns false.
func (d *debugInfo) walk(root *dwarf.Entry, visit func(entry *dwarf.Entry, depth int) bool) {
	if !root.Children {
		return
	}
	reader := d.data.Reader()
	reader.Seek(root.Offset)
	depth, hidden := -1, maxDepth
	for entry := range entries(reader) {
		if entry.Tag == 0 {
			if depth--; depth < 0 {
				return
			}
			continue
		}
		if depth >= 0 && depth <= hidden {
			hidden = maxDepth
			if !visit(entry, depth) {
				hidden = depth
			}
		}
		if entry.Children {
			depth++
		}
	}
}

// follow returns the entry that an attribute refers to, or nil.
func (d *debugInfo) follow(entry *dwarf.Entry, attr dwarf.Attr) *dwarf.Entry {
	offset, ok := entry.Val(attr).(dwarf.Offset)
	if !ok {
		return nil
	}
	reader := d.data.Reader()
	reader.Seek(offset)
	target, _ := reader.Next()
	return target
}

// declaring returns the entry that holds an attribute for entry: itself, or the
// declaration or abstract instance that it completes. If none does it returns entry.
func (d *debugInfo) declaring(entry *dwarf.Entry, attr dwarf.Attr) *dwarf.Entry {
	e := entry
	for depth := 0; e != nil && depth < maxDepth; depth++ {
		if e.AttrField(attr) != nil {
			return e
		}
		e = cmp.Or(d.follow(e, dwarf.AttrAbstractOrigin), d.follow(e, dwarf.AttrSpecification))
	}
	return entry
}

func text(entry *dwarf.Entry, attr dwarf.Attr) string {
	s, _ := entry.Val(attr).(string)
	return s
}

func number(entry *dwarf.Entry, attr dwarf.Attr) int64 {
	n, _ := entry.Val(attr).(int64)
	return n
}

// unitAt returns the unit whose code holds an address, or nil.
func (d *debugInfo) unitAt(address uint64) *unit {
	i := sort.Search(len(d.ranges), func(i int) bool { return d.ranges[i].start > address })
	if i > 0 && address < d.ranges[i-1].end {
		return d.ranges[i-1].unit
	}
	for _, u := range d.unranged {
		if _, ok := d.lineAt(u, address); ok {
			return u
		}
	}
	return nil
}
