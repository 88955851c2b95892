package btree

import (
	"bytes"
	"fmt"
)

// bbolt's layout of a node: a header, an array of elements, then their keys
// and values, which may run on into the following pages.
const (
	headerSize       = 16 // id:8 flags:2 count:2 overflow:4
	elementSize      = 16 // leaf: flags:4 pos:4 ksize:4 vsize:4; branch: pos:4 ksize:4 child:8
	bucketHeaderSize = 16 // root:8 sequence:8
	branchFlag       = 1
	leafFlag         = 2
	maxKeySize       = 256
)

// A node's keys are in strictly rising order. In a branch, which is never
// empty, an item's offset is that of a child.
type node struct {
	leaf  bool
	items []Item
}

func (t *Tree) node(offset int64) (*node, error) {
	if n, ok := t.nodes[offset]; ok {
		return n, nil
	}
	n, err := t.parse(offset)
	if err != nil {
		return nil, err
	}
	if len(t.nodes) >= maxNodes {
		clear(t.nodes)
	}
	t.nodes[offset] = n
	return n, nil
}

func (t *Tree) parse(offset int64) (*node, error) {
	bad := func() error { return fmt.Errorf("%w in page %d", ErrStructure, offset/t.pageSize) }
	page, err := t.read(offset, max(headerSize, min(t.pageSize, t.Size-offset)))
	if err != nil {
		return nil, err
	}
	flags, count := le.Uint16(page[8:]), int(le.Uint16(page[10:]))
	if flags != leafFlag && (flags != branchFlag || count == 0) || headerSize+count*elementSize > len(page) {
		return nil, bad()
	}
	n := &node{leaf: flags == leafFlag, items: make([]Item, count)}
	for i := range n.items {
		item, at := &n.items[i], int64(headerSize+i*elementSize)
		element := page[at:]
		if n.leaf {
			element = element[4:]
		}
		start, size := at+int64(le.Uint32(element)), int64(le.Uint32(element[4:]))
		switch {
		case size == 0 || size > maxKeySize:
			return nil, bad()
		case start+size <= int64(len(page)):
			item.Key = page[start : start+size : start+size]
		default:
			if item.Key, err = t.read(offset+start, size); err != nil {
				return nil, err
			}
		}
		if n.leaf {
			item.offset, item.Size = offset+start+size, int64(le.Uint32(element[8:]))
		} else if item.offset, err = t.pageOffset(le.Uint64(element[8:])); err != nil {
			return nil, err
		}
		if item.offset+item.Size > t.Size || i > 0 && bytes.Compare(n.items[i-1].Key, item.Key) >= 0 {
			return nil, bad()
		}
	}
	return n, nil
}
