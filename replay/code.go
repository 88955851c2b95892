package replay

import (
	"bytes"
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Block reads and validates a block of stored code.
func (r *Recording) Block(id uint64) (ir.Block, error) {
	data, err := r.file.Block(id)
	if err != nil {
		return nil, err
	}
	block, err := ir.DecodeBlock(data, r.Header.Machine.Shape.Words)
	if err != nil {
		return nil, damaged(fmt.Sprintf("block %d", id), err)
	}
	return block, nil
}

// library holds the blocks that have been needed so far.
type library struct {
	recording *Recording
	loaded    map[uint64]bool
	insns     map[place][]*ir.Insn
	ops       int
}

type place struct{ pc, mode uint64 }

// maxLibraryOps bounds a library's memory, to about 200 MiB. Past it the
// library starts afresh.
const maxLibraryOps = 1 << 23

func newLibrary(r *Recording) library {
	return library{recording: r, loaded: map[uint64]bool{}, insns: map[place][]*ir.Insn{}}
}

// find gives the instruction that code begins with, looking if need be in the
// blocks that the segment ran near pc. It gives nil if there is none.
func (l *library) find(pc, mode uint64, code []byte, summary func() (*engine.Summary, error)) (*ir.Insn, error) {
	if insn := l.lookUp(pc, mode, code); insn != nil {
		return insn, nil
	}
	s, err := summary()
	if err != nil || s.CodeAt(pc) == nil {
		return nil, err
	}
	for _, id := range s.CodeAt(pc).Blocks {
		if l.loaded[id] {
			continue
		}
		if err := l.load(id); err != nil {
			return nil, err
		}
		if insn := l.lookUp(pc, mode, code); insn != nil {
			return insn, nil
		}
	}
	return nil, nil
}

func (l *library) lookUp(pc, mode uint64, code []byte) *ir.Insn {
	for _, insn := range l.insns[place{pc, mode}] {
		if bytes.HasPrefix(code, insn.Bytes) {
			return insn
		}
	}
	return nil
}

func (l *library) load(id uint64) error {
	block, err := l.recording.Block(id)
	if err != nil {
		return err
	}
	if l.ops > maxLibraryOps {
		*l = newLibrary(l.recording)
	}
	l.loaded[id] = true
	for _, insn := range block {
		at := place{insn.PC, insn.Mode}
		l.insns[at] = append(l.insns[at], insn)
		l.ops += len(insn.Ops) + 8
	}
	return nil
}
