package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// commitDelay is the longest that an appended segment waits for its commit.
const commitDelay = 400 * time.Millisecond

// Options is what a recording holds besides its history.
type Options struct {
	Header []byte
	Files  []File
	Note   string
	// Archive compresses as well as possible, however long it takes, and makes
	// the file all or nothing: it appears only when Finish or Flush succeeds.
	Archive bool
}

// A Writer makes a recording. It is safe for concurrent use. Once writing has
// failed, as on a full disk, every call returns that error, and the file stays
// as it was at the last commit.
type Writer struct {
	mu      sync.Mutex
	path    string // empty for a scratch recording
	archive bool
	out     *container
	sealer  *sealer
	reader  *Reader // of the last commit
	timer   *time.Timer
	err     error
	closed  bool
	size    atomic.Int64

	manifest    manifest // with everything appended, committed or not
	dirty       bool     // the manifest has changed since the last commit
	base        int      // the segment that Trim wants first
	end         uint64
	lastConsole int // one more than the last segment with console output
	blocks      blockSet
	memory      pageMap
}

// Create starts a recording, and fails if path cannot be written. The file
// appears, replacing any that is there, only at the first Append: append the
// base state when nothing can keep the run from starting any more.
//
// With an empty path, or the null device, the recording is a scratch file that
// only [Writer.Reader] can see.
func Create(path string, options Options) (*Writer, error) {
	w := &Writer{archive: options.Archive, blocks: blockSet{}, memory: pageMap{tables: map[uint64]versions{}}}
	dir, mode := os.TempDir(), fs.FileMode(0o600)
	var err error
	if path != "" && path != os.DevNull {
		if w.path, err = replaceable(path); err != nil {
			return nil, err
		}
		dir, mode = filepath.Dir(w.path), 0o666
	}
	if w.sealer, err = newSealer(options.Archive); err != nil {
		return nil, err
	}
	if w.out, err = newContainer(dir, mode); err != nil {
		return nil, w.fail(err)
	}
	if w.path == "" {
		os.Remove(w.out.temporary) // so that not even kill -9 leaves it behind
	}
	w.reader = &Reader{mu: &w.mu, writer: w, format: Format, header: slices.Clone(options.Header), note: options.Note}
	if err := w.putOptions(options); err != nil {
		w.out.close()
		return nil, err
	}
	return w, nil
}

// replaceable follows symbolic links, and checks that what is there may go.
func replaceable(path string) (string, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path, nil
	case err != nil:
		return "", fmt.Errorf("cannot write %s: %w", path, bare(err))
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return "", fmt.Errorf("cannot write %s: %w", path, bare(err))
	}
	defer file.Close()
	if beingWritten(file) {
		return "", lockedError(path)
	}
	return filepath.EvalSymlinks(path)
}

func (w *Writer) putOptions(options Options) error {
	var names []byte
	for i, file := range options.Files {
		if err := checkSize(file.Name, len(file.Data), maxFileSize); err != nil {
			return err
		}
		names = appendBytes(names, []byte(file.Name))
		w.reader.names = append(w.reader.names, file.Name)
		w.put(fileBucket.at(i), file.Data)
	}
	err := cmp.Or(
		checkSize("the number of files", len(options.Files), maxFiles),
		checkSize("the list of files", len(names), maxRecordSize),
		checkSize("the header", len(options.Header), maxRecordSize),
		checkSize("the note", len(options.Note), maxRecordSize),
	)
	if err != nil {
		return err
	}
	w.put(formatAddress, appendNumbers(nil, Format))
	w.put(headerAddress, options.Header)
	w.put(noteAddress, []byte(options.Note))
	w.put(namesAddress, names)
	return nil
}

func checkSize(what string, size, limit int) error {
	if size > limit {
		return fmt.Errorf("%s is %w: %d, and the limit is %d", what, ErrTooLarge, size, limit)
	}
	return nil
}

func (w *Writer) put(a address, data []byte) { w.out.put(a, w.sealer.seal(a, data)) }

// fail makes err the writer's lasting error.
func (w *Writer) fail(err error) error {
	w.err = fmt.Errorf("cannot write %s: %w", cmp.Or(w.path, "a file in the temporary folder"), bare(err))
	return w.err
}

