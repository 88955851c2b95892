package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// An event is something that enters a handler through the IDT.
type event struct {
	vector   vector
	software bool // INT n, INT3 or INTO, which need the gate's permission
	hasCode  bool
	code     uint64
	resume   bool // a fault, whose saved flags have RF set
}

// deliver enters the handler of an event, to which c.ip is the return address.
func (c *CPU) deliver(e event) error {
	if c.CR0&cr0PE == 0 {
		return c.deliverReal(e.vector)
	}
	gate, err := c.gate(e)
	if err != nil {
		return err
	}
	if gate.systemType() == typeTaskGate {
		return c.deliverToTask(e, gate.gateSelector())
	}
	code, cpl, err := c.gateTarget(&gate, byCall)
	if err != nil {
		return err
	}
	if c.RFLAGS&flagVM != 0 && cpl != 0 {
		return selectorFault(vectorGP, code.selector(), "is not ring 0, as a handler for virtual-8086 mode must be")
	}
	if err := c.pushFrame(e, &gate, cpl); err != nil {
		return err
	}
	c.RFLAGS &^= flagTF | flagNT | flagVM
	if gate.systemType()&^type32Bit == typeInterruptGate16 {
		c.RFLAGS &^= flagIF
	}
	return c.enterCode(code, gate.gateOffset(), cpl)
}

func (c *CPU) deliverReal(v vector) error {
	table := &c.Segments[idtr]
	if 4*uint64(v)+3 > table.Limit {
		return gateFault(vectorGP, v, "is beyond the limit of the IDT")
	}
	pointer, err := c.readSystem(table.Base+4*uint64(v), 4)
	if err != nil {
		return err
	}
	st := c.currentStack()
	st.push(2, c.rflags(), c.Segments[cs].Selector, c.ip)
	if err := st.commit(); err != nil {
		return err
	}
	c.RFLAGS &^= flagIF | flagTF | flagAC
	return c.enterCode(c.realSegment(cs, selector(pointer>>16)), pointer&0xffff, 0)
}

func (c *CPU) deliverToTask(e event, tss selector) error {
	if err := c.switchTask(tss, byCall); err != nil || !e.hasCode {
		return err
	}
	st := c.currentStack()
	st.push(tssWordSize(&c.Segments[tr]), e.code)
	return st.commit()
}

// gate reads and checks an event's entry in the IDT.
func (c *CPU) gate(e event) (gate descriptor, err error) {
	table, size := &c.Segments[idtr], uint64(8)
	if c.longMode() {
		size = 16
	}
	if (uint64(e.vector)+1)*size-1 > table.Limit {
		return gate, gateFault(vectorGP, e.vector, "is beyond the limit of the IDT")
	}
	address := table.Base + uint64(e.vector)*size
	low, err := c.readSystem(address, 8)
	if gate = parseDescriptor(0, address, low); err == nil && c.longMode() {
		gate.high, err = c.readSystem(address+8, 4)
	}
	switch {
	case err != nil:
	case !c.isInterruptGate(&gate):
		err = gateFault(vectorGP, e.vector, "has no valid gate")
	case e.software && gate.dpl() < c.CPL:
		err = gateFault(vectorGP, e.vector, "has a gate that is too privileged")
	case !gate.is(segP):
		err = gateFault(vectorNP, e.vector, "has a gate that is not present")
	}
	return gate, err
}

func (c *CPU) isInterruptGate(gate *descriptor) bool {
	switch gate.systemType() {
	case typeInterruptGate, typeTrapGate:
		return true
	case typeInterruptGate16, typeTrapGate16, typeTaskGate:
		return !c.longMode()
	}
	return false
}

// handlerStack picks the stack for a handler that runs at cpl.
func (c *CPU) handlerStack(gate *descriptor, cpl uint64) (st *stack, err error) {
	st = c.newStack(c.Segments[ss], c.GPR[rsp], cpl, c.longMode())
	switch ist := gate.gateIST(); {
	case c.longMode() && ist != 0:
		if cpl < c.CPL {
			st.segment = nullSegment(selector(cpl))
		}
		st.rsp, err = c.readTSS(tssIST1+8*(ist-1), 8)
	case cpl < c.CPL:
		st, err = c.innerStack(cpl)
	}
	if err == nil && c.longMode() {
		st.rsp &^= 15
	}
	return st, err
}

