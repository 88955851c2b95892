package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// The extended format.
const (
	extendedSize = 10
	extendedSign = 0x8000
	maxExponent  = 0x7fff
	exponentBias = 0x3fff
	integerBit   = 1 << 63
	quietBit     = 1 << 62
)

// An extended is a number in the x87's format.
type extended struct{ Significand, SignExponent uint64 }

// indefinite is the NaN that an invalid operation gives.
var indefinite = extended{integerBit | quietBit, extendedSign | maxExponent}

// An x87Value is an extended in the instruction being built: eight bytes and two.
type x87Value struct{ significand, signExponent ir.Value }

func physicalRegister(b *ir.Builder, n int) x87Value {
	return x87Value{b.Get(significandWord(n), 8), b.Get(signExponentWord(n), 2)}
}

func selectX87(cond ir.Value, yes, no x87Value) x87Value {
	return x87Value{cond.Select(yes.significand, no.significand), cond.Select(yes.signExponent, no.signExponent)}
}

func (v x87Value) like(k extended) x87Value {
	return x87Value{v.significand.K(k.Significand), v.signExponent.K(k.SignExponent)}
}

func (v x87Value) exponent() ir.Value      { return v.signExponent.AndK(maxExponent) }
func (v x87Value) hasIntegerBit() ir.Value { return v.significand.IsK(ir.LessS, 0) }

func (v x87Value) isZero() ir.Value {
	return v.significand.Or(v.exponent().Resize(8)).IsK(ir.Equal, 0)
}

func (v x87Value) isNormal() ir.Value {
	return v.exponent().SubK(1).IsK(ir.LessU, maxExponent-1).And(v.hasIntegerBit())
}

func (v x87Value) isNaN() ir.Value {
	return v.exponent().IsK(ir.Equal, maxExponent).And(v.significand.IsK(ir.GreaterU, integerBit))
}

// An x87Unit collects what one x87 instruction does. Its results are held back until its exceptions
// are known, because an unmasked one may cancel them.
type x87Unit struct {
	*translator
	stackTop int
	tags     ir.Value
	// raised is the exceptions of the arithmetic, and status is FSW with the new condition codes.
	raised, status      ir.Value
	underflow, overflow ir.Value // of the stack
	// cancelling is the exceptions that cancel the results if they are unmasked.
	cancelling uint64

	registers map[int]x87Value // by physical number
	stored    []ir.Value       // the parts of the memory operand
}

// x87 makes a waiting instruction out of steps.
func x87(steps ...func(*x87Unit)) func(*translator) {
	return func(t *translator) {
		if !t.beginX87() {
			return
		}
		u := &x87Unit{
			translator: t, stackTop: t.mode.top(), tags: t.Get(wordFTW, 1),
			raised: t.Const(2, 0), status: t.Get(wordFSW, 2).AndK(^uint64(fswC1)),
			underflow: t.Const(1, 0), overflow: t.Const(1, 0),
			cancelling: excOperands, registers: map[int]x87Value{},
		}
		for _, step := range steps {
			step(u)
		}
		u.commit()
	}
}

// beginX87 reports whether a waiting instruction may run, and notes where it and its operand are.
func (t *translator) beginX87() bool {
	if !t.fpuAvailable() {
		return false
	}
	t.wait()
	t.Put(wordFOP, t.Const(2, uint64(t.opcodeByte&7)<<8|uint64(t.modRM)))
	t.Put(wordFIP, t.Const(8, t.mode.offset(t.PC())))
	t.Put(wordFCS, t.Get(segmentWord(cs, fieldSelector), 2))
	if t.isMemory {
		t.Put(wordFDP, t.effectiveAddress(t.addressSize))
		t.Put(wordFDS, t.Get(segmentWord(t.address.segment, fieldSelector), 2))
	}
	return true
}

func (u *x87Unit) physical(i int) int   { return (u.stackTop + i) & 7 }
func (u *x87Unit) inUse(i int) ir.Value { return u.tags.AndK(1 << u.physical(i)) }
func (u *x87Unit) stackFault() ir.Value { return u.underflow.Or(u.overflow) }

// st reads ST(i). An empty register underflows the stack and reads as the indefinite.
func (u *x87Unit) st(i int) x87Value {
	v, empty := physicalRegister(u.Builder, u.physical(i)), u.inUse(i).IsK(ir.Equal, 0)
	u.underflow = empty.Or(u.underflow)
	return selectX87(empty, v.like(indefinite), v)
}

// setST writes ST(i). After a stack fault the result is the indefinite, whatever was computed.
func (u *x87Unit) setST(i int, v x87Value) {
	u.fill(i, selectX87(u.stackFault(), v.like(indefinite), v))
}

