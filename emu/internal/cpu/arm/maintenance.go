package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// cacheOperations do nothing, for there are no caches.
var cacheOperations = []systemRegister{
	{name: "NOP", at: cp15(0, 7, 0, 4)}, // WFI before ARMv7
	{name: "ICIALLUIS", at: cp15(0, 7, 1, 0)},
	{name: "BPIALLIS", at: cp15(0, 7, 1, 6)},
	{name: "ICIALLU", at: cp15(0, 7, 5, 0)},
	{name: "ICIMVAU", at: cp15(0, 7, 5, 1)},
	{name: "CP15ISB", at: cp15(0, 7, 5, 4), user: userWrites},
	{name: "BPIALL", at: cp15(0, 7, 5, 6)},
	{name: "BPIMVA", at: cp15(0, 7, 5, 7)},
	{name: "DCIMVAC", at: cp15(0, 7, 6, 1)},
	{name: "DCISW", at: cp15(0, 7, 6, 2)},
	{name: "DCCMVAC", at: cp15(0, 7, 10, 1)},
	{name: "DCCSW", at: cp15(0, 7, 10, 2)},
	{name: "CP15DSB", at: cp15(0, 7, 10, 4), user: userWrites},
	{name: "CP15DMB", at: cp15(0, 7, 10, 5), user: userWrites},
	{name: "DCCMVAU", at: cp15(0, 7, 11, 1)},
	{name: "NOP", at: cp15(0, 7, 13, 1)},
	{name: "DCCIMVAC", at: cp15(0, 7, 14, 1)},
	{name: "DCCISW", at: cp15(0, 7, 14, 2)},
	// ARMv6's operations on whole caches, which code that began on the first Pi still has.
	{name: "DCIALL", at: cp15(0, 7, 6, 0)},
	{name: "CIALL", at: cp15(0, 7, 7, 0)},
	{name: "DCCALL", at: cp15(0, 7, 10, 0)},
	{name: "DCCIALL", at: cp15(0, 7, 14, 0)},
}

// innerShareable is the CRm of the TLB operations that reach all cores.
const innerShareable = 3

// maintenance lists the operations on caches and TLBs, and address translation.
func maintenance() []systemRegister {
	all := append([]systemRegister{
		addressTranslation("ATS1CPR", cp15(0, 7, 8, 0), spaceKernel, ir.Read),
		addressTranslation("ATS1CPW", cp15(0, 7, 8, 1), spaceKernel, ir.Write),
		addressTranslation("ATS1CUR", cp15(0, 7, 8, 2), spaceUser, ir.Read),
		addressTranslation("ATS1CUW", cp15(0, 7, 8, 3), spaceUser, ir.Write),
		addressTranslation("ATS1HR", cp15(4, 7, 8, 0), spaceHyp, ir.Read),
		addressTranslation("ATS1HW", cp15(4, 7, 8, 1), spaceHyp, ir.Write),
	}, cacheOperations...)
	for _, crm := range []uint8{innerShareable, 5, 6, 7} {
		all = append(all,
			invalidation("TLBIALL", cp15(0, 8, crm, 0), false),
			invalidation("TLBIMVA", cp15(0, 8, crm, 1), true),
			invalidation("TLBIASID", cp15(0, 8, crm, 2), false),
			invalidation("TLBIMVAA", cp15(0, 8, crm, 3), true))
	}
	for _, crm := range []uint8{innerShareable, 7} {
		all = append(all,
			invalidation("TLBIALLH", cp15(4, 8, crm, 0), false),
			invalidation("TLBIMVAH", cp15(4, 8, crm, 1), true),
			invalidation("TLBIALLNSNH", cp15(4, 8, crm, 4), false))
	}
	return all
}

func invalidation(name string, at selector, byAddress bool) systemRegister {
	return systemRegister{name: name, at: at, hypOnly: at.opc1 == 4, write: func(c *CortexA7, v uint64) {
		for _, core := range c.cluster {
			switch {
			case core != c && at.crm != innerShareable:
			case byAddress:
				core.host.FlushPage(v &^ 0xfff)
			default:
				core.flush()
			}
		}
	}}
}

// The bits of PAR.
const (
	parFault = 1 << 0
	parLPAE  = 1 << 11
)

// addressTranslation reports the address or the fault in PAR, but no memory attributes.
func addressTranslation(name string, at selector, space ir.Space, access ir.Access) systemRegister {
	return systemRegister{name: name, at: at, hypOnly: at.opc1 == 4, write: func(c *CortexA7, v uint64) {
		long := c.usesLongDescriptors(space)
		page, fault := c.walk(uint32(v), space, access)
		switch {
		case fault.kind == noAbort:
			c.PAR = page.Phys &^ 0xfff
		case long:
			c.PAR = uint64(fault.longStatus())<<1 | parFault
		default:
			c.PAR = uint64(fault.shortStatus())<<1 | parFault
		}
		c.PAR |= uint64(bit(long, parLPAE))
	}}
}
