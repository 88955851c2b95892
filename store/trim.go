package store

import (
	"fmt"
	"path/filepath"
)

// Trim drops the history up to the end of segment base, which becomes the first
// segment: an empty one that holds only that state. Indexes, positions, blocks
// and console output stay. The work is done with the next commit, so Trim is
// cheap enough to call after every Append. The freed space is used again, and
// Close gives back what is left of it.
func (w *Writer) Trim(base int) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil && base >= w.manifest.next {
		return fmt.Errorf("segment %d is %w", base, ErrNotFound)
	}
	w.base = max(w.base, base)
	return w.err
}

// trim needs everything committed, as it reads the page maps from the file.
func (w *Writer) trim() error {
	for old := w.manifest.first; old < w.base; old++ {
		if err := w.deleteOverwritten(old); err != nil {
			return w.fail(err)
		}
		for _, b := range []*bucket{segmentBucket, eventBucket, summaryBucket, checkpointBucket, directoryBucket} {
			w.out.delete(b.at(old))
		}
	}
	w.manifest.first = w.base
	return w.commit()
}

// deleteOverwritten deletes the tables and groups that the state at segment old
// needs and the next state does not.
func (w *Writer) deleteOverwritten(old int) error {
	before, err := w.reader.directory(old)
	if err != nil {
		return err
	}
	after, err := w.reader.directory(old + 1)
	if err != nil {
		return err
	}
	for _, entry := range before {
		i, _ := after.search(entry.number) // a table never goes away
		if after[i] == entry {
			continue
		}
		if err := w.deleteTable(entry, after[i]); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) deleteTable(old, successor version) error {
	before, err := w.reader.table(old)
	if err != nil {
		return err
	}
	after, err := w.reader.table(successor)
	if err != nil {
		return err
	}
	groupOf := func(page version) version {
		return version{(old.number*tablePages + page.number) / groupPages, page.segment}
	}
	spared := map[version]bool{}
	for _, page := range after {
		spared[groupOf(page)] = true
	}
	for _, page := range before {
		if group := groupOf(page); !spared[group] {
			w.out.delete(pageBucket.numbered(uint64(group.segment), group.number))
			spared[group] = true // from a second deletion
		}
	}
	w.out.delete(tableBucket.numbered(uint64(old.segment), old.number))
	return nil
}

// compact replaces the file with a copy that has no free pages.
func (w *Writer) compact() error {
	out, err := newContainer(filepath.Dir(w.path), 0o666)
	if err != nil {
		return err
	}
	defer out.close()
	for _, b := range allBuckets {
		if err := w.copyBucket(out, b); err != nil {
			return err
		}
	}
	for range 2 { // once for each meta page
		if err := out.commit(w.manifest, w.sealer); err != nil {
			return err
		}
	}
	return out.publish(w.path)
}

func (w *Writer) copyBucket(out *container, b *bucket) error {
	for next := (address{b, ""}); ; next.key += "\x00" {
		item, err := w.reader.tree.Seek(b.name, []byte(next.key))
		if err != nil || item == nil {
			return err
		}
		value, err := w.reader.tree.Value(item)
		if err != nil {
			return err
		}
		next.key = string(item.Key)
		out.put(next, value)
		if out.full() {
			if err := out.commit(w.manifest, w.sealer); err != nil {
				return err
			}
		}
	}
}
