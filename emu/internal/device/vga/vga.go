// Package vga is the registers of a VGA in colour text mode. The text itself is in
// RAM, so that a recording holds it. Every register reads back, and the start
// address scrolls the screen; no other changes the picture.
package vga

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// Base is the first port.
const Base = 0x3c0

// Registers names the ports from Base on.
var Registers = [0x20]string{
	attributeWrite: "attribute address", attributeRead: "attribute data",
	miscWrite: "miscellaneous output", miscRead: "miscellaneous output", inputStatus1: "input status 1",
	sequencer: "sequencer address", sequencer + 1: "sequencer data",
	graphics: "graphics address", graphics + 1: "graphics data",
	crtc: "CRTC address", crtc + 1: "CRTC data",
	dacMask: "DAC mask", dacRead: "DAC read address", dacWrite: "DAC write address", dacValue: "DAC data",
}

// Offsets from Base. The data port of a bank follows its index port.
const (
	attributeWrite, attributeRead        = 0x00, 0x01
	miscWrite, miscRead                  = 0x02, 0x0c
	sequencer, graphics, crtc            = 0x04, 0x0e, 0x14
	dacMask, dacRead, dacWrite, dacValue = 0x06, 0x07, 0x08, 0x09
	inputStatus1                         = 0x1a
)

const (
	startHigh, startLow = 0x0c, 0x0d // in the CRTC

	textBuffer, textCells = 0xb8000, 0x4000
	columns, rows         = 80, 25
)

// bank is a set of registers behind an index.
type bank struct {
	index     uint8
	registers [32]uint8
}

func (b *bank) selected() *uint8 { return &b.registers[b.index%32] }

type state struct {
	sequencer, graphics, crtc, attribute bank
	attributeData                        bool // the flip-flop
	misc, dacMask                        uint8
	dac                                  [256 * 3]uint8
	dacAt                                uint16
}

// VGA is the adapter.
type VGA struct {
	state
	host device.Host
}

// New makes an adapter in mode 3, and shows its screen.
func New(host device.Host) *VGA {
	v := &VGA{host: host}
	v.misc, v.dacMask = 0x67, 0xff
	v.sequencer.registers = [32]uint8{0x03, 0x00, 0x03, 0x00, 0x02}
	v.graphics.registers = [32]uint8{5: 0x10, 0x0e, 0x0f, 0xff}
	v.crtc.registers = [32]uint8{
		0x5f, 0x4f, 0x50, 0x82, 0x55, 0x81, 0xbf, 0x1f, 0x00, 0x4f, 0x0d, 0x0e, 0x00,
		0x00, 0x00, 0x00, 0x9c, 0x8e, 0x8f, 0x28, 0x1f, 0x96, 0xb9, 0xa3, 0xff,
	}
	v.attribute.registers = [32]uint8{
		0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x14, 0x07, 0x38, 0x39, 0x3a, 0x3b, 0x3c, 0x3d, 0x3e, 0x3f,
		0x0c, 0x00, 0x0f, 0x08,
	}
	device.Keep(host.States(), "VGA", &v.state)
	v.show()
	return v
}

func (v *VGA) show() {
	start := (uint64(v.crtc.registers[startHigh])<<8 | uint64(v.crtc.registers[startLow])) % textCells
	v.host.Show(engine.Screen{Format: engine.ScreenText, Addr: textBuffer + 2*start, Width: columns, Height: rows, Pitch: 2 * columns})
}

// plain returns the register at a port that reads back what was written, or nil.
func (v *VGA) plain(offset uint64) *uint8 {
	var b *bank
	switch offset &^ 1 {
	case sequencer:
		b = &v.sequencer
	case graphics:
		b = &v.graphics
	case crtc:
		b = &v.crtc
	}
	switch {
	case b != nil && offset&1 == 0:
		return &b.index
	case b != nil:
		return b.selected()
	case offset == dacMask:
		return &v.dacMask
	case offset == dacValue:
		at := v.dacAt
		v.dacAt = (at + 1) % uint16(len(v.dac))
		return &v.dac[at]
	}
	return nil
}

func (v *VGA) Read(offset uint64, _ int) uint64 {
	if register := v.plain(offset); register != nil {
		return uint64(*register)
	}
	switch offset {
	case attributeWrite:
		return uint64(v.attribute.index)
	case attributeRead:
		return uint64(*v.attribute.selected())
	case miscRead:
		return uint64(v.misc)
	case dacWrite:
		return uint64(v.dacAt / 3)
	case inputStatus1:
		v.attributeData = false
		return v.beam()
	}
	return 0
}

// beam returns the retrace bits of a 70 Hz picture of 449 lines, 400 of them shown.
func (v *VGA) beam() uint64 {
	const (
		blanked, verticalRetrace = 1 << 0, 1 << 3
		lineTime, shownTime      = 31778, 25422 // ns
		lines, shownLines        = 449, 400
		retraceLine              = 412
	)
	now := v.host.Clock().Now()
	switch line := now / lineTime % lines; {
	case line == retraceLine || line == retraceLine+1:
		return blanked | verticalRetrace
	case line >= shownLines || now%lineTime >= shownTime:
		return blanked
	}
	return 0
}

func (v *VGA) Write(offset uint64, _ int, value uint64) {
	b := uint8(value)
	switch register := v.plain(offset); {
	case register != nil:
		changed := *register != b
		*register = b
		if changed && offset == crtc+1 && v.crtc.index&^1 == startHigh {
			v.show()
		}
	case offset == attributeWrite && v.attributeData:
		*v.attribute.selected(), v.attributeData = b, false
	case offset == attributeWrite:
		v.attribute.index, v.attributeData = b, true
	case offset == miscWrite:
		v.misc = b
	case offset == dacRead, offset == dacWrite:
		v.dacAt = 3 * uint16(b)
	}
}
