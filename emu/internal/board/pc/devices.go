package pc

import (
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/acpipm"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/fwcfg"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/i8042"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/lapic"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/mc146818"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/pci"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/pcport"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/uart16550"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/vga"
)

const mouseIRQ = 12

func addDevices(b board.Builder, machine bios.Machine, apics *lapic.Bus) {
	b.Absent("unassigned port", arch.Ports, 1<<16, floating)
	io := ports{b}
	irqs := addInterrupts(b, apics)
	terminal := newConsole(b)

	serial := []string{"RBR/THR", "IER", "IIR/FCR", "LCR", "MCR", "LSR", "MSR", "SCR"}
	io.bytes("COM1", bios.COM1, uart16550.New(terminal.hostOf(com1), uart16550.Layout{}, irqs.line(bios.COM1IRQ)), 0, serial...)
	io.bytes("COM2", bios.COM2, uart16550.New(terminal.hostOf(com2), uart16550.Layout{}, irqs.line(bios.COM2IRQ)), 0, serial...)

	keyboard := i8042.New(terminal.hostOf(keys), irqs.line(bios.KeyboardIRQ), irqs.line(mouseIRQ))
	io.bytes("8042", bios.KeyboardData, keyboard, i8042.Data, "data")
	io.bytes("8042", bios.KeyboardCommand, keyboard, i8042.Command, "status/command")

	io.bytes("RTC", bios.RTC, mc146818.New(b, cmos(machine), irqs.line(bios.RTCIRQ)), 0, "index", "data")
	io.bytes("VGA", vga.Base, vga.New(b), 0, vga.Registers[:]...)

	pm := acpipm.New(b, irqs.line(bios.SCIIRQ))
	io.wide("ACPI PM", bios.PMBase, acpipm.BlockSize, pm, acpipm.Registers)
	io.bytes("ACPI PM", bios.SMICommand, pm, acpipm.SMICommand, "SMI_CMD")
	io.wide("PCI", bios.PCIConfig, pci.Ports, pci.New(b), pci.Registers)
	io.wide("fw_cfg", 0x510, 2, fwcfg.New(b, machine.RAM, machine.CPUs), fwcfg.Registers)

	io.bytes("POST code", 0x80, pcport.NewScratch(b), 0, "")
	io.bytes("system control A", 0x92, pcport.NewSystemControlA(b), 0, "")
	io.bytes("reset control", bios.ResetControl, pcport.NewResetControl(b), 0, "")
	debug := pcport.DebugConsole{Port: terminal.hostOf(debugPort).Console(nil)}
	io.bytes("debug console", 0xe9, debug, 0, "")
	io.bytes("debug console", 0x402, debug, 0, "")
	io.wide("debug exit", 0xf4, 4, pcport.DebugExit{Host: b}, nil)
}

// cmos returns the settings in which a BIOS leaves the size of memory.
func cmos(machine bios.Machine) (settings [128]uint8) {
	const (
		equipment, baseKiB, extendedKiB, countedKiB = 0x14, 0x15, 0x17, 0x30
		above16MiB, above4GiB, otherCPUs            = 0x34, 0x5b, 0x5f // QEMU's; sizes are in units of 64 KiB
		hasFPU, hasKeyboard                         = 1 << 1, 1 << 2
	)
	put := func(location int, value uint64) {
		binary.LittleEndian.PutUint16(settings[location:], uint16(min(value, 0xffff)))
	}
	low := machine.LowRAM()
	settings[equipment] = hasFPU | hasKeyboard
	put(baseKiB, 640)
	put(extendedKiB, (low-bios.ExtendedMemory)>>10)
	put(countedKiB, (low-bios.ExtendedMemory)>>10)
	put(above16MiB, (max(low, 16<<20)-16<<20)>>16)
	binary.LittleEndian.PutUint32(settings[above4GiB:], uint32(machine.HighRAM()>>16))
	settings[otherCPUs] = uint8(machine.CPUs - 1)
	return settings
}
