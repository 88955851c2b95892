package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/hindsight-debugger/hindsight/store/internal/btree"
)

func readBytes(data []byte) (*Reader, error) {
	return newReader(bytes.NewReader(data), int64(len(data)))
}

func (m *model) image(tb testing.TB, segments int) []byte {
	tb.Helper()
	data, err := os.ReadFile(m.write(tb, segments))
	must(tb, err)
	return data
}

// judge reads a changed copy of the model's file, and returns whether the
// change was noticed. Each answer must be right or an error, and Check must
// know of every error.
func (m *model) judge(tb testing.TB, data []byte) (noticed bool) {
	tb.Helper()
	r, err := readBytes(data)
	if err == nil {
		err = m.compare(r)
		if checked := r.Check(); err == nil {
			err = checked
		} else if checked == nil {
			tb.Fatalf("Check missed: %v", err)
		}
	}
	if err != nil && !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNotRecording) {
		tb.Fatal(err)
	}
	return err != nil
}

func TestFlipsAreNeverSilent(t *testing.T) {
	m := newModel(8)
	image, noticed := m.image(t, 12), 0
	const flips = 3000
	for i := range flips {
		data, at := slices.Clone(image), m.random.IntN(len(image))
		if i%2 == 0 { // aim at page headers and links
			at = at&^(btree.PageSize-1) + m.random.IntN(128)
		}
		data[at] ^= 1 << m.random.IntN(8)
		if m.judge(t, data) {
			noticed++
		}
	}
	if noticed < flips/4 {
		t.Errorf("only %d of %d flips hit anything", noticed, flips)
	}
}

// Copying pages over each other makes cycles, and brings back stale values
// whose checksums are good.
func TestMisplacedPagesAreNeverSilent(t *testing.T) {
	m := newModel(9)
	image := m.image(t, 9)
	pages := slices.Collect(slices.Chunk(image, btree.PageSize))
	for to := range pages {
		for _, from := range pages {
			data := slices.Clone(image)
			copy(data[to*btree.PageSize:], from)
			m.judge(t, data)
		}
	}
}

func TestCutsAreNamed(t *testing.T) {
	image := newModel(10).image(t, 12)
	for size := 20; size < len(image); size += 1 + size/500 {
		if _, err := readBytes(image[:size]); !errors.Is(err, ErrTruncated) {
			t.Fatalf("cut at %d: %v", size, err)
		}
	}
}

// edit changes a file through bbolt, which keeps its structure sound.
func edit(t *testing.T, path string, a address, value []byte) {
	t.Helper()
	r := open(t, path)
	must(t, r.Close())
	db, err := bbolt.Open(path, 0, nil)
	must(t, err)
	c := &container{db: db}
	c.put(a, value)
	must(t, c.commit(r.manifest, testSealer(t)))
	must(t, db.Close())
}

func testSealer(tb testing.TB) *sealer {
	tb.Helper()
	s, err := newSealer(false)
	must(tb, err)
	return s
}

func keys(t *testing.T, path string) (all []address) {
	t.Helper()
	db, err := bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true})
	must(t, err)
	defer db.Close()
	must(t, db.View(func(tx *bbolt.Tx) error {
		for err := range tx.Check() {
			t.Error(err)
		}
		for _, b := range allBuckets {
			must(t, tx.Bucket([]byte(b.name)).ForEach(func(key, _ []byte) error {
				all = append(all, address{b, string(key)})
				return nil
			}))
		}
		return nil
	}))
	return all
}

func TestEveryMissingValueIsDamage(t *testing.T) {
	m := newModel(11)
	path := m.write(t, 8)
	image, err := os.ReadFile(path)
	must(t, err)
	for _, a := range keys(t, path) {
		if a == manifestAddress {
			continue // edit writes it again
		}
		must(t, os.WriteFile(path, image, 0o666))
		edit(t, path, a, nil)
		data, err := os.ReadFile(path)
		must(t, err)
		if !m.judge(t, data) {
			t.Errorf("%s was not missed", a)
		}
	}
}

