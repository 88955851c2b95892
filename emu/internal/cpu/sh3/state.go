package sh3

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// State is all that a recording holds of the CPU. Every word is 32 bits, zero-extended.
type State struct {
	ir.Header
	// R is R0 to R15, with bank 0 for the first eight.
	R     [16]uint64
	Bank1 [8]uint64

	// SR lacks T, Q and M, which are words of 0 or 1 so that setting one is a plain write.
	SR, T, Q, M        uint64
	GBR, VBR, SSR, SPC uint64
	MACH, MACL, PR     uint64

	// Target is where a delayed branch through a register goes after its slot.
	Target uint64

	TRA, EXPEVT, INTEVT         uint64
	PTEH, PTEL, TTB, TEA, MMUCR uint64

	// The TLB, indexed by set*4 + way, in the layouts of PTEH and PTEL.
	TLBHigh, TLBLow [tlbSets * tlbWays]uint64
}

// The indexes of the words that the IR uses.
const (
	wordR      = int(unsafe.Offsetof(State{}.R) / 8)
	wordBank1  = int(unsafe.Offsetof(State{}.Bank1) / 8)
	wordSR     = int(unsafe.Offsetof(State{}.SR) / 8)
	wordT      = int(unsafe.Offsetof(State{}.T) / 8)
	wordQ      = int(unsafe.Offsetof(State{}.Q) / 8)
	wordM      = int(unsafe.Offsetof(State{}.M) / 8)
	wordGBR    = int(unsafe.Offsetof(State{}.GBR) / 8)
	wordVBR    = int(unsafe.Offsetof(State{}.VBR) / 8)
	wordSSR    = int(unsafe.Offsetof(State{}.SSR) / 8)
	wordSPC    = int(unsafe.Offsetof(State{}.SPC) / 8)
	wordMACH   = int(unsafe.Offsetof(State{}.MACH) / 8)
	wordMACL   = int(unsafe.Offsetof(State{}.MACL) / 8)
	wordPR     = int(unsafe.Offsetof(State{}.PR) / 8)
	wordTarget = int(unsafe.Offsetof(State{}.Target) / 8)
)

// The bits of SR.
const (
	srS      = 1 << 1
	srIShift = 4
	srI      = 0xf << srIShift
	srQShift = 8
	srMShift = 9
	srBL     = 1 << 28
	srRB     = 1 << 29
	srMD     = 1 << 30

	// srKept is what State.SR holds.
	srKept = srMD | srRB | srBL | srI | srS
)

// A mode is the engine's mode word. Its low two bits are the space that instructions are fetched
// from, and its upper half is the target of a pending branch, if that is a constant.
type mode uint64

const (
	modeFetchUser mode = mode(ir.SpaceUser)
	// modeUser differs from modeFetchUser only in the slot of RTE, which is fetched with the old
	// privilege and runs with the new.
	modeUser  mode = 1 << 2
	modeBank1 mode = 1 << 3

	modeSlot    mode = 1 << 4 // the instruction is in a delay slot; the next four say of what
	modeDynamic mode = 1 << 5 // the target is in State.Target
	modeCall    mode = 1 << 6
	modeReturn  mode = 1 << 7
	modeRTE     mode = 1 << 8

	modeTargetShift = 32
)

func (m mode) has(bits mode) bool { return m&bits != 0 }

func (m mode) target() uint64 { return uint64(m >> modeTargetShift) }

// branch is the part that describes a pending branch.
func (m mode) branch() mode { return m &^ (modeSlot - 1) }

// settled is the mode once a pending branch has been taken.
func (m mode) settled() mode {
	if m.has(modeUser) {
		return modeUser | modeFetchUser
	}
	return m & modeBank1
}

func (m mode) space() ir.Space {
	if m.has(modeUser) {
		return ir.SpaceUser
	}
	return ir.SpacePrivileged
}

// word is the word of the state that holds Rn.
func (m mode) word(n int) int {
	if n < 8 && m.has(modeBank1) {
		return wordBank1 + n
	}
	return wordR + n
}

func (s *State) mode() mode { return mode(s.Mode) }

// reg is Rn of the visible bank.
func (s *State) reg(n int) *uint64 {
	if n < 8 && s.mode().has(modeBank1) {
		return &s.Bank1[n]
	}
	return &s.R[n]
}

func (s *State) wholeSR() uint64 { return s.SR | s.M<<srMShift | s.Q<<srQShift | s.T }

// setSR also sets the mode, and so forgets a pending branch.
func (s *State) setSR(sr uint64) {
	s.SR, s.T, s.Q, s.M = sr&srKept, sr&1, sr>>srQShift&1, sr>>srMShift&1
	switch {
	case sr&srMD == 0:
		s.Mode = uint64(modeUser | modeFetchUser)
	case sr&srRB != 0:
		s.Mode = uint64(modeBank1)
	default:
		s.Mode = 0
	}
}
