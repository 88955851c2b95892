package jit

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
)

// emitter writes the code of a program.
type emitter struct {
	*amd64.Assembler
	compiler *native
	trace    *Trace
	program  *program
	placement
	// words has the values read from each word of the frame.
	words map[int][]*value

	now    int // the index of the current step
	inExit bool
	// pinned has a bit for each register that the current instruction uses.
	pinned      uint16
	pinnedSlots []int
	// inFlags is the probe that the host's flags show, if Clobbers is still flagsAt.
	inFlags formula
	flagsAt int
	// at is where the fleeting group that has just been checked is.
	at amd64.Operand

	body, spent amd64.Label
	links       []pendingLink
	failed      bool
}

type pendingLink struct {
	to Place
	at amd64.Label
}

// emit writes the whole trace, and reports whether it could.
//
//	entry:  mov  byte [ran+id], 1
//	again:  sub  budget, length
//	        js   spent
//	body:   ...
//	spent:  add  budget, length
//	        mov  [pc], first
//	        jmp  leave
func (e *emitter) emit() bool {
	e.homes, e.words, e.flagsAt = make([]home, len(e.program.values)), map[int][]*value{}, -1
	for _, v := range e.program.values {
		if v.kind == word {
			e.homes[v.id] = home{uint16(v.imm), v.size}
			e.words[int(v.imm)] = append(e.words[int(v.imm)], v)
		}
	}
	if e.trace.Ran >= 0 {
		e.StoreImm(1, inFrame(unsafe.Offsetof(frame.Frame{}.Ran)+uintptr(e.trace.Ran)), 1)
	}
	e.spent = e.NewLabel()
	e.OpImm(amd64.Sub, 8, amd64.R(budgetReg), int32(e.program.length))
	e.JumpIf(amd64.Sign, e.spent)
	e.body = e.Here()
	for e.now = range e.program.steps {
		e.step(&e.program.steps[e.now])
		e.unpin()
	}
	e.Cold = true
	e.Bind(e.spent)
	e.OpImm(amd64.Add, 8, amd64.R(budgetReg), int32(e.program.length))
	e.setWord(wordPC, e.trace.Hops[0].Insn.PC)
	e.JumpFar(e.compiler.leave)
	return !e.failed
}

func (e *emitter) step(s *step) {
	switch s.kind {
	case define:
		if s.value.computed {
			e.compute(s.value)
		}
	case guard:
		out := e.NewLabel()
		e.JumpIf(e.condition(s.value), out)
		e.aside(out, func() { e.exit(s.exit) })
	case check:
		e.check(s.group, s.exit)
	case load:
		if s.value.computed {
			e.load(s.value, s.access)
		}
	case store:
		e.store(s.value, s.access)
	case commit:
		e.state = assign(e.state, s.word, s.value)
	case finish:
		e.exit(s.exit)
	}
}

// aside writes code in the cold section, at a label, that leaves no mark on
// what the main path knows.
func (e *emitter) aside(label amd64.Label, write func()) {
	placement, pinned, inFlags, flagsAt, clobbers := e.placement, e.pinned, e.inFlags, e.flagsAt, e.Clobbers
	e.placement, e.Cold = placement.clone(), true
	e.Bind(label)
	write()
	e.placement, e.pinned, e.inFlags, e.flagsAt, e.Clobbers = placement, pinned, inFlags, flagsAt, clobbers
	e.Cold, e.inExit = false, false
}
