package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// segmentLoad loads ES, SS, DS, FS or GS, and gives a general register a value if that succeeds.
// After MOV SS and POP SS, interrupts and the single-step trap wait for the next instruction.
func (t *translator) segmentLoad(segment, register int, selector, value ir.Value) {
	if segment == ss && t.opcodeMap == mapOneByte {
		t.nextMode = t.nextMode&^modeStepped | modeShadow.when(t.mode&modeShadow == 0)
	}
	t.helper(helperLoadSegment, t.Const(2, uint64(segment|register<<8)), selector, value)
}

func movFromSegment(t *translator) {
	if n := t.register(1); n <= gs {
		t.writeWord(0, t.Get(segmentWord(n, fieldSelector), 2))
	} else {
		t.fault(vectorUD)
	}
}

func movToSegment(t *translator) {
	if n := t.register(0); n <= gs && n != cs {
		t.segmentLoad(n, rsp, t.read(1), t.reg(rsp, 8))
	} else {
		t.fault(vectorUD)
	}
}

func popSegment(t *translator) {
	t.segmentLoad(t.register(0), rsp, t.top(2), t.merged(rsp, t.stackPointer().AddK(uint64(t.operandSize))))
}

func loadFarPointer(t *translator) {
	offset, n := t.load(0, t.operandSize), t.register(0)
	t.segmentLoad(t.register(2), n, t.load(t.operandSize, 2), t.merged(n, offset))
}

var helperLoadSegment = newHelper(func(c *CPU, in *invocation) error {
	c.GPR[in.args[0]>>8] = in.args[2]
	return c.loadSegment(int(in.args[0]&0xff), selector(in.args[1]), vectorGP)
})

// loadSegment loads any segment register but CS. A selector that does not fit raises v.
func (c *CPU) loadSegment(n int, sel selector, v vector) (err error) {
	var s segment
	switch {
	case !c.protected():
		s = c.realSegment(n, sel)
	case n == ss:
		s, err = c.stackSegment(sel, c.CPL, c.is64(), v)
	case sel.null():
		s = nullSegment(sel)
	default:
		s, err = c.dataSegment(sel, v)
	}
	c.Segments[n] = s
	return err
}

// realSegment is what a selector means without descriptors. Real mode keeps the limit that protected
// mode left, which boot loaders use to reach all of memory.
func (c *CPU) realSegment(n int, sel selector) segment {
	old := &c.Segments[n]
	switch {
	case c.RFLAGS&flagVM != 0:
		return virtual8086Segment(sel)
	case n == cs || !old.is(segP):
		return newSegment(sel, uint64(sel)<<4, max(old.Limit, 0xffff), dataAttributes)
	}
	return newSegment(sel, uint64(sel)<<4, old.Limit, old.Attributes&(segDB|segG)|dataAttributes)
}

func (c *CPU) dataSegment(sel selector, v vector) (segment, error) {
	d, err := c.descriptor(sel, v)
	switch {
	case err != nil:
	case !d.readable():
		err = selectorFault(v, sel, "is neither data nor readable code")
	case !d.visibleAt(c.CPL):
		err = selectorFault(v, sel, "is too privileged")
	default:
		err = c.present(&d, vectorNP)
	}
	return d.segment, err
}

// stackSegment checks a selector for SS at a privilege level. 64-bit code outside ring 3 may have none.
func (c *CPU) stackSegment(sel selector, cpl uint64, is64 bool, v vector) (segment, error) {
	if sel.null() && is64 && cpl != 3 && sel.rpl() == cpl {
		return nullSegment(sel), nil
	}
	d, err := c.descriptor(sel, v)
	switch {
	case err != nil:
	case !d.writable():
		err = selectorFault(v, sel, "is not writable data, as a stack must be")
	case sel.rpl() != cpl || d.dpl() != cpl:
		err = selectorFault(v, sel, "has the wrong privilege for the stack")
	default:
		err = c.present(&d, vectorSS)
	}
	return d.segment, err
}

// dropPrivilegedSegments clears the data segments that an outer ring may not use.
func (c *CPU) dropPrivilegedSegments() {
	for _, n := range []int{es, ds, fs, gs} {
		if s := &c.Segments[n]; s.is(segP) && !s.conforming() && s.dpl() < c.CPL {
			*s = segment{Base: s.Base}
		}
	}
}

func swapgs(t *translator) {
	if t.privileged() {
		user, kernel := t.Get(segmentWord(gs, fieldBase), 8), t.Get(wordKernelGSBase, 8)
		t.Put(segmentWord(gs, fieldBase), kernel)
		t.Put(wordKernelGSBase, user)
	}
}

// baseWord is the word that RDFSBASE and its kin reach, if CR4 lets them.
func (t *translator) baseWord() int {
	t.faultIf(t.Get(wordCR4, 4).AndK(cr4FSGSBASE).IsK(ir.Equal, 0), vectorUD)
	return segmentWord(t.register(1), fieldBase)
}

func readBase(t *translator) { t.write(0, t.Get(t.baseWord(), t.operandBytes(0))) }

func writeBase(t *translator) {
	word, base := t.baseWord(), t.read(0).Resize(8)
	t.requireCanonical(base)
	t.Put(word, base)
}
