package emu

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/custom"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/mps2"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/raspi"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/superh"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// boards is every built-in board, in the order in which they are listed.
var boards = slices.Concat(
	// ARM
	[]*board.Board{raspi.Pi2},

	// Cortex-M
	mps2.Boards(),

	// SH3
	superh.Boards(),

	// x86-64
	[]*board.Board{pc.Board},
)

// Board describes a built-in machine in its default configuration.
type Board struct {
	arch.Machine
	Summary string
	MaxCPUs int
}

// Boards lists the built-in machines.
func Boards() ([]Board, error) {
	var list []Board
	for _, b := range boards {
		m, err := New(Config{Machine: b.Name, Interpret: true})
		if err != nil {
			return nil, err
		}
		list = append(list, Board{m.description, b.Summary, b.MaxCPUs})
		m.Close()
	}
	return list, nil
}

// chooseBoard finds the board that the user named, or the image's default.
func chooseBoard(config *Config, image *loader.Image) (*board.Board, error) {
	if config.Board.Name != "" {
		return custom.Parse(config.Board.Name, config.Board.Data)
	}
	if config.Machine == "" {
		return defaultBoard(image)
	}
	var names []string
	for _, b := range boards {
		if b.Name == config.Machine {
			return b, nil
		}
		names = append(names, b.Name)
	}
	return nil, fmt.Errorf("there is no machine %q; choose one of %s, or give a .toml file", config.Machine, strings.Join(names, ", "))
}

func defaultBoard(image *loader.Image) (*board.Board, error) {
	if image == nil {
		return nil, errors.New("with no firmware the machine is unknown; name one with --machine (see `hindsight machines`)")
	}
	for _, b := range boards {
		if b.DefaultFor != nil && b.DefaultFor(image) {
			return b, nil
		}
	}
	if image.Arch == loader.Other {
		return nil, fmt.Errorf("%s is for %s, and Hindsight runs ARM, SH3 and x86; build it for one of `hindsight machines`", image.Name, image.ArchName)
	}
	return nil, fmt.Errorf("%s does not say what it runs on (its format is %s, not ELF); name a machine with --machine (see `hindsight machines`)", image.Name, image.Format)
}
