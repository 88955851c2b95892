package emu

import (
	"bytes"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Block is code that first ran in a segment.
type Block struct {
	ID    uint64
	Insns ir.Block
}

// translations remembers the instructions that have been decoded, so that each
// is stored once.
type translations struct {
	builder ir.Builder
	known   map[place][]translation // the latest last
	count   int
	// fresh are the current segment's blocks, and open the one of them that
	// takes new instructions, for each page.
	fresh  []Block
	open   map[uint64]openBlock
	nextID uint64
}

type place struct{ pc, mode uint64 }

type translation struct {
	insn  *ir.Insn
	block uint64
}

type openBlock struct{ index, ops int }

// These bound the memory and time that code which keeps rewriting itself can
// take. What is forgotten is stored again if it runs again.
const (
	maxTranslations = 1 << 20
	maxVersions     = 64 // of one place
)

func newTranslations() translations {
	return translations{known: map[place][]translation{}, open: map[uint64]openBlock{}}
}

func (t *translations) find(core cpu.Core, pc, mode uint64, code []byte) (*ir.Insn, uint64) {
	versions := t.known[place{pc, mode}]
	for i, v := range slices.Backward(versions) {
		if bytes.HasPrefix(code, v.insn.Bytes) {
			versions[i], versions[len(versions)-1] = versions[len(versions)-1], v
			return v.insn, v.block
		}
	}
	t.builder.Begin(pc, mode)
	size := core.Decode(&t.builder, code)
	if size == 0 {
		return nil, 0
	}
	insn := t.builder.Finish(code[:size])
	if t.count++; t.count > maxTranslations {
		t.forget()
	}
	if len(versions) == maxVersions {
		versions = slices.Delete(versions, 0, 1)
	}
	block := t.add(insn)
	t.known[place{pc, mode}] = append(versions, translation{insn, block})
	return insn, block
}

func (t *translations) add(insn *ir.Insn) (id uint64) {
	page := insn.PC / ir.BlockSpan
	open, exists := t.open[page]
	if !exists || len(t.fresh[open.index].Insns) == ir.MaxBlockInsns || open.ops+len(insn.Ops) > ir.MaxBlockOps {
		open = openBlock{index: len(t.fresh)}
		t.fresh = append(t.fresh, Block{ID: t.nextID})
		t.nextID++
	}
	open.ops += len(insn.Ops)
	t.open[page] = open
	block := &t.fresh[open.index]
	block.Insns = append(block.Insns, insn)
	return block.ID
}

// take closes the current segment's blocks.
func (t *translations) take() []Block {
	fresh := t.fresh
	t.fresh = nil
	clear(t.open)
	return fresh
}

func (t *translations) forget() {
	clear(t.known)
	t.count = 0
}
