package engine_test

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// laneLoop jumps to itself, applying a lane op to two words, and to one and a constant.
func laneLoop(op ir.LaneOp, size int, k uint64) func(pc, mode uint64) *ir.Insn {
	return func(pc, mode uint64) *ir.Insn {
		const first = ir.HeaderWords
		var b ir.Builder
		b.Begin(pc, mode)
		x, y := b.Get(first, 8), b.Get(first+1, 8)
		b.Put(first+2, x.Lanes(op, size, y))
		b.Put(first+3, x.Lanes(op, size, x.K(k)))
		b.Next(pc, mode)
		return b.Finish(make([]byte, insnSize))
	}
}

func TestEnginesAgreeOnEveryLaneOp(t *testing.T) {
	if err := engine.CheckJIT(); err != nil {
		t.Skip(err)
	}
	for op := range ir.LaneUnzipOdd + 1 {
		for size := 1; size <= 8; size *= 2 {
			for seed, k := range []uint64{0, 3, 8*uint64(size) - 1, 8 * uint64(size), 0x807f01ff80007fff} {
				compareEngines(t, uint64(seed), 1, laneLoop(op, size, k))
			}
		}
	}
}
