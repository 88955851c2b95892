package sh7700

import (
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// Model is one of the chips.
type Model uint8

// The models. Each has all the modules of the one before.
const (
	SH7708 Model = iota
	SH7709
	SH7709A
)

// Chip is a model as it is wired on a board.
type Chip struct {
	Model Model
	// PeripheralHz is the clock of the timers. The bus clock is taken to be the same.
	PeripheralHz uint64
	BigEndian    bool
}

// area1 is the physical address of the modules that the SH7709 adds. Programs reach it through P2,
// as 0xa4000000.
const area1 = 0x04000000

type names = map[uint64]string

// Build makes the chip's modules, hands each of their windows to add, and returns the interrupt
// controller.
func (c Chip) Build(host device.Host, add func(arch.Window, device.Device)) *INTC {
	at := func(name string, base, size uint64, registers names, d device.Device) {
		add(arch.Window{Name: name, Base: base, Size: size, Registers: registers}, d)
	}
	settingsAt := func(name string, base, size uint64, s Settings) {
		at(name, base, size, s.Names(), NewStorage(host, s))
	}
	intc, cache := NewINTC(host), NewCache(host, c.cacheSize())
	at("cache arrays", 0xf0000000, 2*dataArrayOffset, nil, cache.Arrays())
	settingsAt("SDRAM mode", 0xffffd000, 0x2000, nil)
	settingsAt("SCI pins", 0xfffffe7c, 2, Settings{0: {Name: "SCSPTR"}})
	at("SCI", 0xfffffe80, 0x10, sciNames, NewSCI(host, intc))
	at("TMU", 0xfffffe90, 0x2c, tmuNames(), NewTMU(host, c.PeripheralHz, intc))
	at("INTC", 0xfffffee0, 6, names{regICR0: "ICR0", regIPRA: "IPRA", regIPRB: "IPRB"}, intc)
	settingsAt("BSC", 0xffffff60, 0x20, c.busSettings())
	at("refresh timer", 0xffffff6e, 8, refreshNames, NewRefresh(host, c.PeripheralHz, intc))
	settingsAt("CPG", 0xffffff80, 0xa, clockSettings)
	at("WDT", 0xffffff84, 4, names{regWTCNT: "WTCNT", regWTCSR: "WTCSR"}, NewWDT(host, c.PeripheralHz, intc))
	at("cache", 0xffffffec, 4, names{0: "CCR"}, cache)
	if c.Model >= SH7709 {
		at("INTC extension", area1, 0x1c, extensionNames, intc.Extension())
		settingsAt("ports", area1+0x100, 0x38, portSettings())
		at("IrDA", area1+0x140, 0x10, scifNames(1), NewIrDA(host, intc))
		at("SCIF", area1+0x150, 0x10, scifNames(2), NewSCIF(host, intc))
	}
	if c.Model >= SH7709A {
		settingsAt("cache locking", area1+0xb0, 4, Settings{0: {Name: "CCR2"}})
	}
	return intc
}

func (c Chip) cacheSize() uint64 {
	if c.Model >= SH7709A {
		return maxCacheSize
	}
	return maxCacheSize / 2
}

func (c Chip) busSettings() Settings {
	const bcr1ENDIAN = 1 << 11
	return Settings{
		0x00: {Name: "BCR1", Reset: uint32(flag(!c.BigEndian, bcr1ENDIAN)), Fixed: bcr1ENDIAN},
		0x02: {Name: "BCR2", Reset: 0x3ff0},
		0x04: {Name: "WCR1", Reset: 0x3ff3},
		0x06: {Name: "WCR2", Reset: 0xffff},
		0x08: {Name: "MCR"},
		0x0a: {Name: "DCR"},
		0x0c: {Name: "PCR"},
		0x16: {Name: "PCTR"},
		0x18: {Name: "PDTR"},
		0x1c: {Name: "SCSPTR"}, // sources disagree on its address, so it has both
		0x1e: {Name: "BCR3"},
	}
}

var clockSettings = Settings{0: {Name: "FRQCR", Reset: 0x0102}, 2: {Name: "STBCR"}, 8: {Name: "STBCR2"}}

func portSettings() Settings {
	settings := Settings{}
	for i, port := range []string{"PA", "PB", "PC", "PD", "PE", "PF", "PG", "PH", "PJ", "PK", "PL", "SCP"} {
		settings[uint64(2*i)] = Setting{Name: port + "CR"}
		settings[uint64(0x20+2*i)] = Setting{Name: port + "DR"}
	}
	return settings
}

var (
	sciNames = names{
		regSCSMR: "SCSMR", regSCBRR: "SCBRR", regSCSCR: "SCSCR", regSCTDR: "SCTDR", regSCSSR: "SCSSR", regSCRDR: "SCRDR",
	}
	refreshNames   = names{regRTCSR: "RTCSR", regRTCNT: "RTCNT", regRTCOR: "RTCOR", regRFCR: "RFCR"}
	extensionNames = names{
		regINTEVT2: "INTEVT2", regIRR0: "IRR0", regIRR1: "IRR1", regIRR2: "IRR2", regICR1: "ICR1", regICR2: "ICR2",
		regPINTER: "PINTER", regIPRC: "IPRC", regIPRD: "IPRD", regIPRE: "IPRE",
	}
)

func scifNames(channel int) names {
	registers := names{}
	for i, name := range []string{"SCSMR", "SCBRR", "SCSCR", "SCFTDR", "SCSSR", "SCFRDR", "SCFCR", "SCFDR"} {
		registers[uint64(2*i)] = fmt.Sprint(name, channel)
	}
	return registers
}

func tmuNames() names {
	registers := names{regTOCR: "TOCR", regTSTR: "TSTR"}
	for n := range uint64(tmuChannels) {
		for offset, name := range (names{regTCOR: "TCOR", regTCNT: "TCNT", regTCR: "TCR"}) {
			registers[regChannel0+n*channelSize+offset] = fmt.Sprint(name, n)
		}
	}
	return registers
}
