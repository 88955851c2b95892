package arm

import (
	"encoding/binary"
	"sync"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A model is what translation needs to know of a kind of core.
type model struct {
	mProfile bool
	hasFPU   bool // on the M profile, FPv4-SP: no doubles and no NEON
	tables   func() *tables
}

type tables struct {
	a32, unconditional, thumb16, thumb32 table
	// vfp and neon hold A32 encodings. Thumb code is converted to that form first.
	vfp, neon table
}

var cortexA7 = &model{hasFPU: true}

var (
	cortexM3  = &model{mProfile: true}
	cortexM4F = &model{mProfile: true, hasFPU: true}
)

func init() {
	cortexA7.tables = sync.OnceValue(func() *tables {
		return &tables{
			a32:           compile(a32Rows),
			unconditional: compile(unconditionalRows),
			thumb16:       compile(thumb16RowsA, thumb16Rows),
			thumb32:       compile(thumb32RowsA, thumb32RowsDSP, thumb32Rows),
			vfp:           compile(vfpRows),
			neon:          compile(neonRows),
		}
	})
	cortexM3.tables = sync.OnceValue(func() *tables {
		return &tables{thumb16: compile(thumb16RowsM, thumb16Rows), thumb32: compile(thumb32RowsM, thumb32RowsNoDSP, thumb32Rows)}
	})
	cortexM4F.tables = sync.OnceValue(func() *tables {
		return &tables{
			thumb16: compile(thumb16RowsM, thumb16Rows),
			thumb32: compile(thumb32RowsM, thumb32RowsDSP, thumb32Rows),
			vfp:     compile(vfpRows),
		}
	})
}

// length is the size of the instruction that starts with a halfword. A
// misaligned A32 instruction faults before its second half is fetched.
func length(m mode, addr uint64, first uint16) int {
	if m.is(modeThumb) && first < 0xe800 || !m.is(modeThumb) && addr&3 != 0 {
		return 2
	}
	return 4
}

// translate writes the IR of the instruction whose bytes are code. The builder has begun it.
func (m *model) translate(b *ir.Builder, code []byte) {
	t := translator{b: b, model: m, addr: uint32(b.PC()), mode: mode(b.Mode())}
	t.next, t.nextMode = t.addr+uint32(len(code)), t.mode.advanceIT()
	switch {
	case t.mode.is(modeThumb):
		t.thumb(code)
	case m.mProfile:
		t.trap(helperUsageFault, t.k(cfsrINVSTATE))
	case t.addr&3 != 0:
		t.trap(helperMisalignedPC)
	default:
		t.a32(binary.LittleEndian.Uint32(code))
	}
	b.Next(uint64(t.next), uint64(t.nextMode))
	if t.jump.taken != absent && !t.helping {
		b.JumpIf(t.jump.taken, t.jump.pc, t.jump.mode)
	}
}

func (t *translator) a32(word uint32) {
	tables := t.model.tables()
	t.condition(word >> 28)
	switch {
	case word&0xfe000000 == 0xf2000000, word&0xff100000 == 0xf4000000:
		t.dispatch(tables.neon, word)
	case word>>28 == 0xf:
		t.dispatch(tables.unconditional, word)
	case isVFP(word):
		t.dispatch(tables.vfp, word)
	default:
		t.dispatch(tables.a32, word)
	}
}

func (t *translator) thumb(code []byte) {
	tables := t.model.tables()
	if t.mode.inIT() {
		t.condition(t.mode.it() >> 4)
	}
	word := uint32(binary.LittleEndian.Uint16(code))
	if len(code) == 2 {
		t.dispatch(tables.thumb16, word)
		return
	}
	switch word = word<<16 | uint32(binary.LittleEndian.Uint16(code[2:])); {
	case word&0xef000000 == 0xef000000 && !t.model.mProfile: // U moves from bit 28 to bit 24
		t.dispatch(tables.neon, 0xf2000000|word>>4&(1<<24)|word&0xffffff)
	case word&0xff100000 == 0xf9000000:
		t.dispatch(tables.neon, 0xf4000000|word&0xffffff)
	case word>>28 == 0xe && isVFP(word) && t.model.hasFPU:
		t.dispatch(tables.vfp, word)
	default:
		t.dispatch(tables.thumb32, word)
	}
}

// isVFP reports whether an instruction is for coprocessor 10 or 11.
func isVFP(word uint32) bool { return word&0x0c000e00 == 0x0c000a00 && word>>24&0xf != 0xf }

func (t *translator) dispatch(in table, word uint32) {
	if op, ok := in.find(word); ok {
		op.encoding.translate(t, op)
	} else {
		t.undefined()
	}
}

// floatEnabled is the first step of each VFP and NEON instruction. If it
// reports false, the instruction traps and its handler has no more to do.
func (t *translator) floatEnabled() bool {
	switch {
	case t.mode.is(modeFloatAccess) && t.mode.is(modeFloatOn):
		t.startFloatContext()
		return true
	case t.model.mProfile:
		noCoprocessor(t, opcode{})
	default:
		t.trap(helperFloatOff)
	}
	return false
}
