package lapic

const (
	msrBase   = 0x1b  // IA32_APIC_BASE
	msrX2APIC = 0x800 // the first of 256

	defaultBase = 0xfee00000
	baseBSP     = 1 << 8
	baseX2APIC  = 1 << 10
	baseEnable  = 1 << 11
	baseModes   = baseEnable | baseX2APIC
	baseAddress = 0xfffff << 12
)

func (a *APIC) x2APIC() bool       { return a.base&baseX2APIC != 0 }
func (a *APIC) memoryMapped() bool { return a.base&baseModes == baseEnable }

func (a *APIC) x2APICLogicalID() uint32 { return a.index>>4<<16 | 1<<(a.index&15) }

// x2APICRegister reports false for the registers that only xAPIC mode has.
func (a *APIC) x2APICRegister(msr uint32) (uint64, bool) {
	reg := uint64(msr - msrX2APIC)
	return reg, a.x2APIC() && reg <= regSelfIPI && reg != regAPR && reg != regDFR && reg != regICRHigh
}

// ReadMSR reports false if RDMSR raises #GP, or the MSR is not the APIC's.
func (a *APIC) ReadMSR(msr uint32) (uint64, bool) {
	reg, ok := a.x2APICRegister(msr)
	switch {
	case msr == msrBase:
		return a.base, true
	case !ok || reg == regEOI:
		return 0, false
	case reg == regID:
		return uint64(a.id), true
	case reg == regICRLow:
		return a.icr, true
	}
	value, ok := a.read(reg)
	return uint64(value), ok
}

// WriteMSR reports false if WRMSR raises #GP, or the MSR is not the APIC's.
func (a *APIC) WriteMSR(msr uint32, value uint64) bool {
	reg, ok := a.x2APICRegister(msr)
	switch {
	case msr == msrBase:
		return a.writeBase(value)
	case !ok || reg == regID || reg == regLDR:
		return false
	case reg == regICRLow:
		a.icr = value>>32<<32 | value&icrWritable
		a.sendIPI(Message{Command: uint32(a.icr), Destination: uint32(value >> 32)})
		return true
	case value>>32 != 0 || (value != 0 && (reg == regEOI || reg == regESR)):
		return false
	case reg == regSelfIPI:
		a.sendIPI(Message{Command: uint32(uint8(value)), Destination: a.id})
		return true
	}
	return a.write(reg, uint32(value))
}

// writeBase changes the mode. The address reads back, but the window stays put.
func (a *APIC) writeBase(value uint64) bool {
	from, to := a.base&baseModes, value&baseModes
	switch {
	case value&^(baseAddress|baseModes|baseBSP) != 0, to == baseX2APIC,
		from == 0 && to == baseModes, from == baseModes && to == baseEnable:
		return false
	}
	a.base = value&^baseBSP | a.base&baseBSP
	switch to {
	case 0:
		a.id = a.index
		a.reset()
	case baseModes:
		a.id, a.ldr = a.index, a.x2APICLogicalID()
	}
	a.update()
	return true
}
