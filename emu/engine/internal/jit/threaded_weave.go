package jit

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// weaver writes the threaded code of a program. Nothing is written to the
// state before an exit, so a word can be read whenever it is first needed.
type weaver struct {
	*routine
	trace *Trace
	// slotOf has each value's slot, by its id, or 0 if it is not in one yet.
	slotOf    []uint8
	constants map[uint64]uint8
	// Values fill the slots from 1 up to low, and constants from the top down to high.
	low, high  int
	deepest    int // the highest that low has been
	overflowed bool
	halfFull   int // the index of a doGet that reads only one word, or -1
	state      []assignment
	asides     []aside
	links      []weaveLink
}

// aside is an exit from the middle of the main path, with what was known there.
type aside struct {
	from   int
	exit   *exit
	slotOf []uint8
	state  []assignment
}

type weaveLink struct {
	to    Place
	stand *routine
}

func weave(trace *Trace, p *program) *weaver {
	w := &weaver{
		routine: &routine{slots: new(slots), length: int64(p.length), ran: trace.Ran},
		trace:   trace, slotOf: make([]uint8, len(p.values)), constants: map[uint64]uint8{0: 0}, high: len(slots{}), halfFull: -1,
	}
	for i := range p.steps {
		w.step(&p.steps[i])
	}
	for _, a := range w.asides {
		low := w.low
		w.halfFull = -1
		w.code[a.from].n, w.slotOf, w.state = uint16(len(w.code)), a.slotOf, a.state
		w.exit(a.exit)
		w.deepest, w.low = max(w.deepest, w.low), low
	}
	w.overflowed = max(w.deepest, w.low) >= w.high || len(w.code) > math.MaxUint16
	return w
}

func (w *weaver) step(s *step) {
	switch s.kind {
	case define:
		if s.value.computed {
			w.slot(s.value)
		}
	case guard:
		w.guard(s.value)
		w.aside(s.exit)
	case check:
		w.check(s.group)
		w.aside(s.exit)
	case load:
		if s.value.computed {
			w.slotOf[s.value.id] = w.swapped(s.access, w.load(s.access))
		}
	case store:
		in := w.access(doStore1, s.access)
		in.b = w.swapped(s.access, w.slot(s.value))
		w.code = append(w.code, in)
	case commit:
		w.state = assign(w.state, s.word, s.value)
	case finish:
		w.exit(s.exit)
	}
}

func (w *weaver) aside(x *exit) {
	w.asides = append(w.asides, aside{len(w.code) - 1, x, slices.Clone(w.slotOf), slices.Clone(w.state)})
}

func (w *weaver) constant(k uint64) uint8 {
	slot, found := w.constants[k]
	if !found {
		w.high--
		slot = uint8(w.high)
		w.constants[k], w.slots[slot] = slot, k
	}
	return slot
}

// result adds an instruction, and gives the new slot that it fills.
func (w *weaver) result(in instruction) uint8 {
	w.low++
	in.to = uint8(w.low)
	w.code = append(w.code, in)
	return in.to
}

// slot computes v, if that is still to be done. Slot 0 is always 0.
func (w *weaver) slot(v *value) uint8 {
	switch {
	case v == nil:
		return 0
	case v.isConstant():
		return w.constant(v.imm)
	case w.slotOf[v.id] == 0:
		w.slotOf[v.id] = max(w.compute(v), 1)
	}
	return w.slotOf[v.id]
}

var plainOpcodes = map[kind]opcode{add: doAdd, sub: doSub, mul: doMul, and: doAnd, or: doOr, xor: doXor, shl: doShl, shr: doShr}

func (w *weaver) compute(v *value) uint8 {
	switch v.kind {
	case word:
		return w.get(v)
	case flagsWord:
		return w.flags(v)
	case holds:
		return w.holds(v)
	case choice:
		return w.result(instruction{op: doSelect, a: w.holds(v), b: w.slot(v.args[3]), c: w.slot(v.args[4])})
	default:
	}
	in := instruction{a: w.slot(v.args[0]), b: w.slot(v.args[1]), c: w.constant(ir.Mask(v.size)), aux: v.aux}
	var plain bool
	switch in.op, plain = plainOpcodes[v.kind]; {
	case plain:
	case v.kind == sar:
		in.op, in.aux = doSar, 64-8*v.size
	case v.kind == signExtend:
		in.op, in.aux = doSar, 64-8*v.aux
	case v.kind == merge:
		in.op, in.c = doMerge, w.constant(v.imm)
	case v.kind == reverseBytes:
		in.op, in.aux = doSwap, v.size
	default:
		in.op, in.c, in.n = doOther, w.slot(v.args[2]), uint16(len(w.others))
		w.others = append(w.others, otherOp(v))
	}
	return w.result(in)
}

// get reads a word, in an earlier doGet if that has room.
func (w *weaver) get(v *value) uint8 {
	mask := w.constant(ir.Mask(v.size))
	if w.halfFull >= 0 && w.code[w.halfFull].c == mask {
		w.low++
		in := &w.code[w.halfFull]
		in.b, in.other, w.halfFull = uint8(w.low), uint16(v.imm), -1
		return in.b
	}
	w.halfFull = len(w.code)
	return w.result(instruction{op: doGet, n: uint16(v.imm), b: uint8(w.low + 1), other: uint16(v.imm), c: mask})
}

