package arm

// systemState is the registers of coprocessors 14 and 15 that the IR or a
// debugger reads. None is banked by security state.
type systemState struct {
	MPIDR, L2CTLR, CSSELR                 uint64
	SCTLR, ACTLR, CPACR, SCR, SDER, NSACR uint64
	TTBR0, TTBR1, TTBCR, DACR             uint64
	DFSR, IFSR, DFAR, IFAR, PAR           uint64
	MAIR0, MAIR1                          uint64 // also PRRR and NMRR
	VBAR, MVBAR                           uint64
	CONTEXTIDR                            uint64
	TPIDRURW, TPIDRURO, TPIDRPRW          uint64
	TEECR, TEEHBR, DBGDSCR                uint64

	HSCTLR, HCR, HDCR, HCPTR, HSTR, HTCR, VTCR uint64
	HSR, HDFAR, HIFAR, HPFAR, HMAIR0, HMAIR1   uint64
	HVBAR, HTPIDR, VPIDR, VMPIDR, HTTBR, VTTBR uint64

	CNTFRQ, CNTKCTL, CNTHCTL, CNTVOFF uint64
	PMSELR, PMUSERENR                 uint64
}

// The bits of SCTLR and HSCTLR.
const (
	sctlrM    = 1 << 0
	sctlrA    = 1 << 1
	sctlrI    = 1 << 12
	sctlrV    = 1 << 13
	sctlrWXN  = 1 << 19
	sctlrUWXN = 1 << 20
	sctlrEE   = 1 << 25
	sctlrAFE  = 1 << 29
	sctlrTE   = 1 << 30

	sctlrOnes      = 0x00c50078
	sctlrWritable  = 0x72183c07
	hsctlrOnes     = 0x30c50878
	hsctlrWritable = 0x42081007
	// sctlrTranslation is the bits that translation depends on.
	sctlrTranslation = sctlrM | sctlrWXN | sctlrUWXN | sctlrEE | sctlrAFE
)

// The bits of SCR.
const (
	scrNS  = 1 << 0
	scrIRQ = 1 << 1
	scrFIQ = 1 << 2
	scrSCD = 1 << 7
	scrHCE = 1 << 8
)

const (
	midrCortexA7 = 0x410fc075
	cpacrShift   = 20 // of the field for coprocessor 10
	cpacrFloat   = 0xf << cpacrShift
	fpexcEN      = 1 << 30
	vectorBase   = 0xffffffe0
)

func id(name string, at selector, value uint32) systemRegister {
	return systemRegister{name: name, at: at, constant: value, readOnly: true}
}

var identification = []systemRegister{
	id("MIDR", cp15(0, 0, 0, 0), midrCortexA7),
	id("CTR", cp15(0, 0, 0, 1), 0x84448003),
	id("TCMTR", cp15(0, 0, 0, 2), 0),
	id("TLBTR", cp15(0, 0, 0, 3), 0),
	id("MIDR", cp15(0, 0, 0, 4), midrCortexA7),
	{name: "MPIDR", at: cp15(0, 0, 0, 5), word: &layout.MPIDR, readOnly: true},
	id("REVIDR", cp15(0, 0, 0, 6), 0),
	id("MIDR", cp15(0, 0, 0, 7), midrCortexA7),
	id("ID_PFR0", cp15(0, 0, 1, 0), 0x00001131),
	id("ID_PFR1", cp15(0, 0, 1, 1), 0x00011011),
	id("ID_DFR0", cp15(0, 0, 1, 2), 0x02010555),
	id("ID_AFR0", cp15(0, 0, 1, 3), 0),
	id("ID_MMFR0", cp15(0, 0, 1, 4), 0x10101105),
	id("ID_MMFR1", cp15(0, 0, 1, 5), 0x40000000),
	id("ID_MMFR2", cp15(0, 0, 1, 6), 0x01240000),
	id("ID_MMFR3", cp15(0, 0, 1, 7), 0x02102211),
	id("ID_ISAR0", cp15(0, 0, 2, 0), 0x02101110),
	id("ID_ISAR1", cp15(0, 0, 2, 1), 0x13112111),
	id("ID_ISAR2", cp15(0, 0, 2, 2), 0x21232041),
	id("ID_ISAR3", cp15(0, 0, 2, 3), 0x11112131),
	id("ID_ISAR4", cp15(0, 0, 2, 4), 0x10011142),
	id("ID_ISAR5", cp15(0, 0, 2, 5), 0),
	id("ID_MMFR4", cp15(0, 0, 2, 6), 0),
	id("ID_ISAR6", cp15(0, 0, 2, 7), 0),
	id("ID_PFR2", cp15(0, 0, 3, 4), 0),
	{name: "CCSIDR", at: cp15(1, 0, 0, 0), readOnly: true, read: (*CortexA7).cacheSize},
	id("CLIDR", cp15(1, 0, 0, 1), 0x0a200023),
	id("AIDR", cp15(1, 0, 0, 7), 0),
	{name: "CSSELR", at: cp15(2, 0, 0, 0), word: &layout.CSSELR, writable: 0xf},
	id("CBAR", cp15(4, 15, 0, 0), 0),
}

