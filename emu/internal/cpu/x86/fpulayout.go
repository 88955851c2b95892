package x86

import (
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

const gdbSSE = "org.gnu.gdb.i386.sse"

// wordMode is the index of the mode in the state's header.
const wordMode = 1

// DWARF's numbers.
const (
	dwarfXMM0, dwarfST0            = 17, 33
	dwarfMXCSR, dwarfFCW, dwarfFSW = 64, 65, 66
)

// fpuRegisters are the x87 registers, which end gdb's core feature, and then the SSE ones.
func fpuRegisters() (list []register) {
	for i := range 8 {
		list = append(list, stackRegister(i))
	}
	plain := func(name string, word int) register { return wordRegister(name, gdbCore, "int", 32, -1, word) }
	list = append(list,
		computedRegister("fctrl", gdbCore, "int", dwarfFCW, func(b *ir.Builder) ir.Value { return b.Get(wordFCW, 2) }, (*state).setControlWord),
		computedRegister("fstat", gdbCore, "int", dwarfFSW, func(b *ir.Builder) ir.Value { return statusWordOf(b, topOf(b)) }, (*state).setStatusWord),
		computedRegister("ftag", gdbCore, "int", -1, tagWordOf, (*state).setTagWord),
		plain("fiseg", wordFCS), plain("fioff", wordFIP), plain("foseg", wordFDS), plain("fooff", wordFDP), plain("fop", wordFOP))
	for n := range 16 {
		list = append(list, xmmRegister(n))
	}
	return append(list, computedRegister("mxcsr", gdbSSE, "i386_mxcsr", dwarfMXCSR, mxcsrOf, (*state).setMXCSR))
}

func computedRegister(name, feature, kind string, dwarf int, get func(*ir.Builder) ir.Value, set func(*state, uint64)) register {
	return register{
		arch.Register{Name: name, Bits: 32, Feature: feature, Type: kind, DWARF: dwarf, Parts: []ir.Expr{ir.NewExpr(get)}},
		func(c *CPU, value []uint64) { set(c.state, value[0]) },
	}
}

func topOf(b *ir.Builder) ir.Value { return b.Get(wordMode, 2).Field(modeTOPShift, 3) }

func stackRegister(i int) register {
	part := func(word func(physical int) int) ir.Expr {
		return ir.NewExpr(func(b *ir.Builder) ir.Value {
			v := b.Get(word(i), 8)
			for top := 1; top < 8; top++ {
				v = topOf(b).IsK(ir.Equal, uint64(top)).Select(b.Get(word(top+i), 8), v)
			}
			return v
		})
	}
	return register{
		arch.Register{
			Name: fmt.Sprintf("st%d", i), Bits: 8 * extendedSize, Feature: gdbCore, Type: "i387_ext", DWARF: dwarfST0 + i,
			Parts: []ir.Expr{part(significandWord), part(signExponentWord)},
		},
		func(c *CPU, value []uint64) { c.FPR[(mode(c.Mode).top()+i)&7] = extended{value[0], value[1] & mask(2)} },
	}
}

func xmmRegister(n int) register {
	half := func(i int) ir.Expr {
		return ir.NewExpr(func(b *ir.Builder) ir.Value { return b.Get(wordXMM+2*n+i, 8) })
	}
	return register{
		arch.Register{Name: fmt.Sprintf("xmm%d", n), Bits: 128, Feature: gdbSSE, Type: "vec128", DWARF: dwarfXMM0 + n, Parts: []ir.Expr{half(0), half(1)}},
		func(c *CPU, value []uint64) { copy(c.XMM[n][:], value) },
	}
}

func (s *state) setControlWord(fcw uint64) { s.FCW = fcw&fcwWritable | fcwFixed }

func (s *state) setStatusWord(fsw uint64) {
	s.FSW = fsw & fswStored
	s.Mode = uint64(mode(s.Mode).withTop(int(fsw >> fswTOPShift & 7)))
}

func (s *state) setTagWord(tags uint64) {
	s.FTW = 0
	for n := range 8 {
		if tags>>(2*n)&3 != tagEmpty {
			s.FTW |= 1 << n
		}
	}
}

func (s *state) setMXCSR(mxcsr uint64) {
	s.SSEEnv = uint64(ir.FloatSSE)
	for _, f := range mxcsrFields {
		s.SSEEnv |= mxcsr >> f.inMXCSR & (1<<f.bits - 1) << f.inEnv
	}
}
