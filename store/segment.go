package store

import (
	"fmt"
	"slices"
	"sort"
)

// First returns the index of the first segment held, which is the base state.
func (r *Reader) First() int {
	defer r.enter()()
	return r.manifest.first
}

// Last returns the index of the last segment.
func (r *Reader) Last() int {
	defer r.enter()()
	return r.manifest.next - 1
}

func (r *Reader) holds(segment int) error {
	if segment < r.manifest.first || segment >= r.manifest.next {
		return fmt.Errorf("segment %d is %w", segment, ErrNotFound)
	}
	return nil
}

type segmentRecord struct {
	end         uint64
	lastConsole int // one more than the last segment, up to this one, with output
}

func (r *Reader) record(segment int) (segmentRecord, error) {
	if err := r.holds(segment); err != nil {
		return segmentRecord{}, err
	}
	a := segmentBucket.at(segment)
	data, err := r.value(a)
	if err != nil {
		return segmentRecord{}, err
	}
	f := fields{rest: data}
	record := segmentRecord{end: f.number(), lastConsole: f.count(segment + 1)}
	if f.err != nil {
		return segmentRecord{}, damage(a.String(), f.err)
	}
	return record, nil
}

// Bounds returns the positions at which a segment starts and ends.
func (r *Reader) Bounds(segment int) (start, end uint64, err error) {
	defer r.enter()()
	return r.bounds(segment)
}

func (r *Reader) bounds(segment int) (start, end uint64, err error) {
	this, err := r.record(segment)
	if err != nil || segment == r.manifest.first {
		return this.end, this.end, err
	}
	previous, err := r.record(segment - 1)
	if err != nil {
		return 0, 0, err
	}
	if previous.end > this.end {
		return 0, 0, damage(segmentBucket.at(segment).String(), errMalformed)
	}
	return previous.end, this.end, nil
}

// SegmentAt returns the segment with start <= position < end, which is never an
// empty one. For the position at which the recording ends it returns the last
// segment.
func (r *Reader) SegmentAt(position uint64) (int, error) {
	defer r.enter()()
	first, last := r.manifest.first, r.manifest.next-1
	// Damage sends the search left, so that the history before it stays usable.
	segment := first + sort.Search(last-first, func(i int) bool {
		record, err := r.record(first + i)
		return err != nil || record.end > position
	})
	start, end, err := r.bounds(segment)
	if err == nil && (position < start || position > end) {
		err = fmt.Errorf("position %d is %w", position, ErrNotFound)
	}
	return segment, err
}

// Events returns a segment's events. The first segment has none.
func (r *Reader) Events(segment int) ([]byte, error) { return r.part(eventBucket, segment) }

// Summary returns a segment's summary. The first segment has none.
func (r *Reader) Summary(segment int) ([]byte, error) { return r.part(summaryBucket, segment) }

// Checkpoint returns the state at a segment's end, memory aside.
func (r *Reader) Checkpoint(segment int) ([]byte, error) { return r.part(checkpointBucket, segment) }

func (r *Reader) part(b *bucket, segment int) ([]byte, error) {
	defer r.enter()()
	if err := r.holds(segment); err != nil {
		return nil, err
	}
	if segment == r.manifest.first && b != checkpointBucket {
		return nil, nil // the base state has no history, whatever it had before a Trim
	}
	return r.value(b.at(segment))
}

// Console returns a segment's console output. That of the first segment
// includes the output of all the dropped ones.
func (r *Reader) Console(segment int) ([]byte, error) {
	defer r.enter()()
	return r.console(segment)
}

// console follows the chain of outputs, in which each names the one before.
func (r *Reader) console(segment int) ([]byte, error) {
	record, err := r.record(segment)
	if err != nil {
		return nil, err
	}
	since := segment
	if segment == r.manifest.first {
		since = 0
	}
	var pieces [][]byte
	for link, size := record.lastConsole, 0; link > since; {
		a := consoleBucket.at(link - 1)
		data, err := r.value(a)
		if err != nil {
			return nil, err
		}
		f := fields{rest: data}
		if link = f.count(link - 1); f.err != nil {
			return nil, damage(a.String(), f.err)
		}
		size += len(f.rest)
		if err := checkSize("the console log", size, maxConsoleSize); err != nil {
			return nil, err
		}
		pieces = append(pieces, f.rest)
	}
	slices.Reverse(pieces)
	return slices.Concat(pieces...), nil
}
