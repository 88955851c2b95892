package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// A mode is all that translation depends on. It is derived from the rest of the state, except for
// modeShadow, modeStepped, modeRF and the x87 TOP, which live only here. The upper half is the base of CS.
type mode uint64

const (
	modeCPLShift  = 2
	modeIOPLShift = 4
	modeTOPShift  = 6 // three bits
	modeFlatShift = 9 // a bit each for ES, CS, SS and DS: base 0, and nothing to check

	modeTOP mode = 7 << modeTOPShift
)

const (
	// Package arch reads the first two, which makes them a part of the file format.
	modeCode32    mode = 1 << (13 + iota)
	modeCode64         // 64-bit mode
	modeStack32        // SS.B
	modeProtected      // neither real nor virtual-8086 mode
	modeVM
	modeDF
	modeTF
	modeStepped    // the last instruction ran with TF set, and #DB is due
	modeShadow     // the last instruction was STI or loaded SS, and interrupts wait for one more
	modeAlignCheck // CR0.AM and RFLAGS.AC in ring 3
	modeUserAccess // CR4.SMAP and RFLAGS.AC outside ring 3
	modeMP
	modeEM
	modeTS
	modeOSFXSR
	modeArmed // DR7 enables a breakpoint
	modeRF    // RFLAGS.RF, which is kept only with modeArmed
)

// spaceUserAccess is the supervisor's view of memory with SMAP lifted.
const spaceUserAccess = ir.SpaceOther

func (m mode) cpl() int                { return int(m >> modeCPLShift & 3) }
func (m mode) iopl() int               { return int(m >> modeIOPLShift & 3) }
func (m mode) top() int                { return int(m >> modeTOPShift & 7) }
func (m mode) withTop(top int) mode    { return m&^modeTOP | mode(top&7)<<modeTOPShift }
func (m mode) is64() bool              { return m&modeCode64 != 0 }
func (m mode) isFlat(segment int) bool { return segment <= ds && m>>(modeFlatShift+segment)&1 != 0 }
func (m mode) codeBase() uint64        { return uint64(m >> 32) }

func (m mode) codeSize() int { return m.size(modeCode32) }

// stackSize is the size of the stack pointer.
func (m mode) stackSize() int { return m.size(modeStack32) }

func (m mode) size(is32 mode) int {
	switch {
	case m.is64():
		return 8
	case m&is32 != 0:
		return 4
	}
	return 2
}

// linear turns an offset in CS into the engine's pc, and offset does the opposite.
func (m mode) linear(offset uint64) uint64 {
	if m.is64() {
		return offset
	}
	return (m.codeBase() + offset) & mask(4)
}

func (m mode) offset(pc uint64) uint64 { return (pc - m.codeBase()) & mask(max(m.codeSize(), 4)) }

func (m mode) dataSpace() ir.Space {
	if m&modeUserAccess != 0 {
		return spaceUserAccess
	}
	return ir.FetchSpace(uint64(m))
}

// afterInstruction is the mode once an ordinary instruction has completed.
func (m mode) afterInstruction() mode {
	return m&^(modeShadow|modeStepped|modeRF) | modeStepped.when(m&modeTF != 0)
}

func (m mode) when(cond bool) mode {
	if cond {
		return m
	}
	return 0
}

// updateMode brings the mode word in line with the registers. It leaves the pc alone.
func (s *state) updateMode() {
	m := mode(s.Mode) & (modeTOP | modeShadow | modeStepped | modeRF)
	user, ac := s.CPL == 3, s.RFLAGS&flagAC != 0
	m |= mode(ir.SpaceUser).when(user) | mode(s.CPL)<<modeCPLShift | mode(s.iopl())<<modeIOPLShift
	m |= modeProtected.when(s.protected()) | modeVM.when(s.RFLAGS&flagVM != 0)
	m |= modeDF.when(s.RFLAGS&flagDF != 0) | modeTF.when(s.RFLAGS&flagTF != 0)
	m |= modeAlignCheck.when(user && ac && s.CR0&cr0AM != 0) | modeUserAccess.when(!user && ac && s.CR4&cr4SMAP != 0)
	m |= modeMP.when(s.CR0&cr0MP != 0) | modeEM.when(s.CR0&cr0EM != 0) | modeTS.when(s.CR0&cr0TS != 0)
	m |= modeOSFXSR.when(s.CR4&cr4OSFXSR != 0) | modeArmed.when(s.DR[7]&dr7Enables != 0) | s.fpuMode()
	if s.is64() {
		s.Mode = uint64(m | modeCode64)
		return
	}
	m |= modeCode32.when(s.Segments[cs].is(segDB)) | modeStack32.when(s.Segments[ss].is(segDB))
	for n := es; n <= ds; n++ {
		m |= mode(1 << (modeFlatShift + n)).when(s.Segments[n].flat(n == cs))
	}
	s.Mode = uint64(m) | s.Segments[cs].Base<<32
}
