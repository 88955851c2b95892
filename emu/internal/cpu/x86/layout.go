package x86

import (
	"fmt"
	"slices"
	"sync"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The features of gdb's target description. gdb knows nothing of the last, and just shows it.
const (
	gdbCore     = "org.gnu.gdb.i386.core"
	gdbSegments = "org.gnu.gdb.i386.segments"
	gdbSystem   = "org.gnu.gdb.i386.sys"
)

// wordPC is the index of the pc in the state's header.
const wordPC = 0

// A register is one that a debugger can read and write.
type register struct {
	arch.Register
	set func(c *CPU, value []uint64)
}

// gdbRegisters serve every mode. rip is the linear address, which is what breakpoints are set on.
var gdbRegisters = sync.OnceValue(func() []register {
	return slices.Concat(coreRegisters(), fpuRegisters(), systemRegisters())
})

// Layout describes the state to debuggers.
func Layout() arch.Layout {
	layout := arch.Layout{Arch: "x86-64", Fields: cpu.Fields[state]()}
	for _, r := range gdbRegisters() {
		layout.Registers = append(layout.Registers, r.Register)
	}
	return layout
}

// SetRegister implements cpu.Core.
func (c *CPU) SetRegister(n int, value []uint64) {
	c.begin()
	gdbRegisters()[n].set(c, value)
	c.finish()
}

// wordRegister is a register that is a word of the state.
func wordRegister(name, feature, kind string, bits, dwarf, word int) register {
	value := ir.NewExpr(func(b *ir.Builder) ir.Value { return b.Get(word, bits/8) })
	return register{
		arch.Register{Name: name, Bits: bits, Feature: feature, Type: kind, DWARF: dwarf, Parts: []ir.Expr{value}},
		func(c *CPU, value []uint64) { c.host.Words()[word] = value[0] & mask(bits/8) },
	}
}

func coreRegisters() []register {
	general := func(name string, n, dwarf int) register {
		if n == rsp || n == rbp {
			return wordRegister(name, gdbCore, "data_ptr", 64, dwarf, wordGPR+n)
		}
		return wordRegister(name, gdbCore, "int64", 64, dwarf, wordGPR+n)
	}
	list := []register{
		general("rax", rax, 0), general("rbx", rbx, 3), general("rcx", rcx, 2), general("rdx", rdx, 1),
		general("rsi", rsi, 4), general("rdi", rdi, 5), general("rbp", rbp, 6), general("rsp", rsp, 7),
	}
	for n := r8; n < 16; n++ {
		list = append(list, general(fmt.Sprintf("r%d", n), n, n))
	}
	rip := wordRegister("rip", gdbCore, "code_ptr", 64, 16, wordPC)
	rip.set = func(c *CPU, value []uint64) { c.ip = mode(c.Mode).offset(value[0]) }
	eflags := wordRegister("eflags", gdbCore, "i386_eflags", 32, 49, wordRFLAGS)
	eflags.Parts[0] = ir.NewExpr(rflagsOf)
	eflags.set = func(c *CPU, value []uint64) { c.setRFLAGS(value[0]) }
	return append(list, rip, eflags, selectorRegister("cs", cs), selectorRegister("ss", ss), selectorRegister("ds", ds),
		selectorRegister("es", es), selectorRegister("fs", fs), selectorRegister("gs", gs))
}

// selectorRegister is a segment register. A new selector that the CPU would refuse is ignored.
func selectorRegister(name string, n int) register {
	const dwarfES = 50
	r := wordRegister(name, gdbCore, "int32", 32, dwarfES+n, segmentWord(n, fieldSelector))
	r.set = func(c *CPU, value []uint64) {
		if sel := selector(value[0]); sel != c.Segments[n].selector() && c.forceSegment(n, sel) != nil {
			c.rollBack()
		}
	}
	return r
}

func (c *CPU) forceSegment(n int, sel selector) error {
	if n != cs || !c.protected() {
		return c.loadSegment(n, sel, vectorGP)
	}
	d, err := c.descriptor(sel, vectorGP)
	if err == nil {
		err = c.checkCode(&d, sel.rpl(), vectorGP)
	}
	c.Segments[cs], c.CPL = d.segment, sel.rpl()
	return err
}

func systemRegisters() []register {
	system := func(name string, word int) register { return wordRegister(name, gdbSystem, "uint64", 64, -1, word) }
	// A new value that the CPU would refuse is ignored.
	control := func(name string, word int, set func(*CPU, uint64) error) register {
		r := system(name, word)
		r.set = func(c *CPU, value []uint64) { _ = set(c, value[0]) }
		return r
	}
	return []register{
		wordRegister("fs_base", gdbSegments, "int64", 64, 58, segmentWord(fs, fieldBase)),
		wordRegister("gs_base", gdbSegments, "int64", 64, 59, segmentWord(gs, fieldBase)),
		system("k_gs_base", wordKernelGSBase),
		control("cs_base", segmentWord(cs, fieldBase), func(c *CPU, base uint64) error {
			c.Segments[cs].Base = base & mask(4)
			return nil
		}),
		control("cr0", wordCR0, (*CPU).setCR0), system("cr2", wordCR2), control("cr3", wordCR3, (*CPU).setCR3),
		control("cr4", wordCR4, (*CPU).setCR4), control("efer", wordEFER, (*CPU).setEFER),
		system("gdt_base", segmentWord(gdtr, fieldBase)), system("gdt_limit", segmentWord(gdtr, fieldLimit)),
		system("idt_base", segmentWord(idtr, fieldBase)), system("idt_limit", segmentWord(idtr, fieldLimit)),
		system("tr", segmentWord(tr, fieldSelector)), system("tr_base", segmentWord(tr, fieldBase)),
	}
}
