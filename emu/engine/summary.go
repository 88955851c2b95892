package engine

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Summary says what a segment may have done, so that a search can skip it. It
// errs only toward saying too much. Its lists are sorted.
type Summary struct {
	Code []CodeRun
	// Reads and Writes are the virtual ranges accessed, to about a page.
	Reads, Writes []Span
	// Written is the bytes of Memory written, exactly unless they are very
	// scattered. Only Offset and Size count.
	Written []Span
}

// CodeRun is what ran in one ir.BlockSpan of virtual addresses.
type CodeRun struct {
	Base uint64
	// Blocks are the ids of the blocks that hold the instructions.
	Blocks []uint64
	// Starts has a bit for each address at which one of them begins.
	Starts [ir.BlockSpan / 8]byte
}

// Span is a virtual range, and where it is in Memory.
type Span struct{ Virt, Size, Offset uint64 }

// MaxSpans bounds each list of spans in a Summary.
const MaxSpans = 1 << 22

// maxExactSpans is the length past which Written names whole pages.
const maxExactSpans = 1 << 16

// NoOffset is the Offset of a Span of device registers.
const NoOffset = ^uint64(0)

// CodeAt finds what ran near pc, or returns nil.
func (s *Summary) CodeAt(pc uint64) *CodeRun {
	i, found := slices.BinarySearchFunc(s.Code, pc&^(ir.BlockSpan-1), func(run CodeRun, base uint64) int { return cmp.Compare(run.Base, base) })
	if !found {
		return nil
	}
	return &s.Code[i]
}

// MayRun reports whether an instruction at pc may have run.
func (s *Summary) MayRun(pc uint64) bool {
	run := s.CodeAt(pc)
	return run != nil && run.Starts[pc%ir.BlockSpan/8]>>(pc%8)&1 != 0
}

// MayHit reports whether a watch may have been set off.
func (s *Summary) MayHit(w Watch) bool {
	if w.Read && slices.ContainsFunc(s.Reads, func(r Span) bool { return w.covers(r.Virt, r.Offset, r.Size, false) }) {
		return true
	}
	if w.InMemory || !w.Write {
		return w.Write && s.wrote(w.Addr, w.Size)
	}
	return slices.ContainsFunc(s.Writes, func(span Span) bool {
		if !w.Overlaps(span.Virt, span.Size) || span.Offset == NoOffset {
			return w.Overlaps(span.Virt, span.Size)
		}
		if into := w.Addr - span.Virt; into < span.Size {
			return s.wrote(span.Offset+into, min(w.Size, span.Size-into))
		}
		return s.wrote(span.Offset, min(span.Size, w.Size-(span.Virt-w.Addr)))
	})
}

func (s *Summary) wrote(offset, size uint64) bool {
	i, _ := slices.BinarySearchFunc(s.Written, offset, func(span Span, offset uint64) int { return cmp.Compare(span.Offset+span.Size-1, offset) })
	return i < len(s.Written) && Watch{Addr: offset, Size: size}.Overlaps(s.Written[i].Offset, s.Written[i].Size)
}

// activity gathers the current segment's Summary. Its methods accept nil.
type activity struct {
	epoch   uint32
	code    map[uint64]*CodeRun
	last    *CodeRun
	touched [2]map[Span]struct{} // read, written
}

func newActivity() *activity {
	return &activity{epoch: 1, code: map[uint64]*CodeRun{}, touched: [2]map[Span]struct{}{{}, {}}}
}

func (a *activity) run(n *node) {
	if a != nil && n.epoch != a.epoch {
		a.noteRun(n)
	}
}

func (a *activity) noteRun(n *node) {
	n.epoch = a.epoch
	a.start(n.insn.PC)
	if i, found := slices.BinarySearch(a.last.Blocks, n.block); !found {
		a.last.Blocks = slices.Insert(a.last.Blocks, i, n.block)
	}
}

// start notes that a step began at pc, though its fetch may have faulted.
func (a *activity) start(pc uint64) {
	if a == nil {
		return
	}
	if base := pc &^ (ir.BlockSpan - 1); a.last == nil || a.last.Base != base {
		if a.last = a.code[base]; a.last == nil {
			a.last = &CodeRun{Base: base}
			a.code[base] = a.last
		}
	}
	a.last.Starts[pc%ir.BlockSpan/8] |= 1 << (pc % 8)
}

func (a *activity) touch(span Span, write bool) {
	if a == nil {
		return
	}
	// Whole grains keep the list short for accesses that always come one by one.
	const grain = 32
	if span.Size < grain && span.Offset != NoOffset && (span.Virt^span.Offset)%grain == 0 {
		into := span.Virt % grain
		span = Span{span.Virt - into, (into + span.Size + grain - 1) / grain * grain, span.Offset - into}
	}
	if write {
		a.touched[1][span] = struct{}{}
	} else {
		a.touched[0][span] = struct{}{}
	}
}

// summarize ends the segment's activity and clears the shadow.
func (a *activity) summarize(m *Memory) *Summary {
	if a == nil {
		return nil
	}
	s := &Summary{Reads: joined(a.touched[0]), Writes: joined(a.touched[1])}
	for _, base := range slices.Sorted(maps.Keys(a.code)) {
		s.Code = append(s.Code, *a.code[base])
	}
	for _, page := range m.sortedDirty() {
		shadow := m.shadow[page.number*PageSize:][:PageSize]
		s.Written = appendWritten(s.Written, page.number*PageSize, shadow)
		clear(shadow)
	}
	a.epoch, a.last = a.epoch+1, nil
	clear(a.code)
	clear(a.touched[0])
	clear(a.touched[1])
	return s
}

// joined sorts spans, and makes one of neighbours that continue each other.
func joined(set map[Span]struct{}) (spans []Span) {
	for _, span := range slices.SortedFunc(maps.Keys(set), func(a, b Span) int {
		return cmp.Or(cmp.Compare(a.Virt, b.Virt), cmp.Compare(a.Offset, b.Offset), cmp.Compare(a.Size, b.Size))
	}) {
		if len(spans) > 0 {
			last := &spans[len(spans)-1]
			into := span.Virt - last.Virt
			if into <= last.Size && (last.Offset == NoOffset) == (span.Offset == NoOffset) &&
				(span.Offset == NoOffset || span.Offset == last.Offset+into) {
				last.Size = max(last.Size, into+span.Size)
				continue
			}
		}
		spans = append(spans, span)
	}
	return spans
}

// appendWritten adds the runs of set bytes in the shadow of the page at offset.
func appendWritten(spans []Span, offset uint64, shadow []byte) []Span {
	add := func(at, size int) {
		if n := len(spans) - 1; n >= 0 && spans[n].Offset+spans[n].Size == offset+uint64(at) {
			spans[n].Size += uint64(size)
		} else {
			spans = append(spans, Span{Offset: offset + uint64(at), Size: uint64(size)})
		}
	}
	if len(spans) > maxExactSpans || bytes.IndexByte(shadow, 0) < 0 {
		add(0, len(shadow))
		return spans
	}
	for at := 0; at < len(shadow); at += 8 {
		switch word := binary.LittleEndian.Uint64(shadow[at:]); word {
		case 0:
		case ^uint64(0):
			add(at, 8)
		default:
			for i, b := range shadow[at : at+8] {
				if b != 0 {
					add(at+i, 1)
				}
			}
		}
	}
	return spans
}
