package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/arch"
)

func newMachinesCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "machines [NAME]",
		Short:             "List the boards, with their memory maps and devices",
		Example:           "  hindsight machines raspi2b\n  hindsight machines board.toml",
		GroupID:           groupRun,
		Args:              operands("[NAME]"),
		ValidArgsFunction: completeMachines,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && namesBoardFile(args[0]) {
				return describeBoardFile(cmd.OutOrStdout(), args[0])
			}
			boards, err := emu.Boards()
			if err != nil {
				return err
			}
			if len(args) > 0 {
				boards = slices.DeleteFunc(boards, func(b emu.Board) bool { return b.Name != args[0] })
				if len(boards) == 0 {
					return fmt.Errorf("there is no machine %q; `hindsight machines` lists them", args[0])
				}
			}
			for i, board := range boards {
				if i > 0 {
					fmt.Fprintln(cmd.OutOrStdout())
				}
				describeBoard(cmd.OutOrStdout(), board)
			}
			return nil
		},
	}
}

// describeBoardFile lets a user check a board without firmware.
func describeBoardFile(out io.Writer, path string) error {
	file, err := readInput("the board", path)
	if err != nil {
		return err
	}
	m, err := emu.New(emu.Config{Board: file, Interpret: true})
	if err != nil {
		return err
	}
	defer m.Close()
	describeBoard(out, emu.Board{Machine: *m.View().Machine, Summary: "from " + path})
	return nil
}

func describeBoard(out io.Writer, board emu.Board) {
	order, cpus := "little-endian", counted(uint64(board.Shape.CPUs), "CPU")
	if board.Layout.BigEndian {
		order = "big-endian"
	}
	if board.MaxCPUs > board.Shape.CPUs {
		cpus += fmt.Sprintf(" (up to %d)", board.MaxCPUs)
	}
	fmt.Fprintf(out, "%s: %s\n  %s, %s, %s\n", board.Name, board.Summary, board.Layout.Arch, order, cpus)

	windows := slices.Clone(board.Devices)
	for _, region := range board.Shape.Regions {
		kind := sized(region.Size)
		if region.ReadOnly {
			kind += ", read-only"
		}
		windows = append(windows, arch.Window{Name: fmt.Sprintf("%s (%s)", region.Name, kind), Base: region.Base, Size: region.Size})
	}
	slices.SortStableFunc(windows, func(a, b arch.Window) int { return cmp.Compare(a.Base, b.Base) })
	for _, w := range windows {
		span := fmt.Sprintf("0x%08x-0x%08x", w.Base, w.Base+w.Size-1)
		if w.Base >= arch.Ports {
			span = fmt.Sprintf("ports 0x%04x-0x%04x", w.Base-arch.Ports, w.Base-arch.Ports+w.Size-1)
		}
		if w.Absent {
			w.Name += " (not modelled)"
		}
		fmt.Fprintf(out, "  %-21s  %s\n", span, w.Name)
	}
}
