package emu

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// File is a file's name, for messages, and its content.
type File struct {
	Name string `json:"name"`
	Data []byte `json:"-"`
}

// Config says which machine to build. A zero field means the board's default.
// The fields that appear in JSON, with the files and the input, determine the run.
type Config struct {
	// Machine is a built-in board's name, or empty for the firmware's default.
	Machine string `json:"machine"`
	// Board, if it has Data, is the description of a user's own board, and replaces Machine.
	Board File `json:"board,omitzero"`
	// Firmware has no Name if a debugger is to load it.
	Firmware    File    `json:"firmware,omitzero"`
	LoadAddress *uint64 `json:"load_address,omitempty"`
	CPUs        int     `json:"cpus,omitempty"`
	RAM         uint64  `json:"ram,omitempty"`
	Seed        uint64  `json:"seed"`

	Args          []string `json:"args,omitempty"`
	Append        string   `json:"append,omitempty"`
	Modules       []File   `json:"modules,omitempty"`
	DTB           File     `json:"dtb,omitzero"`
	Endian        string   `json:"endian,omitempty"`     // "little" or "big"
	EntryMode     string   `json:"entry_mode,omitempty"` // "svc" or "hyp"
	StartAllCores bool     `json:"start_all_cores,omitempty"`

	// Interpret turns the JIT off.
	Interpret bool `json:"-"`
	// Output gets the console's bytes, one for each call, while the instruction
	// that prints them runs. Its errors are ignored.
	Output io.Writer `json:"-"`
	// Input is what is typed at the console. Nil is an input that has ended.
	Input *Input `json:"-"`
	// Sink gets each finished segment, to keep; the first is the loaded machine.
	// With no Sink nothing is recorded, and the run is the same.
	Sink func(*Segment) `json:"-"`
}

func (c *Config) image() (*loader.Image, error) {
	var options loader.Options
	if c.LoadAddress != nil {
		options = loader.Options{LoadAddress: *c.LoadAddress, HasLoadAddress: true}
	}
	return loader.Parse(c.Firmware.Name, c.Firmware.Data, options)
}

// forBoard checks the configuration against a board, and fills in its defaults.
func (c *Config) forBoard(b *board.Board, image *loader.Image) (*board.Config, error) {
	config := &board.Config{
		Image: image, CPUs: cmp.Or(c.CPUs, b.CPUs), RAM: cmp.Or(c.RAM, b.RAM), Args: c.Args, Append: c.Append,
		DTB: c.DTB.Data, Endian: c.Endian, EntryMode: c.EntryMode, StartAllCores: c.StartAllCores,
	}
	for _, module := range c.Modules {
		config.Modules = append(config.Modules, board.File(module))
	}
	switch {
	case image != nil && image.Arch != loader.Unknown && !slices.Contains(b.Runs, image.Arch):
		return nil, fmt.Errorf("%s is for %s, which %s cannot run; leave out --machine, or see `hindsight machines`", image.Name, image.ArchName, b.Name)
	case config.CPUs < 1 || config.CPUs > b.MaxCPUs:
		return nil, fmt.Errorf("%s cannot have %d CPUs; give --cpus from 1 to %d", b.Name, config.CPUs, b.MaxCPUs)
	case c.RAM != 0 && b.MaxRAM == 0:
		return nil, fmt.Errorf("the RAM of %s has a fixed size; leave out --ram", b.Name)
	case config.RAM > b.MaxRAM || config.RAM%engine.PageSize != 0:
		return nil, fmt.Errorf("%s cannot have %d bytes of RAM; give --ram a multiple of 4KiB up to %dMiB", b.Name, config.RAM, b.MaxRAM>>20)
	case !slices.Contains([]string{"", "little", "big"}, c.Endian):
		return nil, fmt.Errorf("--endian is little or big, not %q", c.Endian)
	case !slices.Contains([]string{"", "svc", "hyp"}, c.EntryMode):
		return nil, fmt.Errorf("--entry-mode is svc or hyp, not %q", c.EntryMode)
	}
	for _, flag := range []struct {
		name  string
		given bool
	}{
		{"append", c.Append != ""}, {"module", len(c.Modules) > 0}, {"dtb", c.DTB.Name != ""},
		{"endian", c.Endian != ""}, {"entry-mode", c.EntryMode != ""}, {"start-all-cores", c.StartAllCores},
	} {
		if flag.given && !slices.Contains(b.Takes, flag.name) {
			return nil, fmt.Errorf("--%s means nothing to %s; leave it out", flag.name, b.Name)
		}
	}
	return config, nil
}
