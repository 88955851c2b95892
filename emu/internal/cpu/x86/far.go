package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// farPointer returns the selector and offset of a far JMP or CALL.
func (t *translator) farPointer() (sel, offset ir.Value) {
	if t.isMemory {
		offset = t.load(0, t.operandSize)
		return t.load(t.operandSize, 2), offset
	}
	return t.Const(2, t.immediate2), t.Const(t.operandSize, t.immediate)
}

func jmpFar(t *translator) {
	sel, offset := t.farPointer()
	t.helper(helperJumpFar, sel, offset)
}

func callFar(t *translator) {
	sel, offset := t.farPointer()
	t.helper(helperCallFar, sel, offset)
}

func retFar(t *translator) { t.helper(helperReturnFar, t.Const(2, t.immediate)) }

var (
	helperJumpFar = newHelper(func(c *CPU, in *invocation) error { return c.transferFar(in, byJump) })
	helperCallFar = newHelper(func(c *CPU, in *invocation) error { return c.transferFar(in, byCall) })
)

// A transfer is the way in which control reaches other code.
type transfer int

const (
	byJump transfer = iota
	byCall          // or by an interrupt
	byReturn
)

func (c *CPU) transferFar(in *invocation, how transfer) error {
	sel, offset := selector(in.args[0]), in.args[1]
	code := c.realSegment(cs, sel)
	if c.protected() {
		d, err := c.descriptor(sel, vectorGP)
		if err != nil {
			return err
		}
		if !d.is(segS) {
			return c.transferThroughGate(&d, how)
		}
		if !d.conforming() && sel.rpl() > c.CPL {
			return selectorFault(vectorGP, sel, "has an RPL above the CPL")
		}
		if err := c.checkCode(&d, c.CPL, vectorGP); err != nil {
			return err
		}
		code = d.segment
	}
	if how == byCall {
		st := c.currentStack()
		st.push(in.operandSize, c.Segments[cs].Selector, c.ip)
		if err := st.commit(); err != nil {
			return err
		}
	}
	return c.enterCode(code, offset, c.CPL)
}

// checkCode makes sure that a descriptor is code that can run at a privilege level.
func (c *CPU) checkCode(d *descriptor, cpl uint64, v vector) error {
	switch {
	case !d.isCode():
		return selectorFault(v, d.selector(), "is not a code segment")
	case d.dpl() > cpl || d.dpl() < cpl && !d.conforming():
		return selectorFault(v, d.selector(), "is code of the wrong privilege")
	case c.longMode() && d.is(segL|segDB):
		return selectorFault(v, d.selector(), "has both L and D set")
	}
	return c.present(d, vectorNP)
}

// enterCode loads CS, the instruction pointer and the privilege level.
func (c *CPU) enterCode(code segment, offset, cpl uint64) error {
	if c.protected() {
		code.Selector = uint64(code.selector().withRPL(cpl))
	}
	c.Segments[cs], c.CPL, c.ip = code, cpl, offset
	if c.is64() {
		if !canonical(offset) {
			return newException(vectorGP, 0, "the target %#x is not canonical", offset)
		}
	} else if c.ip &= mask(4); c.ip > code.Limit {
		return newException(vectorGP, 0, "the target %#x is beyond the limit of its code segment", c.ip)
	}
	return nil
}

func (c *CPU) transferThroughGate(gate *descriptor, how transfer) error {
	kind := gate.systemType()
	isTask := !c.longMode() && (kind == typeTaskGate || kind == typeTSS || kind == typeTSS16)
	switch {
	case !isTask && !c.isCallGate(gate):
		return selectorFault(vectorGP, gate.selector(), "is not code, a call gate or an available task")
	case !gate.visibleAt(c.CPL):
		return selectorFault(vectorGP, gate.selector(), "is too privileged")
	case !gate.is(segP):
		return selectorFault(vectorNP, gate.selector(), "is not present")
	case kind == typeTaskGate:
		return c.switchTask(gate.gateSelector(), how)
	case isTask:
		return c.switchTask(gate.selector(), how)
	}
	if err := c.widen(gate); err != nil {
		return err
	}
	code, cpl, err := c.gateTarget(gate, how)
	if err == nil && how == byCall {
		err = c.pushCallFrame(gate, cpl)
	}
	if err != nil {
		return err
	}
	return c.enterCode(code, gate.gateOffset(), cpl)
}

