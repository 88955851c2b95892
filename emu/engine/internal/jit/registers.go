package jit

import (
	"math"
	"slices"
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/eval"
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
)

// RAX and RDX are scratch, which nothing in this file touches, and neither
// does it change the flags.
const (
	frameReg  = amd64.RBX
	budgetReg = amd64.R15
	// frameBias is how far into the frame its register points, so that the
	// first 32 words are within a byte's reach.
	frameBias = 128
	// moveXMM carries words from one slot to another.
	moveXMM = 7
)

var allocatable = [...]amd64.Reg{
	amd64.RCX, amd64.RSI, amd64.RDI, amd64.RBP, amd64.R8, amd64.R9, amd64.R10, amd64.R11, amd64.R12, amd64.R13, amd64.R14,
}

const firstSpill = int(unsafe.Offsetof(frame.Frame{}.Spill) / 8)

// inFrame is the memory at an offset in the frame.
func inFrame(offset uintptr) amd64.Operand { return amd64.At(frameReg, int32(offset)-frameBias) }

// slot is a word of the frame.
func slot(index int) amd64.Operand { return inFrame(uintptr(8 * index)) }

// placement is where the values are at one point of the code.
type placement struct {
	regs [16]*value
	// homes has, by a value's id, the slot that holds it.
	homes []home
	// state is the committed words, and written those that the frame has been given.
	state, written []assignment
	spills         int
}

// home is a slot whose low size bytes are a value. A size of 0 means none.
type home struct {
	slot uint16
	size uint8
}

func (p placement) clone() placement {
	p.homes, p.state, p.written = slices.Clone(p.homes), slices.Clone(p.state), slices.Clone(p.written)
	return p
}

func (e *emitter) regOf(v *value) (amd64.Reg, bool) {
	i := slices.Index(e.regs[:], v)
	return amd64.Reg(i), i >= 0
}

// live reports whether the current step or a later one needs v.
func (e *emitter) live(v *value) bool {
	if e.inExit {
		return v.wanted > 0
	}
	return v.last >= e.now
}

// reg brings v to a register, where it stays until unpin.
func (e *emitter) reg(v *value) amd64.Reg {
	r, found := e.regOf(v)
	if !found {
		r = e.vacate()
		e.copyTo(r, v)
		e.regs[r] = v
	}
	e.pinned |= 1 << r
	return r
}

// copyTo loads v into a register that does not become its place.
func (e *emitter) copyTo(dst amd64.Reg, v *value) {
	switch r, found := e.regOf(v); {
	case found && r == dst:
	case found:
		e.Load(8, dst, amd64.R(r))
	case v.isConstant():
		e.LoadImm(dst, v.imm)
	default:
		e.Load(e.homes[v.id].size, dst, slot(int(e.homes[v.id].slot)))
	}
}

// operand is v as a register, or as memory if this is its last use. Nothing may
// be allocated between taking a memory operand and using it, unless result does it.
func (e *emitter) operand(v *value, size uint8) amd64.Operand {
	if _, found := e.regOf(v); !found && e.homes[v.id].size >= size && e.nextUse(v) == never {
		e.pinnedSlots = append(e.pinnedSlots, int(e.homes[v.id].slot))
		return slot(int(e.homes[v.id].slot))
	}
	return amd64.R(e.reg(v))
}

// immediate is v as an operand of size bytes, if it can be one.
func immediate(v *value, size uint8) (int32, bool) {
	k := eval.Signed(v.imm, size)
	return int32(k), v.isConstant() && k == int64(int32(k))
}

// result gives v a register, which is that of like if like is no longer needed.
// The register's content is unchanged.
func (e *emitter) result(v, like *value) amd64.Reg {
	r, found := e.regOf(like)
	if like == nil || !found || e.inExit || like.last > e.now {
		r = e.vacate()
	}
	e.regs[r], e.pinned = v, e.pinned|1<<r
	return r
}

