// Package pc is the x86-64 PC: its memory map, and the wiring of its devices.
package pc

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/boot"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/x86"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/lapic"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

const (
	minRAM = 2 << 20
	// instructionTime makes a 1 GHz machine, whose CPUs share that speed.
	instructionTime device.Time = 1
	// addressSpace is all that the CPU's 40 address lines reach.
	addressSpace = 1 << 40
	// floating is what a bus with no device on it reads.
	floating = ^uint64(0)
)

// Board is the pc machine.
var Board = &board.Board{
	Name:       "pc",
	Summary:    "x86-64 PC that boots a Multiboot or Linux kernel directly",
	Runs:       []loader.Arch{loader.X86},
	DefaultFor: isKernel,
	CPUs:       1, MaxCPUs: 64,
	RAM: 256 << 20, MaxRAM: 8 << 30,
	Takes: []string{"append", "module"},
	Build: build,
}

func isKernel(image *loader.Image) bool {
	return image.Arch == loader.X86 || image.Format == loader.Raw && boot.Recognises(image.Data)
}

func build(b board.Builder, config *board.Config) error {
	if config.RAM < minRAM {
		return fmt.Errorf("pc cannot have %d bytes of RAM; give --ram at least 2MiB", config.RAM)
	}
	if len(config.Args) > 0 {
		return errors.New("a kernel on pc takes no arguments after --; give its command line with --append")
	}
	machine := bios.Machine{CPUs: config.CPUs, RAM: config.RAM}
	machine.Signature, machine.Features = x86.Identity()
	b.RAM("RAM", 0, machine.LowRAM())
	if machine.HighRAM() > 0 {
		b.RAM("high RAM", bios.HighMemory, machine.HighRAM())
	}
	hosts, err := b.Start(board.Processor{Layout: x86.Layout(), PageBits: x86.PageBits, Step: instructionTime})
	if err != nil {
		return err
	}
	b.Absent("unassigned memory", 0, addressSpace, floating)

	apics := lapic.NewBus(b)
	var cores []*x86.CPU
	for _, host := range hosts {
		core := x86.New(host, len(hosts))
		core.Connect(apics.Add(core))
		b.Attach(core)
		cores = append(cores, core)
	}
	addDevices(b, machine, apics)
	return bootKernel(b, config, machine, cores[0])
}

func bootKernel(b board.Builder, config *board.Config, machine bios.Machine, first *x86.CPU) error {
	request := boot.Request{Machine: machine, Kernel: config.Image, CommandLine: config.Append}
	for _, module := range config.Modules {
		request.Modules = append(request.Modules, boot.Module{Name: filepath.Base(module.Name), Data: module.Data})
	}
	var loadErr error
	e, err := boot.Load(request, func(addr uint64, data []byte) {
		loadErr = errors.Join(loadErr, b.Load("the kernel", addr, data, 0))
	})
	if err := errors.Join(err, loadErr); err != nil {
		return err
	}
	first.Boot(x86.Entry{
		RIP: uint64(e.EIP), RAX: uint64(e.EAX), RBX: uint64(e.EBX), RSI: uint64(e.ESI), RSP: uint64(e.ESP),
		GDT: uint64(e.GDT), GDTLimit: e.GDTLimit, CodeSelector: e.CodeSelector,
	})
	return nil
}
