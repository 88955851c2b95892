package record

import (
	"sync"
	"sync/atomic"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/store"
)

// The queue holds at most so many segments, and takes no more while it holds
// so many bytes.
const (
	queueSegments = 16
	queueBytes    = 16 << 20
)

// queue writes segments on a goroutine of its own.
type queue struct {
	segments chan *emu.Segment
	pending  sync.WaitGroup
	bytes    atomic.Int64
	failure  atomic.Pointer[error]
	close    func()

	// These belong to the goroutine.
	writer *store.Writer
	keep   uint64   // steps, or 0 for all
	first  int      // the index of the first segment held
	ends   []uint64 // of the segments held
}

func newQueue(writer *store.Writer, keep uint64) *queue {
	q := &queue{segments: make(chan *emu.Segment, queueSegments), writer: writer, keep: keep}
	q.close = sync.OnceFunc(func() {
		close(q.segments)
		q.drain()
	})
	go func() {
		for s := range q.segments {
			if q.err() == nil {
				if err := q.write(s); err != nil {
					q.failure.Store(&err)
				}
			}
			q.bytes.Add(-weight(s))
			s.Release()
			q.pending.Done()
		}
	}()
	return q
}

func weight(s *emu.Segment) int64 { return int64(len(s.Events) + len(s.Pages)*engine.PageSize) }

func (q *queue) add(s *emu.Segment) {
	if q.bytes.Load() > queueBytes {
		q.drain()
	}
	q.bytes.Add(weight(s))
	q.pending.Add(1)
	q.segments <- s
}

func (q *queue) drain() { q.pending.Wait() }

func (q *queue) err() error {
	if err := q.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func encodeSegment(s *emu.Segment) store.Segment {
	stored := store.Segment{
		Start: s.Start, End: s.Checkpoint.Position, Events: s.Events, Summary: journal.EncodeSummary(s.Summary),
		Checkpoint: s.Checkpoint.Encode(), Console: s.Console,
	}
	for _, block := range s.Blocks {
		stored.Blocks = append(stored.Blocks, store.Block{ID: block.ID, Data: block.Insns.Encode()})
	}
	for _, page := range s.Pages {
		stored.Pages = append(stored.Pages, store.Page(page))
	}
	return stored
}

func (q *queue) write(s *emu.Segment) error {
	if err := q.writer.Append(encodeSegment(s)); err != nil || q.keep == 0 {
		return err
	}
	return q.trim(s.Checkpoint.Position)
}

// trim drops the segments that the last q.keep steps do not need.
func (q *queue) trim(end uint64) error {
	first := q.first
	for q.ends = append(q.ends, end); len(q.ends) > 1 && end-q.ends[1] >= q.keep; q.first++ {
		q.ends = q.ends[1:]
	}
	if q.first == first {
		return nil
	}
	return q.writer.Trim(q.first)
}
