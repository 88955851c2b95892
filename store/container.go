package store

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"

	"github.com/hindsight-debugger/hindsight/store/internal/btree"
)

// batchSize is how much may wait for a commit. bbolt copies it once more.
const batchSize = 4 << 20

// A container is a bbolt file being written. It has a temporary name until it
// is published.
//
// Commits are not synced. They survive the death of the process, which is what
// a recorder must expect; after a power cut, checksums tell what was lost.
type container struct {
	db        *bbolt.DB
	file      *os.File // a second handle, for reading and for the final truncation
	temporary string   // empty once published
	size      int64    // of the last committed state
	pending   []change
	waiting   int // bytes in pending
}

// A change with a nil value is a deletion.
type change struct {
	address address
	value   []byte
}

func newContainer(dir string, mode fs.FileMode) (*container, error) {
	// Unlike os.OpenFile, a Root opens files that Windows lets us rename.
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	name := ".hindsight-" + rand.Text()[:10] + ".tmp"
	c := &container{temporary: filepath.Join(dir, name)}
	if c.file, err = root.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return nil, err
	}
	c.db, err = bbolt.Open(name, mode, &bbolt.Options{
		PageSize: btree.PageSize, NoSync: true, NoGrowSync: true, NoStatistics: true, OpenFile: root.OpenFile,
		InitialMmapSize: initialMapping,
	})
	if err != nil {
		c.file.Close()
		os.Remove(c.temporary)
		return nil, err
	}
	return c, nil
}

func (c *container) put(a address, value []byte) {
	c.pending = append(c.pending, change{a, value})
	const changeOverhead = 128 // what bbolt and we keep in memory for each key
	c.waiting += len(value) + changeOverhead
}

func (c *container) delete(a address) { c.put(a, nil) }

func (c *container) full() bool { return c.waiting >= batchSize }

// commit applies the pending changes and writes the manifest, all or nothing.
func (c *container) commit(m manifest, s *sealer) error {
	err := c.db.Update(func(tx *bbolt.Tx) error {
		c.put(manifestAddress, s.seal(manifestAddress, m.encode(uint64(tx.ID()))))
		for _, change := range c.pending {
			if err := change.apply(tx); err != nil {
				return err
			}
		}
		return nil
	})
	clear(c.pending)
	c.pending, c.waiting = c.pending[:0], 0
	if err != nil {
		return err
	}
	return c.db.View(func(tx *bbolt.Tx) error {
		c.size = tx.Size()
		releaseMapping(c.db, c.size)
		return nil
	})
}

func (c change) apply(tx *bbolt.Tx) error {
	name := []byte(c.address.bucket.name)
	b := tx.Bucket(name)
	if b == nil {
		var err error
		if b, err = tx.CreateBucket(name); err != nil {
			return err
		}
	}
	b.FillPercent = 1 // keys only ever rise, so no leaf needs room to spare
	if c.value == nil {
		return b.Delete([]byte(c.address.key))
	}
	return b.Put([]byte(c.address.key), c.value)
}

func (c *container) publish(path string) error {
	if err := os.Rename(c.temporary, path); err != nil {
		return err
	}
	c.temporary = ""
	return nil
}

// close cuts off what lies past the last commit, and removes the file if it
// was never published.
func (c *container) close() error {
	err := errors.Join(c.db.Close(), c.file.Truncate(c.size), c.file.Close())
	if c.temporary != "" {
		os.Remove(c.temporary)
	}
	return err
}
