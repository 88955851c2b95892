package eval

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

var edges = []uint64{0, 1, 2, 7, 8, 31, 32, 64, 0x7f, 0x80, 0xff, 0x8000, 1<<31 - 1, 1 << 31, 1 << 63, 0x0123456789abcdef, 0xfedcba9876543210, ^uint64(0)}

// Every recording depends on these meanings. If this test fails, change the
// code back: a new meaning needs a new op.
func TestMeaningsNeverChange(t *testing.T) {
	var digest uint64
	var values Values
	var state [ir.MaxWords]uint64
	for code := ir.Add; code <= ir.Lanes; code++ {
		for _, size := range []uint8{1, 2, 4, 8} {
			for aux := range uint8(ir.LaneUnzipOdd + 1) {
				for i, a := range edges {
					for j, b := range edges {
						op := ir.Op{Code: code, Size: size, Aux: aux, Args: [4]uint16{0, 1, 2}, Imm: 0x5aa5c33c0ff01248 & ir.Mask(size)}
						width := max(size, map[ir.Code]uint8{ir.Lanes: 8, ir.DivWide: 8, ir.Truncate: 8, ir.SignExtend: 8, ir.Test: 2}[code])
						constant := func(k uint64) ir.Op { return ir.Op{Code: ir.Const, Size: width, Imm: k & ir.Mask(width)} }
						if expr := (ir.Expr{constant(a), constant(b), constant(edges[(i+j)%len(edges)]), op}); expr.Validate(0) == nil {
							Run(expr, 0, &values, &state)
							digest = (digest ^ values[3] ^ values[4]<<1) * 0x100000001b3
							digest ^= digest >> 32
						}
					}
				}
			}
		}
	}
	if want := uint64(0x1054754c63487a84); digest != want {
		t.Errorf("the digest is %#x, want %#x", digest, want)
	}
}
