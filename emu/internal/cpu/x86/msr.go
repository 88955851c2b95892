package x86

import "unsafe"

// modelSpecific holds the MSRs that are no part of another register. INIT leaves them alone.
type modelSpecific struct {
	STAR, LSTAR, CSTAR, FMASK            uint64
	SysenterCS, SysenterESP, SysenterEIP uint64
	PAT, MiscEnable, TSCAux              uint64
	TSCOffset                            uint64 // what the time-stamp counter adds to guest time
}

const wordTSCAux = int(unsafe.Offsetof(state{}.TSCAux) / 8)

// The MSRs, by the manual's names without IA32_.
const (
	msrTSC              = 0x10
	msrAPICBase         = 0x1b
	msrArchCapabilities = 0x10a
	msrSysenterCS       = 0x174
	msrSysenterESP      = 0x175
	msrSysenterEIP      = 0x176
	msrMiscEnable       = 0x1a0
	msrPAT              = 0x277
	msrX2APICFirst      = 0x800
	msrX2APICLast       = 0x8ff
	msrEFER             = 0xc0000080
	msrSTAR             = 0xc0000081
	msrLSTAR            = 0xc0000082
	msrCSTAR            = 0xc0000083
	msrFMASK            = 0xc0000084
	msrFSBase           = 0xc0000100
	msrGSBase           = 0xc0000101
	msrKernelGSBase     = 0xc0000102
	msrTSCAux           = 0xc0000103
)

const (
	resetPAT        = 0x0007040600070406
	resetMiscEnable = 1 // fast strings

	// archCapabilities has the manual's "not affected" bit of each speculation flaw, since nothing is
	// speculated here: RDCL, SSB, MDS, PSCHANGE_MC, TAA, SBDR_SSDP, FBSDP, PSDP, BHI, PBRSB, GDS, RFDS, ITS.
	archCapabilities = 1 | 1<<4 | 1<<5 | 1<<6 | 1<<8 | 7<<13 | 1<<20 | 1<<24 | 3<<26 | 1<<62
)

// plainMSR returns where an MSR with no side effects is kept, and whether it holds an address.
func (s *state) plainMSR(number uint32) (word *uint64, isAddress bool) {
	switch number {
	case msrSysenterCS:
		return &s.SysenterCS, false
	case msrSysenterESP:
		return &s.SysenterESP, true
	case msrSysenterEIP:
		return &s.SysenterEIP, true
	case msrMiscEnable:
		return &s.MiscEnable, false
	case msrPAT:
		return &s.PAT, false
	case msrSTAR:
		return &s.STAR, false
	case msrLSTAR:
		return &s.LSTAR, true
	case msrCSTAR:
		return &s.CSTAR, true
	case msrFMASK:
		return &s.FMASK, false
	case msrFSBase:
		return &s.Segments[fs].Base, true
	case msrGSBase:
		return &s.Segments[gs].Base, true
	case msrKernelGSBase:
		return &s.KernelGSBase, true
	case msrTSCAux:
		return &s.TSCAux, false
	}
	return nil, false
}

func isAPICRegister(number uint32) bool {
	return number == msrAPICBase || number >= msrX2APICFirst && number <= msrX2APICLast
}

func (s *state) setEDXEAX(v uint64) { s.GPR[rdx], s.GPR[rax] = v>>32, v&mask(4) }

func rdmsr(t *translator) {
	if t.privileged() {
		t.helper(helperRDMSR, t.reg(rcx, 4))
	}
}

func wrmsr(t *translator) {
	if t.privileged() {
		t.helper(helperWRMSR, t.reg(rcx, 4), join(t.accumulators(4)))
	}
}

// An MSR that this CPU lacks reads as zero and ignores writes. Kernels read many by the CPU's model
// alone, with no handler ready.
var helperRDMSR = newHelper(func(c *CPU, in *invocation) error {
	number, value, ok := uint32(in.args[0]), uint64(0), true
	switch word, _ := c.plainMSR(number); {
	case word != nil:
		value = *word
	case isAPICRegister(number):
		value, ok = c.apic.ReadMSR(number)
	case number == msrTSC:
		value = c.timeStamp()
	case number == msrEFER:
		value = c.EFER
	case number == msrArchCapabilities:
		value = archCapabilities
	}
	if !ok {
		return newException(vectorGP, 0, "the local APIC refuses a read of MSR %#x", number)
	}
	c.setEDXEAX(value)
	return nil
})

var helperWRMSR = newHelper(func(c *CPU, in *invocation) error {
	number, value := uint32(in.args[0]), in.args[1]
	switch word, isAddress := c.plainMSR(number); {
	case isAddress && !canonical(value):
		return newException(vectorGP, 0, "MSR %#x takes a canonical address, not %#x", number, value)
	case word != nil:
		*word = value
	case isAPICRegister(number):
		if !c.apic.WriteMSR(number, value) {
			return newException(vectorGP, 0, "the local APIC refuses %#x in MSR %#x", value, number)
		}
	case number == msrTSC:
		c.TSCOffset += value - c.timeStamp()
	case number == msrEFER:
		return c.setEFER(value)
	}
	return nil
})

func (c *CPU) setEFER(value uint64) error {
	changed := c.EFER ^ value
	switch {
	case value&^(eferSCE|eferLME|eferLMA|eferNXE) != 0:
		return controlFault("EFER", value, setsReserved)
	case changed&eferLME != 0 && c.CR0&cr0PG != 0:
		return controlFault("EFER", value, "changes LME while paging is on")
	case changed&eferNXE != 0:
		c.host.Flush()
	}
	c.EFER ^= changed &^ eferLMA
	return nil
}
