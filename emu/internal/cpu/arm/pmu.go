package arm

// pmuState is the performance monitors. The cycle counter counts guest time.
// The event counters count only software increments, and none overflows into
// an interrupt.
type pmuState struct {
	pmcr, enabled, interrupts uint32
	cycles                    uint32 // at the moment since
	since                     uint64 // in cycles of the core's clock
	types, counts             [32]uint32
}

const (
	pmcrE        = 1 << 0
	pmcrP        = 1 << 1
	pmcrC        = 1 << 2
	pmcrD        = 1 << 3
	pmcrWritable = 0x39
	pmcrID       = 0x41072000 // ARM, Cortex-A7, four event counters

	eventCounters = 4
	cycleCounter  = 1 << 31
	allCounters   = cycleCounter | (1<<eventCounters - 1)
)

// coreHz is the Pi 2's clock, at which the cycle counter runs.
const coreHz = 900_000_000

func (p *pmuState) cycleCount(now uint64) uint32 {
	switch {
	case p.pmcr&pmcrE == 0 || p.enabled&cycleCounter == 0:
		return p.cycles
	case p.pmcr&pmcrD != 0:
		return p.cycles + uint32(now/64-p.since/64)
	}
	return p.cycles + uint32(now-p.since)
}

// pmuRegister brings the cycle count up to date before each access.
func pmuRegister(name string, crm, opc2 uint8, read func(c *CortexA7, p *pmuState) uint32, write func(c *CortexA7, p *pmuState, v uint32)) systemRegister {
	current := func(c *CortexA7) *pmuState {
		p, now := &c.private.pmu, c.clock.Now().Ticks(coreHz)
		p.cycles, p.since = p.cycleCount(now), now
		return p
	}
	r := systemRegister{
		name: name, at: cp15(0, 9, crm, opc2),
		read:  func(c *CortexA7) uint64 { return uint64(read(c, current(c))) },
		write: func(c *CortexA7, v uint64) { write(c, current(c), uint32(v)) },
	}
	if crm != 14 {
		r.user = pmuUser
	}
	return r
}

var pmuUser = userAccess{read: true, write: true, enable: &layout.PMUSERENR, bits: 1}

func enabledCounters(_ *CortexA7, p *pmuState) uint32 { return p.enabled }

func interruptingCounters(_ *CortexA7, p *pmuState) uint32 { return p.interrupts }

func setPMCR(_ *CortexA7, p *pmuState, v uint32) {
	if v&pmcrP != 0 {
		clear(p.counts[:])
	}
	if v&pmcrC != 0 {
		p.cycles = 0
	}
	p.pmcr = v & pmcrWritable
}

func softwareIncrement(_ *CortexA7, p *pmuState, v uint32) {
	for n := range eventCounters {
		if p.pmcr&pmcrE != 0 && (v&p.enabled)>>n&1 != 0 && p.types[n]&0xff == 0 {
			p.counts[n]++
		}
	}
}

var performanceMonitors = []systemRegister{
	pmuRegister("PMCR", 12, 0, func(_ *CortexA7, p *pmuState) uint32 { return pmcrID | p.pmcr }, setPMCR),
	pmuRegister("PMCNTENSET", 12, 1, enabledCounters, func(_ *CortexA7, p *pmuState, v uint32) { p.enabled |= v & allCounters }),
	pmuRegister("PMCNTENCLR", 12, 2, enabledCounters, func(_ *CortexA7, p *pmuState, v uint32) { p.enabled &^= v }),
	{name: "PMOVSR", at: cp15(0, 9, 12, 3), user: pmuUser},
	pmuRegister("PMSWINC", 12, 4, func(*CortexA7, *pmuState) uint32 { return 0 }, softwareIncrement),
	{name: "PMSELR", at: cp15(0, 9, 12, 5), word: &layout.PMSELR, writable: 0x1f, user: pmuUser},
	{name: "PMCEID0", at: cp15(0, 9, 12, 6), constant: 1, readOnly: true, user: pmuUser},
	{name: "PMCEID1", at: cp15(0, 9, 12, 7), readOnly: true, user: pmuUser},
	pmuRegister("PMCCNTR", 13, 0,
		func(_ *CortexA7, p *pmuState) uint32 { return p.cycles },
		func(_ *CortexA7, p *pmuState, v uint32) { p.cycles = v }),
	pmuRegister("PMXEVTYPER", 13, 1,
		func(c *CortexA7, p *pmuState) uint32 { return p.types[c.PMSELR&0x1f] },
		func(c *CortexA7, p *pmuState, v uint32) { p.types[c.PMSELR&0x1f] = v }),
	pmuRegister("PMXEVCNTR", 13, 2,
		func(c *CortexA7, p *pmuState) uint32 { return p.counts[c.PMSELR&0x1f] },
		func(c *CortexA7, p *pmuState, v uint32) { p.counts[c.PMSELR&0x1f] = v }),
	{name: "PMUSERENR", at: cp15(0, 9, 14, 0), word: &layout.PMUSERENR, writable: 1, user: userReads},
	pmuRegister("PMINTENSET", 14, 1, interruptingCounters, func(_ *CortexA7, p *pmuState, v uint32) { p.interrupts |= v & allCounters }),
	pmuRegister("PMINTENCLR", 14, 2, interruptingCounters, func(_ *CortexA7, p *pmuState, v uint32) { p.interrupts &^= v }),
	{name: "PMOVSSET", at: cp15(0, 9, 14, 3), user: pmuUser},
}
