package ir

import (
	"fmt"
	"slices"
)

// Builder writes the IR of one instruction at a time. Its methods, and those
// of Value, may be called in the order in which a manual describes the
// instruction: Get sees earlier Puts, and Finish moves all effects to the end.
// Only a Load does not see an earlier Store of the same instruction.
//
// Misuse, such as operands of different sizes, is a bug and panics.
type Builder struct {
	insn   Insn
	body   []Op
	stores []Op
	puts   []pendingPut
	last   []Op // the jump or helper, if there is one
}

type pendingPut struct {
	word  int
	value Value
}

// Begin starts an instruction. Unless it says otherwise, the next one follows
// it in the same mode.
func (b *Builder) Begin(pc, mode uint64) {
	b.insn = Insn{PC: pc, Mode: mode, NextMode: mode}
	b.body, b.stores, b.puts, b.last = b.body[:0], b.stores[:0], b.puts[:0], b.last[:0]
}

// PC is the instruction's address.
func (b *Builder) PC() uint64 { return b.insn.PC }

// Mode is the mode that the instruction runs in.
func (b *Builder) Mode() uint64 { return b.insn.Mode }

// Next says where execution goes on unless a jump is taken. Every instruction
// must call it; the last call counts.
func (b *Builder) Next(pc, mode uint64) { b.insn.NextPC, b.insn.NextMode = pc, mode }

// Mark adds marks to the instruction. A jump to itself with no effects gets
// Spin unasked.
func (b *Builder) Mark(marks Marks) { b.insn.Marks |= marks }

// Const is a constant, cut to size bytes.
func (b *Builder) Const(size int, value uint64) Value {
	return b.shared(Op{Code: Const, Size: uint8(size), Imm: value & Mask(uint8(size))})
}

// Get is the low size bytes of a word of the state.
func (b *Builder) Get(word, size int) Value {
	for _, put := range b.puts {
		if put.word == word {
			return put.value.Resize(size)
		}
	}
	return b.shared(Op{Code: Get, Size: uint8(size), Imm: uint64(word)})
}

// Put sets a whole word of the state to v, zero-extended.
func (b *Builder) Put(word int, v Value) {
	b.puts = slices.DeleteFunc(b.puts, func(put pendingPut) bool { return put.word == word })
	b.puts = append(b.puts, pendingPut{word, v})
}

// Load reads size bytes of memory. It stays even if its value is not used.
func (b *Builder) Load(how MemOp, addr Value, size int) Value {
	return b.emit(Op{Code: Load, Size: uint8(size), Aux: uint8(how)}, addr)
}

// Store writes v, which gives the size, to memory.
func (b *Builder) Store(how MemOp, addr, v Value) { b.StoreIf(b.Const(1, 1), how, addr, v) }

// StoreIf is Store if cond is not 0. Otherwise it cannot even fault.
func (b *Builder) StoreIf(cond Value, how MemOp, addr, v Value) {
	b.stores = append(b.stores, with(Op{Code: Store, Size: v.size, Aux: uint8(how)}, addr, v, cond))
}

// SkipIf ends the instruction, with none of its effects, if cond is not 0.
// Loads that come after it do not happen.
func (b *Builder) SkipIf(cond Value) { b.emit(Op{Code: SkipIf, Size: 8}, cond) }

// TrapIf ends the instruction, with none of its effects, and runs a helper
// with up to three arguments instead, if cond is not 0.
func (b *Builder) TrapIf(cond Value, helper uint64, args ...Value) {
	b.body = append(b.body, b.call(TrapIf, cond, helper, args))
}

// Helper runs a helper with up to three arguments after the instruction's
// other effects. An instruction has at most one jump or helper.
func (b *Builder) Helper(helper uint64, args ...Value) { b.HelperIf(b.Const(1, 1), helper, args...) }

// HelperIf is Helper if cond is not 0.
func (b *Builder) HelperIf(cond Value, helper uint64, args ...Value) {
	b.last = append(b.last, b.call(Helper, cond, helper, args))
}

// Jump goes on at pc in a mode. Constants make it a direct jump.
func (b *Builder) Jump(pc, mode Value) { b.JumpIf(b.Const(1, 1), pc, mode) }

// JumpIf is Jump if cond is not 0. The other effects happen either way.
func (b *Builder) JumpIf(cond, pc, mode Value) {
	b.last = append(b.last, with(Op{Code: JumpIf, Size: 8}, cond, pc, mode))
}

