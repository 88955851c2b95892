package sh3

import (
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// gdb's numbers for the registers after R15. The gaps are where other SuperH CPUs have more.
const (
	gdbPC    = 16
	gdbSR    = 22
	gdbBank0 = 43
	gdbBank1 = 51
	gdbCount = 67
)

// The header's words, which an expression may read.
const (
	wordPC   = 0
	wordMode = 1
)

// whole lists the registers that are one word of the state in every mode, by gdb's numbers.
var whole = map[int]struct {
	name        string
	word, dwarf int
}{
	gdbPC: {"pc", wordPC, 16},
	17:    {"pr", wordPR, 17},
	18:    {"gbr", wordGBR, 18},
	19:    {"vbr", wordVBR, 19},
	20:    {"mach", wordMACH, 20},
	21:    {"macl", wordMACL, 21},
	41:    {"ssr", wordSSR, -1},
	42:    {"spc", wordSPC, -1},
}

// Layout describes the state, with the registers as gdb's sh3 architecture numbers them.
func Layout(bigEndian bool) arch.Layout {
	registers := make([]arch.Register, gdbCount)
	for n := range registers {
		registers[n] = arch.Register{Bits: 32, DWARF: -1}
	}
	define := func(n int, name string, dwarf int, value func(*ir.Builder) ir.Value) {
		registers[n] = arch.Register{Name: name, Bits: 32, DWARF: dwarf, Parts: []ir.Expr{ir.NewExpr(value)}}
	}
	for n := range 8 {
		define(n, fmt.Sprintf("r%d", n), n, visible(n))
		define(8+n, fmt.Sprintf("r%d", 8+n), 8+n, stored(wordR+8+n))
		define(gdbBank0+n, fmt.Sprintf("r%db0", n), -1, stored(wordR+n))
		define(gdbBank1+n, fmt.Sprintf("r%db1", n), -1, stored(wordBank1+n))
	}
	for n, r := range whole {
		define(n, r.name, r.dwarf, stored(r.word))
	}
	define(gdbSR, "sr", 22, wholeSR)
	return arch.Layout{Arch: "sh3", BigEndian: bigEndian, Fields: cpu.Fields[State](), Registers: registers}
}

func stored(word int) func(*ir.Builder) ir.Value {
	return func(b *ir.Builder) ir.Value { return b.Get(word, sizeL) }
}

func visible(n int) func(*ir.Builder) ir.Value {
	return func(b *ir.Builder) ir.Value {
		return b.Get(wordMode, 8).AndK(uint64(modeBank1)).Select(b.Get(wordBank1+n, sizeL), b.Get(wordR+n, sizeL))
	}
}

// SetRegister implements cpu.Core.
func (c *CPU) SetRegister(n int, value []uint64) {
	switch v := uint64(uint32(value[0])); {
	case n < gdbPC:
		*c.reg(n) = v
	case n == gdbPC:
		c.movePC(v)
	case n == gdbSR:
		branch := c.mode().branch()
		c.setSR(v)
		c.Mode |= uint64(branch)
	case n >= gdbBank0 && n < gdbBank1:
		c.R[n-gdbBank0] = v
	case n >= gdbBank1 && n < gdbBank1+len(c.Bank1):
		c.Bank1[n-gdbBank1] = v
	case whole[n].name != "":
		c.host.Words()[whole[n].word] = v
	}
}

// movePC drops a pending branch, but brings it back if the debugger returns to its slot, as gdb
// does after calling a function.
func (c *CPU) movePC(pc uint64) {
	if branch := c.mode().branch(); branch != 0 {
		c.parked.pc, c.parked.branch, c.parked.target = c.PC, branch, c.Target
	}
	c.PC, c.Mode, c.sleeping = pc, uint64(c.mode().settled()), false
	if pc == c.parked.pc && c.parked.branch != 0 {
		c.Mode, c.Target = c.Mode|uint64(c.parked.branch), c.parked.target
		c.parked.branch = 0
	}
}
