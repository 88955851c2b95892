package x86

import (
	"errors"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A translator writes the IR of one instruction.
type translator struct {
	*ir.Builder
	instruction
	mode     mode
	nextMode mode   // a handler may change it before it jumps
	nextIP   uint64 // the offset in CS of the instruction that follows
	alone    bool   // the machine has one CPU
	watched  int    // how many accesses have been compared with the debug registers
}

// translate builds the instruction that code begins with, and returns its length, or 0 if code is too
// short to tell.
func translate(b *ir.Builder, code []byte, alone bool) int {
	m := mode(b.Mode())
	in, decodeErr := decode(code, m.codeSize())
	if errors.Is(decodeErr, errTruncated) {
		return 0
	}
	t := translator{Builder: b, instruction: in, mode: m, nextMode: m.afterInstruction(), alone: alone}
	t.nextIP = m.offset(b.PC() + uint64(in.length))
	t.checkCodeLimit()
	switch {
	case errors.Is(decodeErr, errTooLong):
		t.fault(vectorGP)
	case decodeErr != nil && isLaterExtension(in, code[:in.length]):
		t.helper(helperLaterExtension)
	case decodeErr != nil:
		t.faultBecause(t.always(), vectorUD, unknownOpcode)
	default:
		in.translate(&t)
	}
	if m&modeShadow != 0 {
		t.Mark(ir.Poll)
	}
	t.Next(m.linear(t.nextIP), uint64(t.nextMode))
	return in.length
}

func (t *translator) checkCodeLimit() {
	if t.mode.is64() || t.mode.isFlat(cs) {
		return
	}
	last := t.mode.offset(t.PC()) + uint64(t.length) - 1
	t.faultBecause(t.Get(segmentWord(cs, fieldLimit), 8).IsK(ir.LessU, last), vectorGP, outsideSegment)
}

func (t *translator) always() ir.Value { return t.Const(1, 1) }

// faultIf raises an exception, whose error code if any is 0, if cond is not 0.
func (t *translator) faultIf(cond ir.Value, v vector) { t.faultBecause(cond, v, unexplained) }

func (t *translator) faultBecause(cond ir.Value, v vector, why reason) {
	t.helperInsteadIf(cond, helperFault, t.Const(1, uint64(v)), t.Const(1, uint64(why)))
}

func (t *translator) fault(v vector) { t.faultIf(t.always(), v) }

// privileged reports whether the CPU is in ring 0, and raises #GP if not.
func (t *translator) privileged() bool {
	if t.mode.cpl() != 0 {
		t.faultBecause(t.always(), vectorGP, notRing0)
	}
	return t.mode.cpl() == 0
}

// protected reports whether descriptors are in use, and raises #UD if not.
func (t *translator) protected() bool {
	if t.mode&modeProtected == 0 {
		t.fault(vectorUD)
	}
	return t.mode&modeProtected != 0
}

// helper ends the instruction with Go code, which gets up to three arguments. If the helper may
// fault, the instruction must have no other effects.
func (t *translator) helper(h helper, args ...ir.Value) { t.Helper(t.helperID(h), args...) }

// helperInsteadIf drops the instruction's effects and runs a helper in their place, if cond is not 0.
func (t *translator) helperInsteadIf(cond ir.Value, h helper, args ...ir.Value) {
	t.TrapIf(cond, t.helperID(h), args...)
}

// jumpIf goes to an offset in CS if cond is not 0.
func (t *translator) jumpIf(cond, offset ir.Value) {
	if !t.mode.is64() {
		offset = offset.Resize(4).AddK(t.mode.codeBase())
	}
	t.JumpIf(cond, offset, t.Const(8, uint64(t.nextMode)))
}

func (t *translator) jump(offset ir.Value) { t.jumpIf(t.always(), offset) }