// operands gives those of v's probe, as of a subtraction or an addition.
func (w *weaver) operands(v *value) (a, b uint8) {
	a, b = w.slot(v.args[0]), w.slot(v.args[1])
	if v.probe.op == probeAnd {
		return w.result(instruction{op: doAnd, a: a, b: b}), 0
	}
	return a, b
}

func (w *weaver) flags(v *value) uint8 {
	in := instruction{op: doSubFlags, c: w.slot(v.args[2]), aux: v.probe.size}
	if in.a, in.b = w.operands(v); v.probe.op == probeAdd {
		in.op = doAddFlags
	}
	return w.result(in)
}

// comparison is a doEqual or a doLess that means what v's probe and condition
// do, if there is one.
func (w *weaver) comparison(v *value) (in instruction, ok bool) {
	cond := v.cond &^ 1
	if v.probe.op == probeAdd || v.args[2] != nil || cond == ir.Overflow || cond == ir.Negative || cond == ir.ParityEven {
		return in, false
	}
	in = instruction{op: doLess, aux: uint8(v.cond & 1)}
	if in.a, in.b = w.operands(v); cond == ir.Equal {
		in.op = doEqual
	}
	if cond == ir.LessEqualU || cond == ir.LessEqualS {
		in.a, in.b, in.aux = in.b, in.a, in.aux^1
	}
	if cond >= ir.LessS {
		in.c = w.constant(1 << (8*v.probe.size - 1))
	}
	return in, true
}

func (w *weaver) holds(v *value) uint8 {
	in, ok := w.comparison(v)
	if !ok {
		in = instruction{op: doTest, a: w.flags(v), aux: uint8(v.cond)}
	}
	return w.result(in)
}

func (w *weaver) guard(v *value) {
	in, ok := w.comparison(v)
	switch {
	case !ok:
		in = instruction{op: doIfUnequal, a: w.holds(v)}
	case in.op == doEqual:
		in.op = doIfEqual + opcode(in.aux)
	default:
		in.op = doIfLess + opcode(in.aux)
	}
	w.code = append(w.code, in)
}

func (w *weaver) check(g *group) {
	in := instruction{
		op: doCheckRead, a: w.slot(g.base), b: w.constant(uint64(g.low)), c: w.constant(ir.Mask(g.size)),
		space: uint8(g.space), alignMask: uint8(g.alignMask), alignAt: uint8(g.aligned - g.low),
	}
	// Constant addresses are known to share a page.
	if g.base != nil {
		in.aux = uint8(g.high - g.low - 1)
	}
	if g.write {
		in.op, in.other, w.groups = doCheckWrite, uint16(len(w.groups)), append(w.groups, g)
	}
	w.slotOf[g.pointer.id] = w.result(in)
}

// load makes one instruction of the commonest checks and loads.
func (w *weaver) load(a *access) uint8 {
	fused, found := map[uint8]opcode{1: doRead1, 4: doRead4}[a.size]
	if !found || !a.group.fleeting {
		return w.result(w.access(doLoad1, a))
	}
	check := &w.code[len(w.code)-1]
	check.op = fused
	return check.to
}

func (w *weaver) access(ofOneByte opcode, a *access) instruction {
	return instruction{op: ofOneByte + opcode(bits.TrailingZeros8(a.size)), a: w.slotOf[a.group.pointer.id], n: uint16(a.distance - a.group.low)}
}

func (w *weaver) swapped(a *access, slot uint8) uint8 {
	if !a.bigEndian {
		return slot
	}
	return w.result(instruction{op: doSwap, a: slot, aux: a.size})
}

func (w *weaver) exit(x *exit) {
	due := w.state
	if len(due)%2 == 0 || !x.mode.is(w.trace.Hops[0].Insn.Mode) {
		due = assign(due, wordMode, x.mode)
	}
	pc := w.slot(x.pc)
	for _, a := range due {
		w.slot(a.value)
	}
	last := due[len(due)-1]
	for pair := range slices.Chunk(due[:len(due)-1], 2) {
		first, second := pair[0], pair[len(pair)-1]
		w.code = append(w.code, instruction{op: doPut, a: w.slot(first.value), n: uint16(first.word), b: w.slot(second.value), other: uint16(second.word)})
	}
	d, to := departure{unspent: w.length - int64(x.done)}, Place{x.pc.imm, x.mode.imm}
	if x.interpret {
		d.result = w.trace.FirstResult + uint32(x.done)
	} else if x.pc.isConstant() && x.mode.isConstant() && w.trace.Direct(to) {
		d.link = &routine{}
		w.links = append(w.links, weaveLink{to, d.link})
	}
	w.code = append(w.code, instruction{op: doExit, a: pc, b: w.slot(last.value), other: uint16(last.word), n: uint16(len(w.exits))})
	w.exits = append(w.exits, d)
}
