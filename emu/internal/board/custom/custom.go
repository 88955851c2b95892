// Package custom makes a board from a user's description of it in TOML.
package custom

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/cortexm"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/sh7700"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// maxFileSize is several times what the most registers would take.
const maxFileSize = 1 << 20

// Parse reads a board file. An error names the line of the first mistake.
func Parse(path string, data []byte) (*board.Board, error) {
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s is too large for a board's description; give --machine a .toml file", path)
	}
	f, err := parseFile(path, loader.DecodeText(data))
	if err != nil {
		return nil, err
	}
	d := describe(f.top, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	if f.err != nil {
		return nil, f.err
	}
	b := &board.Board{Name: d.name, CPUs: 1, MaxCPUs: 1, Runs: []loader.Arch{loader.CortexM}, Build: d.buildCortexM}
	if d.superH != nil {
		b.Runs, b.Takes, b.Build = []loader.Arch{loader.SH}, []string{"endian"}, d.buildSuperH
	}
	return b, nil
}

func (d *description) buildCortexM(b board.Builder, config *board.Config) error {
	// Vendors put their peripherals here, and a part of the chip that the file leaves out is no bus error.
	const peripherals, peripheralsSize = 0x40000000, 512 << 20

	d.declareMemory(b)
	chip, ram := *d.cortexM, d.firstMemory(false)
	chip.Code, chip.Stack = cmp.Or(d.firstMemory(true), ram).base, uint32(ram.end())
	core, err := cortexm.Build(b, config, chip)
	if err != nil {
		return err
	}
	d.addDevices(b, false, func(i interrupt) device.Line {
		if i == nmi {
			return core.NMI()
		}
		return core.IRQ(int(i))
	})
	b.Absent("peripherals", peripherals, peripheralsSize, 0)
	return nil
}

func (d *description) buildSuperH(b board.Builder, config *board.Config) error {
	d.declareMemory(b)
	system, err := d.superH.Start(b, config, d.name)
	if err != nil {
		return err
	}
	d.addDevices(system, system.BigEndian, func(i interrupt) device.Line { return system.INTC.Line(sh7700.Source(i)) })
	return system.Boot(config, d.firstMemory(false).end())
}

func (d *description) declareMemory(b board.Builder) {
	for _, m := range d.memories {
		switch {
		case m.original != nil:
			b.Mirror(m.name, m.base, m.size, m.original.base)
		case m.rom:
			b.ROM(m.name, m.base, m.size)
		default:
			b.RAM(m.name, m.base, m.size)
		}
	}
}

func (d *description) addDevices(b board.Builder, bigEndian bool, input func(interrupt) device.Line) {
	add := func(s span, registers map[uint64]string, d device.Device) {
		b.Map(arch.Window{Name: s.name, Base: s.base, Size: s.size, Registers: registers}, d)
	}
	console := b.Console(nil)
	for _, s := range d.consoles {
		add(s, nil, dataRegister{console})
	}
	for _, r := range d.registers {
		add(r.span, nil, r.build(b, console, bigEndian))
	}
	wires := newWires(b, input)
	for _, p := range d.devices {
		if p.kind.build == nil {
			b.Absent(p.name, p.base, p.size, 0)
			continue
		}
		p.layout.BigEndian = bigEndian
		add(p.span, p.kind.registers, p.kind.build(wiring{b, p.hz, p.layout, wires.line(p.interrupt), wires.line(p.txIRQ)}))
	}
}
