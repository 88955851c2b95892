package record

import (
	"cmp"
	"context"
	"slices"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/store"
)

// ArchiveOptions say what an archive is to hold.
type ArchiveOptions struct {
	Path string
	// Last, if not 0, keeps only the history from so many steps before the end,
	// or before a fault. The archive starts exactly there if Tool made the
	// recording, and otherwise at the start of that segment.
	Last uint64
	// Tool is this build's version.
	Tool string
	// Note, if not empty, replaces the recording's.
	Note string
	// Files are added, unless the recording has a file of that name.
	Files []store.File
	// Progress, if not nil, is told how many of the segments have been copied.
	Progress func(done, total int)
}

// Archive writes a copy of a recording at the best compression. The copy is an
// ordinary recording, with the same positions and the whole console. If Archive
// fails, a file that is at Path stays as it was.
func Archive(ctx context.Context, source *replay.Recording, options ArchiveOptions) (err error) {
	file := source.Store()
	files, err := archiveFiles(file, options.Files)
	if err != nil {
		return err
	}
	writer, err := store.Create(options.Path, store.Options{
		Header: file.Header(), Note: cmp.Or(options.Note, file.Note()), Files: files, Archive: true,
	})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, writer.Close()) }()
	c := &copier{source: source, writer: writer, copied: map[uint64]bool{}}
	next, err := c.copyBeginning(options)
	for segment := next; segment <= file.Last() && err == nil; segment++ {
		if options.Progress != nil {
			options.Progress(segment-next, file.Last()+1-next)
		}
		err = cmp.Or(ctx.Err(), c.copySegment(segment))
	}
	if err != nil {
		return err
	}
	return writer.Finish(file.Outcome())
}

func archiveFiles(file *store.Reader, added []store.File) ([]store.File, error) {
	var files []store.File
	for _, name := range file.Files() {
		data, err := file.File(name)
		if err != nil {
			return nil, err
		}
		files = append(files, store.File{Name: name, Data: data})
	}
	for _, f := range added {
		if !slices.Contains(file.Files(), f.Name) {
			files = append(files, f)
		}
	}
	return files, nil
}

// keptFrom is the position from which the last so many steps are kept. What a
// fault handler does afterwards must not push the fault itself out.
func keptFrom(source *replay.Recording, steps uint64) (uint64, error) {
	first, last, err := source.Span()
	if err != nil || steps == 0 {
		return first, err
	}
	outcome, err := source.Outcome()
	if outcome.Kind == replay.Fault && outcome.Position >= first && outcome.Position < last {
		last = outcome.Position + 1
	}
	return last - min(steps, last-first), err
}

// A copier copies segments, with only the code that they run.
type copier struct {
	source *replay.Recording
	writer *store.Writer
	copied map[uint64]bool // blocks
}

// copyBeginning writes the base state, and returns the first segment that is
// still to be copied.
func (c *copier) copyBeginning(options ArchiveOptions) (next int, err error) {
	file := c.source.Store()
	from, err := keptFrom(c.source, options.Last)
	if err != nil {
		return 0, err
	}
	if next, err = file.SegmentAt(from); err != nil {
		return 0, err
	}
	start, _, err := file.Bounds(next)
	if err != nil {
		return 0, err
	}
	if from > start && options.Tool == c.source.Header.Tool {
		// If the segment cannot be split, keeping all of it is just as right.
		if base, rest, err := splitSegment(c.source, next, from); err == nil {
			return next + 1, cmp.Or(c.writer.Append(base), c.writer.Append(rest))
		}
	}
	next = max(next, file.First()+1)
	base, err := c.readState(next-1, file.Pages)
	if err != nil {
		return 0, err
	}
	checkpoint, err := c.source.Checkpoint(next - 1)
	if err != nil {
		return 0, err
	}
	if base.Console, err = c.source.Console(0, checkpoint.Printed); err != nil {
		return 0, err
	}
	base.Start = base.End
	return next, c.writer.Append(base)
}

// readState reads a segment's bounds and checkpoint, and the pages listed.
func (c *copier) readState(segment int, list func(int) ([]uint64, error)) (s store.Segment, err error) {
	file := c.source.Store()
	if s.Start, s.End, err = file.Bounds(segment); err != nil {
		return s, err
	}
	numbers, err := list(segment)
	if err != nil {
		return s, err
	}
	for _, number := range numbers {
		s.Pages = append(s.Pages, store.Page{Number: number})
	}
	s.Fetch = func(number uint64) ([]byte, error) { return file.Page(segment, number) }
	s.Checkpoint, err = file.Checkpoint(segment)
	return s, err
}

func (c *copier) copySegment(segment int) error {
	file := c.source.Store()
	s, err := c.readState(segment, file.ChangedPages)
	if err != nil {
		return err
	}
	if s.Events, err = file.Events(segment); err != nil {
		return err
	}
	if s.Summary, err = file.Summary(segment); err != nil {
		return err
	}
	if s.Console, err = file.Console(segment); err != nil {
		return err
	}
	if s.Blocks, err = c.newBlocks(segment); err != nil {
		return err
	}
	return c.writer.Append(s)
}

func (c *copier) newBlocks(segment int) (blocks []store.Block, err error) {
	summary, err := c.source.Summary(segment)
	if err != nil {
		return nil, err
	}
	var ids []uint64
	for _, run := range summary.Code {
		ids = append(ids, run.Blocks...)
	}
	slices.Sort(ids) // so that each pack is read once
	for _, id := range ids {
		if c.copied[id] {
			continue
		}
		data, err := c.source.Store().Block(id)
		if err != nil {
			return nil, err
		}
		blocks, c.copied[id] = append(blocks, store.Block{ID: id, Data: data}), true
	}
	return blocks, nil
}
