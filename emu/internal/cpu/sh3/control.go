package sh3

import (
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// The CPU's own registers in P4, as offsets from TRA.
const (
	regTRA    = 0x00
	regEXPEVT = 0x04
	regINTEVT = 0x08
	regMMUCR  = 0x10
	regPTEH   = 0x20
	regPTEL   = 0x24
	regTTB    = 0x28
	regTEA    = 0x2c
)

// Addresses in the TLB arrays, as offsets from the address array.
const (
	arrayAssociative = 1 << 7
	arrayWayShift    = 8
	arrayData        = 1 << 24
)

// MapRegisters hands each of the CPU's own windows in P4 to add.
func (c *CPU) MapRegisters(add func(arch.Window, device.Device)) {
	add(arch.Window{Name: "CCN", Base: 0xffffffd0, Size: 0x30, Registers: map[uint64]string{
		regTRA: "TRA", regEXPEVT: "EXPEVT", regINTEVT: "INTEVT", regMMUCR: "MMUCR",
		regPTEH: "PTEH", regPTEL: "PTEL", regTTB: "TTB", regTEA: "TEA",
	}}, control{c})
	add(arch.Window{Name: "TLB arrays", Base: 0xf2000000, Size: 2 * arrayData}, tlbArrays{c})
}

// control is the exception and MMU registers.
type control struct{ *CPU }

// register gives the word of the state at an offset, and the bits that it has.
func (c control) register(offset uint64) (word *uint64, bits uint64) {
	switch offset {
	case regTRA:
		return &c.TRA, 0x3fc
	case regEXPEVT:
		return &c.EXPEVT, 0xfff
	case regINTEVT:
		return &c.INTEVT, 0xfff
	case regMMUCR:
		return &c.MMUCR, mmucrSV | mmucrRC | mmucrIX | mmucrAT
	case regPTEH:
		return &c.PTEH, ptehVPN | ptehASID
	case regPTEL:
		return &c.PTEL, ptelBits
	case regTTB:
		return &c.TTB, 0xffffffff
	case regTEA:
		return &c.TEA, 0xffffffff
	}
	return new(uint64), 0
}

func (c control) Read(offset uint64, _ int) uint64 {
	word, _ := c.register(offset)
	return *word
}

func (c control) Write(offset uint64, _ int, value uint64) {
	word, bits := c.register(offset)
	changed := *word ^ value&bits
	*word = value & bits
	switch {
	case offset == regMMUCR && value&mmucrTF != 0:
		for entry := range c.TLBLow {
			c.TLBLow[entry] &^= ptelV
		}
		c.host.Flush()
	case offset == regMMUCR && changed&^mmucrRC != 0, offset == regPTEH && changed&ptehASID != 0:
		c.host.Flush()
	}
}

// tlbArrays is the TLB's address array and its data array. Both show the one V bit.
type tlbArrays struct{ *CPU }

func (a tlbArrays) entry(offset uint64) uint64 {
	return a.firstOfSet(offset) + offset>>arrayWayShift%tlbWays
}

func (a tlbArrays) Read(offset uint64, _ int) uint64 {
	entry := a.entry(offset)
	if offset&arrayData != 0 {
		return a.TLBLow[entry]
	}
	return a.TLBHigh[entry] | a.TLBLow[entry]&ptelV
}

func (a tlbArrays) Write(offset uint64, _ int, value uint64) {
	entry, found := a.entry(offset), true
	if offset&arrayData != 0 {
		a.setEntry(entry, a.TLBHigh[entry], value)
		return
	}
	if offset&arrayAssociative != 0 {
		entry, found = a.search(value&entryVPN|offset&(ptehVPN&^entryVPN), value&ptehASID, false)
	}
	if found {
		a.setEntry(entry, value, a.TLBLow[entry]&^ptelV|value&ptelV)
	}
}