// cacheSize describes the Pi 2's caches: 32 KiB each of data and instructions, and 512 KiB at level 2.
func (c *CortexA7) cacheSize() uint64 {
	return [16]uint64{0x700fe01a, 0x203fe009, 0x707fe03a}[c.CSSELR&0xf]
}

var control = []systemRegister{
	{name: "SCTLR", at: cp15(0, 1, 0, 0), word: &layout.SCTLR, writable: sctlrWritable,
		write: func(c *CortexA7, v uint64) { c.setControl(&c.SCTLR, v|sctlrOnes) }},
	{name: "ACTLR", at: cp15(0, 1, 0, 1), word: &layout.ACTLR},
	{name: "CPACR", at: cp15(0, 1, 0, 2), word: &layout.CPACR, writable: cpacrFloat,
		write: func(c *CortexA7, v uint64) { c.CPACR = v; c.refreshMode() }},
	{name: "SCR", at: cp15(0, 1, 1, 0), word: &layout.SCR, writable: 0x3ff},
	{name: "SDER", at: cp15(0, 1, 1, 1), word: &layout.SDER, writable: 3},
	{name: "NSACR", at: cp15(0, 1, 1, 2), word: &layout.NSACR},
	{name: "L2CTLR", at: cp15(1, 9, 0, 2), read: func(c *CortexA7) uint64 { return c.L2CTLR }},
	{name: "L2ECTLR", at: cp15(1, 9, 0, 3)},
	{name: "VBAR", at: cp15(0, 12, 0, 0), word: &layout.VBAR, writable: vectorBase},
	{name: "MVBAR", at: cp15(0, 12, 0, 1), word: &layout.MVBAR, writable: vectorBase},
	{name: "ISR", at: cp15(0, 12, 1, 0), readOnly: true, read: func(c *CortexA7) uint64 { return uint64(c.lines()) }},
	{name: "FCSEIDR", at: cp15(0, 13, 0, 0)},
	{name: "TPIDRURW", at: cp15(0, 13, 0, 2), word: &layout.TPIDRURW, user: userWrites},
	{name: "TPIDRURO", at: cp15(0, 13, 0, 3), word: &layout.TPIDRURO, user: userReads},
	{name: "TPIDRPRW", at: cp15(0, 13, 0, 4), word: &layout.TPIDRPRW},
	{name: "JIDR", at: cp14(7, 0, 0, 0), readOnly: true},
	{name: "JOSCR", at: cp14(7, 1, 0, 0)},
	{name: "JMCR", at: cp14(7, 2, 0, 0)},
	{name: "TEECR", at: cp14(6, 0, 0, 0), word: &layout.TEECR, writable: 1, user: userReads},
	{name: "TEEHBR", at: cp14(6, 1, 0, 0), word: &layout.TEEHBR, user: userWrites},
}

