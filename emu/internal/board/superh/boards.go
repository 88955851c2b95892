// Package superh describes the SH3 machines: two bare chips and four boards.
package superh

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/sh7700"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

const (
	mib = 1 << 20

	// Every board has its ROM at the start of area 0 and its RAM at the start of area 3.
	areaSize = 64 * mib
	ramBase  = 3 * areaSize
)

type description struct {
	name, summary string
	Core
	rom, ram uint64
	// peripherals adds what the board has beside the chip.
	peripherals func(*System)
}

var descriptions = []description{
	{
		name: "sh7708", summary: "SH7708 with RAM, in either byte order",
		Core: Core{Model: sh7700.SH7708, Hz: 60_000_000, PeripheralHz: 30_000_000},
		rom:  4 * mib, ram: 64 * mib,
	},
	{
		name: "sh7709a", summary: "SH7709A with RAM, in either byte order",
		Core: Core{Model: sh7700.SH7709A, Hz: 132_800_000, PeripheralHz: 33_200_000},
		rom:  4 * mib, ram: 64 * mib,
	},
	{
		name: "card-e09a", summary: "Epson CARD-E09A: SH7709A, little-endian",
		Core: Core{Model: sh7700.SH7709A, Hz: 132_800_000, PeripheralHz: 33_200_000, Endian: Little},
		rom:  4 * mib, ram: 16 * mib, peripherals: addCompanionChip,
	},
	{
		name: "dvesh3", summary: "DVE-SH7700: SH7708, big-endian",
		Core: Core{Model: sh7700.SH7708, Hz: 60_000_000, PeripheralHz: 30_000_000, Endian: Big},
		rom:  4 * mib, ram: 4 * mib, peripherals: addAbortButton,
	},
	{
		name: "rsh3", summary: "RSH3: SH7709, big-endian",
		Core: Core{Model: sh7700.SH7709, Hz: 64_000_000, PeripheralHz: 16_000_000, Endian: Big},
		rom:  4 * mib, ram: 4 * mib,
	},
	{
		name: "ms7709ase01", summary: "Hitachi Solution Engine: SH7709A, little-endian",
		Core: Core{Model: sh7700.SH7709A, Hz: 132_800_000, PeripheralHz: 33_200_000, Endian: Little},
		rom:  20 * mib, ram: 32 * mib, peripherals: addSuperIO, // 4 MiB of ROM, and flash from 16 MiB
	},
}

// Boards lists the machines. An SH ELF file runs on sh7709a by default.
func Boards() []*board.Board {
	var boards []*board.Board
	for _, d := range descriptions {
		b := &board.Board{
			Name: d.name, Summary: d.summary, Runs: []loader.Arch{loader.SH}, CPUs: 1, MaxCPUs: 1,
			RAM: d.ram, MaxRAM: areaSize, Takes: []string{"endian"}, Build: d.build,
		}
		if d.name == "sh7709a" {
			b.DefaultFor = func(image *loader.Image) bool { return image.Arch == loader.SH }
		}
		boards = append(boards, b)
	}
	return boards
}

func (d description) build(b board.Builder, config *board.Config) error {
	// Without a ROM that nothing is loaded into, a null pointer leads to no memory, and is reported.
	if config.Image == nil || loadsBelow(config.Image, areaSize) {
		b.ROM("ROM", 0, d.rom)
	}
	b.RAM("RAM", ramBase, config.RAM)
	system, err := d.Start(b, config, d.name)
	if err != nil {
		return err
	}
	if d.peripherals != nil {
		d.peripherals(system)
	}
	return system.Boot(config, ramBase+config.RAM)
}
