package eval

import "github.com/hindsight-debugger/hindsight/emu/ir"

func lanes(op ir.LaneOp, size uint8, a, b uint64) (result uint64) {
	width, mask := 8*uint(size), ir.Mask(size)
	count := 64 / width
	for n := range count {
		x, y := a>>(n*width)&mask, b>>(n*width)&mask
		var lane uint64
		switch op {
		case ir.LaneShl, ir.LaneShr, ir.LaneSar:
			lane = laneOps[op](x, b, size)
		case ir.LaneZipLow, ir.LaneZipHigh:
			n := n + uint(op-ir.LaneZipLow)*count
			lane = [2]uint64{a, b}[n%2] >> (n / 2 * width)
		case ir.LaneUnzipEven, ir.LaneUnzipOdd:
			n := 2*n + uint(op-ir.LaneUnzipEven)
			lane = [2]uint64{a, b}[n/count] >> (n % count * width)
		default:
			lane = laneOps[op](x, y, size)
		}
		result |= lane & mask << (n * width)
	}
	return result
}

// laneOps may leave anything above a lane's own bits.
var laneOps = [...]func(x, y uint64, size uint8) uint64{
	ir.LaneAdd:          func(x, y uint64, _ uint8) uint64 { return x + y },
	ir.LaneSub:          func(x, y uint64, _ uint8) uint64 { return x - y },
	ir.LaneMul:          func(x, y uint64, _ uint8) uint64 { return x * y },
	ir.LaneMulHighU:     mulHighU,
	ir.LaneMulHighS:     mulHighS,
	ir.LaneAddSaturateU: func(x, y uint64, size uint8) uint64 { return x + min(y, ir.Mask(size)-x) },
	ir.LaneAddSaturateS: func(x, y uint64, size uint8) uint64 { return saturate(x+y, x, AddFlags(x, y, 0, size), size) },
	ir.LaneSubSaturateU: func(x, y uint64, _ uint8) uint64 { return x - min(x, y) },
	ir.LaneSubSaturateS: func(x, y uint64, size uint8) uint64 { return saturate(x-y, x, SubFlags(x, y, 0, size), size) },
	ir.LaneMinU:         func(x, y uint64, _ uint8) uint64 { return min(x, y) },
	ir.LaneMinS:         func(x, y uint64, size uint8) uint64 { return uint64(min(Signed(x, size), Signed(y, size))) },
	ir.LaneMaxU:         func(x, y uint64, _ uint8) uint64 { return max(x, y) },
	ir.LaneMaxS:         func(x, y uint64, size uint8) uint64 { return uint64(max(Signed(x, size), Signed(y, size))) },
	ir.LaneAverageU:     func(x, y uint64, _ uint8) uint64 { return x | y - (x^y)>>1 },
	ir.LaneEqual:        func(x, y uint64, _ uint8) uint64 { return allOnesIf(x == y) },
	ir.LaneGreaterU:     func(x, y uint64, _ uint8) uint64 { return allOnesIf(x > y) },
	ir.LaneGreaterS:     func(x, y uint64, size uint8) uint64 { return allOnesIf(Signed(x, size) > Signed(y, size)) },
	ir.LaneShl:          func(x, count uint64, _ uint8) uint64 { return x << count },
	ir.LaneShr:          func(x, count uint64, _ uint8) uint64 { return x >> count },
	ir.LaneSar:          func(x, count uint64, size uint8) uint64 { return uint64(Signed(x, size) >> count) },
}

// saturate is result, or after an overflow the limit on the side of x's sign.
func saturate(result, x, flags uint64, size uint8) uint64 {
	if flags&ir.FlagOverflow == 0 {
		return result
	}
	return ir.Mask(size)>>1 ^ allOnesIf(Signed(x, size) < 0)
}

func allOnesIf(holds bool) uint64 {
	if holds {
		return ^uint64(0)
	}
	return 0
}
