package x86

func syscall(t *translator)  { t.helper(helperSYSCALL) }
func sysret(t *translator)   { t.helper(helperSYSRET) }
func sysenter(t *translator) { t.helper(helperSYSENTER) }
func sysexit(t *translator)  { t.helper(helperSYSEXIT) }

// enterFlat loads the fixed segments of the fast system calls, which read no descriptors.
func (c *CPU) enterFlat(code, stack selector, cpl uint64, is64 bool, ip uint64) error {
	width := uint64(segDB)
	if is64 {
		width = segL
	}
	c.Segments[ss] = flatSegment(stack.withRPL(cpl), dataAttributes|segDB, cpl)
	return c.enterCode(flatSegment(code, codeAttributes|width, cpl), ip, cpl)
}

var errNoSYSCALL = newException(vectorUD, 0, "SYSCALL and SYSRET need EFER.SCE")

// SYSCALL works outside 64-bit mode too, as on AMD's CPUs.
var helperSYSCALL = newHelper(func(c *CPU, _ *invocation) error {
	if c.EFER&eferSCE == 0 {
		return errNoSYSCALL
	}
	c.GPR[rcx] = c.ip
	target, cleared := c.STAR&mask(4), uint64(flagIF|flagVM)
	if c.longMode() {
		c.GPR[r11] = c.rflags()
		if target, cleared = c.CSTAR, c.FMASK; c.is64() {
			target = c.LSTAR
		}
	}
	c.setRFLAGS(c.rflags() &^ cleared)
	c.restepByFlag()
	code := selector(c.STAR >> 32)
	return c.enterFlat(code, code+8, 0, c.longMode(), target)
})

var helperSYSRET = newHelper(func(c *CPU, in *invocation) error {
	if c.EFER&eferSCE == 0 {
		return errNoSYSCALL
	}
	if !c.protected() || c.CPL != 0 {
		return newException(vectorGP, 0, "SYSRET is for ring 0")
	}
	if c.is64() {
		c.setRFLAGS(c.GPR[r11] &^ flagVM)
	} else {
		c.RFLAGS |= flagIF
	}
	c.restepByFlag()
	base := selector(c.STAR >> 48)
	if in.operandSize == 8 {
		return c.enterFlat(base+16, base+8, 3, true, c.GPR[rcx])
	}
	return c.enterFlat(base, base+8, 3, false, c.GPR[rcx])
})

// restepByFlag lets the new TF decide on the single-step trap, as SYSCALL and SYSRET do.
func (c *CPU) restepByFlag() {
	c.Mode = uint64(mode(c.Mode)&^modeStepped | modeStepped.when(c.RFLAGS&flagTF != 0))
}

var helperSYSENTER = newHelper(func(c *CPU, _ *invocation) error {
	code := selector(c.SysenterCS)
	if c.CR0&cr0PE == 0 || code.null() {
		return newException(vectorGP, 0, "SYSENTER needs protected mode and IA32_SYSENTER_CS")
	}
	c.RFLAGS &^= flagIF | flagVM
	if c.GPR[rsp] = c.SysenterESP; !c.longMode() {
		c.GPR[rsp] &= mask(4)
	}
	return c.enterFlat(code, code+8, 0, c.longMode(), c.SysenterEIP)
})

var helperSYSEXIT = newHelper(func(c *CPU, in *invocation) error {
	base := selector(c.SysenterCS)
	if !c.protected() || c.CPL != 0 || base.null() {
		return newException(vectorGP, 0, "SYSEXIT needs ring 0 and IA32_SYSENTER_CS")
	}
	c.setGPR(rsp, max(in.operandSize, 4), c.GPR[rcx])
	if in.operandSize == 8 {
		return c.enterFlat(base+32, base+40, 3, true, c.GPR[rdx])
	}
	return c.enterFlat(base+16, base+24, 3, false, c.GPR[rdx])
})