// Append compresses the next segment, and keeps none of its slices. Segments
// are numbered from 0. A commit follows within half a second.
func (w *Writer) Append(s Segment) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err != nil {
		return w.err
	}
	s.Pages = slices.Clone(s.Pages)
	slices.SortFunc(s.Pages, func(a, b Page) int { return cmp.Compare(a.Number, b.Number) })
	if err := w.validate(s); err != nil {
		return err
	}
	index := w.manifest.next
	if err := w.putPages(index, s); err != nil {
		return err
	}
	w.putBlocks(s.Blocks)
	if len(s.Console) > 0 {
		w.put(consoleBucket.at(index), append(appendNumbers(nil, uint64(w.lastConsole)), s.Console...))
		w.lastConsole = index + 1
	}
	w.put(segmentBucket.at(index), appendNumbers(nil, s.End, uint64(w.lastConsole)))
	w.put(checkpointBucket.at(index), s.Checkpoint)
	w.put(eventBucket.at(index), s.Events)
	w.put(summaryBucket.at(index), s.Summary)
	w.manifest.next++
	w.end, w.dirty = s.End, true

	switch {
	case w.archive && w.out.full():
		return w.commit()
	case w.archive:
	case index == 0 || w.out.full():
		return w.flush()
	case w.timer == nil:
		w.timer = time.AfterFunc(commitDelay, func() { _ = w.Flush() }) // the next call reports a failure
	}
	return nil
}

func (w *Writer) validate(s Segment) error {
	start := w.end
	if w.manifest.next == 0 {
		start = s.End
	}
	if w.manifest.outcome != nil {
		return errors.New("store: a segment after the outcome")
	}
	if s.Start != start || s.End < s.Start {
		return fmt.Errorf("store: segment %d is from %d to %d, but must start at %d", w.manifest.next, s.Start, s.End, start)
	}
	for i, page := range s.Pages {
		if len(page.Data) != PageSize && (page.Data != nil || s.Fetch == nil) || i > 0 && page.Number == s.Pages[i-1].Number {
			return fmt.Errorf("store: page %#x is given twice, or has the wrong size", page.Number)
		}
	}
	largest := 0
	for _, block := range s.Blocks {
		largest = max(largest, len(block.Data))
	}
	return cmp.Or(
		checkSize("a segment", max(len(s.Events), len(s.Summary), len(s.Checkpoint), len(s.Console)), maxPartSize),
		checkSize("a block of code", largest, maxRecordSize),
		checkSize("the number of blocks of code", w.manifest.blocks+len(s.Blocks), maxBlocks),
		checkSize("the number of 4 MiB regions written", w.memory.tablesAfter(s.Pages), maxTables),
	)
}

// Flush commits all that was appended.
func (w *Writer) Flush() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.flush()
}

func (w *Writer) flush() error {
	if err := w.settle(); err != nil {
		return err
	}
	if w.path == "" || w.out.temporary == "" || w.manifest.next == 0 {
		return nil
	}
	if w.archive {
		// An archive may take the place of the only other copy.
		if err := w.out.file.Sync(); err != nil {
			return w.fail(err)
		}
	}
	if err := w.out.publish(w.path); err != nil {
		return w.fail(err)
	}
	return nil
}

// settle brings the file up to date with every Append and Trim.
func (w *Writer) settle() error {
	if w.timer != nil {
		w.timer.Stop()
		w.timer = nil
	}
	if w.err == nil && w.dirty {
		_ = w.commit() // kept in w.err
	}
	if w.err == nil && w.base > w.manifest.first {
		return w.trim()
	}
	return w.err
}

func (w *Writer) commit() error {
	if err := w.out.commit(w.manifest, w.sealer); err != nil {
		return w.fail(err)
	}
	w.dirty = false
	w.size.Store(w.out.size)
	if err := w.reader.follow(w.out, w.manifest); err != nil {
		return w.fail(err)
	}
	return nil
}

// Finish commits the outcome, which marks the recording as complete. A nil
// outcome commits what there is and leaves it incomplete.
func (w *Writer) Finish(outcome []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil && w.manifest.next == 0 {
		return errors.New("store: an outcome before any segment")
	}
	if err := checkSize("the outcome", len(outcome), maxRecordSize); err != nil {
		return err
	}
	w.manifest.outcome, w.dirty = slices.Clone(outcome), true
	return w.flush()
}

// Size returns the file's size at the last commit. It never waits.
func (w *Writer) Size() int64 { return w.size.Load() }

// Reader returns a view that at each call sees all that has been appended. It
// lasts until the writer is closed.
func (w *Writer) Reader() *Reader { return w.reader }

// Close commits what was appended and releases the file. If the file never
// appeared, nothing is left behind. Closing twice does no harm.
func (w *Writer) Close() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.closed {
		return nil
	}
	w.closed = true
	err := w.settle()
	if err == nil && w.out.temporary == "" {
		w.tidy()
	}
	if closing := w.out.close(); err == nil && closing != nil {
		err = w.fail(closing)
	}
	w.err = fs.ErrClosed
	return err
}

// tidy improves a file that is already whole, so it may fail in silence.
func (w *Writer) tidy() {
	if w.manifest.first > 0 && w.compact() == nil {
		return
	}
	// Committing again makes both of bbolt's meta pages name the final state.
	_ = w.out.commit(w.manifest, w.sealer)
}
