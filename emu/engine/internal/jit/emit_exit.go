package jit

import (
	"math/bits"
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
)

// The words of the header that generated code writes. The frame's mode is
// right whenever a trace is entered; its pc only when Go is.
const (
	wordPC = iota
	wordMode
)

// exit brings the frame up to date and leaves the trace.
func (e *emitter) exit(x *exit) {
	e.unpin()
	e.inExit = true
	first := e.trace.Hops[0].Insn
	to, known := Place{x.pc.imm, x.mode.imm}, x.pc.isConstant() && x.mode.isConstant()
	if !x.mode.is(first.Mode) {
		e.state = assign(e.state, wordMode, x.mode)
	}
	if !known {
		e.state = assign(e.state, wordPC, x.pc)
	}
	e.writeBack(x)
	unspent := int32(e.program.length - x.done)
	if known && !x.interpret && to == (Place{first.PC, first.Mode}) {
		// sub budget, done ; jns body ; jmp spent
		e.OpImm(amd64.Sub, 8, amd64.R(budgetReg), int32(x.done))
		e.JumpIf(amd64.NotSign, e.body)
		e.Jump(e.spent)
		return
	}
	if unspent != 0 {
		e.OpImm(amd64.Add, 8, amd64.R(budgetReg), unspent)
	}
	switch {
	case x.interpret:
		e.setWord(wordPC, to.PC)
		e.LoadImm(amd64.RAX, uint64(e.trace.FirstResult)+uint64(x.done))
		e.Return()
	case known && e.trace.Direct(to):
		e.link(to)
	default:
		e.lookUp(x.pc, x.mode)
	}
}

// writeBack stores each committed value that the frame lacks. It keeps the
// exit's pc and mode at hand.
func (e *emitter) writeBack(x *exit) {
	var due []assignment
	for _, a := range e.state {
		if !e.isWritten(a) {
			due = append(due, a)
		}
	}
	for _, v := range e.program.values {
		v.wanted = 0
	}
	want(x.pc)
	want(x.mode)
	for _, a := range due {
		want(a.value)
	}
	e.recompute(x.pc)
	e.recompute(x.mode)
	for _, a := range due {
		e.recompute(a.value)
	}
	for _, a := range due {
		if !e.isWritten(a) {
			if _, small := immediate(a.value, 8); !small {
				e.reg(a.value)
			}
			e.write(a.word, a.value)
			e.unpin()
		}
		a.value.wanted--
	}
}

// want counts a use of v by an exit, and of what the exit must compute it from.
func want(v *value) {
	if v == nil {
		return
	}
	if v.wanted++; v.wanted == 1 && !v.computed {
		for _, arg := range v.args {
			want(arg)
		}
	}
}

// recompute computes a value that the main path has left to the exits.
func (e *emitter) recompute(v *value) {
	if v == nil || v.computed || v.kind <= pointer || e.homes[v.id].size != 0 {
		return
	}
	if _, found := e.regOf(v); found {
		return
	}
	for _, arg := range v.args {
		e.recompute(arg)
	}
	e.compute(v)
	e.unpin()
	for _, arg := range v.args {
		if arg != nil {
			arg.wanted--
		}
	}
}

func (e *emitter) setWord(word int, k uint64) {
	if int64(k) == int64(int32(k)) {
		e.StoreImm(8, slot(word), int32(k))
		return
	}
	e.LoadImm(amd64.RAX, k)
	e.Store(8, slot(word), amd64.RAX)
}

// link jumps to code that may not exist yet.
//
//	at: jmp next         ; patched later
//	    mov [pc], to
//	    jmp leave
func (e *emitter) link(to Place) {
	next, wasCold := e.NewLabel(), e.Cold
	e.links = append(e.links, pendingLink{to, e.Here()})
	e.Jump(next)
	e.Cold = true
	e.Bind(next)
	e.setWord(wordPC, to.PC)
	e.JumpFar(e.compiler.leave)
	e.Cold = wasCold
}

// lookUp jumps through the frame's Jumps.
//
//	imul eax, pc, hash
//	shr  eax, 32-bits-5
//	and  eax, -32
//	cmp  [jumps+rax+pc], pc      ; jne second
//	cmp  [jumps+rax+mode], mode  ; jne second
//	jmp  [jumps+rax+native]
//	second: xor eax, 32          ; and the same again, or leave
func (e *emitter) lookUp(pc, mode *value) {
	const jumpSize = int32(unsafe.Sizeof(frame.Jump{}))
	if pc.isConstant() {
		e.setWord(wordPC, pc.imm)
		e.LoadImm(amd64.RAX, uint64(frame.JumpIndex(pc.imm))*uint64(jumpSize))
	} else {
		e.MultiplyImm(4, amd64.RAX, amd64.R(e.reg(pc)), frame.JumpHash-1<<32)
		e.Shift(amd64.Shr, 4, amd64.RAX, uint8(32-frame.JumpBits-bits.TrailingZeros(uint(jumpSize))))
		e.OpImm(amd64.And, 4, amd64.R(amd64.RAX), -jumpSize)
	}
	for _, v := range []*value{pc, mode} {
		if _, small := immediate(v, 8); !small {
			e.reg(v)
		}
	}
	second, neither, wasCold := e.NewLabel(), e.NewLabel(), e.Cold
	e.jumpIfCached(pc, mode, second)
	e.Cold = true
	e.Bind(second)
	e.OpImm(amd64.Xor, 4, amd64.R(amd64.RAX), jumpSize)
	e.jumpIfCached(pc, mode, neither)
	e.Bind(neither)
	e.JumpFar(e.compiler.leave)
	e.Cold = wasCold
}

// jumpIfCached tries the entry of Jumps at the offset in RAX.
func (e *emitter) jumpIfCached(pc, mode *value, otherwise amd64.Label) {
	field := func(offset uintptr) amd64.Operand {
		at := inFrame(unsafe.Offsetof(frame.Frame{}.Jumps) + offset)
		at.Index = amd64.RAX
		return at
	}
	for i, at := range []amd64.Operand{field(unsafe.Offsetof(frame.Jump{}.PC)), field(unsafe.Offsetof(frame.Jump{}.Mode))} {
		v := []*value{pc, mode}[i]
		if k, small := immediate(v, 8); small {
			e.OpImm(amd64.Cmp, 8, at, k)
		} else {
			e.Op(amd64.Cmp, 8, e.reg(v), at)
		}
		e.JumpIf(amd64.NotEqual, otherwise)
	}
	e.JumpVia(field(unsafe.Offsetof(frame.Jump{}.Native)))
}
