package raspi

import (
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/bcm2836"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/pl011"
)

const (
	peripheralSize = 0x01000000
	localBase      = 0x40000000
	localSize      = 0x00040000
)

// absent names the peripherals that have no model, so that a summary can say which one firmware used.
var absent = []struct {
	name         string
	offset, size uint64
}{
	{"peripherals", 0, peripheralSize},
	{"AXI bridges", 0x00a000, 0x100},
	{"VideoCore doorbells", 0x00b800, 0x80},
	{"power domains", 0x100028, 0x200 - 0x28},
	{"SDHOST", 0x202000, 0x100},
	{"PCM audio", 0x203000, 0x100},
	{"SPI0", 0x204000, 0x100},
	{"I2C0", 0x205000, 0x100},
	{"PWM", 0x20c000, 0x100},
	{"thermal sensor", 0x212000, 0x100},
	{"I2C and SPI slave", 0x214000, 0x100},
	{"SPI1 and SPI2", 0x215080, 0x80},
	{"EMMC", 0x300000, 0x100},
	{"SMI", 0x600000, 0x100},
	{"I2C1", 0x804000, 0x100},
	{"I2C2", 0x805000, 0x100},
	{"HDMI", 0x902000, 0x1000},
	{"USB", 0x980000, 0x20000},
	{"V3D", 0xc00000, 0x1000},
}

type peripheral interface {
	apb.Peripheral
	Registers() map[uint64]string
}

func addPeripherals(b board.Builder, local *bcm2836.Local, firmware bcm2836.Firmware) {
	add := func(name string, base, size uint64, p peripheral) {
		b.Map(arch.Window{Name: name, Base: base, Size: size, Registers: p.Registers()}, apb.Bridge(p))
	}
	irqs := bcm2836.NewInterrupts(b, local.SetGPUIRQ, local.SetGPUFIQ)

	add("system timer", 0x3f003000, 0x20, bcm2836.NewSystemTimer(b, irqs))
	add("DMA", 0x3f007000, 0x1000, bcm2836.NewDMA(b, irqs))
	add("interrupt controller", 0x3f00b200, 0x200, irqs)
	add("ARM timer", 0x3f00b400, 0x40, bcm2836.NewARMTimer(b, irqs.Line(bcm2836.IRQARMTimer)))
	add("mailbox", 0x3f00b880, 0x40, bcm2836.NewMailbox(b, irqs.Line(bcm2836.IRQMailbox), firmware))
	add("watchdog", 0x3f100000, 0x28, bcm2836.NewPower(b))
	add("clock manager", 0x3f101000, bcm2836.ClocksSize, bcm2836.NewClocks(b))
	add("RNG", 0x3f104000, 0x14, bcm2836.NewRNG(b))
	add("GPIO", 0x3f200000, 0x100, bcm2836.NewGPIO(b, irqs))
	add("PL011", 0x3f201000, pl011.Size, pl011.New(b, irqs.Line(bcm2836.IRQUART)))
	add("mini UART", 0x3f215000, 0x80, bcm2836.NewMiniUART(b, irqs.Line(bcm2836.IRQAux)))
	add("local controller", localBase, 0x100, local)

	for _, p := range absent {
		b.Absent(p.name, bcm2836.PeripheralBase+p.offset, p.size, 0)
	}
	b.Absent("local peripherals", localBase, localSize, 0)
}
