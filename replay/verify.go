package replay

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
)

// Verify checks every checksum, replays the whole recording, and compares each
// checkpoint, page and console byte count with the replay's. It returns the
// first damage. progress, if not nil, is told the position now and then.
func (r *Recording) Verify(ctx context.Context, options Options, progress func(position uint64)) error {
	if err := r.file.Check(); err != nil {
		return err
	}
	if err := r.verifyBase(); err != nil {
		return err
	}
	_, last, err := r.Span()
	if err != nil {
		return err
	}
	p, err := newPlayer(r, options.Interpret)
	if err != nil {
		return err
	}
	defer p.engine.Close()
	p.audit = p.compareSegment
	err = p.restore(r.file.First())
	for ; err == nil && p.engine.Position() < last; err = cmp.Or(err, ctx.Err()) {
		err = p.runTo(p.engine.Position() + min(last-p.engine.Position(), 8*strideSteps))
		if progress != nil {
			progress(p.engine.Position())
		}
	}
	return err
}

// verifyBase checks that the first checkpoint's hash is that of its pages.
func (r *Recording) verifyBase() error {
	first := r.file.First()
	base, err := r.Checkpoint(first)
	if err != nil {
		return err
	}
	numbers, err := r.file.Pages(first)
	if err != nil {
		return err
	}
	var sum uint64
	for _, number := range numbers {
		page, err := r.file.Page(first, number)
		if err != nil {
			return err
		}
		sum += engine.HashPage(number, page)
	}
	if sum != base.MemoryHash {
		return damagedSegment(first, errors.New("the memory differs from its hash"))
	}
	return nil
}

// compareSegment checks all that a seek would take from the file.
func (p *player) compareSegment(segment int, stored *journal.Checkpoint, replayed *engine.Snapshot, changed []engine.Page) error {
	file := p.recording.file
	if stored.CPU != replayed.CPU || !slices.Equal(stored.Seen, replayed.Seen) || stored.Printed != p.printed {
		return damagedSegment(segment, errors.New("the checkpoint differs from the replay"))
	}
	numbers, err := file.ChangedPages(segment)
	if err != nil {
		return err
	}
	same := slices.EqualFunc(numbers, changed, func(number uint64, page engine.Page) bool {
		var data []byte
		data, err = file.Page(segment, number)
		return number == page.Number && bytes.Equal(data, page.Data)
	})
	if err == nil && !same {
		return damagedSegment(segment, errors.New("the stored pages differ from the replay"))
	}
	return err
}
