package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// A model is the plain meaning of a recording, to compare readers with.
type model struct {
	options  Options
	segments []Segment
	memory   []map[uint64][]byte // at each segment's end
	blocks   map[uint64][]byte
	first    int
	outcome  []byte
	random   *rand.Rand
}

func newModel(seed uint64) *model {
	m := &model{blocks: map[uint64][]byte{}, random: rand.New(rand.NewPCG(seed, 0))}
	m.options = Options{
		Header: m.bytes(300),
		Note:   "it hangs",
		Files:  []File{{"firmware", m.bytes(3000)}, {"src/ü b.c", nil}},
	}
	return m
}

// bytes returns data that compresses well, badly or not at all.
func (m *model) bytes(size int) []byte {
	data, spread := make([]byte, size), []int{1, 2, 256}[m.random.IntN(3)]
	for i := range min(size, 600) {
		data[i] = byte(m.random.IntN(spread))
	}
	return data
}

func (m *model) next() Segment {
	s := Segment{Checkpoint: m.bytes(100), Console: m.bytes(m.random.IntN(2) * 20)}
	memory := map[uint64][]byte{}
	if n := len(m.segments); n > 0 {
		s.Start = m.segments[n-1].End
		s.End = s.Start + uint64(m.random.IntN(4))
		s.Events, s.Summary = m.bytes(m.random.IntN(900)), m.bytes(m.random.IntN(60))
		memory = maps.Clone(m.memory[n-1])
	}
	for _, i := range m.random.Perm(40)[:m.random.IntN(9)] {
		number := []uint64{0, tablePages - 5, 1 << 30, 1<<64 - 10}[i/10] + uint64(i%10)
		memory[number] = m.bytes(PageSize)
		s.Pages = append(s.Pages, Page{number, memory[number]})
	}
	for i := range m.random.IntN(4) {
		id := []uint64{uint64(len(m.blocks)), uint64(len(m.blocks)), m.random.Uint64()}[i]
		if _, ok := m.blocks[id]; !ok {
			m.blocks[id] = m.bytes(m.random.IntN(200))
		}
		s.Blocks = append(s.Blocks, Block{id, m.blocks[id]})
	}
	m.segments, m.memory = append(m.segments, s), append(m.memory, memory)
	return s
}

// errWrong marks an answer that differs from the model's.
var errWrong = errors.New("wrong answer")

// compare asks r everything. It returns the first wrong answer, or else the
// first error.
func (m *model) compare(r *Reader) error {
	var wrong, failed error
	expect := func(what string, same bool, err error) {
		if err != nil && failed == nil {
			failed = err
		} else if err == nil && !same && wrong == nil {
			wrong = fmt.Errorf("%w: %s", errWrong, what)
		}
	}
	expect("header", bytes.Equal(r.Header(), m.options.Header) && r.Note() == m.options.Note, nil)
	expect("extent", r.First() == m.first && r.Last() == len(m.segments)-1 && bytes.Equal(r.Outcome(), m.outcome), nil)
	for i, file := range m.options.Files {
		data, err := r.File(file.Name)
		expect("file", bytes.Equal(data, file.Data) && r.Files()[i] == file.Name, err)
	}
	ids, err := r.BlockIDs()
	expect("block ids", slices.Equal(ids, slices.Sorted(maps.Keys(m.blocks))), err)
	for id, want := range m.blocks {
		data, err := r.Block(id)
		expect("block", bytes.Equal(data, want), err)
	}
	for i := m.first; i < len(m.segments); i++ {
		m.compareSegment(r, i, expect)
	}
	if wrong != nil {
		return wrong
	}
	return failed
}

func (m *model) compareSegment(r *Reader, i int, expect func(string, bool, error)) {
	s, all := m.segments[i], slices.Sorted(maps.Keys(m.memory[i]))
	var changed []uint64
	for _, page := range s.Pages {
		changed = append(changed, page.Number)
	}
	slices.Sort(changed)
	if i == m.first {
		s, changed = Segment{Start: s.End, End: s.End, Checkpoint: s.Checkpoint}, all
		for _, dropped := range m.segments[:i+1] {
			s.Console = append(s.Console, dropped.Console...)
		}
	}
	start, end, err := r.Bounds(i)
	expect("bounds", start == s.Start && end == s.End, err)
	for position := s.Start; position < s.End; position++ {
		index, err := r.SegmentAt(position)
		expect("segment at", index == i, err)
	}
	wants := [][]byte{s.Events, s.Summary, s.Checkpoint, s.Console}
	for part, read := range []func(int) ([]byte, error){r.Events, r.Summary, r.Checkpoint, r.Console} {
		data, err := read(i)
		expect(fmt.Sprint("part ", part), bytes.Equal(data, wants[part]), err)
	}
	numbers, err := r.Pages(i)
	expect("pages", slices.Equal(numbers, all), err)
	numbers, err = r.ChangedPages(i)
	expect("changed pages", slices.Equal(numbers, changed), err)
	for number := range m.memory[len(m.memory)-1] {
		data, err := r.Page(i, number)
		expect("page", bytes.Equal(data, m.memory[i][number]), err)
	}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func (m *model) create(tb testing.TB) (*Writer, string) {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "run.hind")
	w, err := Create(path, m.options)
	must(tb, err)
	tb.Cleanup(func() { w.Close() })
	return w, path
}

// write makes a finished recording in several commits, and returns its path.
func (m *model) write(tb testing.TB, segments int) string {
	tb.Helper()
	w, path := m.create(tb)
	for i := range segments {
		must(tb, w.Append(m.next()))
		if i%4 == 0 {
			must(tb, w.Flush())
		}
	}
	m.outcome = []byte("passed")
	must(tb, w.Finish(m.outcome))
	must(tb, w.Close())
	return path
}

func open(tb testing.TB, path string) *Reader {
	tb.Helper()
	r, err := Open(path)
	must(tb, err)
	tb.Cleanup(func() { r.Close() })
	return r
}

func fileSize(tb testing.TB, path string) int64 {
	tb.Helper()
	info, err := os.Stat(path)
	must(tb, err)
	return info.Size()
}

func TestReadersAgreeWithModel(t *testing.T) {
	for seed := range uint64(12) {
		m := newModel(seed)
		m.options.Archive = seed == 0
		w, path := m.create(t)
		for i := range 150 {
			must(t, w.Append(m.next()))
			if seed%2 == 1 && m.random.IntN(10) == 0 {
				m.first += m.random.IntN(i - m.first + 1)
				must(t, w.Trim(m.first))
			}
			if m.random.IntN(40) == 0 {
				must(t, m.compare(w.Reader()))
			}
		}
		if seed%3 == 0 {
			m.outcome = []byte("done")
			must(t, w.Finish(m.outcome))
		}
		must(t, w.Close())
		r := open(t, path)
		must(t, m.compare(r))
		must(t, r.Check())
		if size := fileSize(t, path); size != r.tree.Size {
			t.Errorf("the file has %d bytes but needs %d", size, r.tree.Size)
		}
		if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
			t.Errorf("files left behind: %v", entries)
		}
	}
}
