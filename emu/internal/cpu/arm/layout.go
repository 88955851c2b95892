package arm

import (
	"fmt"
	"strings"
	"sync"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The words of ir.Header, which only a debugger's expressions read.
const (
	wordPC = iota
	wordMode
)

const (
	featureCore    = "org.gnu.gdb.arm.core"
	featureVFP     = "org.gnu.gdb.arm.vfp"
	featureM       = "org.gnu.gdb.arm.m-profile"
	featureMSystem = "org.gnu.gdb.arm.m-system"
	featureBanked  = "org.hindsight.arm.banked"
	featureSystem  = "org.hindsight.arm.system"

	noDWARF = -1
	dwarfD0 = 256
)

// A debugRegister is a register as a debugger reads and writes it.
type debugRegister struct {
	arch.Register
	// set writes it. If it is nil, the register is the status register.
	set func(s *state, v uint64)
}

func computed(name, feature string, get func(b *ir.Builder) ir.Value, set func(s *state, v uint64)) debugRegister {
	return debugRegister{arch.Register{
		Name: name, Bits: 32, Feature: feature, Type: "uint32", DWARF: noDWARF, Parts: []ir.Expr{ir.NewExpr(get)},
	}, set}
}

// stored is a register that is a word of the state.
func stored(name, feature string, word, bytes int) debugRegister {
	r := computed(name, feature,
		func(b *ir.Builder) ir.Value { return b.Get(word, bytes) },
		func(s *state, v uint64) { s.words()[word] = v & ir.Mask(uint8(bytes)) })
	r.Bits, r.Type = 8*bytes, fmt.Sprint("uint", 8*bytes)
	return r
}

// coreRegisters are r0 to the PC, as the current mode sees them. banked lists
// the modes that may have their own, and which the bits of a mode word that tell.
func coreRegisters(feature string, banked []mode, which mode) []debugRegister {
	var all []debugRegister
	for n := range uint32(pc) {
		r := computed(fmt.Sprint("r", n), feature, func(b *ir.Builder) ir.Value {
			v, now := b.Get(wordR+int(n), 4), b.Get(wordMode, 4).AndK(uint64(which))
			for _, m := range banked {
				if word := registerWord(m, n); word != wordR+int(n) {
					v = now.IsK(ir.Equal, uint64(m&which)).Select(b.Get(word, 4), v)
				}
			}
			return v
		}, func(s *state, v uint64) { s.setReg(n, uint32(v)) })
		all = append(all, r)
	}
	all = append(all, computed("pc", feature,
		func(b *ir.Builder) ir.Value { return b.Get(wordPC, 4) },
		func(s *state, v uint64) { s.PC = uint64(uint32(v) &^ 1) }))
	for n := range all {
		all[n].DWARF = n
	}
	all[sp].Name, all[sp].Type, all[lr].Name, all[pc].Type = "sp", "data_ptr", "lr", "code_ptr"
	return all
}

func floatRegisters(count int) []debugRegister {
	var all []debugRegister
	for n := range count {
		r := stored(fmt.Sprint("d", n), featureVFP, wordD+n, 8)
		r.Type, r.DWARF = "ieee_double", dwarfD0+n
		all = append(all, r)
	}
	return append(all, computed("fpscr", featureVFP, fpscrValue, func(s *state, v uint64) { s.setFPSCR(uint32(v)) }))
}

// executionState is the APSR with ITSTATE and the T bit, which goes to bit thumbShift.
func executionState(b *ir.Builder, thumbShift int) ir.Value {
	m := b.Get(wordMode, 4)
	it := m.Field(modeITShift, 2).ShlK(25).Or(m.Field(modeITShift+2, 6).ShlK(10))
	return apsr(b).Or(it).Or(m.Field(modeThumbShift, 1).ShlK(thumbShift))
}

func cpsrValue(b *ir.Builder) ir.Value {
	m := b.Get(wordMode, 4)
	e := m.AndK(uint64(modeBigEndian)).Select(m.K(psrE), m.K(0))
	return executionState(b, psrTShift).Or(e).Or(b.Get(wordMasks, 4)).Or(m.Field(modeProcessorShift, 5))
}

var registersA7 = sync.OnceValue(func() []debugRegister {
	var modes []mode
	for _, p := range bankOwners {
		modes = append(modes, mode(0).withProcessor(p))
	}
	all := append(coreRegisters(featureCore, modes, modeProcessor), computed("cpsr", featureCore, cpsrValue, nil))
	all = append(all, floatRegisters(32)...)
	all = append(all, stored("fpexc", featureVFP, wordFPEXC, 4))
	all = append(all, stored("sp_usr", featureBanked, wordR+sp, 4), stored("lr_usr", featureBanked, wordR+lr, 4))
	for n := range len(layout.FIQ) {
		all = append(all, stored(fmt.Sprintf("r%d_fiq", 8+n), featureBanked, wordFIQ+n, 4))
	}
	for bank, p := range bankOwners {
		link := "lr_"
		if p == hyp {
			link = "elr_"
		}
		all = append(all,
			stored("sp_"+processorModeNames[p], featureBanked, wordSP+bank, 4),
			stored(link+processorModeNames[p], featureBanked, wordLR+bank, 4),
			stored("spsr_"+processorModeNames[p], featureBanked, wordSPSR+bank, 4))
	}
	return append(all, systemRegistersShown()...)
})

func systemRegistersShown() []debugRegister {
	var all []debugRegister
	for _, at := range []selector{
		cp15(0, 1, 0, 0), cp15(0, 1, 0, 2), cp15Wide(0, 2), cp15Wide(1, 2), cp15(0, 2, 0, 2), cp15(0, 3, 0, 0),
		cp15(0, 5, 0, 0), cp15(0, 5, 0, 1), cp15(0, 6, 0, 0), cp15(0, 6, 0, 2), cp15(0, 12, 0, 0),
		cp15(0, 13, 0, 1), cp15(0, 13, 0, 2), cp15(0, 13, 0, 3), cp15(0, 13, 0, 4),
	} {
		r, bytes := systemRegisters().all[systemRegisters().index[at]], 4
		if at.wide {
			bytes = 8
		}
		all = append(all, stored(strings.ToLower(r.name), featureSystem, wordOf(r.word), bytes))
	}
	return all
}

func registersM(hasFPU bool) []debugRegister {
	xpsr := func(b *ir.Builder) ir.Value { return executionState(b, xpsrTShift).Or(b.Get(wordOf(&layout.IPSR), 4)) }
	all := append(coreRegisters(featureM, []mode{modeProcessStack}, modeProcessStack),
		computed("xpsr", featureM, xpsr, nil),
		stored("msp", featureMSystem, wordR+sp, 4),
		stored("psp", featureMSystem, wordOf(&layout.PSP), 4),
		stored("primask", featureMSystem, wordOf(&layout.PRIMASK), 4),
		stored("basepri", featureMSystem, wordOf(&layout.BASEPRI), 4),
		stored("faultmask", featureMSystem, wordOf(&layout.FAULTMASK), 4),
		stored("control", featureMSystem, wordOf(&layout.CONTROL), 4))
	if hasFPU {
		all = append(all, floatRegisters(16)...)
	}
	return all
}

func layoutOf(name string, registers []debugRegister) arch.Layout {
	l := arch.Layout{Arch: name, Fields: cpu.Fields[state]()}
	for _, r := range registers {
		l.Registers = append(l.Registers, r.Register)
	}
	return l
}

// LayoutA7 describes the state of a Cortex-A7.
func LayoutA7() arch.Layout { return layoutOf("arm", registersA7()) }

// LayoutM describes the state of a Cortex-M3, or of an M4F.
func LayoutM(hasFPU bool) arch.Layout { return layoutOf("cortex-m", registersM(hasFPU)) }

// SetRegister implements cpu.Core.
func (c *CortexA7) SetRegister(n int, value []uint64) {
	r := registersA7()[n]
	if r.set == nil {
		c.setCPSR(uint32(value[0]))
		return
	}
	r.set(c.state, value[0])
	c.refreshMode()
	if r.Feature == featureSystem {
		c.flush()
	}
}

// SetRegister implements cpu.Core.
func (c *CortexM) SetRegister(n int, value []uint64) {
	if r := registersM(c.model.hasFPU)[n]; r.set == nil {
		c.setXPSR(uint32(value[0]))
	} else {
		r.set(c.state, value[0])
	}
	if n == pc {
		c.bootIfLoaded()
	}
	c.refreshMode()
}
