package x86

import (
	"math"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// An sseUnit threads the floating-point environment through the elements of one instruction.
type sseUnit struct {
	*translator
	env ir.Value
}

// sseFloat makes an instruction that may raise SIMD floating-point exceptions.
func sseFloat(body func(*sseUnit)) func(*translator) {
	return func(t *translator) {
		before := t.Get(wordSSEEnv, 8)
		u := &sseUnit{t, before}
		if t.mode&modeSSEUnmasked == 0 {
			body(u)
			t.Put(wordSSEEnv, u.env)
			return
		}
		unmasked := before.ShrK(envMaskShift).Not().AndK(excAll)
		u.env = before.AndK(^excAll).Or(unmasked.AndK(excRange).ShlK(envTrapShift))
		body(u)
		raised := reported(u.env.AndK(excAll), unmasked)
		takesStack := t.Const(1, 0)
		if t.namesMMXRegister() {
			takesStack = t.always()
		}
		t.helperInsteadIf(raised.And(unmasked), helperSIMDException, raised, takesStack)
		t.Put(wordSSEEnv, before.Or(raised))
	}
}

// reported drops the exceptions of a result that is not computed, because one of its operands' is unmasked.
func reported(raised, unmasked ir.Value) ir.Value {
	return raised.And(unmasked).AndK(excOperands).Select(raised.AndK(excOperands), raised)
}

// helperSIMDException faults, but keeps the new flags, and the switch to MMX if the instruction makes one.
var helperSIMDException = newHelper(func(c *CPU, in *invocation) error {
	c.SSEEnv |= in.args[0]
	if in.args[1] != 0 {
		c.FTW, c.saved.mode = allInUse, uint64(mode(c.saved.mode).withTop(0))
	}
	if c.CR4&cr4OSXMMEXCPT == 0 {
		return newException(vectorUD, 0, "an SSE exception is unmasked, and CR4.OSXMMEXCPT is clear")
	}
	return plainFault(vectorXM)
})

func (u *sseUnit) compute(op ir.FloatOp, size int, a, b ir.Value) (result ir.Value) {
	result, u.env = u.Float(op, size, a, b, ir.Value{}, u.env)
	return result
}

// floatSize is the size of an element of the nth operand.
func (t *translator) floatSize(n int) int {
	if kind := t.operands[n].kind; kind == "ps" || kind == "ss" {
		return 4
	}
	return 8
}

// elementwise combines the two operands: all their elements, or the lowest if they are scalar.
func (t *translator) elementwise(f func(size int, a, b ir.Value) ir.Value) {
	size := t.floatSize(0)
	if t.operandBytes(0) == size {
		t.writeScalar(f(size, t.readLow(0), t.readLow(1)))
		return
	}
	a, b := t.readPacked(0).elements(size), t.readPacked(1).elements(size)
	for i := range a {
		a[i] = f(size, a[i], b[i])
	}
	t.writePacked(pack(size, a))
}

func sseArithmetic(op ir.FloatOp) func(*translator) {
	return sseFloat(func(u *sseUnit) {
		u.elementwise(func(size int, a, b ir.Value) ir.Value { return u.compute(op, size, a, b) })
	})
}

func sseSqrt(u *sseUnit) {
	u.elementwise(func(size int, _, b ir.Value) ir.Value { return u.compute(ir.FloatSqrt, size, b, ir.Value{}) })
}

// reciprocal is RCPPS and, with root, RSQRTPS. The manual bounds their error and leaves the bits to the
// model; these are as exact as single precision allows. They ignore MXCSR.
func reciprocal(root bool) func(*translator) {
	return func(t *translator) {
		u := &sseUnit{t, t.Const(8, uint64(ir.FloatSSE|ir.FloatFlushInputs|ir.FloatFlushOutputs|ir.FloatInexact))}
		t.elementwise(func(size int, _, b ir.Value) ir.Value {
			if root {
				b = u.compute(ir.FloatSqrt, size, b, ir.Value{})
			}
			return u.compute(ir.FloatDiv, size, t.Const(4, uint64(math.Float32bits(1))), b)
		})
	}
}

func addsub(u *sseUnit) {
	ops := [2]ir.FloatOp{ir.FloatAdd, ir.FloatSub}
	u.elementwise(func(size int, a, b ir.Value) ir.Value {
		ops[0], ops[1] = ops[1], ops[0]
		return u.compute(ops[0], size, a, b)
	})
}

func horizontal(op ir.FloatOp) func(*translator) {
	return sseFloat(func(u *sseUnit) {
		size := u.floatSize(0)
		elements := append(u.readPacked(0), u.readPacked(1)...).elements(size)
		var results []ir.Value
		for i := 0; i < len(elements); i += 2 {
			results = append(results, u.compute(op, size, elements[i], elements[i+1]))
		}
		u.writePacked(pack(size, results))
	})
}

// predicates are EQ, LT, LE and UNORD, with the set of orders for which each holds. The next four are their opposites.
var predicates = [4]struct {
	op     ir.FloatOp
	orders uint64
}{
	{ir.FloatCompare, 1 << ir.FloatEqual},
	{ir.FloatCompareSignaling, 1 << ir.FloatLess},
	{ir.FloatCompareSignaling, 1<<ir.FloatLess | 1<<ir.FloatEqual},
	{ir.FloatCompare, 1 << ir.FloatUnordered},
}

func sseCompare(u *sseUnit) {
	p := predicates[u.immediate&3]
	if u.immediate&4 != 0 {
		p.orders ^= 0xf
	}
	u.elementwise(func(size int, a, b ir.Value) ir.Value {
		return u.Const(size, p.orders).Shr(u.compute(p.op, size, a, b)).AndK(1).Neg()
	})
}

// byOrder picks 16 bits by the result of a floating-point comparison. Greater gives 0.
func byOrder(order ir.Value, less, equal, unordered uint64) ir.Value {
	table := less<<(16*ir.FloatLess) | equal<<(16*ir.FloatEqual) | unordered<<(16*ir.FloatUnordered)
	return order.K(table).Shr(order.ShlK(4)).Resize(2)
}

// orderFlags is the flags word that COMISS and FCOMI leave.
func orderFlags(order ir.Value) ir.Value {
	return byOrder(order, ir.FlagCarry, ir.FlagZero, ir.FlagZero|ir.FlagParity|ir.FlagCarry)
}

func comis(op ir.FloatOp) func(*translator) {
	return sseFloat(func(u *sseUnit) { u.setFlags(orderFlags(u.compute(op, u.floatSize(0), u.readLow(0), u.readLow(1)))) })
}

// convertPacked applies op to each element of the second operand, from elements of one size to another.
func convertPacked(op ir.FloatOp, from, to int) func(*translator) {
	size := from
	if op == ir.FloatFromInt32 {
		size = to
	}
	return sseFloat(func(u *sseUnit) {
		elements := u.readPacked(1).elements(from)[:u.operandBytes(1)/from]
		for i := range elements {
			elements[i] = u.compute(op, size, elements[i], ir.Value{})
		}
		result := pack(to, elements)
		if len(result) == 1 && u.operandBytes(0) == 16 {
			u.writeLow(result[0])
		} else {
			u.writePacked(result)
		}
	})
}

func convertScalar(op ir.FloatOp) func(*translator) {
	return sseFloat(func(u *sseUnit) { u.writeScalar(u.compute(op, u.floatSize(1), u.readLow(1), ir.Value{})) })
}

func convertFromInteger(u *sseUnit) {
	op := ir.FloatFromInt32
	if u.operandBytes(1) == 8 {
		op = ir.FloatFromInt64
	}
	u.writeScalar(u.compute(op, u.floatSize(0), u.read(1), ir.Value{}))
}

func convertToInteger(to32, to64 ir.FloatOp) func(*translator) {
	return sseFloat(func(u *sseUnit) {
		op := to32
		if u.operandBytes(0) == 8 {
			op = to64
		}
		u.writePacked(packed{u.compute(op, u.floatSize(1), u.readLow(1), ir.Value{})})
	})
}

// setMXCSR raises #GP if a reserved bit is set.
func (t *translator) setMXCSR(mxcsr ir.Value) {
	t.faultIf(mxcsr.AndK(^uint64(mxcsrWritable)), vectorGP)
	env := t.Const(4, uint64(ir.FloatSSE))
	for _, f := range mxcsrFields {
		env = env.Or(mxcsr.Field(f.inMXCSR, f.bits).ShlK(f.inEnv))
	}
	t.Put(wordSSEEnv, env)
}

// withSSEMode brings a mode in line with a new MXCSR.
func (t *translator) withSSEMode(m ir.Value) ir.Value {
	return withUnmasked(m, modeSSEUnmasked, t.Get(wordSSEEnv, 4).ShrK(envMaskShift))
}

func ldmxcsr(t *translator) {
	if t.simdAvailable(true) {
		t.setMXCSR(t.read(0))
		t.continueIn(t.withSSEMode(t.modeAfter()))
	}
}

func stmxcsr(t *translator) {
	if t.simdAvailable(true) {
		t.write(0, mxcsrOf(t.Builder))
	}
}