func TestHistoryBeforeDamageStaysUsable(t *testing.T) {
	m := newModel(12)
	path := m.write(t, 20)
	// A good value, but sealed for another segment.
	edit(t, path, segmentBucket.at(9), testSealer(t).seal(segmentBucket.at(8), []byte{0, 0}))
	r := open(t, path)
	if err := r.Check(); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "segment 9 ") {
		t.Errorf("Check: %v", err)
	}
	for i := range 9 {
		m.compareSegment(r, i, func(what string, same bool, err error) {
			if !same || err != nil {
				t.Errorf("segment %d, %s: %v", i, what, err)
			}
		})
	}
}

func TestClaimedSizeIsBounded(t *testing.T) {
	path, a := newModel(13).write(t, 3), eventBucket.at(1)
	body := appendNumbers(nil, 1<<40, 0)
	edit(t, path, a, append(binary.LittleEndian.AppendUint64(nil, a.checksum(body)), body...))
	if _, err := open(t, path).Events(1); !errors.Is(err, errMalformed) {
		t.Error(err)
	}
}

func TestNewerFormat(t *testing.T) {
	path := newModel(14).write(t, 1)
	edit(t, path, formatAddress, testSealer(t).seal(formatAddress, appendNumbers(nil, Format+1)))
	if _, err := Open(path); !errors.Is(err, ErrNewer) {
		t.Error(err)
	}
}

func TestOtherFiles(t *testing.T) {
	dir := t.TempDir()
	db, err := bbolt.Open(filepath.Join(dir, "database"), 0o666, nil)
	must(t, err)
	must(t, db.Close())
	must(t, os.WriteFile(filepath.Join(dir, "empty"), nil, 0o666))
	must(t, os.WriteFile(filepath.Join(dir, "text"), bytes.Repeat([]byte("text\n"), 999), 0o666))
	for _, name := range []string{"database", "empty", "text", "."} {
		if _, err := Open(filepath.Join(dir, name)); !errors.Is(err, ErrNotRecording) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// FuzzReader patches a recording at any place.
func FuzzReader(f *testing.F) {
	m := newModel(15)
	image := m.image(f, 8)
	for at := 0; at < len(image); at += btree.PageSize {
		f.Add(uint(at+8), []byte{1, 0, 1, 0, 0, 0, 0, 0, 16, 0, 0, 0, 1, 0, 0, 0, byte(at / btree.PageSize), 0, 0, 0, 0, 0, 0, 0})
	}
	f.Fuzz(func(t *testing.T, at uint, patch []byte) {
		data := slices.Clone(image)
		copy(data[at%uint(len(data)):], patch)
		m.judge(t, data)
	})
}

// FuzzRecords puts any content under a good checksum, as an attacker can. The
// answers may then be wrong, but reading must end without a panic.
func FuzzRecords(f *testing.F) {
	m, s := newModel(16), testSealer(f)
	image := m.image(f, 4)
	targets := []address{
		namesAddress, segmentBucket.at(1), consoleBucket.at(1), directoryBucket.at(2), blockBucket.numbered(0),
		tableBucket.numbered(1, 0), pageBucket.numbered(1, 0),
	}
	for i := range targets {
		for _, record := range []string{"", "\x00", "\x01\x02", "\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01\x00"} {
			f.Add(uint(i), []byte(record))
		}
	}
	f.Fuzz(func(t *testing.T, target uint, record []byte) {
		path, a := filepath.Join(t.TempDir(), "hostile"), targets[target%uint(len(targets))]
		must(t, os.WriteFile(path, image, 0o666))
		edit(t, path, a, s.seal(a, record))
		r, err := Open(path)
		if err == nil {
			defer r.Close()
			if len(r.Files()) >= len(m.options.Files) {
				_ = m.compare(r)
			}
			err = r.Check()
		}
		if err != nil && !errors.Is(err, ErrDamaged) {
			t.Error(err)
		}
	})
}
