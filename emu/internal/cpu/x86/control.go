package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

var controlWords = map[int]int{0: wordCR0, 2: wordCR2, 3: wordCR3, 4: wordCR4}

// taskPriority is the number of CR8, which lives in the local APIC.
const taskPriority = 8

// controlRegister returns the number in the nth operand, if it exists and may be used.
func (t *translator) controlRegister(operand int) (n int, ok bool) {
	n = t.register(operand)
	if _, exists := controlWords[n]; !exists && n != taskPriority {
		t.fault(vectorUD)
		return n, false
	}
	return n, t.privileged()
}

func movFromCR(t *translator) {
	switch n, ok := t.controlRegister(1); {
	case !ok:
	case n == taskPriority:
		t.helper(helperReadCR8, t.Const(1, uint64(t.rm)))
	default:
		t.write(0, t.Get(controlWords[n], t.operandBytes(0)))
	}
}

var helperReadCR8 = newHelper(func(c *CPU, in *invocation) error {
	c.GPR[in.args[0]] = uint64(c.apic.TPR() >> 4)
	return nil
})

func movToCR(t *translator) {
	if n, ok := t.controlRegister(0); ok {
		t.helper(helperWriteCR, t.Const(1, uint64(n)), t.read(1))
	}
}

var helperWriteCR = newHelper(func(c *CPU, in *invocation) error {
	switch value := in.args[1]; in.args[0] {
	case 0:
		return c.setCR0(value)
	case 2:
		c.CR2 = value
		return nil
	case 3:
		return c.setCR3(value)
	case 4:
		return c.setCR4(value)
	default:
		return c.setCR8(value)
	}
})

func controlFault(register string, value uint64, why string) error {
	return newException(vectorGP, 0, "writing %#x to %s %s", value, register, why)
}

const setsReserved = "sets a reserved bit"

func (c *CPU) setCR0(value uint64) error {
	const defined = cr0PE | cr0MP | cr0EM | cr0TS | cr0NE | cr0WP | cr0AM | cr0NW | cr0CD | cr0PG
	paging := value&cr0PG != 0
	long := paging && c.EFER&eferLME != 0
	switch {
	case value>>32 != 0:
		return controlFault("CR0", value, setsReserved)
	case paging && value&cr0PE == 0:
		return controlFault("CR0", value, "turns paging on without protection")
	case value&(cr0NW|cr0CD) == cr0NW:
		return controlFault("CR0", value, "sets NW without CD")
	case long && c.CR4&cr4PAE == 0:
		return controlFault("CR0", value, "enters long mode without CR4.PAE")
	case long && !c.longMode() && c.Segments[cs].is(segL):
		return controlFault("CR0", value, "enters long mode with CS.L already set")
	case !paging && c.is64():
		return controlFault("CR0", value, "turns paging off in 64-bit code")
	}
	if (c.CR0^value)&(cr0PG|cr0WP) != 0 {
		c.host.Flush()
	}
	c.CR0 = value&defined | cr0ET
	if c.EFER &^= eferLMA; long {
		c.EFER |= eferLMA
	}
	return nil
}

// setCR3 drops global pages too, as any TLB may.
func (c *CPU) setCR3(value uint64) error {
	if value>>physicalBits != 0 {
		return controlFault("CR3", value, setsReserved)
	}
	c.CR3 = value
	c.host.Flush()
	return nil
}

func (c *CPU) setCR4(value uint64) error {
	const paging = cr4PSE | cr4PAE | cr4PGE | cr4SMEP | cr4SMAP
	const defined = paging | cr4TSD | cr4DE | cr4MCE | cr4PCE | cr4OSFXSR | cr4OSXMMEXCPT | cr4FSGSBASE
	switch {
	case value&^defined != 0:
		return controlFault("CR4", value, "turns on a feature that CPUID does not announce")
	case c.longMode() && value&cr4PAE == 0:
		return controlFault("CR4", value, "clears PAE in long mode")
	case (c.CR4^value)&paging != 0:
		c.host.Flush()
	}
	c.CR4 = value
	return nil
}

func (c *CPU) setCR8(value uint64) error {
	if value > 15 {
		return controlFault("CR8", value, setsReserved)
	}
	c.apic.SetTPR(uint8(value << 4))
	return nil
}

func smsw(t *translator) { t.writeWord(0, t.Get(wordCR0, 8)) }

// lmsw can enter protected mode, but not leave it.
func lmsw(t *translator) {
	if t.privileged() {
		cr0 := t.Get(wordCR0, 8)
		status := t.read(0).Resize(8).Or(cr0.AndK(cr0PE))
		t.helper(helperWriteCR, t.Const(1, 0), cr0.Merge(status, cr0PE|cr0MP|cr0EM|cr0TS))
	}
}

func clts(t *translator) {
	if t.privileged() {
		t.Put(wordCR0, t.Get(wordCR0, 8).AndK(^uint64(cr0TS)))
		t.nextMode &^= modeTS
	}
}

// wbinvd has no cache to act on.
func wbinvd(t *translator) { t.privileged() }

// rdpmc always faults: there are no performance counters.
func rdpmc(t *translator) { t.fault(vectorGP) }

func (t *translator) checkTimeStamp() {
	if t.mode.cpl() != 0 {
		t.faultIf(t.Get(wordCR4, 1).AndK(cr4TSD).IsK(ir.NotEqual, 0), vectorGP)
	}
}

func rdtsc(t *translator) {
	t.checkTimeStamp()
	t.helper(helperRDTSC)
}

func rdtscp(t *translator) {
	rdtsc(t)
	t.setReg(rcx, t.Get(wordTSCAux, 4))
}

var helperRDTSC = newHelper(func(c *CPU, _ *invocation) error {
	c.setEDXEAX(c.timeStamp())
	c.hurry(&c.timeStampLoop)
	return nil
})
