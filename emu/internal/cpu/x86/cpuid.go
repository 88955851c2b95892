package x86

import "encoding/binary"

const (
	vendor = "GenuineIntel"
	brand  = "Hindsight Virtual CPU"
	// signature is family 6, model 15, stepping 11: an early 64-bit model, of which kernels assume little.
	signature = 0x6fb

	lastBasicLeaf    = 0xb
	extendedLeaves   = 0x80000000
	lastExtendedLeaf = extendedLeaves + 8
	cacheLine        = 64
)

// Leaf 1, EDX.
const (
	featureFPU   = 1 << 0
	featurePSE   = 1 << 3
	featureTSC   = 1 << 4
	featureMSR   = 1 << 5
	featurePAE   = 1 << 6
	featureCX8   = 1 << 8
	featureAPIC  = 1 << 9
	featureSEP   = 1 << 11
	featurePGE   = 1 << 13
	featureCMOV  = 1 << 15
	featurePAT   = 1 << 16
	featurePSE36 = 1 << 17
	featureCLFSH = 1 << 19
	featureMMX   = 1 << 23
	featureFXSR  = 1 << 24
	featureSSE   = 1 << 25
	featureSSE2  = 1 << 26

	featuresEDX = featureFPU | featurePSE | featureTSC | featureMSR | featurePAE | featureCX8 | featureSEP |
		featurePGE | featureCMOV | featurePAT | featurePSE36 | featureCLFSH | featureMMX | featureFXSR |
		featureSSE | featureSSE2
)

// Leaf 1, ECX.
const (
	featureSSE3       = 1 << 0
	featureCX16       = 1 << 13
	featureX2APIC     = 1 << 21
	featurePOPCNT     = 1 << 23
	featureHypervisor = 1 << 31
)

// Leaf 7, EBX and then EDX.
const (
	featureFSGSBASE         = 1 << 0
	featureSMEP             = 1 << 7
	featureSMAP             = 1 << 20
	featureArchCapabilities = 1 << 29
)

// Leaf 0x80000001, ECX and then EDX; and leaf 0x80000007, EDX.
const (
	featureLAHF      = 1 << 0
	featurePREFETCHW = 1 << 8

	featureSYSCALL = 1 << 11
	featureNX      = 1 << 20
	feature1GBPage = 1 << 26
	featureRDTSCP  = 1 << 27
	featureLM      = 1 << 29

	featureInvariantTSC = 1 << 8
)

// apicEnabled is the bit of IA32_APIC_BASE without which CPUID shows no APIC.
const apicEnabled = 1 << 11

// Identity returns EAX and EDX of CPUID's leaf 1, which the MP table repeats.
func Identity() (eax, edx uint32) { return signature, featuresEDX | featureAPIC }

type cpuidLeaf struct{ eax, ebx, ecx, edx uint32 }

func cpuid(t *translator) { t.helper(helperCPUID, t.reg(rax, 4), t.reg(rcx, 4)) }

var helperCPUID = newHelper(func(c *CPU, in *invocation) error {
	l := c.identify(uint32(in.args[0]), uint32(in.args[1]))
	c.GPR[rax], c.GPR[rbx], c.GPR[rcx], c.GPR[rdx] = uint64(l.eax), uint64(l.ebx), uint64(l.ecx), uint64(l.edx)
	return nil
})

// identify answers CPUID. A leaf that is not listed is all zeros.
func (c *CPU) identify(leaf, subleaf uint32) cpuidLeaf {
	switch leaf {
	case 0:
		return cpuidLeaf{lastBasicLeaf, textWord(vendor, 0), textWord(vendor, 2), textWord(vendor, 1)}
	case 1:
		return c.features()
	case 2:
		return cpuidLeaf{eax: 1} // no cache descriptors
	case 7:
		if subleaf == 0 {
			return cpuidLeaf{ebx: featureFSGSBASE | featureSMEP | featureSMAP, edx: featureArchCapabilities}
		}
	case 0xb:
		return c.topology(subleaf)
	case extendedLeaves:
		return cpuidLeaf{eax: lastExtendedLeaf}
	case extendedLeaves + 1:
		return cpuidLeaf{
			ecx: featureLAHF | featurePREFETCHW,
			edx: featureSYSCALL | featureNX | feature1GBPage | featureRDTSCP | featureLM,
		}
	case extendedLeaves + 2, extendedLeaves + 3, extendedLeaves + 4:
		n := 4 * int(leaf-extendedLeaves-2)
		return cpuidLeaf{textWord(brand, n), textWord(brand, n+1), textWord(brand, n+2), textWord(brand, n+3)}
	case extendedLeaves + 7:
		return cpuidLeaf{edx: featureInvariantTSC}
	case extendedLeaves + 8:
		return cpuidLeaf{eax: linearBits<<8 | physicalBits}
	}
	return cpuidLeaf{}
}

func (c *CPU) features() cpuidLeaf {
	l := cpuidLeaf{
		eax: signature,
		ebx: uint32(c.host.Index())<<24 | cacheLine/8<<8,
		ecx: featureSSE3 | featureCX16 | featureX2APIC | featurePOPCNT | featureHypervisor,
		edx: featuresEDX,
	}
	if base, _ := c.apic.ReadMSR(msrAPICBase); base&apicEnabled != 0 {
		l.edx |= featureAPIC
	}
	return l
}

// topology says that each CPU is a package of one core with one thread, and gives its x2APIC ID.
func (c *CPU) topology(level uint32) cpuidLeaf {
	const levels = 2 // the thread and the core, whose types are 1 and 2
	l := cpuidLeaf{ecx: level & 0xff, edx: uint32(c.host.Index())}
	if level < levels {
		l.ebx, l.ecx = 1, l.ecx|(level+1)<<8
	}
	return l
}

// textWord is the nth four bytes of a text that is padded with zeros.
func textWord(text string, n int) uint32 {
	var padded [48]byte
	copy(padded[:], text)
	return binary.LittleEndian.Uint32(padded[4*n:])
}
