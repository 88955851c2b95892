// Package raspi is the Raspberry Pi 2 Model B, as its boot firmware leaves it.
package raspi

import (
	"path/filepath"

	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/arm"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/bcm2836"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/semihost"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Pi2 is the raspi2b board.
var Pi2 = &board.Board{
	Name:       "raspi2b",
	Summary:    "Raspberry Pi 2 Model B: four Cortex-A7",
	Runs:       []loader.Arch{loader.ARM},
	DefaultFor: func(image *loader.Image) bool { return image.Arch == loader.ARM },
	CPUs:       bcm2836.Cores,
	MaxCPUs:    bcm2836.Cores,
	RAM:        1 << 30,
	MaxRAM:     1 << 30,
	Takes:      []string{"append", "module", "dtb", "entry-mode", "start-all-cores"},
	Build:      build,
}

const (
	// videoMemory is the VideoCore's share of RAM, at its top; it is never more than a quarter.
	videoMemory = 64 << 20
	clusterID   = 0xf
	// machineType is MACH_TYPE_BCM2708, which a kernel gets in r1.
	machineType = 0xc42
)

func build(b board.Builder, config *board.Config) error {
	b.RAM("RAM", 0, min(config.RAM, bcm2836.PeripheralBase))
	hosts, err := b.Start(board.Processor{Layout: arm.LayoutA7(), PageBits: 12, Step: 1})
	if err != nil {
		return err
	}
	firmware := bcm2836.Firmware{ARMMemory: uint32(config.RAM - min(videoMemory, config.RAM/4)), CommandLine: config.Append}
	firmware.VideoMemory = uint32(config.RAM) - firmware.ARMMemory
	boot, err := load(b, config, firmware.ARMMemory)
	if err != nil {
		return err
	}
	local := bcm2836.NewLocal(b)
	cluster := arm.ClusterConfig{ID: clusterID, Counter: local.Counter(), Semihosting: semihost.New(b, boot.program())}
	for n, core := range arm.NewCluster(hosts, cluster) {
		b.Attach(core)
		release := boot.releaser(core)
		local.Connect(bcm2836.Core{IRQ: core.SetIRQ, FIQ: core.SetFIQ, CounterChanged: core.CounterChanged, Release: release})
		for timer := range arm.Timers {
			core.TimerLines[timer] = local.TimerLine(n, int(timer))
		}
		if n == 0 || config.StartAllCores {
			release(boot.entry)
		}
	}
	addPeripherals(b, local, firmware)
	return nil
}

// releaser stands in for the boot firmware's loop in which a parked core waits on its mailbox.
func (s *boot) releaser(core *arm.CortexA7) func(addr uint32) bool {
	return func(addr uint32) bool {
		parked := core.Status == ir.NotStarted
		if parked {
			core.Start(addr, s.config.EntryMode == "hyp", 0, machineType, s.parameters)
		}
		return parked
	}
}

// program is what semihosting tells the firmware. Its name has no folder, so that a run does not
// depend on where the file is.
func (s *boot) program() semihost.Config {
	name := "firmware"
	if s.config.Image != nil {
		name = filepath.Base(s.config.Image.Name)
	}
	return semihost.Config{Args: append([]string{name}, s.config.Args...), FreeStart: uint32(s.freeStart), FreeEnd: uint32(s.freeEnd)}
}
