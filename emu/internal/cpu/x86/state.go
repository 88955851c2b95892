package x86

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The general registers, in the order of their encoding.
const (
	rax = iota
	rcx
	rdx
	rbx
	rsp
	rbp
	rsi
	rdi
	r8
	r9
	r10
	r11
)

// The segment registers, in the order of their encoding, and the system ones, which have the same parts.
const (
	es = iota
	cs
	ss
	ds
	fs
	gs
	ldtr
	tr
	gdtr
	idtr
	segmentCount
)

// state is everything that a CPU remembers, as 64-bit words.
type state struct {
	ir.Header
	registers
	fpuState
	modelSpecific
	debugState
}

// registers is the part of the state that an instruction which faults half-way must get back.
type registers struct {
	GPR      [16]uint64
	Flags    uint64 // the status flags, as the IR's flags word
	RFLAGS   uint64 // the other flags
	CPL      uint64
	Segments [segmentCount]segment

	CR0, CR2, CR3, CR4, EFER uint64
	KernelGSBase             uint64

	NMIBlocked uint64 // from an NMI to the next IRET
}

// The indexes of words in the state.
const (
	wordGPR          = int(unsafe.Offsetof(state{}.GPR) / 8)
	wordFlags        = int(unsafe.Offsetof(state{}.Flags) / 8)
	wordRFLAGS       = int(unsafe.Offsetof(state{}.RFLAGS) / 8)
	wordSegments     = int(unsafe.Offsetof(state{}.Segments) / 8)
	wordCR0          = int(unsafe.Offsetof(state{}.CR0) / 8)
	wordCR2          = int(unsafe.Offsetof(state{}.CR2) / 8)
	wordCR3          = int(unsafe.Offsetof(state{}.CR3) / 8)
	wordCR4          = int(unsafe.Offsetof(state{}.CR4) / 8)
	wordEFER         = int(unsafe.Offsetof(state{}.EFER) / 8)
	wordKernelGSBase = int(unsafe.Offsetof(state{}.KernelGSBase) / 8)
)

// The indexes of words in a segment.
const (
	fieldSelector   = int(unsafe.Offsetof(segment{}.Selector) / 8)
	fieldBase       = int(unsafe.Offsetof(segment{}.Base) / 8)
	fieldLimit      = int(unsafe.Offsetof(segment{}.Limit) / 8)
	fieldAttributes = int(unsafe.Offsetof(segment{}.Attributes) / 8)
	fieldStart      = int(unsafe.Offsetof(segment{}.Start) / 8)
	fieldReadEnd    = int(unsafe.Offsetof(segment{}.ReadEnd) / 8)
	fieldWriteEnd   = int(unsafe.Offsetof(segment{}.WriteEnd) / 8)
)

func segmentWord(n, field int) int { return wordSegments + n*int(unsafe.Sizeof(segment{})/8) + field }

// The bits of CR0.
const (
	cr0PE = 1 << 0
	cr0MP = 1 << 1
	cr0EM = 1 << 2
	cr0TS = 1 << 3
	cr0ET = 1 << 4
	cr0NE = 1 << 5
	cr0WP = 1 << 16
	cr0AM = 1 << 18
	cr0NW = 1 << 29
	cr0CD = 1 << 30
	cr0PG = 1 << 31
)

// The bits of CR4 that this CPU has.
const (
	cr4TSD        = 1 << 2
	cr4DE         = 1 << 3
	cr4PSE        = 1 << 4
	cr4PAE        = 1 << 5
	cr4MCE        = 1 << 6
	cr4PGE        = 1 << 7
	cr4PCE        = 1 << 8
	cr4OSFXSR     = 1 << 9
	cr4OSXMMEXCPT = 1 << 10
	cr4FSGSBASE   = 1 << 16
	cr4SMEP       = 1 << 20
	cr4SMAP       = 1 << 21
)

// The bits of EFER.
const (
	eferSCE = 1 << 0
	eferLME = 1 << 8
	eferLMA = 1 << 10
	eferNXE = 1 << 11
)

func (s *state) longMode() bool { return s.EFER&eferLMA != 0 }
func (s *state) is64() bool     { return s.longMode() && s.Segments[cs].is(segL) }

// protected reports whether selectors name descriptors: not so in real and virtual-8086 mode.
func (s *state) protected() bool { return s.CR0&cr0PE != 0 && s.RFLAGS&flagVM == 0 }

// setGPR writes size bytes of a general register, as an instruction would.
func (s *state) setGPR(n, size int, v uint64) {
	if v &= mask(size); size < 4 {
		v |= s.GPR[n] &^ mask(size)
	}
	s.GPR[n] = v
}

// resetRegisters does what INIT does to the registers.
func (s *state) resetRegisters() {
	s.registers = registers{RFLAGS: flagFixed, CR0: cr0CD | cr0NW | cr0ET}
	s.GPR[rdx] = signature
	s.debugState = debugState{DR: [8]uint64{6: dr6Fixed, 7: dr7Fixed}}
	for n := es; n <= gs; n++ {
		s.Segments[n] = newSegment(0, 0, 0xffff, dataAttributes)
	}
	s.Segments[cs] = newSegment(0xf000, 0xffff0000, 0xffff, codeAttributes)
	s.Segments[ldtr] = segment{Limit: 0xffff, Attributes: segP | typeLDT}
	s.Segments[tr] = segment{Limit: 0xffff, Attributes: segP | typeTSS | typeBusy}
	s.Segments[gdtr].Limit, s.Segments[idtr].Limit = 0xffff, 0xffff
}
