package symbols

import (
	"cmp"
	"slices"
	"sort"
	"strings"
)

// cie is what the frame descriptions of several functions share.
type cie struct {
	codeAlign      uint64
	dataAlign      int64
	returnRegister uint64
	encoding       byte // of the addresses in its FDEs
	augmented      bool
	program        []byte
}

// fde describes the frames of the code in [start, end).
type fde struct {
	*cie
	start, end uint64
	program    []byte
}

// Parts of .eh_frame's pointer encodings (DW_EH_PE_*).
const (
	peFormat   = 0x0f
	peAbsolute = 0x00
	peULEB     = 0x01
	peUData2   = 0x02
	peUData4   = 0x03
	peUData8   = 0x04
	peSLEB     = 0x09
	peSData2   = 0x0a
	peSData4   = 0x0b
	peSData8   = 0x0c
	peBase     = 0x70
	pePCRel    = 0x10
)

// frameSection parses .debug_frame or .eh_frame, which differ in small ways.
type frameSection struct {
	table   *Table
	data    []byte
	eh      bool
	address uint64
	cies    map[uint64]*cie
}

func (t *Table) readFrames() []fde {
	debug := frameSection{table: t, data: t.section(".debug_frame"), cies: map[uint64]*cie{}}
	fdes := debug.parse()
	if data := t.section(".eh_frame"); data != nil {
		eh := frameSection{t, data, true, t.file.Section(".eh_frame").Addr, map[uint64]*cie{}}
		fdes = append(fdes, eh.parse()...)
	}
	slices.SortStableFunc(fdes, func(a, b fde) int { return cmp.Compare(a.start, b.start) })
	return fdes
}

func (t *Table) fdeAt(pc uint64) (fde, bool) {
	fdes := t.frames()
	i := sort.Search(len(fdes), func(i int) bool { return fdes[i].start > pc })
	if i == 0 || pc >= fdes[i-1].end {
		return fde{}, false
	}
	return fdes[i-1], true
}

func (s *frameSection) parse() (fdes []fde) {
	for offset := uint64(0); offset < uint64(len(s.data)); {
		r, cieOffset, isCIE := s.record(offset)
		if r == nil {
			break
		}
		offset = uint64(len(r.data))
		if isCIE || r.failed {
			continue
		}
		if f, ok := s.parseFDE(r, s.cieAt(cieOffset)); ok && !s.table.symbols().discarded(f.start, f.end) {
			fdes = append(fdes, f)
		}
	}
	return fdes
}

// record reads the header of a CIE or FDE, and returns a reader that ends where
// the record does.
func (s *frameSection) record(offset uint64) (r *reader, cieOffset uint64, isCIE bool) {
	const dwarf64 = 0xffffffff
	r = s.table.reader(s.data)
	r.bytes(offset)
	size, length := 4, r.unsigned(4)
	if length == dwarf64 {
		size, length = 8, r.unsigned(8)
	}
	start := r.at
	if r.bytes(length); r.failed {
		return nil, 0, false
	}
	r.data, r.at = r.data[:r.at], start
	id := r.signed(size)
	if s.eh {
		return r, uint64(int64(start) - id), id == 0
	}
	return r, uint64(id), id == -1
}

func (s *frameSection) cieAt(offset uint64) *cie {
	c, seen := s.cies[offset]
	if !seen {
		if r, _, isCIE := s.record(offset); isCIE {
			c = s.parseCIE(r)
		}
		s.cies[offset] = c
	}
	return c
}

func (s *frameSection) parseCIE(r *reader) *cie {
	version, augmentation := r.byte(), r.text()
	if version >= 4 {
		r.bytes(2) // the sizes of an address and a segment
	}
	c := &cie{codeAlign: r.uleb(), dataAlign: r.sleb()}
	if version == 1 {
		c.returnRegister = uint64(r.byte())
	} else {
		c.returnRegister = r.uleb()
	}
	if letters, ok := strings.CutPrefix(augmentation, "z"); ok {
		c.augmented = true
		extra := s.table.reader(r.block())
		for _, letter := range letters {
			switch letter {
			case 'R':
				c.encoding = extra.byte()
			case 'P':
				s.pointer(extra, extra.byte())
			case 'L':
				extra.byte()
			}
		}
	}
	if c.program = r.rest(); r.failed {
		return nil
	}
	return c
}

func (s *frameSection) parseFDE(r *reader, c *cie) (fde, bool) {
	if c == nil {
		return fde{}, false
	}
	f := fde{cie: c, start: s.pointer(r, c.encoding)}
	f.end = f.start + s.pointer(r, c.encoding&peFormat)
	if c.augmented {
		r.block()
	}
	f.program = r.rest()
	return f, !r.failed
}

func (s *frameSection) pointer(r *reader, encoding byte) uint64 {
	var value uint64
	if encoding&peBase == pePCRel {
		value = s.address + uint64(r.at)
	}
	switch format := encoding & peFormat; format {
	case peAbsolute:
		value += r.address()
	case peULEB:
		value += r.uleb()
	case peSLEB:
		value += uint64(r.sleb())
	case peUData2, peUData4, peUData8:
		value += r.unsigned(2 << (format - peUData2))
	case peSData2, peSData4, peSData8:
		value += uint64(r.signed(2 << (format - peSData2)))
	default:
		r.failed = true
	}
	return s.table.wrap(value)
}

// wrap cuts a sum to the width of an address.
func (t *Table) wrap(address uint64) uint64 {
	return address & (1<<(8*t.addressSize()) - 1)
}
