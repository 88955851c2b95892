package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// An operation is what a data-processing instruction does to Rn and its second operand.
type operation struct {
	// compute gives the flags too, unless they follow from the result and the shifter.
	compute  func(t *translator, n, m ir.Value) (result, flags ir.Value)
	discards bool // the result is not written
}

func logical(f func(n, m ir.Value) ir.Value) operation {
	return operation{compute: func(_ *translator, n, m ir.Value) (result, flags ir.Value) { return f(n, m), absent }}
}

func (o operation) flagsOnly() operation { return operation{o.compute, true} }

func (o operation) reversed() operation {
	return operation{compute: func(t *translator, n, m ir.Value) (result, flags ir.Value) { return o.compute(t, m, n) }}
}

var (
	and = logical(ir.Value.And)
	eor = logical(ir.Value.Xor)
	orr = logical(ir.Value.Or)
	bic = logical(func(n, m ir.Value) ir.Value { return n.And(m.Not()) })
	orn = logical(func(n, m ir.Value) ir.Value { return n.Or(m.Not()) })
	mov = logical(func(_, m ir.Value) ir.Value { return m })
	mvn = logical(func(_, m ir.Value) ir.Value { return m.Not() })

	add = operation{compute: func(_ *translator, n, m ir.Value) (result, flags ir.Value) {
		return n.Add(m), n.AddFlags(m, absent).XorK(ir.FlagCarry)
	}}
	adc = operation{compute: func(t *translator, n, m ir.Value) (result, flags ir.Value) {
		return n.Add(m).Add(t.carry()), n.AddFlags(m, t.carry()).XorK(ir.FlagCarry)
	}}
	sub = operation{compute: func(_ *translator, n, m ir.Value) (result, flags ir.Value) {
		return n.Sub(m), n.SubFlags(m, absent)
	}}
	sbc = operation{compute: func(t *translator, n, m ir.Value) (result, flags ir.Value) {
		return n.Sub(m).Sub(t.borrow()), n.SubFlags(m, t.borrow())
	}}
	rsb = sub.reversed()
	rsc = sbc.reversed()

	tst = and.flagsOnly()
	teq = eor.flagsOnly()
	cmp = sub.flagsOnly()
	cmn = add.flagsOnly()
)

// The operations by field o. In Thumb code, some numbers are undefined.
var (
	a32Operations   = [16]operation{and, eor, sub, rsb, add, adc, sbc, rsc, tst, teq, cmp, cmn, orr, mov, bic, mvn}
	thumbOperations = [16]operation{0: and, 1: bic, 2: orr, 3: orn, 4: eor, 8: add, 10: adc, 11: sbc, 13: sub, 14: rsb}
	// thumbMoves take the place of ORR and ORN when Rn is the PC.
	thumbMoves = map[uint32]operation{2: mov, 3: mvn}
)

func (o operation) with(form operandForm) handler {
	return func(t *translator, op opcode) { t.dataProcessing(op, o, form) }
}

func a32Operation(form operandForm) handler {
	return func(t *translator, op opcode) { t.dataProcessing(op, a32Operations[op.field('o')], form) }
}

func thumbOperation(form operandForm) handler {
	return func(t *translator, op opcode) {
		o := thumbOperations[op.field('o')]
		if move, ok := thumbMoves[op.field('o')]; ok && op.field('n') == pc {
			o = move
		}
		if op.field('d') == pc && op.flag('S') {
			o = o.flagsOnly()
		}
		if o.compute == nil {
			t.undefined()
			return
		}
		t.dataProcessing(op, o, form)
	}
}

func (t *translator) setsFlags(op opcode) bool { return op.flag('S') || op.flag('I') && !t.mode.inIT() }

func (t *translator) dataProcessing(op opcode, o operation, form operandForm) {
	operand, carry := form(t, op)
	result, flags := o.compute(t, t.r(op, 'n'), operand)
	toPC := !o.discards && op.field('d') == pc
	switch {
	case !t.setsFlags(op):
	case toPC:
		t.returnThroughSPSR(result)
		return
	case flags == absent:
		t.setNZ(result, carry)
	default:
		t.put(wordFlags, flags)
	}
	if toPC && result == t.reg(lr) {
		t.b.Mark(ir.Return)
	}
	if !o.discards {
		t.setD(op, result)
	}
}

// addWide is ADDW, SUBW and ADR, and the 16-bit sums with SP: no flags, and an aligned PC.
func addWide(t *translator, op opcode) {
	offset := op.field('i')
	if op.flag('o') {
		offset = -offset
	}
	t.setD(op, t.base(op.field('n')).Add(t.k(offset)))
}

func imm16(op opcode) uint32 { return op.field('h')<<12 | op.field('i') }

func movw(t *translator, op opcode) { t.setD(op, t.k(imm16(op))) }

func movt(t *translator, op opcode) { t.setD(op, t.r(op, 'd').AndK(0xffff).Or(t.k(imm16(op)<<16))) }
