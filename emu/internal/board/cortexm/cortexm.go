// Package cortexm puts a Cortex-M core, with the peripherals that Arm builds
// into it, on a board, and boots the firmware.
package cortexm

import (
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/arm"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/semihost"
)

// Chip is what differs between the chips that have a Cortex-M in them.
type Chip struct {
	// FPU makes the core a Cortex-M4F, and not an M3.
	FPU bool
	// Hz is the processor's clock; an instruction takes one cycle. ReferenceHz
	// is SysTick's other clock, an eighth of Hz if it is 0.
	Hz, ReferenceHz uint64
	// Interrupts is from 1 to arm.MaxInterrupts, and PriorityBits from 3 to 8.
	Interrupts, PriorityBits int
	// Code is where a raw image goes if the user does not say.
	Code uint64
	// Stack is for firmware that has no vector table: the end of the main RAM.
	Stack uint32
}

// pageBits keeps access fast for MPU regions down to 1 KiB.
const pageBits = 10

// Build adds the core, its private peripherals and the bit-band windows, loads
// the firmware and resets the core. The board's memory must be declared first.
// Devices come afterwards, wired to the core's IRQ and NMI.
func Build(b board.Builder, config *board.Config, chip Chip) (*arm.CortexM, error) {
	step := max(device.Second/device.Time(chip.Hz), 1)
	hosts, err := b.Start(board.Processor{Layout: arm.LayoutM(chip.FPU), PageBits: pageBits, Step: step})
	if err != nil {
		return nil, err
	}
	start, err := load(b, config.Image, chip)
	if err != nil {
		return nil, err
	}
	if chip.ReferenceHz == 0 {
		chip.ReferenceHz = chip.Hz / 8
	}
	core := arm.NewCortexM(hosts[0], arm.MConfig{
		FPU: chip.FPU, Hz: chip.Hz, ReferenceHz: chip.ReferenceHz, Interrupts: chip.Interrupts, PriorityBits: chip.PriorityBits,
		Semihosting: semihost.New(b, start.program(config)),
	})
	core.Boot(start.vectors, start.stack, start.entry)
	if start.plain {
		core.EnableFPU()
	}
	b.Attach(core)

	b.Map(core.SystemControl())
	b.Map(arch.Window{Name: "ITM", Base: arm.PrivatePeripherals, Size: 0x1000, Registers: itmRegisters}, newITM(b))
	b.Map(arch.Window{Name: "DWT", Base: arm.PrivatePeripherals + 0x1000, Size: 0x1000, Registers: dwtRegisters}, newDWT(b, chip.Hz))
	b.Absent("debug and trace", arm.PrivatePeripherals, 1<<20, 0)
	b.Map(arch.Window{Name: "SRAM bit-band", Base: sram + bitBandOffset, Size: bitBandSize}, bitBand{hosts[0], sram})
	b.Map(arch.Window{Name: "peripheral bit-band", Base: peripherals + bitBandOffset, Size: bitBandSize}, bitBand{hosts[0], peripherals})
	return core, nil
}
