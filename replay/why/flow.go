package why

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

const allBits = ^uint64(0)

// An input is a word of state that an instruction read, or one of its loads.
type input struct {
	word int
	load *engine.Access
	// bits are those of value that matter.
	value, bits uint64
}

// A flow is what one value of an instruction depends on.
type flow struct {
	inputs []input
	// computed says that the value is more than a copy of an input.
	computed bool
	// comparison, if not nil, is the op that makes the value flags or a truth value.
	comparison *ir.Op

	ops      []ir.Op
	values   []uint64
	accesses []engine.Access
	// wanted has, for each op, the bits of its value that matter.
	wanted []uint64
	// choices are the conditions of the Selects on the way.
	choices []uint16
}

// flowOf follows some bits of an op's value back to the instruction's inputs.
// A constant that a condition chose depends on that condition.
func flowOf(ops []ir.Op, values []uint64, accesses []engine.Access, op uint16, mask uint64) flow {
	f := flow{ops: ops, values: values, accesses: accesses}
	f.gather(mask, op)
	if len(f.inputs) == 0 {
		for _, op := range ops[:len(values)] {
			if op.Code == ir.SkipIf {
				f.choices = append(f.choices, op.Args[0])
			}
		}
		f.gather(allBits, f.choices...)
		f.computed = len(f.inputs) > 0
	}
	return f
}

func (s *step) flow(op uint16, mask uint64) flow {
	return flowOf(s.Insn.Ops, s.Values, s.Accesses, op, mask)
}

func (f *flow) gather(mask uint64, results ...uint16) {
	f.wanted = make([]uint64, len(f.ops))
	for _, op := range results {
		f.wanted[op] = mask
	}
	for i := range slices.Backward(f.values) {
		if mask := f.wanted[i] & ir.Mask(f.ops[i].Width()); mask != 0 {
			f.visit(i, mask)
		}
	}
	slices.Reverse(f.inputs)
}

// visit passes the bits that matter of op i on to its operands.
func (f *flow) visit(i int, mask uint64) {
	op := &f.ops[i]
	a, b := op.Args[0], op.Args[1]
	switch op.Code {
	case ir.Const:
	case ir.Get:
		f.get(int(op.Imm), f.values[i], mask)
	case ir.Load:
		f.load(i, mask)
	case ir.Truncate, ir.SignExtend:
		f.wanted[a] |= mask
	case ir.Merge:
		f.wanted[a] |= mask &^ op.Imm
		f.wanted[b] |= mask & op.Imm
	case ir.Select:
		if f.choices = append(f.choices, a); f.values[a] == 0 {
			b = op.Args[2]
		}
		f.wanted[b] |= mask
	case ir.And, ir.Or, ir.Xor:
		f.logic(op, mask)
		f.computed = f.computed || !f.passes(i, a, mask) && !f.passes(i, b, mask)
	case ir.Shl, ir.Shr, ir.Ror:
		f.shift(op, mask)
		f.computed = f.computed || f.values[b] != 0
	case ir.Test:
		f.wanted[a] |= testedFlags[ir.Cond(op.Aux)/2%8]
		f.computed, f.comparison = true, cmp.Or(f.comparison, op)
	case ir.AddFlags, ir.SubFlags, ir.Compare:
		f.want(op.Operands())
		f.computed, f.comparison = true, cmp.Or(f.comparison, op)
	case ir.Float: // the environment is no operand that a programmer sees
		f.want(op.Args[:3])
		f.computed = true
	case ir.Add, ir.Sub:
		if op.Code == ir.Add || a != b {
			f.want(op.Operands())
		}
		f.computed = f.computed || f.ops[b].Code != ir.Const || f.values[b] != 0
	default:
		f.want(op.Operands())
		f.computed = true
	}
}

// testedFlags are the flags that each pair of conditions reads.
var testedFlags = [8]uint64{
	ir.FlagOverflow, ir.FlagCarry, ir.FlagZero, ir.FlagCarry | ir.FlagZero,
	ir.FlagSign, ir.FlagParity, ir.FlagSign | ir.FlagOverflow, ir.FlagSign | ir.FlagOverflow | ir.FlagZero,
}

func (f *flow) want(operands []uint16) {
	for _, operand := range operands {
		f.wanted[operand] = allBits
	}
}

// passes reports whether op i gave the value of an operand that is no constant.
func (f *flow) passes(i int, operand uint16, mask uint64) bool {
	return f.ops[operand].Code != ir.Const && (f.values[i]^f.values[operand])&mask == 0
}

// logic leaves out the bits that a constant decides.
func (f *flow) logic(op *ir.Op, mask uint64) {
	a, b := op.Args[0], op.Args[1]
	if op.Code == ir.Xor && a == b {
		return
	}
	for _, operand := range op.Operands() {
		switch k := &f.ops[operand]; {
		case k.Code == ir.Const && op.Code == ir.And:
			mask &= k.Imm
		case k.Code == ir.Const && op.Code == ir.Or:
			mask &^= k.Imm
		}
	}
	f.wanted[a] |= mask
	f.wanted[b] |= mask
}

func (f *flow) shift(op *ir.Op, mask uint64) {
	count, width := f.values[op.Args[1]], 8*uint64(op.Size)
	switch op.Code {
	case ir.Shl:
		mask >>= count
	case ir.Shr:
		mask <<= count
	default:
		mask = mask<<(count%width) | mask>>(width-count%width)
	}
	f.wanted[op.Args[0]] |= mask
	f.wanted[op.Args[1]] = allBits
}

func (f *flow) get(word int, value, mask uint64) {
	if word < ir.HeaderWords {
		return
	}
	for i := range f.inputs {
		if in := &f.inputs[i]; in.load == nil && in.word == word {
			in.value, in.bits = in.value|value, in.bits|mask
			return
		}
	}
	f.inputs = append(f.inputs, input{word: word, value: value, bits: mask})
}

// load takes the first part of a load that a page boundary has split.
func (f *flow) load(i int, mask uint64) {
	if n := slices.IndexFunc(f.accesses, func(a engine.Access) bool { return a.Op == i && !a.Write }); n >= 0 {
		a := &f.accesses[n]
		if a.Size != f.ops[i].Size {
			mask = ir.Mask(a.Size)
		}
		f.inputs = append(f.inputs, input{load: a, value: f.values[i], bits: mask})
	}
}

// bytesOf watches for writes to the memory that holds some bits of an access.
func bytesOf(a *engine.Access, mask uint64) engine.Watch {
	low, high := uint64(bits.TrailingZeros64(mask)/8), uint64(bits.Len64(mask&ir.Mask(a.Size))+7)/8
	if low >= high {
		low, high = 0, uint64(a.Size)
	}
	if a.BigEndian {
		low, high = uint64(a.Size)-high, uint64(a.Size)-low
	}
	return engine.Watch{Addr: a.Offset + low, Size: high - low, Write: true, InMemory: true}
}

// bitsOf is the reverse of bytesOf.
func bitsOf(a *engine.Access, watch engine.Watch) (mask uint64) {
	start := a.Virt
	if watch.InMemory {
		start = a.Offset
	}
	for i := range uint64(a.Size) {
		place := i
		if a.BigEndian {
			place = uint64(a.Size) - 1 - i
		}
		if watch.Overlaps(start+i, 1) {
			mask |= 0xff << (8 * place)
		}
	}
	return mask
}
