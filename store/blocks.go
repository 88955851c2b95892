package store

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// packSize is the size at which a pack is closed. A pack is a run of blocks
// with consecutive ids, compressed together and kept under the last id.
const packSize = 32 << 10

// A blockSet is a bit set of ids.
type blockSet map[uint64]uint64

// add reports whether id is new.
func (s blockSet) add(id uint64) bool {
	word, bit := s[id/64], uint64(1)<<(id%64)
	s[id/64] = word | bit
	return word&bit == 0
}

func (w *Writer) putBlocks(blocks []Block) {
	blocks = slices.DeleteFunc(slices.Clone(blocks), func(b Block) bool { return !w.blocks.add(b.ID) })
	slices.SortFunc(blocks, func(a, b Block) int { return cmp.Compare(a.ID, b.ID) })
	var pack []byte
	for i, block := range blocks {
		pack = appendBytes(pack, block.Data)
		if len(pack) >= packSize || i+1 == len(blocks) || blocks[i+1].ID != block.ID+1 {
			w.put(blockBucket.numbered(block.ID), pack)
			pack = pack[:0]
		}
	}
	w.manifest.blocks += len(blocks)
}

// A pack's blocks have the ids from first on.
type pack struct {
	first  uint64
	blocks [][]byte
}

// packFrom returns the first pack that ends at or after id, or nil.
func (r *Reader) packFrom(id uint64) (*pack, error) {
	wanted := blockBucket.numbered(id)
	item, err := r.seek(wanted)
	if err != nil || item == nil {
		return nil, err
	}
	if len(item.Key) != len(wanted.key) {
		return nil, damage(wanted.String(), errMalformed)
	}
	a := address{blockBucket, string(item.Key)}
	return r.packs.get(a, func() (*pack, error) {
		record, err := r.load(a, item)
		if err != nil {
			return nil, err
		}
		p, f, last := &pack{}, fields{rest: record}, binary.BigEndian.Uint64(item.Key)
		for f.more() && len(p.blocks) <= packSize {
			p.blocks = append(p.blocks, f.bytes())
		}
		p.first = last - uint64(len(p.blocks)-1)
		if f.err != nil || f.more() || len(p.blocks) == 0 || p.first > last {
			return nil, damage(a.String(), errMalformed)
		}
		return p, nil
	})
}

// Block returns a block's data. Only a recording's own content refers to
// blocks, so an unknown id is damage.
func (r *Reader) Block(id uint64) ([]byte, error) {
	defer r.enter()()
	p, err := r.packFrom(id)
	if err != nil {
		return nil, err
	}
	if p == nil || id < p.first {
		return nil, damage(blockBucket.numbered(id).String(), errMissing)
	}
	return p.blocks[id-p.first], nil
}

// BlockIDs returns the ids of all blocks, in rising order. It reads them all.
func (r *Reader) BlockIDs() ([]uint64, error) {
	defer r.enter()()
	return r.blockIDs()
}

func (r *Reader) blockIDs() ([]uint64, error) {
	var ids []uint64
	for next := uint64(0); len(ids) < r.manifest.blocks; {
		p, err := r.packFrom(next)
		if err != nil {
			return nil, err
		}
		if p == nil || len(ids) > 0 && p.first <= ids[len(ids)-1] {
			return nil, damage("some code blocks", errMissing)
		}
		for i := range p.blocks {
			ids = append(ids, p.first+uint64(i))
		}
		next = ids[len(ids)-1] + 1
	}
	return ids, nil
}
