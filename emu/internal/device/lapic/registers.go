package lapic

import "strconv"

// Registers, by their offset divided by 16, which is also how x2APIC numbers them.
const (
	regID           = 0x02
	regVersion      = 0x03
	regTPR          = 0x08
	regAPR          = 0x09
	regPPR          = 0x0a
	regEOI          = 0x0b
	regLDR          = 0x0d
	regDFR          = 0x0e
	regSVR          = 0x0f
	regISR          = 0x10
	regTMR          = 0x18
	regIRR          = 0x20
	regESR          = 0x28
	regICRLow       = 0x30
	regICRHigh      = 0x31
	regLVT          = 0x32
	regInitialCount = 0x38
	regCurrentCount = 0x39
	regDivide       = 0x3e
	regSelfIPI      = 0x3f
)

// Registers names the offsets in the window.
func Registers() map[uint64]string {
	names := map[uint64]string{}
	for reg, name := range map[uint64]string{
		regID: "ID", regVersion: "version", regTPR: "TPR", regAPR: "APR", regPPR: "PPR", regEOI: "EOI",
		regLDR: "LDR", regDFR: "DFR", regSVR: "SVR", regESR: "ESR", regICRLow: "ICR low", regICRHigh: "ICR high",
		regLVT + lvtTimer: "LVT timer", regLVT + lvtThermal: "LVT thermal", regLVT + lvtPerformance: "LVT performance",
		regLVT + lvtLINT0: "LVT LINT0", regLVT + lvtLINT1: "LVT LINT1", regLVT + lvtError: "LVT error",
		regInitialCount: "initial count", regCurrentCount: "current count", regDivide: "divide configuration",
	} {
		names[reg<<4] = name
	}
	for first, name := range map[uint64]string{regISR: "ISR", regTMR: "TMR", regIRR: "IRR"} {
		for i := range len(vectorSet{}) {
			names[(first+uint64(i))<<4] = name + strconv.Itoa(i)
		}
	}
	return names
}

const (
	version     = (lvtEntries-1)<<16 | 0x14
	icrWritable = 0x000ccfff
)

var lvtWritable = [lvtEntries]uint32{
	lvtTimer: 0x300ff, lvtThermal: 0x107ff, lvtPerformance: 0x107ff,
	lvtLINT0: 0x1a7ff, lvtLINT1: 0x1a7ff, lvtError: 0x100ff,
}

// read reports false for a register that does not exist.
func (a *APIC) read(reg uint64) (value uint32, ok bool) {
	switch {
	case reg == regID:
		value = a.id << 24
	case reg == regVersion:
		value = version
	case reg == regTPR:
		value = uint32(a.tpr)
	case reg == regPPR:
		value = uint32(a.ppr())
	case reg == regAPR, reg == regEOI:
	case reg == regLDR:
		value = a.ldr
	case reg == regDFR:
		value = a.dfr
	case reg == regSVR:
		value = a.svr
	case reg&^7 == regISR:
		value = a.isr[reg&7]
	case reg&^7 == regTMR:
		value = a.tmr[reg&7]
	case reg&^7 == regIRR:
		value = a.irr[reg&7]
	case reg == regESR:
		value = a.esr
	case reg == regICRLow:
		value = uint32(a.icr)
	case reg == regICRHigh:
		value = uint32(a.icr >> 32)
	case reg-regLVT < lvtEntries:
		value = a.lvt[reg-regLVT]
	case reg == regInitialCount:
		value = a.initialCount
	case reg == regCurrentCount:
		value = a.count()
	case reg == regDivide:
		value = a.divide
	default:
		return 0, false
	}
	return value, true
}

// write reports false for a register that cannot be written.
func (a *APIC) write(reg uint64, value uint32) bool {
	switch {
	case reg == regID:
		a.id = value >> 24
	case reg == regTPR:
		a.tpr = uint8(value)
	case reg == regEOI:
		a.endOfInterrupt()
	case reg == regLDR:
		a.ldr = value & 0xff000000
	case reg == regDFR:
		a.dfr = value | 0x0fffffff
	case reg == regSVR:
		a.writeSVR(value)
	case reg == regESR:
		a.esr, a.errors = a.errors, 0
	case reg == regICRLow:
		a.icr = a.icr>>32<<32 | uint64(value&icrWritable)
		a.sendIPI(XAPICMessage(a.icr))
	case reg == regICRHigh:
		a.icr = uint64(value&0xff000000)<<32 | uint64(uint32(a.icr))
	case reg == regLVT+lvtTimer:
		a.retime(func() { a.writeLVT(lvtTimer, value) })
	case reg-regLVT < lvtEntries:
		a.writeLVT(reg-regLVT, value)
	case reg == regInitialCount:
		a.retime(func() { a.initialCount, a.startCount, a.started = value, value, a.clock.Now() })
	case reg == regDivide:
		a.retime(func() { a.divide = value & 0xb })
	default:
		return false
	}
	a.update()
	return true
}

func (a *APIC) writeSVR(value uint32) {
	a.svr = value & 0x3ff
	if !a.enabled() {
		a.retime(a.maskLVT)
	}
}

func (a *APIC) writeLVT(entry uint64, value uint32) {
	if !a.enabled() {
		value |= masked
	}
	a.lvt[entry] = value & lvtWritable[entry]
}
