package jit

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// laneInstructions has the host's instruction for lanes of 1, 2, 4 and 8 bytes,
// as opcode map and opcode after the prefix 66, or 0 where it has none.
var laneInstructions = [...][4]amd64.VEX{
	ir.LaneAdd:          {0x1fc, 0x1fd, 0x1fe, 0x1d4},
	ir.LaneSub:          {0x1f8, 0x1f9, 0x1fa, 0x1fb},
	ir.LaneMul:          {0, 0x1d5, 0x240, 0},
	ir.LaneMulHighU:     {0, 0x1e4, 0, 0},
	ir.LaneMulHighS:     {0, 0x1e5, 0, 0},
	ir.LaneAddSaturateU: {0x1dc, 0x1dd, 0, 0},
	ir.LaneAddSaturateS: {0x1ec, 0x1ed, 0, 0},
	ir.LaneSubSaturateU: {0x1d8, 0x1d9, 0, 0},
	ir.LaneSubSaturateS: {0x1e8, 0x1e9, 0, 0},
	ir.LaneMinU:         {0x1da, 0x23a, 0x23b, 0},
	ir.LaneMinS:         {0x238, 0x1ea, 0x239, 0},
	ir.LaneMaxU:         {0x1de, 0x23e, 0x23f, 0},
	ir.LaneMaxS:         {0x23c, 0x1ee, 0x23d, 0},
	ir.LaneAverageU:     {0x1e0, 0x1e3, 0, 0},
	ir.LaneEqual:        {0x174, 0x175, 0x176, 0x229},
	ir.LaneGreaterU:     {0x164, 0x165, 0x166, 0x237}, // signed, on flipped signs
	ir.LaneGreaterS:     {0x164, 0x165, 0x166, 0x237},
	ir.LaneShl:          {0, 0x1f1, 0x1f2, 0x1f3},
	ir.LaneShr:          {0, 0x1d1, 0x1d2, 0x1d3},
	ir.LaneSar:          {0, 0x1e1, 0x1e2, 0},
	ir.LaneZipLow:       {0x160, 0x161, 0x162, 0},
	ir.LaneZipHigh:      {0x160, 0x161, 0x162, 0}, // the low one, on the upper halves
	ir.LaneUnzipEven:    {0, 0, 0x162, 0},
	ir.LaneUnzipOdd:     {0, 0, 0x162, 0},
}

func laneInstruction(op ir.LaneOp, size uint8) amd64.VEX {
	if int(op) >= len(laneInstructions) {
		return 0
	}
	return laneInstructions[op][bits.TrailingZeros8(size)]
}

func lanesSupported(op *ir.Op) bool {
	switch which := ir.LaneOp(op.Aux); which {
	case ir.LaneMulHighU, ir.LaneMulHighS, ir.LaneAverageU:
		return laneInstruction(which, op.Size) != 0
	default:
		return int(which) < len(laneInstructions)
	}
}

// inEachLane repeats k in each lane of size bytes.
func inEachLane(size uint8, k uint64) uint64 { return allBits / ir.Mask(size) * k }

func (l *lowering) lanes(op ir.LaneOp, size uint8, a, b *value) *value {
	if !l.native {
		return l.make(formula{kind: lanes, size: size, aux: uint8(op), args: [5]*value{a, b}}, allBits)
	}
	instruction := laneInstruction(op, size)
	if instruction == 0 {
		return l.composedLanes(op, size, a, b)
	}
	switch op {
	case ir.LaneGreaterU:
		signs := inEachLane(size, 1<<(8*size-1))
		a, b = l.withK(xor, 8, a, signs), l.withK(xor, 8, b, signs)
	case ir.LaneZipHigh, ir.LaneUnzipOdd:
		a, b = l.withK(shr, 8, a, 32), l.withK(shr, 8, b, 32)
	default:
	}
	return l.hostLanes(instruction, a, b)
}

func (l *lowering) hostLanes(instruction amd64.VEX, a, b *value) *value {
	const prefix66 = 1 << 16
	return l.make(formula{kind: lanes, size: 8, imm: uint64(prefix66 | instruction), args: [5]*value{a, b}}, allBits)
}

func (e *emitter) lanes(v *value) {
	e.ToXMM(8, 0, e.operand(v.args[0], 8))
	e.ToXMM(8, 1, e.operand(v.args[1], 8))
	e.Vex(amd64.VEX(v.imm), false, 0, 0, amd64.R(1))
	e.FromXMM(8, amd64.R(e.result(v, v.args[0])), 0)
}