func (c *CPU) pushFrame(e event, gate *descriptor, cpl uint64) error {
	st, err := c.handlerStack(gate, cpl)
	if err != nil {
		return err
	}
	size, flags := c.gateSize(gate), c.rflags()
	if e.resume {
		flags |= flagRF
	}
	if flags&flagVM != 0 {
		for _, n := range []int{gs, fs, ds, es} {
			st.push(size, c.Segments[n].Selector)
			c.Segments[n] = nullSegment(0)
		}
	}
	if cpl < c.CPL || c.longMode() {
		st.push(size, c.Segments[ss].Selector, c.GPR[rsp])
	}
	st.push(size, flags, c.Segments[cs].Selector, c.ip)
	if e.hasCode {
		st.push(size, e.code)
	}
	return st.commit()
}

func intN(t *translator) {
	if t.mode&modeVM == 0 || t.ioPrivileged() {
		t.helper(helperINT, t.read(0))
	}
}

func int3(t *translator) { t.helper(helperTrap, t.Const(1, uint64(vectorBP))) }
func int1(t *translator) { t.helper(helperTrap, t.Const(1, uint64(vectorDB))) }

func into(t *translator) {
	t.helperInsteadIf(t.flags().Test(ir.Overflow), helperTrap, t.Const(1, uint64(vectorOF)))
}

func bound(t *translator) {
	index, size := t.read(0), t.operandSize
	t.faultIf(index.Is(ir.LessS, t.load(0, size)).Or(index.Is(ir.GreaterS, t.load(size, size))), vectorBR)
}

func ud(t *translator) { t.fault(vectorUD) }

func iret(t *translator) {
	if t.mode&modeVM == 0 || t.ioPrivileged() {
		t.helper(helperIRET)
	}
}

var helperIRET = newHelper(func(c *CPU, in *invocation) (err error) {
	c.NMIBlocked = 0
	switch {
	case !c.protected() || c.RFLAGS&flagNT == 0:
		err = c.returnFromInterrupt(in.operandSize)
	case c.longMode():
		err = newException(vectorGP, 0, "IRET with NT set, but long mode has no tasks")
	default:
		var link uint64
		if link, err = c.readTSS(tssLink, 2); err == nil {
			err = c.switchTask(selector(link), byReturn)
		}
	}
	if err == nil && c.Depth > 0 {
		c.host.Leave()
	}
	return err
})

func (c *CPU) returnFromInterrupt(size int) error {
	st := c.currentStack()
	offset, sel, flags := st.pop(size), selector(st.pop(size)), st.pop(size)
	if st.err != nil {
		return st.err
	}
	writable := writableFlags(int(c.CPL), int(c.iopl()), size)
	if c.protected() && c.CPL == 0 {
		if flags&flagVM != 0 && !c.longMode() {
			return c.returnToVirtual8086(st, sel, offset, flags)
		}
		writable |= (flagVIF | flagVIP) & mask(size)
	}
	c.setRFLAGS(c.rflags()&^writable | flags&writable)
	c.Mode |= uint64(modeRF.when(flags&flagRF != 0 && mode(c.Mode)&modeArmed != 0))
	return c.returnTo(sel, offset, st, size, c.is64() || sel.rpl() > c.CPL)
}

func (c *CPU) returnToVirtual8086(st *stack, code selector, offset, flags uint64) error {
	c.GPR[rsp] = st.pop(4)
	for _, n := range []int{ss, es, ds, fs, gs} {
		c.Segments[n] = virtual8086Segment(selector(st.pop(4)))
	}
	if st.err != nil {
		return st.err
	}
	c.setRFLAGS(flags)
	return c.enterCode(virtual8086Segment(code), offset&0xffff, 3)
}
