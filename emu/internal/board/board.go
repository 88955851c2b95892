// Package board is the contract between a machine and the descriptions of
// boards, which live in its sub-packages and are listed in emu/boards.go.
package board

import (
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// Board is a kind of machine.
type Board struct {
	Name string
	// Summary is one line for the list of machines.
	Summary string
	// Runs is the architectures of the ELF files that the board accepts.
	Runs []loader.Arch
	// DefaultFor, if set, says whether the board is the one to pick for an
	// image when the user names none.
	DefaultFor func(*loader.Image) bool
	// CPUs is the default number, and MaxCPUs the most.
	CPUs, MaxCPUs int
	// RAM is the default size of the main memory, and MaxRAM the largest; 0
	// for both if it is fixed. A size is a multiple of 4 KiB.
	RAM, MaxRAM uint64
	// Takes lists the optional flags that mean something here, of "append",
	// "module", "dtb", "endian", "entry-mode" and "start-all-cores". The
	// machine refuses the others.
	Takes []string
	// Build puts the machine together and loads the firmware. An error is one
	// line for the user, which names the cause and the next step.
	Build func(b Builder, config *Config) error
}

// Config is what the user asked for, with the board's defaults filled in.
type Config struct {
	// Image is nil if there is no firmware yet: for the list of machines, and
	// when a debugger is to load it.
	Image *loader.Image
	CPUs  int
	RAM   uint64
	// Args are the program's arguments, after its name.
	Args    []string
	Append  string
	Modules []File
	DTB     []byte
	// Endian is "", "little" or "big".
	Endian string
	// EntryMode is "", "svc" or "hyp".
	EntryMode     string
	StartAllCores bool
}

// File is a file that a boot loader would hand over.
type File struct {
	Name string
	Data []byte
}

// Processor describes a board's CPUs.
type Processor struct {
	Layout arch.Layout
	// PageBits, from 8 to 12, is the size of the smallest mappings that are to be fast.
	PageBits uint8
	// Step is the guest time that one instruction, of any CPU, takes.
	Step device.Time
}

// Builder is a machine under construction. Declare all memory, then call
// Start, then add cores and devices and load the firmware.
type Builder interface {
	device.Host

	// RAM and ROM declare memory, which starts as zeros. A write to ROM goes
	// to the device mapped there, if any, and is otherwise ignored.
	RAM(name string, base, size uint64)
	ROM(name string, base, size uint64)
	// Mirror shows size bytes of declared memory, from the address of, at base too.
	Mirror(name string, base, size, of uint64)

	// Start gives the hosts of Config.CPUs CPUs, whose state is all zeros and
	// so Running.
	Start(processor Processor) ([]cpu.Host, error)
	// Attach adds the core of the next CPU.
	Attach(core cpu.Core)

	// Map puts a device at a window of physical addresses, where there is no
	// RAM. Where windows overlap the smallest counts. An access outside all
	// memory and windows is a bus error.
	Map(window arch.Window, d device.Device)
	// Absent is a window for the peripherals that we lack. It reads as fill
	// and ignores writes, and the run's summary names what was accessed.
	Absent(name string, base, size, fill uint64)

	// Load copies data to a physical address and checks that size bytes, which
	// may be more, are RAM or ROM. Its error says what did not fit, naming it
	// as what, and where memory is.
	Load(what string, phys uint64, data []byte, size uint64) error
}