func (u *x87Unit) fill(i int, v x87Value) {
	u.registers[u.physical(i)] = v
	u.tags = u.tags.OrK(1 << u.physical(i))
}

func (u *x87Unit) pushST(v x87Value) {
	u.stackTop--
	u.overflow = u.inUse(0).IsK(ir.NotEqual, 0)
	u.setST(0, v)
}

func (u *x87Unit) free(i int) { u.tags = u.tags.AndK(^uint64(1 << u.physical(i))) }

func popping(u *x87Unit) {
	u.free(0)
	u.stackTop++
}

func (u *x87Unit) unmasked() ir.Value {
	if u.mode&modeX87Unmasked == 0 {
		return u.Const(2, 0)
	}
	return u.Get(wordFCW, 2).Not().AndK(excAll)
}

// environment is FCW in the form that the IR's float ops use, with no flags set.
func (u *x87Unit) environment() ir.Value {
	const precisions = uint64(ir.FloatPrecision24) | uint64(ir.FloatPrecision53)<<32 // 16 bits for each value of PC
	fcw := u.Get(wordFCW, 4)
	precision := u.Const(8, precisions).Shr(fcw.Field(fcwPCShift, 2).ShlK(4)).Resize(2).Resize(4)
	traps := u.unmasked().Resize(4).AndK(excRange).ShlK(envTrapShift)
	return fcw.Field(fcwRCShift, 2).ShlK(ir.FloatRoundingShift).Or(precision).Or(traps).OrK(uint64(ir.FloatX87))
}

// evaluate is a float op whose exceptions are returned and not raised.
func (u *x87Unit) evaluate(op ir.FloatOp, size int, a, b, c ir.Value) (result x87Value, flags ir.Value) {
	significand, env := u.Float(op, size, a, b, c, u.environment())
	return x87Value{significand, env.ShrK(32).Resize(2)}, env.Resize(2)
}

// raise takes the exceptions, and the direction of rounding, from the flags that evaluate gave.
func (u *x87Unit) raise(flags ir.Value) {
	const toC1 = 3 // from ir.FloatRoundedUp
	u.raised = flags.AndK(excAll).Or(u.raised)
	u.status = flags.AndK(uint64(ir.FloatRoundedUp)).ShlK(toC1).Or(u.status)
}

func (u *x87Unit) binary(op ir.FloatOp, a, b x87Value) x87Value {
	signExponents := b.signExponent.Resize(4).ShlK(16).Or(a.signExponent.Resize(4))
	result, flags := u.evaluate(op, extendedSize, a.significand, b.significand, signExponents)
	u.raise(flags)
	return result
}

func (u *x87Unit) unary(op ir.FloatOp, a x87Value) x87Value {
	return u.binary(op, a, a.like(extended{}))
}

func (u *x87Unit) commit() {
	fault, unmasked := u.stackFault(), u.unmasked()
	raised := fault.Select(u.raised.K(excInvalid), u.raised)
	cancelled := u.Const(2, 0)
	if u.mode&modeX87Unmasked != 0 {
		raised = reported(raised, unmasked)
		cancelled = raised.And(unmasked).AndK(u.cancelling)
	}
	direction := u.underflow.Select(raised.K(0), raised.K(fswC1))
	status := cancelled.Select(u.status.AndK(^uint64(fswC1)), u.status)
	u.Put(wordFSW, fault.Select(status.Merge(direction, fswC1).OrK(fswSF), status).Or(raised))

	u.Put(wordFTW, cancelled.Select(u.Get(wordFTW, 1), u.tags))
	for n := range 8 {
		if v, ok := u.registers[n]; ok {
			u.setPhysical(n, selectX87(cancelled, physicalRegister(u.Builder, n), v))
		}
	}
	u.commitStores(cancelled.Select(u.Const(1, 0), u.always()))
	before := u.modeAfter()
	u.nextMode = u.nextMode.withTop(u.stackTop)
	if u.mode&modeX87Unmasked != 0 && u.stackTop != u.mode.top() {
		u.JumpIf(cancelled, u.Const(8, u.mode.linear(u.nextIP)), before)
	}
}

func (u *x87Unit) commitStores(cond ir.Value) {
	for i, part := range u.stored {
		u.StoreIf(cond, u.memOp(part.Size()), u.operandAddress(0, ir.Write).AddK(8*uint64(i)), part)
	}
}

func (t *translator) setPhysical(n int, v x87Value) {
	t.Put(significandWord(n), v.significand)
	t.Put(signExponentWord(n), v.signExponent)
}
