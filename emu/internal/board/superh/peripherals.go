package superh

import (
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/sh7700"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/uart16550"
)

func (s *System) addSettings(name string, base, size uint64, settings sh7700.Settings) {
	s.Map(arch.Window{Name: name, Base: base, Size: size, Registers: settings.Names()}, sh7700.NewStorage(s, settings))
}

// addUART adds a 16550 on a 16-bit bus, with its registers in one byte lane of each word.
func (s *System) addUART(name string, base, lane uint64, irq device.Line) {
	layout := uart16550.Layout{Stride: 2, Lane: lane}
	s.Map(arch.Window{Name: name, Base: base, Size: layout.Size()}, uart16550.New(s, layout, irq))
}

// addSuperIO adds the Solution Engine's FDC37C935A, whose PC port p is the upper byte of the word
// at 2p, and the board's lamps, switches and interrupt levels.
func addSuperIO(s *System) {
	const superIO = 0x10400000
	s.addSettings("super I/O", superIO+2*0x3f0, 4, sh7700.Settings{0: {Name: "INDEX"}, 2: {Name: "DATA"}})
	s.addUART("COM1", superIO+2*0x3f8, 1, s.INTC.Line(sh7700.IRL(8)))
	s.addUART("COM2", superIO+2*0x2f8, 1, s.INTC.Line(sh7700.IRL(12)))
	s.addSettings("DIP switches", 0x10800000, 4, nil)
	s.addSettings("LEDs", 0x10c00000, 2, sh7700.Settings{0: {Name: "LED"}})
	levels := sh7700.Settings{}
	for i, letter := range "ABCDEFG" {
		levels[uint64(2*i)] = sh7700.Setting{Name: "ILCR" + string(letter)}
	}
	s.addSettings("interrupt levels", 0x11400000, 0xe, levels)
}

// addAbortButton takes the writes with which the DVE-SH7700's stub routes its button to NMI.
func addAbortButton(s *System) { s.addSettings("gate array", 0x04800000, 0x80, nil) }

// addCompanionChip adds the CARD-E09A's third serial port and its lamps.
func addCompanionChip(s *System) {
	c := &companion{irq0: s.INTC.Line(sh7700.IRQ0)}
	device.Keep(s.States(), "card-e09a companion", &c.companionState)
	s.Map(arch.Window{Name: "companion interrupts", Base: 0x11000000, Size: 8, Registers: map[uint64]string{
		regIER1: "IER1", regIER2: "IER2", regSR1: "SR1",
	}}, c)
	s.addUART("serial 3", 0x11000200, 0, c.serialRequest)
	s.addSettings("LED control", 0x11000780, 2, sh7700.Settings{0: {Name: "LED_CONTROL"}})
	s.addSettings("LEDs", 0x1bc00080, 2, sh7700.Settings{0: {Name: "LED1"}, 1: {Name: "LED2"}})
}

const (
	regIER1 = 0
	regIER2 = 2
	regSR1  = 4

	companionSerial3 = 0x10
)

type companionState struct{ ier1, ier2, sr1 uint16 }

// companion gathers the companion chip's interrupts onto IRQ0.
type companion struct {
	companionState
	irq0 device.Line
}

func (c *companion) serialRequest(high bool) {
	if c.sr1 = 0; high {
		c.sr1 = companionSerial3
	}
	c.irq0(c.sr1&c.ier1 != 0)
}

func (c *companion) Read(offset uint64, _ int) uint64 {
	switch offset {
	case regIER1:
		return uint64(c.ier1)
	case regIER2:
		return uint64(c.ier2)
	case regSR1:
		return uint64(c.sr1)
	}
	return 0
}

func (c *companion) Write(offset uint64, _ int, value uint64) {
	switch offset {
	case regIER1:
		c.ier1 = uint16(value)
	case regIER2:
		c.ier2 = uint16(value)
	}
	c.irq0(c.sr1&c.ier1 != 0)
}
