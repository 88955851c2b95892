package softfloat

import (
	"fmt"
	"math/rand/v2"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// call is the arguments of one Eval.
type call struct {
	op      ir.FloatOp
	size    uint8
	a, b, c uint64
	env     ir.FloatEnv
}

func (c call) eval() (result, second uint64) {
	return Eval(c.op, c.size, c.a, c.b, c.c, uint64(c.env))
}

func (c call) String() string {
	return fmt.Sprintf("%v.%d(%#x, %#x, %#x) in env %#x", c.op, c.size, c.a, c.b, c.c, uint64(c.env))
}

// source draws operands that favour the edges: runs of ones and zeros, extreme
// exponents, and pairs that nearly cancel.
type source struct{ *rand.Rand }

func newSource() source { return source{rand.New(rand.NewPCG(754, 2008))} }

func (s source) bits() uint64 {
	switch s.IntN(6) {
	case 0:
		return 0
	case 1:
		return ^uint64(0) << s.IntN(64)
	case 2:
		from, to := s.IntN(64), s.IntN(64)
		return ^uint64(0)<<from ^ ^uint64(0)<<to
	case 3:
		return s.Uint64() << s.IntN(64)
	default:
		return s.Uint64()
	}
}

func (s source) exponent(f *format) int {
	near := []int{
		0, 0, f.expMask(), f.bias(), f.bias(), f.bias() / 2, f.bias() * 3 / 2,
		f.bias() + 15, f.bias() + 31, f.bias() + 63,
		f.bias() + single.minExp(), f.bias() + single.maxExp(),
		f.bias() + double.minExp(), f.bias() + double.maxExp(), s.IntN(f.expMask()),
	}
	spread := []int{0, 2, int(f.precision) + 2}[s.IntN(3)]
	return (near[s.IntN(len(near))] + s.IntN(2*spread+1) - spread) & f.expMask()
}

func (s source) value(f *format) packed {
	exp, sig := s.exponent(f), s.bits()&^integerBit
	if (exp != 0) != (s.IntN(30) == 0) {
		sig |= integerBit
	}
	return f.encode(s.IntN(2) == 0, exp, sig)
}

func (s source) call(op ir.FloatOp, size uint8, env ir.FloatEnv) call {
	f := new(unit).formatOf(size)
	x, y := s.value(f), s.value(f)
	if s.IntN(8) == 0 {
		y = packed{x.bits ^ s.bits()>>s.IntN(64), x.signExp}
	}
	c := call{op, size, x.bits, y.bits, s.value(f).bits, env | ir.FloatEnv(s.Uint64())&ir.FloatRounding}
	switch {
	case f.explicit:
		c.c = uint64(x.signExp) | uint64(y.signExp)<<16
	case op == ir.FloatMulAdd && s.IntN(4) == 0:
		c.c, _ = Eval(ir.FloatMul, size, c.a, c.b, 0, 0)
		c.c ^= 1<<(8*size-1) | s.Uint64N(4)
	}
	switch {
	case op == ir.FloatScale:
		c.b = uint64(int64(s.Uint64()) >> (46 + s.IntN(18)))
	case op >= ir.FloatFromInt32 && op <= ir.FloatFromUint64:
		c.a, c.b = s.bits(), 0
	case op >= ir.FloatToInt16 && op <= ir.FloatTruncUint64:
		c.b = 0
	}
	return c
}
