package jit

import "github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"

// compute puts a value in a register.
func (e *emitter) compute(v *value) {
	switch v.kind {
	case add:
		e.add(v)
	case sub:
		e.alu(amd64.Sub, v)
	case and:
		e.and(v)
	case or:
		e.alu(amd64.Or, v)
	case xor:
		e.alu(amd64.Xor, v)
	case mul:
		e.multiply(v)
	case mulHighU, mulHighS, divU, divS, remU, remS:
		e.wide(v)
	case shl, shr, sar:
		e.shift(v)
	case ror:
		from := e.operand(v.args[0], v.size)
		e.RorX(v.size, e.result(v, v.args[0]), from, uint8(v.args[1].imm))
	case signExtend:
		from := e.operand(v.args[0], v.aux)
		e.LoadSigned(v.aux, v.size, e.result(v, v.args[0]), from)
	case leadingZeros, trailingZeros, onesCount:
		from := e.operand(v.args[0], v.size)
		e.Count([...]amd64.Count{amd64.LzCnt, amd64.TzCnt, amd64.PopCnt}[v.kind-leadingZeros], v.size, e.result(v, v.args[0]), from)
	case reverseBytes:
		e.Swap(v.size, e.resultFrom(v, v.args[0]))
	case merge:
		e.merge(v)
	case flagsWord:
		e.probe(v)
		e.FlagsIntoAX()
		e.Load(2, e.result(v, v.args[0]), amd64.R(amd64.RAX))
	case holds:
		e.Set(e.condition(v), amd64.RAX)
		e.Load(1, e.result(v, v.args[0]), amd64.R(amd64.RAX))
	case choice:
		e.choose(v)
	case lanes:
		e.lanes(v)
	case hostFloat:
		e.float(v)
	case constant, word, loaded, pointer:
	}
}

// add uses LEA, which keeps both the operands and the flags.
func (e *emitter) add(v *value) {
	a, b := v.args[0], v.args[1]
	sum := amd64.At(e.reg(a), 0)
	if k, small := immediate(b, v.size); small && v.aux == 0 {
		sum.Disp = k
	} else {
		sum.Index, sum.Scale = e.reg(b), v.aux
	}
	if a.last > e.now {
		a = b
	}
	e.Lea(v.size, e.result(v, a), sum)
}

func (e *emitter) alu(op amd64.ALU, v *value) {
	a, b := v.args[0], v.args[1]
	if op != amd64.Sub && a.last > e.now && !b.isConstant() {
		a, b = b, a
	}
	if k, small := immediate(b, v.size); small {
		e.OpImm(op, v.size, amd64.R(e.resultFrom(v, a)), k)
		return
	}
	second := e.operand(b, v.size)
	e.Op(op, v.size, e.resultFrom(v, a), second)
}

func (e *emitter) and(v *value) {
	for _, size := range []uint8{1, 2, 4} {
		if v.args[1].is(1<<(8*size) - 1) {
			from := e.operand(v.args[0], size)
			e.Load(size, e.result(v, v.args[0]), from)
			return
		}
	}
	e.alu(amd64.And, v)
}

func (e *emitter) multiply(v *value) {
	if k, small := immediate(v.args[1], v.size); small {
		from := e.operand(v.args[0], v.size)
		e.MultiplyImm(v.size, e.result(v, v.args[0]), from, k)
		return
	}
	second := e.operand(v.args[1], v.size)
	e.Multiply(v.size, e.resultFrom(v, v.args[0]), second)
}

