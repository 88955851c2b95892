// Package btree reads a bbolt file that may be damaged or hostile.
//
// bbolt maps its file and trusts every offset in it, so a bad page makes it
// fault, panic or loop, and every page it touches stays resident. This reader
// uses ReadAt and checks each offset as it goes, so opening a file costs the
// same at any size and damage affects only the keys below it.
package btree

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"sort"
)

// Errors that describe the file's content. Any other comes from reading it.
var (
	ErrForeign   = errors.New("not a bbolt file")
	ErrStructure = errors.New("bad structure")
)

// CutError reports a file that ends before its last page.
type CutError struct{ Have, Want int64 }

func (e *CutError) Error() string {
	return fmt.Sprintf("it has %d bytes of at least %d", e.Have, e.Want)
}

// PageSize is the page size that files should be written with. A leaf wastes
// half a page on average, so small pages keep a file tight.
const PageSize = 1024

const (
	magic       = 0xed0cdaed
	version     = 2
	metaSize    = 64
	maxPageSize = 1 << 16
	// maxDepth ends a cycle of branches. A real tree of this depth is petabytes.
	maxDepth = 16
	// maxNodes bounds the cache of parsed nodes.
	maxNodes = 1024
)

var le = binary.LittleEndian

// A Tree is one committed state of a file. It is not safe for concurrent use.
type Tree struct {
	// Transaction is the id of the transaction that committed this state.
	Transaction uint64
	// Size is the number of bytes that the state needs.
	Size int64
	// LostMeta reports that one of the two meta pages is invalid, so that a
	// later state may have been lost.
	LostMeta bool

	file     io.ReaderAt
	pageSize int64
	root     int64
	nodes    map[int64]*node
	buckets  map[string]int64
}

// Open finds the latest state of a file of the given size.
func Open(file io.ReaderAt, size int64) (*Tree, error) {
	first, err0 := readMeta(file, 0)
	offset := int64(PageSize)
	if err0 == nil {
		offset = first.pageSize
	}
	second, err1 := readMeta(file, offset)
	t := first
	switch {
	case err0 != nil && err1 != nil:
		if errors.Is(err0, ErrForeign) && errors.Is(err1, ErrStructure) {
			return nil, err1
		}
		return nil, err0
	case err0 != nil, err1 == nil && second.Transaction > first.Transaction:
		t = second
	}
	if size < t.Size {
		return nil, &CutError{Have: size, Want: t.Size}
	}
	t.LostMeta = err0 != nil || err1 != nil
	return t, nil
}

func readMeta(file io.ReaderAt, offset int64) (*Tree, error) {
	var page [headerSize + metaSize]byte
	n, err := file.ReadAt(page[:], offset)
	meta := page[headerSize:]
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case le.Uint32(meta) != magic:
		return nil, ErrForeign
	case n < len(page):
		return nil, &CutError{Have: offset + int64(n), Want: 2 * PageSize}
	}
	sum := fnv.New64a()
	sum.Write(meta[:56])
	pageSize, root, pages := int64(le.Uint32(meta[8:])), le.Uint64(meta[16:]), le.Uint64(meta[40:])
	if sum.Sum64() != le.Uint64(meta[56:]) || le.Uint32(meta[4:]) != version ||
		pageSize < PageSize || pageSize > maxPageSize || pages > 1<<40 || root >= pages {
		return nil, fmt.Errorf("%w in the meta page", ErrStructure)
	}
	return &Tree{
		Transaction: le.Uint64(meta[48:]),
		Size:        int64(pages) * pageSize,
		file:        file,
		pageSize:    pageSize,
		root:        int64(root) * pageSize,
		nodes:       map[int64]*node{},
		buckets:     map[string]int64{},
	}, nil
}

// An Item is a key and the place of its value, which lies inside the file.
type Item struct {
	Key    []byte
	Size   int64
	offset int64
}

// Value reads an item's value into a new slice.
func (t *Tree) Value(item *Item) ([]byte, error) {
	return t.read(item.offset, item.Size)
}

// Seek returns the first item of a top-level bucket whose key is not less than
// key. It returns nil if there is none, or no such bucket.
func (t *Tree) Seek(bucket string, key []byte) (*Item, error) {
	root, err := t.bucket(bucket)
	if err != nil || root == 0 {
		return nil, err
	}
	return t.seek(root, key)
}

// bucket returns the offset of a bucket's root node, or 0 if it is absent.
func (t *Tree) bucket(name string) (int64, error) {
	if root, ok := t.buckets[name]; ok {
		return root, nil
	}
	item, err := t.seek(t.root, []byte(name))
	if err != nil || item == nil || string(item.Key) != name {
		return 0, err
	}
	header, err := t.read(item.offset, bucketHeaderSize)
	if err != nil {
		return 0, err
	}
	root := item.offset + bucketHeaderSize // a small bucket's only leaf follows its header
	if id := le.Uint64(header); id != 0 {
		if root, err = t.pageOffset(id); err != nil {
			return 0, err
		}
	}
	t.buckets[name] = root
	return root, nil
}

func (t *Tree) seek(root int64, key []byte) (*Item, error) {
	for {
		leaf, next, err := t.descend(root, key)
		if err != nil {
			return nil, err
		}
		i := sort.Search(len(leaf.items), func(i int) bool { return bytes.Compare(leaf.items[i].Key, key) >= 0 })
		if i < len(leaf.items) {
			return &leaf.items[i], nil
		}
		if next == nil {
			return nil, nil
		}
		key = next // greater than key, so the loop ends
	}
}

// descend returns the leaf in which key belongs, and the first key of the next.
func (t *Tree) descend(offset int64, key []byte) (leaf *node, next []byte, err error) {
	for range maxDepth {
		n, err := t.node(offset)
		if err != nil || n.leaf {
			return n, next, err
		}
		i := sort.Search(len(n.items), func(i int) bool { return bytes.Compare(n.items[i].Key, key) > 0 })
		i = max(i, 1)
		if i < len(n.items) {
			next = n.items[i].Key
		}
		offset = n.items[i-1].offset
	}
	return nil, nil, fmt.Errorf("%w: a cycle of pages", ErrStructure)
}

func (t *Tree) pageOffset(id uint64) (int64, error) {
	if id < 2 || id >= uint64(t.Size/t.pageSize) {
		return 0, fmt.Errorf("%w: a link to page %d", ErrStructure, id)
	}
	return int64(id) * t.pageSize, nil
}

func (t *Tree) read(offset, size int64) ([]byte, error) {
	if offset+size > t.Size {
		return nil, fmt.Errorf("%w: a link past the end", ErrStructure)
	}
	data := make([]byte, size)
	if n, err := t.file.ReadAt(data, offset); n < len(data) {
		if errors.Is(err, io.EOF) {
			err = &CutError{Have: offset + int64(n), Want: t.Size}
		}
		return nil, err
	}
	return data, nil
}