// gateTarget returns the code that a gate leads to, and the privilege level at which it will run.
func (c *CPU) gateTarget(gate *descriptor, how transfer) (code segment, cpl uint64, err error) {
	d, err := c.descriptor(gate.gateSelector(), vectorGP)
	if err != nil {
		return code, 0, err
	}
	if cpl = c.CPL; how == byCall && !d.conforming() {
		cpl = min(cpl, d.dpl())
	}
	if c.longMode() && d.isCode() && !d.is(segL) {
		return code, 0, selectorFault(vectorGP, d.selector(), "is not 64-bit code, as a gate's target must be")
	}
	err = c.checkCode(&d, cpl, vectorGP)
	return d.segment, cpl, err
}

// pushCallFrame pushes the return address for a call gate. Into an inner ring, it first changes stacks
// and copies the parameters.
func (c *CPU) pushCallFrame(gate *descriptor, cpl uint64) (err error) {
	size := c.gateSize(gate)
	st := c.newStack(c.Segments[ss], c.GPR[rsp], c.CPL, c.longMode())
	if outer := st; cpl < c.CPL {
		if st, err = c.innerStack(cpl); err != nil {
			return err
		}
		st.push(size, c.Segments[ss].Selector, c.GPR[rsp])
		if !c.longMode() {
			parameters := make([]uint64, gate.gateParameters())
			for i := range parameters {
				parameters[len(parameters)-1-i] = outer.pop(size)
			}
			if outer.err != nil {
				return outer.err
			}
			st.push(size, parameters...)
		}
	}
	st.push(size, c.Segments[cs].Selector, c.ip)
	return st.commit()
}

var helperReturnFar = newHelper(func(c *CPU, in *invocation) error {
	st := c.currentStack()
	offset, sel := st.pop(in.operandSize), selector(st.pop(in.operandSize))
	st.move(in.args[0])
	if st.err != nil {
		return st.err
	}
	outward := c.protected() && sel.rpl() > c.CPL
	if err := c.returnTo(sel, offset, st, in.operandSize, outward); err != nil || !outward {
		return err
	}
	st = c.currentStack()
	st.move(in.args[0])
	return st.commit()
})

// returnTo ends a far RET or an IRET. If popStack is set, SS and the stack pointer are still on st.
func (c *CPU) returnTo(sel selector, offset uint64, st *stack, size int, popStack bool) error {
	if !c.protected() {
		c.GPR[rsp] = st.rsp
		return c.enterCode(c.realSegment(cs, sel), offset, c.CPL)
	}
	d, err := c.descriptor(sel, vectorGP)
	if err != nil {
		return err
	}
	cpl, outward := sel.rpl(), sel.rpl() > c.CPL
	if cpl < c.CPL {
		return selectorFault(vectorGP, sel, "would return to an inner ring")
	}
	if err := c.checkCode(&d, cpl, vectorGP); err != nil {
		return err
	}
	if popStack {
		c.popOuterStack(st, size, cpl, c.longMode() && d.is(segL))
	}
	if err := st.commit(); err != nil {
		return err
	}
	err = c.enterCode(d.segment, offset, cpl)
	if outward {
		c.dropPrivilegedSegments()
	}
	return err
}

// popOuterStack turns st into the stack that is saved on it. A 16-bit stack gets only SP, as on hardware.
func (c *CPU) popOuterStack(st *stack, size int, cpl uint64, is64 bool) {
	pointer, sel := st.pop(size), selector(st.pop(size))
	if st.err != nil {
		return
	}
	st.segment, st.err = c.stackSegment(sel, cpl, is64, vectorGP)
	if !is64 && !st.segment.is(segDB) {
		pointer = st.rsp&^mask(2) | pointer&mask(2)
	}
	st.rsp = pointer
}