// wide does the operations that use RDX:RAX.
func (e *emitter) wide(v *value) {
	second := amd64.R(e.reg(v.args[1]))
	e.copyTo(amd64.RAX, v.args[0])
	op, outcome := amd64.Mul+amd64.Unary(v.kind-mulHighU), amd64.RDX
	switch {
	case v.kind == divS || v.kind == remS:
		op = amd64.IDiv
		e.SignIntoRDX(v.size)
	case v.args[2] != nil:
		op = amd64.Div
		e.copyTo(amd64.RDX, v.args[2])
	case v.kind == divU || v.kind == remU:
		op = amd64.Div
		e.LoadImm(amd64.RDX, 0)
	}
	if v.kind == divU || v.kind == divS {
		outcome = amd64.RAX
	}
	e.Unary(op, v.size, second)
	e.Load(v.size, e.result(v, v.args[1]), amd64.R(outcome))
}

func (e *emitter) shift(v *value) {
	a, count := v.args[0], v.args[1]
	if count.isConstant() {
		e.Shift([...]amd64.Shift{amd64.Shl, amd64.Shr, amd64.Sar}[v.kind-shl], v.size, e.resultFrom(v, a), uint8(count.imm))
		return
	}
	by, from := e.reg(count), e.operand(a, v.size)
	e.Vex([...]amd64.VEX{amd64.ShlX, amd64.ShrX, amd64.SarX}[v.kind-shl], v.size == 8, e.result(v, a), by, from)
}

// merge is a ^ (a^b)&mask, or a move of a low byte or two.
func (e *emitter) merge(v *value) {
	a, b := v.args[0], e.reg(v.args[1])
	if v.imm == 0xff || v.imm == 0xffff {
		e.Store(uint8(1+v.imm>>15), amd64.R(e.resultFrom(v, a)), b)
		return
	}
	e.Load(8, amd64.RAX, amd64.R(b))
	r := e.resultFrom(v, a)
	e.Op(amd64.Xor, v.size, amd64.RAX, amd64.R(r))
	if v.size == 4 || int64(v.imm) == int64(int32(v.imm)) {
		e.OpImm(amd64.And, v.size, amd64.R(amd64.RAX), int32(v.imm))
	} else {
		e.LoadImm(amd64.RDX, v.imm)
		e.Op(amd64.And, 8, amd64.RAX, amd64.R(amd64.RDX))
	}
	e.Op(amd64.Xor, v.size, r, amd64.R(amd64.RAX))
}

func (e *emitter) choose(v *value) {
	cond, yes, no := e.condition(v), v.args[3], v.args[4]
	if yes.isConstant() || no.last > e.now && yes.last <= e.now {
		cond, yes, no = cond^1, no, yes
	}
	from := e.operand(yes, v.size)
	e.MoveIf(cond, v.size, e.resultFrom(v, no), from)
}

// condition sets the host's flags for a value with a probe, and says how to read them.
func (e *emitter) condition(v *value) amd64.Cond {
	e.probe(v)
	return amd64.Cond(v.cond)
}

// probe sets the host's flags, unless they are still set.
func (e *emitter) probe(v *value) {
	a, b, carry, size := v.args[0], v.args[1], v.args[2], v.probe.size
	wanted := formula{probe: v.probe, args: [5]*value{a, b, carry}}
	if e.flagsAt == e.Clobbers && e.inFlags == wanted {
		return
	}
	k, small := immediate(b, size)
	var second amd64.Operand
	if !small {
		second = e.operand(b, size)
	}
	op, first := amd64.Cmp, amd64.RAX
	if v.probe.op == probeAdd || carry != nil {
		op = [...]amd64.ALU{probeSub: amd64.Sbb, probeAdd: amd64.Adc}[v.probe.op]
		if carry == nil {
			op = amd64.Add
		} else {
			e.CarryFromBit0(e.reg(carry))
		}
		e.copyTo(first, a)
	} else {
		first = e.reg(a)
	}
	switch {
	case v.probe.op == probeAnd && small:
		e.TestImm(size, amd64.R(first), k)
	case v.probe.op == probeAnd:
		e.Test(size, first, second)
	case small:
		e.OpImm(op, size, amd64.R(first), k)
	default:
		e.Op(op, size, first, second)
	}
	e.inFlags, e.flagsAt = wanted, e.Clobbers
}
