package export

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// maxFrames bounds a stack, since a call need not ever return.
const maxFrames = 512

// A frame is a function that is running, or an exception being handled.
type frame struct {
	name      string
	exception bool
	// call is the caller's instruction, and resume where it will go on. Both
	// are 0 at the bottom of a stack or of a handler.
	call, resume uint64
}

// stacks keeps each CPU's call stack, from the marks of calls and returns.
// Where those do not tell, as at the start or after a change of thread, it
// unwinds the stack in memory.
type stacks struct {
	cursor *replay.Cursor
	frames [][]frame
	names  map[uint64]string
	// pushed and popped are told of each change, with the position from which it holds.
	pushed func(cpu int, f frame, position uint64)
	popped func(cpu int, position uint64)
}

func newStacks(cursor *replay.Cursor, pushed func(int, frame, uint64), popped func(int, uint64)) *stacks {
	s := &stacks{cursor, make([][]frame, cursor.View().Machine.Shape.CPUs), map[uint64]string{}, pushed, popped}
	for cpu := range s.frames {
		if cursor.View().State(cpu).Header().Status != ir.NotStarted {
			s.unwind(cpu)
		}
	}
	return s
}

// before is to be called with a step before the stack is taken as that step's.
func (s *stacks) before(step *replay.Step) {
	if len(s.frames[step.CPU]) == 0 {
		s.push(step.CPU, frame{name: s.nameAt(step.PC)}, step.Position)
	}
}

// after makes the stack that of the CPU's next step.
func (s *stacks) after(step *replay.Step) {
	if step.Ending == engine.FellThrough && len(step.Notes) == 0 {
		return
	}
	cpu, pc, now := step.CPU, s.cursor.View().Engine.Header(step.CPU).PC, step.Position+1
	left := false
	for i := range step.Notes {
		switch note := &step.Notes[i]; note.Kind {
		case journal.Enter:
			s.enter(cpu, frame{name: note.Exception.Name, exception: true}, pc)
			left = false
		case journal.Leave:
			s.cut(cpu, max(s.base(cpu)-1, 0), now)
			left = true
		default:
		}
	}
	if left {
		s.resume(cpu, pc)
	}
	if step.Ending == engine.Jumped {
		switch marks := step.Insn.Marks; {
		case marks&ir.Call != 0 && pc != step.Insn.NextPC && len(s.frames[cpu]) < maxFrames:
			s.push(cpu, frame{name: s.nameAt(pc), call: step.PC, resume: step.Insn.NextPC}, now)
		case marks&ir.Return != 0:
			s.returnTo(cpu, pc)
		}
	}
	// A jump into another function is a tail call, or a return without the mark.
	top := s.frames[cpu][len(s.frames[cpu])-1]
	if name := s.functionAt(pc); name != "" && name != top.name {
		if s.cut(cpu, len(s.frames[cpu])-1, now); pc != top.resume || len(s.frames[cpu]) == 0 {
			s.push(cpu, frame{name: name, call: top.call, resume: top.resume}, now)
		}
	}
}

func (s *stacks) enter(cpu int, exception frame, pc uint64) {
	now := s.cursor.Position()
	if len(s.frames[cpu]) >= maxFrames {
		s.cut(cpu, 0, now)
	}
	s.push(cpu, exception, now)
	s.push(cpu, frame{name: s.nameAt(pc)}, now)
}

// resume follows the return from a handler, which may be to another thread.
func (s *stacks) resume(cpu int, pc uint64) {
	frames := s.frames[cpu]
	if len(frames) == 0 || frames[len(frames)-1].exception || s.functionAt(pc) != "" && s.functionAt(pc) != frames[len(frames)-1].name {
		s.unwind(cpu)
	}
}

func (s *stacks) returnTo(cpu int, pc uint64) {
	for i, f := range slices.Backward(s.frames[cpu]) {
		if f.exception {
			break
		}
		if f.resume == pc && f.call != 0 {
			s.cut(cpu, i, s.cursor.Position())
			return
		}
	}
	s.unwind(cpu)
}

// base is the index of the first frame of the innermost handler, or 0.
func (s *stacks) base(cpu int) int {
	for i, f := range slices.Backward(s.frames[cpu]) {
		if f.exception {
			return i + 1
		}
	}
	return 0
}

// unwind replaces the frames from the base on with those of a backtrace.
func (s *stacks) unwind(cpu int) {
	const limit = 64
	var found []frame
	call := uint64(0)
	for i, f := range slices.Backward(listing.Backtrace(s.cursor, cpu, limit)) {
		// A thread's stack begins with a made-up return to the start of a function.
		symbol, _ := s.cursor.Recording().Symbols().SymbolAt(f.Address)
		if f.Inlined || found == nil && i > 0 && symbol.Address == f.Address {
			continue
		}
		next := frame{name: cmp.Or(f.Function, fmt.Sprintf("%#x", f.Address))}
		if call != 0 {
			next.call, next.resume = call-1, call
		}
		found, call = append(found, next), f.Address
	}
	kept, now := s.base(cpu), s.cursor.Position()
	for kept < len(s.frames[cpu]) && len(found) > 0 && s.frames[cpu][kept].name == found[0].name && s.frames[cpu][kept].resume == found[0].resume {
		kept, found = kept+1, found[1:]
	}
	s.cut(cpu, kept, now)
	for _, f := range found {
		s.push(cpu, f, now)
	}
	if n := len(s.frames[cpu]); n == 0 || s.frames[cpu][n-1].exception {
		s.push(cpu, frame{name: s.nameAt(s.cursor.View().Engine.Header(cpu).PC)}, now)
	}
}

func (s *stacks) push(cpu int, f frame, position uint64) {
	s.frames[cpu] = append(s.frames[cpu], f)
	s.pushed(cpu, f, position)
}

// cut leaves a CPU so many frames.
func (s *stacks) cut(cpu, frames int, position uint64) {
	for len(s.frames[cpu]) > frames {
		s.frames[cpu] = s.frames[cpu][:len(s.frames[cpu])-1]
		s.popped(cpu, position)
	}
}

func (s *stacks) functionAt(pc uint64) string {
	name, known := s.names[pc]
	if !known {
		name = listing.FunctionAt(s.cursor.Recording().Symbols(), pc)
		s.names[pc] = name
	}
	return name
}

func (s *stacks) nameAt(pc uint64) string {
	if name := s.functionAt(pc); name != "" {
		return name
	}
	return fmt.Sprintf("%#x", pc)
}
