package store

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Memory is a two-level, copy-on-write page table. Each segment has a
// directory, which says which segment last wrote each table; a table says which
// segment last wrote each of its pages. Neighbouring pages that change in the
// same segment are compressed together as a group. So any page at any segment
// is three reads away, and nothing is ever inserted among old keys.
const (
	tablePages = 1024
	groupPages = 8 // a group starts with one byte that has a bit for each page
)

// A version says which segment last wrote a page, or a table.
type version struct {
	number  uint64
	segment int
}

// versions is a directory or a table, in rising order of number. A table's
// numbers count from its first page.
type versions []version

func (vs versions) search(number uint64) (int, bool) {
	return slices.BinarySearchFunc(vs, number, func(v version, n uint64) int { return cmp.Compare(v.number, n) })
}

func (vs versions) with(v version) versions {
	i, found := vs.search(v.number)
	if !found {
		return slices.Insert(vs, i, v)
	}
	vs[i] = v
	return vs
}

// encode gives each entry as the count of numbers skipped and its age, which
// repeat and so compress well.
func (vs versions) encode(segment int) []byte {
	record, next := make([]byte, 0, 2*len(vs)), uint64(0)
	for _, v := range vs {
		record = appendNumbers(record, v.number-next, uint64(segment-v.segment))
		next = v.number + 1
	}
	return record
}

// A pageMap is the writer's copy of the latest directory and tables.
type pageMap struct {
	directory versions
	tables    map[uint64]versions
}

// tablesAfter returns how many tables there would be with these sorted pages.
func (m *pageMap) tablesAfter(pages []Page) int {
	count := len(m.directory)
	for len(pages) > 0 {
		if m.tables[pages[0].Number/tablePages] == nil {
			count++
		}
		_, pages = cutPages(pages, tablePages)
	}
	return count
}

// cutPages splits sorted pages after those in the first aligned span.
func cutPages(pages []Page, span uint64) (head, rest []Page) {
	n := 1
	for n < len(pages) && pages[n].Number/span == pages[0].Number/span {
		n++
	}
	return pages[:n], pages[n:]
}

// putPages may commit on the way, to bound memory. Until the manifest counts
// the segment, its pages are out of any reader's reach.
func (w *Writer) putPages(segment int, s Segment) (err error) {
	var record []byte
	for rest := s.Pages; len(rest) > 0; {
		var group []Page
		group, rest = cutPages(rest, groupPages)
		record = append(record[:0], 0)
		for _, page := range group {
			if page.Data == nil {
				if page.Data, err = s.Fetch(page.Number); err != nil {
					w.err = err // part of the segment is written
					return err
				}
			}
			record[0] |= 1 << (page.Number % groupPages)
			record = append(record, page.Data...)
		}
		w.put(pageBucket.numbered(uint64(segment), group[0].Number/groupPages), record)
		if w.out.full() {
			if err := w.commit(); err != nil {
				return err
			}
		}
	}
	for rest := s.Pages; len(rest) > 0; {
		var changed []Page
		changed, rest = cutPages(rest, tablePages)
		number := changed[0].Number / tablePages
		table := w.memory.tables[number]
		for _, page := range changed {
			table = table.with(version{page.Number % tablePages, segment})
		}
		w.memory.tables[number] = table
		w.memory.directory = w.memory.directory.with(version{number, segment})
		w.put(tableBucket.numbered(uint64(segment), number), table.encode(segment))
	}
	w.put(directoryBucket.at(segment), w.memory.directory.encode(segment))
	return nil
}

func (r *Reader) directory(segment int) (versions, error) {
	if err := r.holds(segment); err != nil {
		return nil, err
	}
	return r.versions(directoryBucket.at(segment), segment, math.MaxUint64/tablePages+1)
}

// table reads the table that an entry of a directory names.
func (r *Reader) table(v version) (versions, error) {
	return r.versions(tableBucket.numbered(uint64(v.segment), v.number), v.segment, tablePages)
}

// versions reads a list, written in segment, whose numbers are below limit.
func (r *Reader) versions(a address, segment int, limit uint64) (versions, error) {
	return r.maps.get(a, func() (versions, error) {
		record, err := r.value(a)
		if err != nil {
			return nil, err
		}
		var vs versions
		f := fields{rest: record}
		for next := uint64(0); f.more(); next++ {
			skipped, age := f.number(), f.count(segment)
			if f.err != nil || skipped >= limit-next || len(vs) == maxTables {
				return nil, damage(a.String(), errMalformed)
			}
			next += skipped
			vs = append(vs, version{next, segment - age})
		}
		return vs, nil
	})
}

// Page returns a page as it is at a segment's end, or nil if it had never been
// written by then. The cost depends on neither the run's length nor RAM's size.
func (r *Reader) Page(segment int, number uint64) ([]byte, error) {
	defer r.enter()()
	return r.page(segment, number)
}

func (r *Reader) page(segment int, number uint64) ([]byte, error) {
	directory, err := r.directory(segment)
	i, found := directory.search(number / tablePages)
	if !found {
		return nil, err
	}
	table, err := r.table(directory[i])
	if i, found = table.search(number % tablePages); !found {
		return nil, err
	}
	a := pageBucket.numbered(uint64(table[i].segment), number/groupPages)
	group, err := r.groups.get(a, func() ([]byte, error) { return r.value(a) })
	if err != nil {
		return nil, err
	}
	bit := uint8(1) << (number % groupPages)
	if len(group) == 0 || group[0]&bit == 0 || len(group) != 1+bits.OnesCount8(group[0])*PageSize {
		return nil, damage(a.String(), errMalformed)
	}
	start := 1 + bits.OnesCount8(group[0]&(bit-1))*PageSize
	return group[start : start+PageSize : start+PageSize], nil
}

// Pages returns the numbers of all pages written up to a segment's end, in
// rising order.
func (r *Reader) Pages(segment int) ([]uint64, error) {
	defer r.enter()()
	return r.pagesSince(segment, 0)
}

// ChangedPages returns the numbers of the pages changed in a segment, in rising
// order. For the first segment, that is all of them.
func (r *Reader) ChangedPages(segment int) ([]uint64, error) {
	defer r.enter()()
	return r.changedPages(segment)
}

func (r *Reader) changedPages(segment int) ([]uint64, error) {
	if segment == r.manifest.first {
		return r.pagesSince(segment, 0)
	}
	return r.pagesSince(segment, segment)
}

func (r *Reader) pagesSince(segment, since int) ([]uint64, error) {
	directory, err := r.directory(segment)
	if err != nil {
		return nil, err
	}
	var numbers []uint64
	for _, entry := range directory {
		if entry.segment < since {
			continue
		}
		table, err := r.table(entry)
		if err != nil {
			return nil, err
		}
		for _, page := range table {
			if page.segment >= since {
				numbers = append(numbers, entry.number*tablePages+page.number)
			}
		}
	}
	return numbers, nil
}
