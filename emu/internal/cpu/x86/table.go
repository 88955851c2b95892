package x86

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

func sgdt(t *translator) { t.storeTable(gdtr) }
func sidt(t *translator) { t.storeTable(idtr) }
func lgdt(t *translator) { t.loadTable(gdtr) }
func lidt(t *translator) { t.loadTable(idtr) }

func (t *translator) tableBaseSize() int { return max(t.mode.codeSize(), 4) }

func (t *translator) storeTable(n int) {
	t.store(0, t.Get(segmentWord(n, fieldLimit), 2))
	t.store(2, t.Get(segmentWord(n, fieldBase), t.tableBaseSize()))
}

func (t *translator) loadTable(n int) {
	if !t.privileged() {
		return
	}
	t.Put(segmentWord(n, fieldLimit), t.load(0, 2))
	base := t.load(2, t.tableBaseSize())
	if t.mode.is64() {
		t.requireCanonical(base)
	} else if t.operandSize == 2 {
		base = base.AndK(mask(3))
	}
	t.Put(segmentWord(n, fieldBase), base)
}

func sldt(t *translator) { t.storeSelector(ldtr) }
func str(t *translator)  { t.storeSelector(tr) }

func (t *translator) storeSelector(n int) {
	if t.protected() {
		t.writeWord(0, t.Get(segmentWord(n, fieldSelector), 2))
	}
}

func lldt(t *translator) {
	if t.protected() && t.privileged() {
		t.helper(helperLLDT, t.read(0))
	}
}

func ltr(t *translator) {
	if t.protected() && t.privileged() {
		t.helper(helperLTR, t.read(0))
	}
}

var helperLLDT = newHelper(func(c *CPU, in *invocation) error {
	return c.loadLDT(selector(in.args[0]), vectorGP, vectorNP)
})

func (c *CPU) loadLDT(sel selector, invalid, absent vector) error {
	if sel.null() {
		c.Segments[ldtr] = nullSegment(sel)
		return nil
	}
	d, err := c.systemDescriptor(sel, invalid, absent, "an LDT", typeLDT)
	c.Segments[ldtr] = d.segment
	return err
}

var helperLTR = newHelper(func(c *CPU, in *invocation) error {
	d, err := c.systemDescriptor(selector(in.args[0]), vectorGP, vectorNP, "an available TSS", typeTSS, typeTSS16)
	if err != nil {
		return err
	}
	err = c.setType(&d, typeBusy, true)
	c.Segments[tr] = d.segment
	return err
})

// systemDescriptor reads the descriptor of an LDT or a TSS, which must be in the GDT and of a given type.
func (c *CPU) systemDescriptor(sel selector, invalid, absent vector, what string, types ...uint64) (descriptor, error) {
	if sel&selectorLDT != 0 {
		return descriptor{}, selectorFault(invalid, sel, "is not in the GDT")
	}
	d, err := c.descriptor(sel, invalid)
	switch {
	case err != nil:
	case !slices.Contains(types, d.systemType()) || c.longMode() && d.systemType() == typeTSS16:
		err = selectorFault(invalid, sel, "is not "+what)
	case !d.is(segP):
		err = selectorFault(absent, sel, "is not present")
	default:
		if err = c.widen(&d); err == nil && !canonical(d.Base) {
			err = selectorFault(invalid, sel, "has a base that is not canonical")
		}
	}
	return d, err
}

func verr(t *translator) { t.inspect(helperVERR) }
func verw(t *translator) { t.inspect(helperVERW) }
func lar(t *translator)  { t.inspect(helperLAR) }
func lsl(t *translator)  { t.inspect(helperLSL) }

func (t *translator) inspect(h helper) {
	if t.protected() {
		t.helper(h, t.read(len(t.operands)-1), t.Const(1, uint64(t.instruction.reg)))
	}
}

// inspector makes the helper of an instruction that sets ZF if a descriptor is within reach and accepted.
func inspector(accept func(c *CPU, in *invocation, d *descriptor) bool) helper {
	return newHelper(func(c *CPU, in *invocation) error {
		c.Flags &^= ir.FlagZero
		sel := selector(in.args[0])
		if sel.null() || !c.inTable(sel, 8) {
			return nil
		}
		d, err := c.descriptor(sel, vectorGP)
		if err == nil && d.visibleAt(c.CPL) && accept(c, in, &d) {
			c.Flags |= ir.FlagZero
		}
		return err
	})
}

var (
	helperVERR = inspector(func(_ *CPU, _ *invocation, d *descriptor) bool { return d.readable() })
	helperVERW = inspector(func(_ *CPU, _ *invocation, d *descriptor) bool { return d.writable() })

	helperLAR = inspector(func(c *CPU, in *invocation, d *descriptor) bool {
		ok := c.hasLimit(d) || c.isCallGate(d) || !c.longMode() && d.systemType() == typeTaskGate
		if ok {
			c.setGPR(int(in.args[1]), in.operandSize, d.Attributes<<8)
		}
		return ok
	})

	helperLSL = inspector(func(c *CPU, in *invocation, d *descriptor) bool {
		if c.hasLimit(d) {
			c.setGPR(int(in.args[1]), in.operandSize, d.Limit)
		}
		return c.hasLimit(d)
	})
)

func (c *CPU) hasLimit(d *descriptor) bool {
	kind := d.systemType()
	return d.is(segS) || kind == typeLDT || kind&^typeBusy == typeTSS || kind&^typeBusy == typeTSS16 && !c.longMode()
}

func (c *CPU) isCallGate(d *descriptor) bool {
	return d.systemType() == typeCallGate || d.systemType() == typeCallGate16 && !c.longMode()
}

func arpl(t *translator) {
	if !t.protected() {
		return
	}
	sel, rpl := t.readToModify(0), t.read(1).AndK(3)
	raise := sel.AndK(3).Is(ir.LessU, rpl)
	t.write(0, raise.Select(sel.Merge(rpl, 3), sel))
	t.mergeFlags(raise.XorK(1).Flags(), ir.FlagZero)
}
