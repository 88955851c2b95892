package arm

import (
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The registers of the system control block, by their offsets in the system control space.
const (
	regICTR   = 0x004
	regACTLR  = 0x008
	regCPUID  = 0xd00
	regICSR   = 0xd04
	regVTOR   = 0xd08
	regAIRCR  = 0xd0c
	regSCR    = 0xd10
	regCCR    = 0xd14
	regSHPR   = 0xd18
	regSHCSR  = 0xd24
	regCFSR   = 0xd28
	regHFSR   = 0xd2c
	regDFSR   = 0xd30
	regMMFAR  = 0xd34
	regBFAR   = 0xd38
	regIDPFR0 = 0xd40
	regCPACR  = 0xd88
	regDEMCR  = 0xdfc
	regSTIR   = 0xf00
	regFPCCR  = 0xf34
	regFPCAR  = 0xf38
	regFPDSCR = 0xf3c
	regMVFR0  = 0xf40
	regMVFR1  = 0xf44
)

var scsRegisterNames = map[uint64]string{
	regICTR: "ICTR", regACTLR: "ACTLR", regSYSTCSR: "SYST_CSR", regSYSTRVR: "SYST_RVR", regSYSTCVR: "SYST_CVR",
	regSYSTCALIB: "SYST_CALIB", regISER: "ISER0", regICER: "ICER0", regISPR: "ISPR0", regICPR: "ICPR0", regIABR: "IABR0",
	regIPR: "IPR0", regCPUID: "CPUID", regICSR: "ICSR", regVTOR: "VTOR", regAIRCR: "AIRCR", regSCR: "SCR", regCCR: "CCR",
	regSHPR: "SHPR1", regSHPR + 4: "SHPR2", regSHPR + 8: "SHPR3", regSHCSR: "SHCSR", regCFSR: "CFSR", regHFSR: "HFSR",
	regDFSR: "DFSR", regMMFAR: "MMFAR", regBFAR: "BFAR", regCPACR: "CPACR", regMPUTYPE: "MPU_TYPE", regMPUCTRL: "MPU_CTRL",
	regMPURNR: "MPU_RNR", regMPURBAR: "MPU_RBAR", regMPURBAR + 4: "MPU_RASR", regDEMCR: "DEMCR", regSTIR: "STIR",
	regFPCCR: "FPCCR", regFPCAR: "FPCAR", regFPDSCR: "FPDSCR",
}

const (
	icsrRETTOBASE    = 1 << 11
	icsrPendingShift = 12
	icsrISRPENDING   = 1 << 22
	icsrPENDSTCLR    = 1 << 25
	icsrPENDSTSET    = 1 << 26
	icsrPENDSVCLR    = 1 << 27
	icsrPENDSVSET    = 1 << 28
	icsrNMIPENDSET   = 1 << 31

	aircrKey           = 0x05fa
	aircrKeyAsRead     = 0xfa05
	aircrVECTRESET     = 1 << 0
	aircrSYSRESETREQ   = 1 << 2
	aircrPRIGROUPShift = 8

	scrSLEEPONEXIT = 1 << 1
	scrSEVONPEND   = 1 << 4

	ccrNONBASETHRDENA = 1 << 0
	ccrUSERSETMPEND   = 1 << 1
	ccrUNALIGNTRP     = 1 << 3
	ccrDIV0TRP        = 1 << 4
	ccrSTKALIGN       = 1 << 9

	demcrMONEN   = 1 << 16
	demcrMONPEND = 1 << 17
)

type scbState struct {
	scr   uint64
	demcr uint32
}

// SystemControl is the device of the system control space, and its window.
func (c *CortexM) SystemControl() (arch.Window, device.Device) {
	return arch.Window{Name: "system control", Base: SystemControlSpace, Size: 0x1000, Registers: scsRegisterNames}, systemControl{c}
}

type systemControl struct{ *CortexM }

func (s systemControl) Read(offset uint64, size int) uint64 {
	if int(offset%4)+size > 4 {
		first := 4 - offset%4
		return s.Read(offset, int(first)) | s.Read(offset+first, size-int(first))<<(8*first)
	}
	return uint64(s.readWord(offset&^3)>>(offset%4*8)) & ir.Mask(uint8(size))
}

func (s systemControl) Write(offset uint64, size int, value uint64) {
	if int(offset%4)+size > 4 {
		first := 4 - offset%4
		s.Write(offset, int(first), value)
		s.Write(offset+first, size-int(first), value>>(8*first))
		return
	}
	word, lanes := offset&^3, uint32(ir.Mask(uint8(size))<<(offset%4*8))
	v := uint32(value<<(offset%4*8)) & lanes
	if size < 4 && !actsOnOnes(word) {
		v |= s.readWord(word) &^ lanes
	}
	s.writeWord(word, v)
	s.refreshMode()
}

// actsOnOnes reports whether a register ignores the bits that are written as 0.
func actsOnOnes(offset uint64) bool {
	return offset >= regISER && offset < regIPR || offset == regICSR || offset >= regCFSR && offset <= regDFSR
}

// setting finds a register that only holds what was written, and the bits that can be.
func (c *CortexM) setting(offset uint64) (register *uint64, writable uint32) {
	switch offset {
	case regACTLR:
		return &c.ACTLR, 0x307
	case regVTOR:
		return &c.VTOR, 0xffffff80
	case regSCR:
		return &c.scb.scr, 0x16
	case regCCR:
		return &c.CCR, 0x31b
	case regMMFAR:
		return &c.MMFAR, 0xffffffff
	case regBFAR:
		return &c.BFAR, 0xffffffff
	case regCPACR:
		return &c.CPACR, bit(c.model.hasFPU, cpacrFloat)
	case regFPCCR:
		return &c.FPCCR, bit(c.model.hasFPU, 0xc000017b)
	case regFPCAR:
		return &c.FPCAR, bit(c.model.hasFPU, 0xfffffff8)
	case regFPDSCR:
		return &c.FPDSCR, bit(c.model.hasFPU, 0x07c00000)
	}
	return nil, 0
}

func (c *CortexM) faultStatus(offset uint64) *uint64 {
	return [...]*uint64{&c.CFSR, &c.HFSR, &c.DFSR}[(offset-regCFSR)/4]
}

func (c *CortexM) readWord(offset uint64) (word uint32) {
	if register, _ := c.setting(offset); register != nil {
		return uint32(*register)
	}
	switch {
	case offset >= regSYSTCSR && offset <= regSYSTCALIB:
		return c.readSysTick(offset)
	case offset >= regISER && offset < regIABR+nvicBankSize:
		return c.readNVIC(offset)
	case offset >= regMPUTYPE && offset < regMPUEnd:
		return c.readMPU(offset)
	case offset >= regCFSR && offset <= regDFSR:
		return uint32(*c.faultStatus(offset))
	case offset == regICSR:
		return c.icsr()
	case offset == regAIRCR:
		return aircrKeyAsRead<<16 | c.nvic.grouping<<aircrPRIGROUPShift
	case offset == regSHCSR:
		return c.shcsr()
	case offset == regDEMCR:
		return c.scb.demcr | bit(c.nvic.pending.has(excDebugMonitor), demcrMONPEND)
	}
	for i := range uint64(4) {
		if priority := c.priorityAt(offset + i); priority != nil {
			word |= uint32(*priority) << (8 * i)
		}
	}
	return word | c.identify(offset)
}

func (c *CortexM) writeWord(offset uint64, v uint32) {
	if register, writable := c.setting(offset); register != nil {
		*register = uint64(v & writable)
	}
	for i := range uint64(4) {
		if priority := c.priorityAt(offset + i); priority != nil {
			*priority = uint8(v>>(8*i)) & uint8(c.PriorityMask)
		}
	}
	switch {
	case offset >= regSYSTCSR && offset <= regSYSTCALIB:
		c.writeSysTick(offset, v)
	case offset >= regISER && offset < regIABR:
		c.writeNVIC(offset, v)
	case offset >= regMPUTYPE && offset < regMPUEnd:
		c.writeMPU(offset, v)
	case offset >= regCFSR && offset <= regDFSR:
		*c.faultStatus(offset) &^= uint64(v)
	case offset == regICSR:
		c.setICSR(v)
	case offset == regAIRCR:
		c.setAIRCR(v)
	case offset == regCCR: // USERSETMPEND decides a translation
		c.host.Flush()
	case offset == regSHCSR:
		c.setSHCSR(v)
	case offset == regDEMCR:
		c.scb.demcr = v & 0x010d07f1
		c.nvic.enabled.set(excDebugMonitor, v&demcrMONEN != 0)
		c.nvic.pending.set(excDebugMonitor, v&demcrMONPEND != 0)
	case offset == regSTIR && int(v&0x1ff) < c.config.Interrupts:
		c.pend(excIRQ0 + exception(v))
	}
}

// identify reads the registers that describe the core.
func (c *CortexM) identify(offset uint64) uint32 {
	// From ID_PFR0 to ID_ISAR4.
	features := [...]uint32{0x30, 0x200, 0x100000, 0, 0x30, 0, 0, 0, 0x01141110, 0x02111000, 0x21112231, 0x01111110, 0x01310102}
	switch i := (offset - regIDPFR0) / 4; {
	case i < uint64(len(features)):
		return features[i]
	case offset == regICTR:
		return uint32(c.config.Interrupts-1) / 32
	case offset == regCPUID && c.model.hasFPU:
		return 0x410fc240
	case offset == regCPUID:
		return 0x410fc231
	case offset == regMVFR0:
		return bit(c.model.hasFPU, 0x10110021)
	case offset == regMVFR1:
		return bit(c.model.hasFPU, 0x11000011)
	}
	return 0
}

func (c *CortexM) icsr() uint32 {
	pending, external := &c.nvic.pending, c.nvic.pending
	external[0] &^= 1<<excIRQ0 - 1
	return uint32(c.IPSR) | bit(c.nvic.active.count() <= 1, icsrRETTOBASE) | uint32(c.highestPending())<<icsrPendingShift |
		bit(external.count() > 0, icsrISRPENDING) | bit(pending.has(excSysTick), icsrPENDSTSET) |
		bit(pending.has(excPendSV), icsrPENDSVSET) | bit(pending.has(excNMI), icsrNMIPENDSET)
}

func (c *CortexM) setICSR(v uint32) {
	for _, b := range []struct {
		n          exception
		set, clear uint32
	}{{excNMI, icsrNMIPENDSET, 0}, {excPendSV, icsrPENDSVSET, icsrPENDSVCLR}, {excSysTick, icsrPENDSTSET, icsrPENDSTCLR}} {
		if v&b.set != 0 {
			c.pend(b.n)
		} else if v&b.clear != 0 {
			c.unpend(b.n)
		}
	}
}

func (c *CortexM) setAIRCR(v uint32) {
	if v>>16 != aircrKey {
		return
	}
	c.nvic.grouping = v >> aircrPRIGROUPShift & 7
	if v&(aircrSYSRESETREQ|aircrVECTRESET) != 0 {
		c.host.Reset("the firmware asked for it in AIRCR")
	}
}

// eachSHCSRBit calls do with each bit of SHCSR and what it stands for.
func (c *CortexM) eachSHCSRBit(do func(mask uint32, set *exceptionSet, n exception)) {
	const firstPending, firstEnabled = 12, 16
	for position, n := range [...]exception{
		0: excMemManage, 1: excBusFault, 3: excUsageFault, 7: excSVCall, 8: excDebugMonitor, 10: excPendSV, 11: excSysTick,
		firstPending: excUsageFault, excMemManage, excBusFault, excSVCall,
		firstEnabled: excMemManage, excBusFault, excUsageFault,
	} {
		switch {
		case n == 0:
		case position >= firstEnabled:
			do(1<<position, &c.nvic.enabled, n)
		case position >= firstPending:
			do(1<<position, &c.nvic.pending, n)
		default:
			do(1<<position, &c.nvic.active, n)
		}
	}
}

func (c *CortexM) shcsr() (word uint32) {
	c.eachSHCSRBit(func(mask uint32, set *exceptionSet, n exception) { word |= bit(set.has(n), mask) })
	return word
}

func (c *CortexM) setSHCSR(v uint32) {
	c.eachSHCSRBit(func(mask uint32, set *exceptionSet, n exception) { set.set(n, v&mask != 0) })
}
