package store

import "fmt"

// Check reads everything that the recording holds, and returns the first
// damage. It goes through the segments in order, so the history before a
// segment that it names is intact.
func (r *Reader) Check() error {
	defer r.enter()()
	for i := range r.names {
		if _, err := r.value(fileBucket.at(i)); err != nil {
			return err
		}
	}
	if _, err := r.blockIDs(); err != nil {
		return err
	}
	for segment := r.manifest.first; segment < r.manifest.next; segment++ {
		start, _, err := r.bounds(segment)
		if err != nil {
			return err
		}
		if err := r.checkSegment(segment); err != nil {
			if segment > r.manifest.first {
				err = fmt.Errorf("%w; the history before position %d is intact", err, start)
			}
			return err
		}
	}
	if r.tree != nil && r.tree.LostMeta {
		return damage("one of its two meta pages", errChecksum)
	}
	return nil
}

func (r *Reader) checkSegment(segment int) error {
	for _, b := range []*bucket{eventBucket, summaryBucket, checkpointBucket} {
		if _, err := r.value(b.at(segment)); err != nil {
			return err
		}
	}
	if _, err := r.console(segment); err != nil {
		return err
	}
	numbers, err := r.changedPages(segment)
	if err != nil {
		return err
	}
	for _, number := range numbers {
		if _, err := r.page(segment, number); err != nil {
			return err
		}
	}
	return nil
}