// Float is a floating-point op on numbers of size bytes, and the FloatEnv
// after it. Operands that the op does not use may be the zero Value.
func (b *Builder) Float(op FloatOp, size int, x, y, z, env Value) (result, newEnv Value) {
	return b.pair(Op{Code: Float, Size: uint8(size), Aux: uint8(op)}, b.orZero(x), b.orZero(y), b.orZero(z), env)
}

// DivWide divides the 128 bits high:low by divisor, unsigned. Both results are
// 0 unless high < divisor.
func (b *Builder) DivWide(high, low, divisor Value) (quotient, remainder Value) {
	return b.pair(Op{Code: DivWide, Size: 8}, high, low, divisor)
}

// Finish returns the instruction, whose bytes are given, without the ops that
// nothing uses.
func (b *Builder) Finish(bytes []byte) *Insn {
	ops := append(b.body, b.stores...)
	for _, put := range b.puts {
		ops = append(ops, with(Op{Code: Put, Size: 8, Imm: uint64(put.word)}, put.value))
	}
	b.body = append(ops, b.last...)
	insn := b.insn
	insn.Bytes, insn.Ops = slices.Clone(bytes), prune(b.body, -1)
	if spins(&insn) {
		insn.Marks |= Spin
	}
	if err := insn.Validate(MaxWords); err != nil {
		panic(fmt.Sprintf("%v\n%v", err, &insn))
	}
	return &insn
}

// NewExpr builds an expression. It may Get the words of the Header too.
func NewExpr(build func(b *Builder) Value) Expr {
	var b Builder
	result := int(build(&b).index)
	return prune(b.body[:result+1], result)
}

func (b *Builder) call(code Code, cond Value, helper uint64, args []Value) Op {
	var all [3]Value
	copy(all[:len(args)], args)
	return with(Op{Code: code, Size: 8, Imm: helper}, cond, b.orZero(all[0]), b.orZero(all[1]), b.orZero(all[2]))
}

func (b *Builder) orZero(v Value) Value {
	if v.builder == nil {
		return b.Const(1, 0)
	}
	return v
}

func (b *Builder) pair(op Op, args ...Value) (first, second Value) {
	first = b.emit(op, args...)
	return first, b.emit(Op{Code: Second, Size: 8}, first)
}

func (b *Builder) emit(op Op, args ...Value) Value {
	b.body = append(b.body, with(op, args...))
	return Value{b, uint16(len(b.body) - 1), op.Width()}
}

// shared is emit for an op with no effects, which need not be there twice.
func (b *Builder) shared(op Op, args ...Value) Value {
	if i := slices.Index(b.body, with(op, args...)); i >= 0 {
		return Value{b, uint16(i), op.Width()}
	}
	return b.emit(op, args...)
}

func with(op Op, args ...Value) Op {
	for i, arg := range args {
		if arg.builder == nil {
			panic(fmt.Sprintf("ir: operand %d of %s is missing", i, op.Code))
		}
		op.Args[i] = arg.index
	}
	return op
}

// prune copies the ops that have an effect or lead to one, or to ops[result].
func prune(ops []Op, result int) []Op {
	used := make([]bool, len(ops))
	count := 0
	for i := len(ops) - 1; i >= 0; i-- {
		op := &ops[i]
		if used[i] = used[i] || i == result || op.Code == Load || op.Width() == 0; used[i] {
			count++
			for _, arg := range op.Operands() {
				used[arg] = true
			}
		}
	}
	kept, moved := make([]Op, 0, count), make([]uint16, len(ops))
	for i, op := range ops {
		if used[i] {
			for n, arg := range op.Operands() {
				op.Args[n] = moved[arg]
			}
			moved[i] = uint16(len(kept))
			kept = append(kept, op)
		}
	}
	return kept
}

// spins reports whether the instruction does nothing but jump to itself.
func spins(insn *Insn) bool {
	for _, op := range insn.Ops {
		switch op.Code {
		case Load, Store, Put, TrapIf, Helper:
			return false
		case JumpIf:
			pc, mode := insn.Ops[op.Args[1]], insn.Ops[op.Args[2]]
			return pc.Code == Const && pc.Imm == insn.PC && mode.Code == Const && mode.Imm == insn.Mode
		default:
		}
	}
	return false
}
