package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/hindsight-debugger/hindsight/store/internal/btree"
)

// A Reader reads a recording. It is safe for concurrent use. The slices that it
// returns stay valid for ever, but may be shared: do not modify them.
type Reader struct {
	mu     *sync.Mutex // the writer's, if there is one
	writer *Writer
	file   *os.File // nil with a writer
	tree   *btree.Tree
	size   int64

	format   int
	header   []byte
	note     string
	names    []string
	manifest manifest

	maps   cache[versions]
	groups cache[[]byte]
	packs  cache[*pack]
}

// Open opens a recording for reading. It needs no write access, never waits,
// and reads only the header, so damage elsewhere shows when that part is read.
func Open(path string) (*Reader, error) {
	// Look before opening, since opening a named pipe would block.
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, bare(err))
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: %w: it is not a regular file", path, ErrNotRecording)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, bare(err))
	}
	r, err := openFile(file)
	if err != nil {
		file.Close()
		return nil, err
	}
	r.file = file
	return r, nil
}

func openFile(file *os.File) (*Reader, error) {
	if beingWritten(file) {
		return nil, lockedError(file.Name())
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	r, err := newReader(file, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	return r, nil
}

func newReader(file io.ReaderAt, size int64) (*Reader, error) {
	tree, err := btree.Open(file, size)
	switch {
	case size == 0:
		return nil, fmt.Errorf("%w: the file is empty", ErrNotRecording)
	case errors.Is(err, btree.ErrForeign):
		return nil, fmt.Errorf("%w; make one with `hindsight record`", ErrNotRecording)
	case err != nil:
		return nil, damage("its first page", err)
	}
	r := &Reader{mu: new(sync.Mutex), tree: tree, size: size}
	if err := r.readFormat(); err != nil {
		return nil, err
	}
	if err := r.readMeta(); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Reader) readFormat() error {
	if item, err := r.seek(address{metaBucket, ""}); err == nil && item == nil {
		// Either name is enough to tell a damaged recording from another database.
		if item, _ := r.seek(checkpointBucket.at(0)); item == nil {
			return fmt.Errorf("%w, but another program's bbolt database", ErrNotRecording)
		}
	}
	record, err := r.value(formatAddress)
	if err != nil {
		return err
	}
	f := fields{rest: record}
	switch format := f.number(); {
	case format == 0:
		return damage(formatAddress.String(), errMalformed)
	case format > Format:
		return fmt.Errorf("%w (%d) than this release reads (%d); upgrade Hindsight", ErrNewer, format, Format)
	default:
		r.format = int(format)
		return nil
	}
}

func (r *Reader) readMeta() error {
	var note, names, manifest []byte
	for _, part := range []struct {
		address address
		data    *[]byte
	}{{headerAddress, &r.header}, {noteAddress, &note}, {namesAddress, &names}, {manifestAddress, &manifest}} {
		var err error
		if *part.data, err = r.value(part.address); err != nil {
			return err
		}
	}
	r.note = string(note)
	for f := (fields{rest: names}); f.more(); {
		r.names = append(r.names, string(f.bytes()))
		if f.err != nil || len(r.names) > maxFiles {
			return damage(namesAddress.String(), errMalformed)
		}
	}
	var err error
	r.manifest, err = decodeManifest(manifest, r.tree.Transaction)
	// Every segment takes room, which bounds what callers allocate for them.
	if err != nil || int64(r.manifest.next-r.manifest.first) > r.tree.Size/sealOverhead {
		return damage(manifestAddress.String(), errMalformed)
	}
	return nil
}

// follow moves a writer's reader to the state just committed.
func (r *Reader) follow(c *container, m manifest) error {
	tree, err := btree.Open(c.file, c.size)
	if err == nil {
		r.tree, r.size, r.manifest = tree, c.size, m
	}
	return err
}

// enter takes the lock, catches up with the writer, and returns the unlocking
// function. If the writer has failed, what it did commit can still be read.
func (r *Reader) enter() (leave func()) {
	r.mu.Lock()
	if r.writer != nil {
		_ = r.writer.settle()
	}
	return r.mu.Unlock
}

// Close releases the file. For a writer's reader it does nothing.
func (r *Reader) Close() error {
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

// seek returns the first item at or after a in its bucket, or nil.
func (r *Reader) seek(a address) (*btree.Item, error) {
	if r.tree == nil {
		return nil, fmt.Errorf("%s is %w before its first segment", a, ErrNotFound)
	}
	item, err := r.tree.Seek(a.bucket.name, []byte(a.key))
	if err != nil {
		return nil, damage(a.String(), err)
	}
	return item, nil
}

// value reads a value that must be there.
func (r *Reader) value(a address) ([]byte, error) {
	item, err := r.seek(a)
	if err != nil {
		return nil, err
	}
	if item == nil || string(item.Key) != a.key {
		return nil, damage(a.String(), errMissing)
	}
	return r.load(a, item)
}

func (r *Reader) load(a address, item *btree.Item) ([]byte, error) {
	if item.Size > int64(a.bucket.limit+sealOverhead) {
		return nil, damage(a.String(), errMalformed)
	}
	data, err := r.tree.Value(item)
	if err == nil {
		data, err = unseal(a, data)
	}
	if err != nil {
		return nil, damage(a.String(), err)
	}
	return data, nil
}

// Format returns the version of the file's format.
func (r *Reader) Format() int { return r.format }

// Size returns the size of the file in bytes.
func (r *Reader) Size() int64 {
	defer r.enter()()
	return r.size
}

// Header returns the header given to [Create].
func (r *Reader) Header() []byte { return r.header }

// Note returns the note given to [Create].
func (r *Reader) Note() string { return r.note }

// Outcome returns what was given to [Writer.Finish], or nil if the recording is
// incomplete.
func (r *Reader) Outcome() []byte {
	defer r.enter()()
	return r.manifest.outcome
}

// Files returns the names of the files, in the order given to [Create].
func (r *Reader) Files() []string { return r.names }

// File returns the content of the first file of that name.
func (r *Reader) File(name string) ([]byte, error) {
	defer r.enter()()
	i := slices.Index(r.names, name)
	if i < 0 {
		return nil, fmt.Errorf("the file %q is %w", name, ErrNotFound)
	}
	return r.value(fileBucket.at(i))
}
