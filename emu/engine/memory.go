package engine

import (
	"cmp"
	"fmt"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// PageSize is the unit in which memory is checkpointed.
const PageSize = 1 << pageBits

const pageBits = 12

// Page is the content of the PageSize bytes of Memory from Number*PageSize.
type Page struct {
	Number uint64
	Data   []byte
}

// Source gives the content of a page, or nil if it is all zeros.
type Source func(number uint64) []byte

// Memory is all of a machine's RAM and ROM in one range of offsets.
type Memory struct {
	regions []Region
	// mapped holds three ranges of one size. bytes is the content. A byte of
	// guard is not 0 under code that has been decoded. A byte of shadow, which
	// may be absent, is not 0 if it was written in this segment.
	mapped, bytes, guard, shadow []byte

	pages []pageInfo
	dirty []dirtyPage
	sum   uint64 // of the hashes of all pages, as they were when the segment began

	// A page's content is valid only if it has the memory's generation; any
	// other is fetched from source at first use.
	generation uint32
	source     Source
}

// shadowSkew keeps a byte and its shadow apart in the low 12 bits of their
// addresses, by which the host's caches and store buffer go.
const shadowSkew = PageSize/2 + 64

// A guest that writes busyPages in one segment is worth the host's huge pages.
const busyPages = 1024

type pageInfo struct {
	generation uint32
	dirty      bool
	hasCode    bool
	// used: it may be other than zeros. To look at one that is not would cost
	// the host a page fault.
	used bool
}

type dirtyPage struct {
	number uint64
	hash   uint64 // before it was written
}

func newMemory(regions []Region, shadowed bool) (*Memory, error) {
	m := &Memory{regions: regions}
	size := uint64(PageSize)
	for _, r := range regions {
		size = max(size, (r.Offset+r.Size+PageSize-1)&^(PageSize-1))
	}
	shadowSize := uint64(0)
	if shadowed {
		shadowSize = size + shadowSkew
	}
	var err error
	start := (shadowSize + PageSize - 1) &^ (PageSize - 1)
	if m.mapped, err = allocate(int(start + 2*size)); err != nil {
		return nil, fmt.Errorf("reserving %d MiB for the guest's memory: %w", size>>20, err)
	}
	m.shadow, m.bytes, m.guard = m.mapped[start-shadowSize:start], m.mapped[start:][:size], m.mapped[start+size:]
	m.pages = make([]pageInfo, size/PageSize)
	return m, nil
}

func (m *Memory) release() {
	if m.mapped != nil {
		free(m.mapped)
		*m = Memory{}
	}
}

// host is the host's address of offset 0.
func (m *Memory) host() uint64 { return uint64(uintptr(unsafe.Pointer(unsafe.SliceData(m.bytes)))) }

// region finds the region that holds a physical address.
func (m *Memory) region(phys uint64) *Region {
	for i := range m.regions {
		if r := &m.regions[i]; phys-r.Base < r.Size {
			return r
		}
	}
	return nil
}

// Offset is the place of a physical address, if it is RAM or ROM.
func (m *Memory) Offset(phys uint64) (offset uint64, ok bool) {
	if r := m.region(phys); r != nil {
		return r.Offset + phys - r.Base, true
	}
	return 0, false
}

// Writable reports whether a physical address is RAM.
func (m *Memory) Writable(phys uint64) bool {
	r := m.region(phys)
	return r != nil && !r.ReadOnly
}

// Read copies from a physical address on, as far as RAM and ROM go, and
// returns the count. The guest cannot tell.
func (m *Memory) Read(phys uint64, p []byte) int {
	done := 0
	for done < len(p) {
		offset, size := m.piece(phys+uint64(done), uint64(len(p)-done))
		if size == 0 {
			break
		}
		m.load(offset / PageSize)
		done += copy(p[done:], m.bytes[offset:offset+size])
	}
	return done
}

// piece is as much of a physical range as lies in one region and one page.
func (m *Memory) piece(phys, size uint64) (offset, fitting uint64) {
	r := m.region(phys)
	if r == nil {
		return 0, 0
	}
	return r.Offset + phys - r.Base, min(size, r.Base+r.Size-phys, PageSize-phys%PageSize)
}

func (m *Memory) page(number uint64) []byte { return m.bytes[number*PageSize:][:PageSize] }

// load makes a page's content valid.
func (m *Memory) load(number uint64) {
	if info := &m.pages[number]; info.generation != m.generation {
		info.generation = m.generation
		if content := m.source(number); content != nil || info.used {
			page := m.page(number)
			clear(page[copy(page, content):])
			info.used = content != nil
		}
	}
}

// soil prepares a page for being written.
func (m *Memory) soil(number uint64) {
	m.load(number)
	if info := &m.pages[number]; !info.dirty {
		page := dirtyPage{number: number}
		if info.used {
			page.hash = HashPage(number, m.page(number))
		}
		info.dirty, info.used = true, true
		if m.dirty = append(m.dirty, page); len(m.dirty) == busyPages {
			preferHugePages(m.mapped[:len(m.mapped)-len(m.guard)])
		}
	}
}

// settle brings sum up to date and calls changed for each page that differs
// from what it was when the segment began, in order.
func (m *Memory) settle(changed func(number uint64)) {
	for _, page := range m.sortedDirty() {
		m.pages[page.number].dirty = false
		if hash := HashPage(page.number, m.page(page.number)); hash != page.hash {
			m.sum += hash - page.hash
			changed(page.number)
		}
	}
	m.dirty = m.dirty[:0]
}

func (m *Memory) sortedDirty() []dirtyPage {
	slices.SortFunc(m.dirty, func(a, b dirtyPage) int { return cmp.Compare(a.number, b.number) })
	return m.dirty
}

// Dirty is the number of pages that may have been written in this segment.
func (m *Memory) Dirty() int { return len(m.dirty) }

var zeroPageHash = xxh3.Hash(make([]byte, PageSize))

// HashPage is a page's share of the hash of all memory, which is their sum.
// A page of zeros has none.
func HashPage(number uint64, data []byte) uint64 {
	return (xxh3.Hash(data) - zeroPageHash) * (2*number + 1)
}
