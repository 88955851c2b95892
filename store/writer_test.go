package store

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestOldFileStaysUntilTheRunStarts(t *testing.T) {
	m := newModel(1)
	path := m.write(t, 3)
	for _, archive := range []bool{false, true} {
		w, err := Create(path, Options{Archive: archive})
		must(t, err)
		if archive {
			must(t, w.Append(Segment{}))
		}
		must(t, w.Close())
		must(t, m.compare(open(t, path)))
		if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
			t.Errorf("files left behind: %v", entries)
		}
	}
}

func TestUnwritablePaths(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "absent", "run.hind")} {
		if _, err := Create(path, Options{}); err == nil || !bytes.HasPrefix([]byte(err.Error()), []byte("cannot write "+path+": ")) {
			t.Errorf("Create(%q): %v", path, err)
		}
	}
}

func TestScratchRecording(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	m := newModel(2)
	w, err := Create("", m.options)
	must(t, err)
	for range 5 {
		must(t, w.Append(m.next()))
		must(t, m.compare(w.Reader()))
	}
	must(t, w.Close())
	if entries, _ := os.ReadDir(dir); len(entries) != 0 {
		t.Errorf("files left behind: %v", entries)
	}
}

func TestFileBeingWritten(t *testing.T) {
	m := newModel(3)
	w, path := m.create(t)
	must(t, w.Append(m.next()))
	if _, err := Open(path); !errors.Is(err, ErrLocked) {
		t.Errorf("Open: %v", err)
	}
	if _, err := Create(path, Options{}); !errors.Is(err, ErrLocked) {
		t.Errorf("Create: %v", err)
	}
	must(t, w.Close())
	must(t, os.Chmod(path, 0o444))
	first, second := open(t, path), open(t, path)
	must(t, m.compare(first))
	must(t, m.compare(second))
}

// A guest that falls silent must not keep its last segment in memory.
func TestCommitWithoutAnotherAppend(t *testing.T) {
	m := newModel(4)
	w, path := m.create(t)
	must(t, w.Append(m.next()))
	must(t, w.Append(m.next()))
	for range 600 {
		data, err := os.ReadFile(path)
		must(t, err)
		if r, err := readBytes(data); err == nil && m.compare(r) == nil {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Error("the second segment never reached the file")
}

func TestRefusedSegmentsChangeNothing(t *testing.T) {
	m := newModel(5)
	w, _ := m.create(t)
	if w.Append(Segment{End: 5}) == nil {
		t.Error("a first segment with history was taken")
	}
	must(t, w.Append(m.next()))
	page := make([]byte, PageSize)
	scattered := make([]Page, maxTables+1)
	for i := range scattered {
		scattered[i] = Page{uint64(i) * tablePages, page}
	}
	for name, s := range map[string]Segment{
		"gap":         {Start: 1, End: 2},
		"short page":  {Pages: []Page{{1, page[1:]}}},
		"double page": {Pages: []Page{{1, page}, {1, page}}},
		"huge block":  {Blocks: []Block{{99, make([]byte, maxRecordSize+1)}}},
		"huge memory": {Pages: scattered},
	} {
		if w.Append(s) == nil {
			t.Errorf("%s was taken", name)
		}
	}
	must(t, m.compare(w.Reader()))
}

// noisySegment rewrites count pages with bytes that do not compress.
func noisySegment(source *rand.ChaCha8, index, count int) Segment {
	s := Segment{Start: uint64(max(index-1, 0)), End: uint64(index)}
	for i := range count {
		data := make([]byte, PageSize)
		_, _ = source.Read(data)
		s.Pages = append(s.Pages, Page{uint64(index%7 + 3*i), data})
	}
	return s
}

func TestFileIsTight(t *testing.T) {
	w, path := newModel(6).create(t)
	source := rand.NewChaCha8([32]byte{})
	const segments, pages = 3, 1500 // each is more than one commit
	var last Segment
	for i := range segments {
		last = noisySegment(source, i, pages)
		must(t, w.Append(last))
	}
	must(t, w.Close())
	if size, data := fileSize(t, path), int64(segments*pages*PageSize); size > data+data/12 {
		t.Errorf("%d bytes of data take %d", data, size)
	}
	r := open(t, path)
	for _, page := range last.Pages {
		if data, err := r.Page(segments-1, page.Number); !bytes.Equal(data, page.Data) {
			t.Fatalf("page %d is wrong: %v", page.Number, err)
		}
	}
}

func TestTrimBoundsTheFile(t *testing.T) {
	w, path := newModel(7).create(t)
	source := rand.NewChaCha8([32]byte{})
	var early int64
	for i := range 2000 {
		must(t, w.Append(noisySegment(source, i, 8)))
		must(t, w.Trim(i-3))
		if i%10 == 0 {
			must(t, w.Flush())
		}
		if i == 200 {
			early = fileSize(t, path)
		}
	}
	if late := fileSize(t, path); late > early*3/2 {
		t.Errorf("the file grew from %d to %d bytes", early, late)
	}
	must(t, w.Close())
	r := open(t, path)
	must(t, r.Check())
	if r.Size() > 100*PageSize {
		t.Errorf("28 pages and 3 segments of 8 take %d bytes", r.Size())
	}
	if _, err := r.SegmentAt(5); !errors.Is(err, ErrNotFound) {
		t.Errorf("a dropped position: %v", err)
	}
}
