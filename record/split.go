package record

import (
	"cmp"
	"errors"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/store"
)

var errCannotSplit = errors.New("running the segment again gives another state")

// splitSegment gives the whole state at a position inside a segment, and the
// rest of that segment.
//
// A segment cannot simply be cut: its later steps rely on address mappings that
// its earlier events gave, and a branch needs the devices' state at its start.
// So the machine runs the segment again, with the recorded input, and must end
// in the recorded state.
func splitSegment(source *replay.Recording, segment int, position uint64) (base, rest store.Segment, err error) {
	cursor, err := source.NewCursor(replay.Options{})
	if err != nil {
		return base, rest, err
	}
	defer cursor.Close()
	options, err := recordedOptions(source, emu.Config{})
	if err = cmp.Or(err, cursor.Seek(position)); err != nil {
		return base, rest, err
	}
	var last *emu.Segment
	options.Machine.Sink = func(s *emu.Segment) { last = s }
	m, err := emu.New(options.Machine)
	if err != nil {
		return base, rest, err
	}
	defer m.Close()
	if err := resume(m, cursor, func() *emu.Segment { return last }); err != nil {
		return base, rest, err
	}
	tail, err := rerun(source, segment, options.Machine, last)
	if err != nil {
		return base, rest, err
	}
	ids, err := source.Store().BlockIDs()
	if err != nil {
		return base, rest, err
	}
	renumberBlocks(tail, slices.Max(append(ids, 0))+1)
	return encodeSegment(last), encodeSegment(tail), nil
}

// rerun runs a new machine from a whole state to the end of a segment.
func rerun(source *replay.Recording, segment int, config emu.Config, base *emu.Segment) (*emu.Segment, error) {
	end, err := source.Checkpoint(segment)
	if err != nil {
		return nil, err
	}
	input, err := inputFrom(source, segment, base.Checkpoint.Position)
	if err != nil {
		return nil, err
	}
	var last *emu.Segment
	config.Sink = func(s *emu.Segment) { last = s }
	m, err := emu.New(config)
	if err != nil {
		return nil, err
	}
	defer m.Close()
	pages := map[uint64][]byte{}
	for _, page := range base.Pages {
		pages[page.Number] = page.Data
	}
	if err := m.Resume(base.Checkpoint, func(number uint64) []byte { return pages[number] }, input, end.Position); err != nil {
		return nil, err
	}
	got := last.Checkpoint
	if last.Start != base.Checkpoint.Position || got.Hash() != end.Hash() ||
		got.CPU != end.CPU || got.Printed != end.Printed || !slices.Equal(got.Seen, end.Seen) {
		return nil, errCannotSplit
	}
	last.Checkpoint = end
	return last, nil
}

// inputFrom encodes what was typed in a segment from a position on.
func inputFrom(source *replay.Recording, segment int, position uint64) ([]byte, error) {
	var input journal.Writer
	input.Reset(position)
	err := source.Events(segment, func(ev *journal.Event, _ int) bool {
		if ev.Kind == journal.Input && ev.Position >= position {
			input.Write(ev)
		}
		return true
	})
	return input.Reset(position), err
}

// renumberBlocks keeps a new machine's blocks apart from the recording's.
func renumberBlocks(s *emu.Segment, offset uint64) {
	for i := range s.Blocks {
		s.Blocks[i].ID += offset
	}
	for _, run := range s.Summary.Code {
		for i := range run.Blocks {
			run.Blocks[i] += offset
		}
	}
}
