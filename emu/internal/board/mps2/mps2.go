// Package mps2 is Arm's MPS2 prototyping board, with the FPGA images of
// application notes 385 (Cortex-M3) and 386 (Cortex-M4F).
package mps2

import (
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/cortexm"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/arm"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/cmsdk"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// Boards lists the two images.
func Boards() []*board.Board {
	return []*board.Board{
		describe("mps2-an385", "Arm MPS2 with a Cortex-M3", false),
		describe("mps2-an386", "Arm MPS2 with a Cortex-M4F", true),
	}
}

func describe(name, summary string, m4 bool) *board.Board {
	return &board.Board{
		Name: name, Summary: summary, Runs: []loader.Arch{loader.CortexM}, CPUs: 1, MaxCPUs: 1,
		DefaultFor: func(image *loader.Image) bool {
			return image.Arch == loader.CortexM && (image.UsesFPU || image.UsesDSP) == m4
		},
		Build: func(b board.Builder, config *board.Config) error { return build(b, config, m4) },
	}
}

const (
	clockHz     = 25_000_000
	referenceHz = 1_000_000

	ssramSize = 4 << 20
	dataBase  = 0x20000000
	blockBase = 0x01000000
	blockSize = 16 << 10
)

func build(b board.Builder, config *board.Config, m4 bool) error {
	b.RAM("SSRAM1", 0, ssramSize)
	b.Mirror("SSRAM1 mirror", ssramSize, ssramSize, 0)
	b.RAM("block RAM", blockBase, blockSize)
	for n := range uint64(3) {
		b.Mirror("block RAM mirror", blockBase+(n+1)*blockSize, blockSize, blockBase)
	}
	b.RAM("SSRAM2 and 3", dataBase, ssramSize)
	b.Mirror("SSRAM2 and 3 mirror", dataBase+ssramSize, ssramSize, dataBase)
	b.RAM("PSRAM", 0x21000000, 16<<20)
	core, err := cortexm.Build(b, config, cortexm.Chip{
		FPU: m4, Hz: clockHz, ReferenceHz: referenceHz, Interrupts: 32, PriorityBits: 8, Stack: dataBase + ssramSize,
	})
	if err != nil {
		return err
	}
	addPeripherals(b, core, m4)
	return nil
}

func addPeripherals(b board.Builder, core *arm.CortexM, m4 bool) {
	window := func(name string, base uint64, registers map[uint64]string) arch.Window {
		return arch.Window{Name: name, Base: base, Size: cmsdk.Size, Registers: registers}
	}
	for n, uart := range []struct {
		base uint64
		rx   int // the transmit interrupt is the next
	}{{0x40004000, 0}, {0x40005000, 2}, {0x40006000, 4}, {0x40007000, 18}, {0x40009000, 20}} {
		b.Map(window(fmt.Sprint("UART", n), uart.base, cmsdk.UARTRegisters), cmsdk.NewUART(b, core.IRQ(uart.rx), core.IRQ(uart.rx+1)))
	}
	b.Map(window("timer 0", 0x40000000, cmsdk.TimerRegisters), cmsdk.NewTimer(b, clockHz, core.IRQ(8)))
	b.Map(window("timer 1", 0x40001000, cmsdk.TimerRegisters), cmsdk.NewTimer(b, clockHz, core.IRQ(9)))
	b.Map(window("dual timer", 0x40002000, cmsdk.DualTimerRegisters), cmsdk.NewDualTimer(b, clockHz, core.IRQ(10)))
	b.Map(window("watchdog", 0x40008000, cmsdk.WatchdogRegisters), cmsdk.NewWatchdog(b, clockHz, core.NMI()))
	b.Map(window("FPGA I/O", 0x40028000, fpgaRegisters), newFPGA(b))
	b.Map(window("SCC", 0x4002f000, sccRegisters), newSCC(b, m4))

	b.Absent("APB peripherals", 0x40000000, 0x10000, 0)
	b.Absent("GPIO", 0x40010000, 0x10000, 0)
	b.Absent("SPI, I2C and audio", 0x40020000, 0x10000, 0)
	b.Absent("Ethernet", 0x40200000, 0x100000, 0)
	b.Absent("VGA", 0x41000000, 0x200000, 0)
}
