package jit

import (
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
//	imul eax, pc, 16
//	and eax, (entries-1)*32
//	cmp [jumps+rax+pc], pc      ; jne leave
//	cmp [jumps+rax+mode], mode  ; jne leave
//	jmp [jumps+rax+native]
func (e *emitter) lookUp(pc, mode *value) {
	const jumpSize = unsafe.Sizeof(frame.Jump{})
	jump := inFrame(unsafe.Offsetof(frame.Frame{}.Jumps))
	if pc.isConstant() {
		e.setWord(wordPC, pc.imm)
		jump = jump.Plus(int32(frame.JumpIndex(pc.imm) * uint64(jumpSize)))
	} else {
		e.MultiplyImm(4, amd64.RAX, amd64.R(e.reg(pc)), int32(jumpSize/2))
		e.OpImm(amd64.And, 4, amd64.R(amd64.RAX), int32((frame.JumpEntries-1)*jumpSize))
		jump.Index = amd64.RAX
	}
	e.leaveUnless(jump.Plus(int32(unsafe.Offsetof(frame.Jump{}.PC))), pc)
	e.leaveUnless(jump.Plus(int32(unsafe.Offsetof(frame.Jump{}.Mode))), mode)
	e.JumpVia(jump.Plus(int32(unsafe.Offsetof(frame.Jump{}.Native))))
}

func (e *emitter) leaveUnless(word amd64.Operand, v *value) {
	if k, small := immediate(v, 8); small {
		e.OpImm(amd64.Cmp, 8, word, k)
	} else {
		e.Op(amd64.Cmp, 8, e.reg(v), word)
	}
	e.JumpFarIf(amd64.NotEqual, e.compiler.leave)
}