// setControl writes SCTLR or HSCTLR.
func (c *CortexA7) setControl(register *uint64, v uint64) {
	if (*register^v)&sctlrTranslation != 0 {
		c.flush()
	}
	*register = v
	c.refreshMode()
}

// translationControl is a register whose change makes all translations stale.
// Ours are not tagged with an ASID.
func translationControl(name string, at selector, word *uint64) systemRegister {
	return systemRegister{name: name, at: at, word: word, hypOnly: at.opc1 == 4, write: func(c *CortexA7, v uint64) {
		if register := &c.words()[wordOf(word)]; *register != v {
			*register = v
			c.flush()
		}
	}}
}

var memoryManagement = []systemRegister{
	translationControl("TTBR0", cp15(0, 2, 0, 0), &layout.TTBR0),
	translationControl("TTBR0", cp15Wide(0, 2), &layout.TTBR0),
	translationControl("TTBR1", cp15(0, 2, 0, 1), &layout.TTBR1),
	translationControl("TTBR1", cp15Wide(1, 2), &layout.TTBR1),
	translationControl("TTBCR", cp15(0, 2, 0, 2), &layout.TTBCR),
	translationControl("CONTEXTIDR", cp15(0, 13, 0, 1), &layout.CONTEXTIDR),
	{name: "DACR", at: cp15(0, 3, 0, 0), word: &layout.DACR, write: (*CortexA7).setDACR},
	{name: "DFSR", at: cp15(0, 5, 0, 0), word: &layout.DFSR},
	{name: "IFSR", at: cp15(0, 5, 0, 1), word: &layout.IFSR},
	{name: "ADFSR", at: cp15(0, 5, 1, 0)},
	{name: "AIFSR", at: cp15(0, 5, 1, 1)},
	{name: "DFAR", at: cp15(0, 6, 0, 0), word: &layout.DFAR},
	{name: "IFAR", at: cp15(0, 6, 0, 2), word: &layout.IFAR},
	{name: "PAR", at: cp15(0, 7, 4, 0), word: &layout.PAR},
	{name: "PAR", at: cp15Wide(0, 7), word: &layout.PAR},
	{name: "MAIR0", at: cp15(0, 10, 2, 0), word: &layout.MAIR0},
	{name: "MAIR1", at: cp15(0, 10, 2, 1), word: &layout.MAIR1},
	{name: "AMAIR0", at: cp15(0, 10, 3, 0)},
	{name: "AMAIR1", at: cp15(0, 10, 3, 1)},
}

func hypRegister(name string, at selector, word *uint64) systemRegister {
	return systemRegister{name: name, at: at, word: word, hypOnly: true}
}

// setHCR ends the run of a hypervisor, which would otherwise go wrong in silence.
func (c *CortexA7) setHCR(v uint64) {
	const hcrVM = 1 << 0
	if v&hcrVM != 0 {
		c.host.Missing("it turns on stage 2 translation")
		return
	}
	c.HCR = v
}

