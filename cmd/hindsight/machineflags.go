package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/emu"
)

// machineFlags are the flags of every command that builds a machine.
type machineFlags struct {
	cmd *cobra.Command

	machine, engine, endian, entryMode string
	cpus                               int
	ram                                byteSize
	seed, loadAddress                  number
	symbols, commandLine, dtb          string
	modules                            []string
	startAllCores                      bool
}

func addMachineFlags(cmd *cobra.Command) *machineFlags {
	m, flags := &machineFlags{cmd: cmd}, cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&m.machine, "machine", "m", "", "the `BOARD`: a name from \"hindsight machines\", or a .toml file (default: by the firmware)")
	flags.IntVar(&m.cpus, "cpus", 0, "run `N` CPUs (default: the board's)")
	flags.Var(&m.ram, "ram", "the size of RAM (default: the board's)")
	flags.Var(&m.seed, "seed", "vary the CPUs' turns and the phase of interrupts")
	flags.StringVar(&m.engine, "engine", "jit", "run with `jit|interp`; where there is no JIT, both interpret")
	flags.Var(&m.loadAddress, "load-address", "load a raw image at `ADDR`")
	flags.StringVar(&m.symbols, "symbols", "", "take symbols from this `ELF`, for a raw, Intel HEX or S-record image")
	flags.StringVar(&m.commandLine, "append", "", "pass `TEXT` as the kernel's command line")
	flags.StringArrayVar(&m.modules, "module", nil, "pass `FILE` as a Multiboot module or the initrd; may be repeated")
	flags.StringVar(&m.dtb, "dtb", "", "pass `FILE` as the device tree")
	flags.StringVar(&m.endian, "endian", "", "the byte order of an SH3 chip, `little|big` (default: the ELF's)")
	flags.StringVar(&m.entryMode, "entry-mode", "", "start an ARM core in `svc|hyp` mode (default svc)")
	flags.BoolVar(&m.startAllCores, "start-all-cores", false, "start every core of the Pi 2 at the entry, as QEMU does")
	return m
}

// config reads the files that the flags name. The firmware's path is empty if
// a debugger is to load it, and args are the firmware's own arguments.
func (m *machineFlags) config(firmware string, args []string) (emu.Config, error) {
	config := emu.Config{
		Machine: m.machine, CPUs: m.cpus, RAM: uint64(m.ram), Seed: uint64(m.seed), Args: args, Append: m.commandLine,
		Endian: m.endian, EntryMode: m.entryMode, StartAllCores: m.startAllCores,
	}
	var err error
	if config.Interpret, err = interprets(m.cmd, m.engine); err != nil {
		return config, err
	}
	switch flags := m.cmd.Flags(); {
	case flags.Changed("cpus") && m.cpus < 1:
		return config, usageError(m.cmd, errors.New("--cpus must be at least 1"))
	case flags.Changed("ram") && m.ram == 0:
		return config, usageError(m.cmd, errors.New("--ram must not be 0"))
	case flags.Changed("load-address"):
		config.LoadAddress = (*uint64)(&m.loadAddress)
	}
	if namesBoardFile(m.machine) {
		config.Machine = ""
		if config.Board, err = readInput("the board", m.machine); err != nil {
			return config, err
		}
	}
	for _, path := range m.modules {
		module, err := readInput("the module", path)
		if err != nil {
			return config, err
		}
		config.Modules = append(config.Modules, module)
	}
	if config.DTB, err = readInput("the device tree", m.dtb); err != nil {
		return config, err
	}
	config.Firmware, err = readInput("the firmware", firmware)
	return config, err
}

// namesBoardFile tells a path from the name of a built-in machine.
func namesBoardFile(machine string) bool {
	return filepath.Ext(machine) != "" || filepath.Base(machine) != machine && machine != ""
}

// symbolFile reads the ELF that --symbols names, if it was given.
func (m *machineFlags) symbolFile() (emu.File, error) {
	file, err := readInput("the symbols", m.symbols)
	if err == nil && m.symbols != "" && !strings.HasPrefix(string(file.Data[:min(4, len(file.Data))]), "\x7fELF") {
		err = fmt.Errorf("%s is not an ELF file; give --symbols the ELF that the image was made from", m.symbols)
	}
	return file, err
}

// interprets reads the value of an --engine flag.
func interprets(cmd *cobra.Command, engine string) (bool, error) {
	if engine != "jit" && engine != "interp" {
		return false, usageError(cmd, fmt.Errorf("--engine is jit or interp, not %q", engine))
	}
	return engine == "interp", nil
}

// maxInput is the largest file that a recording can hold.
const maxInput = 1 << 30

// readInput reads a file, which may be a pipe. An empty path gives no file.
func readInput(what, path string) (emu.File, error) {
	if path == "" {
		return emu.File{}, nil
	}
	data, err := readBounded(path)
	if err != nil {
		return emu.File{}, fmt.Errorf("cannot read %s %s: %w", what, path, withoutPath(err))
	}
	return emu.File{Name: path, Data: data}, nil
}

// withoutPath strips an error of package os, for a message that names the file.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

func readBounded(path string) ([]byte, error) {
	tooLarge := fmt.Errorf("it is larger than %s", sized(maxInput))
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.Size() > maxInput:
		return nil, tooLarge
	case info.Mode().IsRegular():
		return os.ReadFile(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxInput+1))
	if len(data) > maxInput {
		return nil, tooLarge
	}
	return data, err
}