// resultFrom is result, with the register holding a copy of from.
func (e *emitter) resultFrom(v, from *value) amd64.Reg {
	old, found := e.regOf(from)
	if found {
		e.pinned |= 1 << old
	}
	r := e.result(v, from)
	if !found || r != old {
		e.copyTo(r, from)
	}
	return r
}

func (e *emitter) unpin() { e.pinned, e.pinnedSlots = 0, e.pinnedSlots[:0] }

const never = math.MaxInt32

// nextUse is the next step, after the current one, that uses v on the main path.
func (e *emitter) nextUse(v *value) int {
	if !e.inExit {
		for _, use := range slices.Backward(v.uses) {
			if use > e.now {
				return use
			}
		}
	}
	return never
}

// vacate frees a register: an unused one, or that whose value is needed last.
func (e *emitter) vacate() (best amd64.Reg) {
	bestScore := -1
	for _, r := range allocatable {
		v := e.regs[r]
		if e.pinned>>r&1 != 0 {
			continue
		}
		if v == nil || !e.live(v) {
			e.regs[r] = nil
			return r
		}
		if score := e.evictionScore(v); score > bestScore {
			best, bestScore = r, score
		}
	}
	e.save(best)
	e.regs[best] = nil
	return best
}

func (e *emitter) evictionScore(v *value) int {
	switch next := e.nextUse(v); {
	case v.isConstant():
		return never + 3
	case next < never:
		return next
	case e.homes[v.id].size != 0:
		return never + 2
	case e.unwritten(v) >= 0:
		return never + 1
	default:
		return never
	}
}

// unwritten is a word of the state that is yet to be given v, or -1.
func (e *emitter) unwritten(v *value) int {
	for _, a := range e.state {
		if a.value == v && !e.isWritten(a) && !slices.Contains(e.pinnedSlots, a.word) {
			return a.word
		}
	}
	return -1
}

func (e *emitter) isWritten(a assignment) bool {
	return assigned(e.written, a.word) == a.value || e.homes[a.value.id] == home{uint16(a.word), 8}
}

// save gives the value in a register a home, if it needs one.
func (e *emitter) save(r amd64.Reg) {
	v := e.regs[r]
	if v.isConstant() || e.homes[v.id].size != 0 {
		return
	}
	if word := e.unwritten(v); word >= 0 {
		e.write(word, v)
		return
	}
	e.homes[v.id] = home{e.newSpill(), 8}
	e.Store(8, slot(int(e.homes[v.id].slot)), r)
}

func (e *emitter) newSpill() uint16 {
	if e.spills == frame.SpillSlots {
		e.failed = true
		return uint16(firstSpill)
	}
	e.spills++
	return uint16(firstSpill + e.spills - 1)
}

// write gives a word of the frame the value v, which is in a register or is a small constant.
func (e *emitter) write(word int, v *value) {
	e.evacuate(word, assigned(e.written, word))
	for _, old := range e.words[word] {
		e.evacuate(word, old)
	}
	if r, found := e.regOf(v); found {
		e.Store(8, slot(word), r)
	} else {
		e.StoreImm(8, slot(word), int32(v.imm))
	}
	e.written = assign(e.written, word, v)
	if e.homes[v.id].size == 0 && !v.isConstant() {
		e.homes[v.id] = home{uint16(word), 8}
	}
}

// evacuate takes a value out of a word that is about to be overwritten.
func (e *emitter) evacuate(word int, v *value) {
	if v == nil || e.homes[v.id].size == 0 || int(e.homes[v.id].slot) != word {
		return
	}
	h := &e.homes[v.id]
	if _, found := e.regOf(v); found || !e.live(v) {
		*h = home{}
		return
	}
	h.slot = e.newSpill()
	e.ToXMM(8, moveXMM, slot(word))
	e.FromXMM(8, slot(int(h.slot)), moveXMM)
}