// hypervisor is enough for code that runs in Hyp mode or leaves it. Stage 2
// translation and the traps that these registers ask for do not happen.
var hypervisor = []systemRegister{
	{name: "HSCTLR", at: cp15(4, 1, 0, 0), word: &layout.HSCTLR, writable: hsctlrWritable, hypOnly: true,
		write: func(c *CortexA7, v uint64) { c.setControl(&c.HSCTLR, v|hsctlrOnes) }},
	{name: "HVBAR", at: cp15(4, 12, 0, 0), word: &layout.HVBAR, writable: vectorBase, hypOnly: true},
	translationControl("HTCR", cp15(4, 2, 0, 2), &layout.HTCR),
	translationControl("HTTBR", cp15Wide(4, 2), &layout.HTTBR),
	hypRegister("VPIDR", cp15(4, 0, 0, 0), &layout.VPIDR),
	hypRegister("VMPIDR", cp15(4, 0, 0, 5), &layout.VMPIDR),
	hypRegister("HACTLR", cp15(4, 1, 0, 1), nil),
	{name: "HCR", at: cp15(4, 1, 1, 0), word: &layout.HCR, hypOnly: true, write: (*CortexA7).setHCR},
	hypRegister("HDCR", cp15(4, 1, 1, 1), &layout.HDCR),
	hypRegister("HCPTR", cp15(4, 1, 1, 2), &layout.HCPTR),
	hypRegister("HSTR", cp15(4, 1, 1, 3), &layout.HSTR),
	hypRegister("HACR", cp15(4, 1, 1, 7), nil),
	hypRegister("VTCR", cp15(4, 2, 1, 2), &layout.VTCR),
	hypRegister("VTTBR", cp15Wide(6, 2), &layout.VTTBR),
	hypRegister("HADFSR", cp15(4, 5, 1, 0), nil),
	hypRegister("HAIFSR", cp15(4, 5, 1, 1), nil),
	hypRegister("HSR", cp15(4, 5, 2, 0), &layout.HSR),
	hypRegister("HDFAR", cp15(4, 6, 0, 0), &layout.HDFAR),
	hypRegister("HIFAR", cp15(4, 6, 0, 2), &layout.HIFAR),
	hypRegister("HPFAR", cp15(4, 6, 0, 4), &layout.HPFAR),
	hypRegister("HMAIR0", cp15(4, 10, 2, 0), &layout.HMAIR0),
	hypRegister("HMAIR1", cp15(4, 10, 2, 1), &layout.HMAIR1),
	hypRegister("HAMAIR0", cp15(4, 10, 3, 0), nil),
	hypRegister("HAMAIR1", cp15(4, 10, 3, 1), nil),
	hypRegister("HTPIDR", cp15(4, 13, 0, 2), &layout.HTPIDR),
}

// debugRegisters let a kernel set up hardware breakpoints, which never fire.
func debugRegisters() []systemRegister {
	const breakpoints, watchpoints = 6, 4
	all := []systemRegister{
		{name: "DBGDIDR", at: cp14(0, 0, 0, 0), constant: 0x3515f005, readOnly: true, user: userReads},
		{name: "DBGDSCRint", at: cp14(0, 0, 1, 0), word: &layout.DBGDSCR, readOnly: true, user: userReads},
		{name: "DBGDSCRext", at: cp14(0, 0, 2, 2), word: &layout.DBGDSCR, writable: 0xf000},
		{name: "DBGDTR", at: cp14(0, 0, 5, 0), user: userWrites},
		{name: "DBGWFAR", at: cp14(0, 0, 6, 0)},
		{name: "DBGVCR", at: cp14(0, 0, 7, 0)},
		id("DBGDRAR", cp14(0, 1, 0, 0), 0),
		{name: "DBGOSLAR", at: cp14(0, 1, 0, 4)},
		id("DBGOSLSR", cp14(0, 1, 1, 4), 0x8),
		{name: "DBGOSDLR", at: cp14(0, 1, 3, 4)},
		{name: "DBGPRCR", at: cp14(0, 1, 4, 4)},
		id("DBGPRSR", cp14(0, 1, 5, 4), 1),
		id("DBGDSAR", cp14(0, 2, 0, 0), 0),
		id("DBGDEVID", cp14(0, 7, 2, 7), 0x01110f13),
		{name: "DBGCLAIMSET", at: cp14(0, 7, 8, 6)},
		{name: "DBGCLAIMCLR", at: cp14(0, 7, 9, 6)},
		id("DBGAUTHSTATUS", cp14(0, 7, 14, 6), 0xaa),
	}
	for n := range uint8(breakpoints) {
		all = append(all, systemRegister{name: "DBGBVR", at: cp14(0, 0, n, 4)}, systemRegister{name: "DBGBCR", at: cp14(0, 0, n, 5)})
	}
	for n := range uint8(watchpoints) {
		all = append(all, systemRegister{name: "DBGWVR", at: cp14(0, 0, n, 6)}, systemRegister{name: "DBGWCR", at: cp14(0, 0, n, 7)})
	}
	return all
}
