package bcm2836

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

const (
	gpioPins    = 54
	gpioAllPins = 1<<gpioPins - 1

	gpFSEL5 = 0x14
	// From here on, each register is a pair of words with a bit for each pin, and a gap.
	gpSET    = 0x1c
	gpCLR    = 0x28
	gpLEV    = 0x34
	gpEDS    = 0x40
	gpREN    = 0x4c
	gpFEN    = 0x58
	gpHEN    = 0x64
	gpLEN    = 0x70
	gpAREN   = 0x7c
	gpAFEN   = 0x88
	gpPUD    = 0x94 // a single word
	gpPUDCLK = 0x98
	gpStride = 0x0c

	fselOutput = 1
	pudUp      = 2

	// gpioPulledUp is the pins that come out of reset pulled up: 0-8, 34-36 and 46-53.
	gpioPulledUp = 0x1ff | 7<<34 | 0xff<<46
)

// gpioBanks is the pins behind each of the four interrupts.
var gpioBanks = [4]uint64{1<<28 - 1, 1<<46 - 1<<28, 1<<54 - 1<<46, gpioAllPins}

type gpioState struct {
	fsel                           [6]uint32
	pud                            uint32
	latch, level, pulledUp, pudclk uint64
	eds                            uint64
	ren, fen, hen, len, aren, afen uint64
}

// GPIO is the 54 pins, with nothing connected: an output reads back what it drives, and any other
// pin follows its pull resistor.
type GPIO struct {
	gpioState
	irqs [len(gpioBanks)]device.Line
}

// NewGPIO makes all pins inputs.
func NewGPIO(host device.Host, interrupts *Interrupts) *GPIO {
	g := &GPIO{gpioState: gpioState{pulledUp: gpioPulledUp, level: gpioPulledUp}}
	device.Keep(host.States(), "bcm2835 GPIO", &g.gpioState)
	for n := range g.irqs {
		g.irqs[n] = interrupts.Line(IRQGPIO + IRQ(n))
	}
	return g
}

// pinRegister splits the offset of a word of pins into its register and the number of its first pin.
// That is 64 for a gap.
func pinRegister(offset uint64) (register, shift uint64) {
	within := (offset - gpSET) % gpStride
	if offset >= gpPUDCLK {
		within = (offset - gpPUDCLK) % gpStride
	}
	return offset - within, 8 * within
}

// setting returns a register of pins that reads back what was written.
func (g *GPIO) setting(register uint64) *uint64 {
	switch register {
	case gpREN:
		return &g.ren
	case gpFEN:
		return &g.fen
	case gpHEN:
		return &g.hen
	case gpLEN:
		return &g.len
	case gpAREN:
		return &g.aren
	case gpAFEN:
		return &g.afen
	case gpPUDCLK:
		return &g.pudclk
	}
	return nil
}

// ReadWord implements apb.Peripheral.
func (g *GPIO) ReadWord(offset uint64) uint32 {
	switch register, shift := pinRegister(offset); {
	case offset <= gpFSEL5:
		return g.fsel[offset/4]
	case offset == gpPUD:
		return g.pud
	case register == gpLEV:
		return uint32(g.level >> shift)
	case register == gpEDS:
		return uint32(g.eds >> shift)
	case g.setting(register) != nil:
		return uint32(*g.setting(register) >> shift)
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (g *GPIO) WriteWord(offset uint64, value uint32) {
	register, shift := pinRegister(offset)
	pins := uint64(value) << shift & gpioAllPins
	switch setting := g.setting(register); {
	case offset <= gpFSEL5:
		g.fsel[offset/4] = value & (1<<30 - 1)
	case offset == gpPUD:
		g.pud = value & 3
	case register == gpSET:
		g.latch |= pins
	case register == gpCLR:
		g.latch &^= pins
	case register == gpEDS:
		g.eds &^= pins
	case setting != nil:
		*setting = *setting&^(0xffffffff<<shift) | pins
	}
	if register == gpPUDCLK {
		g.pulledUp &^= pins
		if g.pud == pudUp {
			g.pulledUp |= pins
		}
	}
	g.update()
}

func (g *GPIO) update() {
	var outputs uint64
	for pin := range gpioPins {
		if g.fsel[pin/10]>>(3*(pin%10))&7 == fselOutput {
			outputs |= 1 << pin
		}
	}
	level := g.latch&outputs | g.pulledUp&^outputs
	rose, fell := level&^g.level, g.level&^level
	g.level = level
	g.eds |= rose&(g.ren|g.aren) | fell&(g.fen|g.afen) | level&g.hen | g.len&^level
	for n, pins := range gpioBanks {
		g.irqs[n](g.eds&pins != 0)
	}
}
