package arm

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// state is a core's state as the IR sees it: a sequence of 64-bit words, most
// of which hold 32 bits. The CPSR is spread over the mode word and four others.
type state struct {
	ir.Header

	// R holds the User mode's registers. On the M profile, R[13] is MSP.
	R [15]uint64
	// Flags is an ir flags word. Its carry is the opposite of C, as an x86's is after a subtraction.
	Flags uint64
	Q     uint64 // 0 or 1
	GE    uint64 // a byte of ones for each bit that is set
	Masks uint64 // A, I and F, in their places

	FIQ    [5]uint64 // r8 to r12
	SP     [banks]uint64
	LR     [banks]uint64 // Hyp mode uses the User mode's LR, and keeps ELR_hyp here
	SPSR   [banks]uint64
	Marked uint64 // the address that the exclusive monitor holds, or unmarked
	Loaded uint64 // what LDREX found there
	Stored uint64 // the mark of this turn's exclusive stores

	D [32]uint64
	// The FPSCR is spread over three words; see fpscr.go.
	FPEnv, FPFlags, QC uint64
	FPEXC              uint64

	systemState
	profileMState
}

// The numbers of the words of the state.
const (
	wordR       = int(unsafe.Offsetof(state{}.R) / 8)
	wordFlags   = int(unsafe.Offsetof(state{}.Flags) / 8)
	wordQ       = int(unsafe.Offsetof(state{}.Q) / 8)
	wordGE      = int(unsafe.Offsetof(state{}.GE) / 8)
	wordMasks   = int(unsafe.Offsetof(state{}.Masks) / 8)
	wordFIQ     = int(unsafe.Offsetof(state{}.FIQ) / 8)
	wordSP      = int(unsafe.Offsetof(state{}.SP) / 8)
	wordLR      = int(unsafe.Offsetof(state{}.LR) / 8)
	wordSPSR    = int(unsafe.Offsetof(state{}.SPSR) / 8)
	wordMarked  = int(unsafe.Offsetof(state{}.Marked) / 8)
	wordLoaded  = int(unsafe.Offsetof(state{}.Loaded) / 8)
	wordStored  = int(unsafe.Offsetof(state{}.Stored) / 8)
	wordD       = int(unsafe.Offsetof(state{}.D) / 8)
	wordFPEnv   = int(unsafe.Offsetof(state{}.FPEnv) / 8)
	wordFPFlags = int(unsafe.Offsetof(state{}.FPFlags) / 8)
	wordQC      = int(unsafe.Offsetof(state{}.QC) / 8)
	wordFPEXC   = int(unsafe.Offsetof(state{}.FPEXC) / 8)
	wordELRHyp  = wordLR + banks - 1

	stateWords = int(unsafe.Sizeof(state{}) / 8)
)

// layout is a state that serves only to find the number of a word, with wordOf.
var layout state

func wordOf(inLayout *uint64) int {
	return int(uintptr(unsafe.Pointer(inLayout))-uintptr(unsafe.Pointer(&layout))) / 8
}

const banks = 7

// bankOwners are the modes that have an SP and an SPSR of their own.
var bankOwners = [banks]processorMode{svc, irq, fiq, abt, und, mon, hyp}

func bankOf(p processorMode) (int, bool) {
	for bank, owner := range bankOwners {
		if owner == p {
			return bank, true
		}
	}
	return 0, false
}

// registerWord is the word that is Rn, other than the PC, in a mode.
func registerWord(m mode, n uint32) int {
	bank, banked := bankOf(m.processor())
	switch {
	case n == sp && m.is(modeProcessStack):
		return wordOf(&layout.PSP)
	case n == sp && banked:
		return wordSP + bank
	case n == lr && banked && m.processor() != hyp:
		return wordLR + bank
	case n >= 8 && m.processor() == fiq:
		return wordFIQ + int(n) - 8
	}
	return wordR + int(n)
}

func spsrWord(p processorMode) (int, bool) {
	bank, ok := bankOf(p)
	return wordSPSR + bank, ok
}

func (s *state) words() *[stateWords]uint64 { return (*[stateWords]uint64)(unsafe.Pointer(s)) }

func (s *state) mode() mode { return mode(s.Mode) }

// reg reads a register, other than the PC, of the current mode.
func (s *state) reg(n uint32) uint32 { return uint32(s.words()[registerWord(s.mode(), n)]) }

func (s *state) setReg(n, v uint32) { s.words()[registerWord(s.mode(), n)] = uint64(v) }

// apsr is N, Z, C, V, Q and GE in their places.
func (s *state) apsr() uint32 {
	flags := uint32(s.Flags)
	return flags&(ir.FlagSign|ir.FlagZero)<<16 | ^flags&ir.FlagCarry<<(psrCShift-flagCarryShift) |
		flags&ir.FlagOverflow<<psrVShift | uint32(s.Q)<<psrQShift | uint32(s.GE)&lowBits*gatherGE>>28<<psrGEShift
}

func (s *state) setAPSR(psr uint32) {
	s.Flags = uint64(psr>>16&(ir.FlagSign|ir.FlagZero) | ^psr>>(psrCShift-flagCarryShift)&ir.FlagCarry | psr>>psrVShift&1)
	s.Q = uint64(psr >> psrQShift & 1)
	s.GE = uint64(psr & psrGE >> psrGEShift * scatterGE & lowBits * 0xff)
}

// itInPSR and itFromPSR move ITSTATE to and from its two places in a status register.
func itInPSR(it uint32) uint32 { return it&3<<25 | it>>2<<10 }

func itFromPSR(psr uint32) uint32 { return psr>>25&3 | psr>>10&0x3f<<2 }

// bit is mask if on, else 0.
func bit(on bool, mask uint32) uint32 {
	if on {
		return mask
	}
	return 0
}
