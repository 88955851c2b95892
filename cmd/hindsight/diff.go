package main

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/diff"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

var partings = map[diff.Reason]string{
	diff.Start:     "they start from different states",
	diff.Input:     "they get different input",
	diff.Turn:      "different CPUs have the turn",
	diff.Interrupt: "an interrupt comes in one and not in the other",
	diff.End:       "one ends and the other goes on",
}

func newDiffCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Find where two runs first part",
		Long: `Find the first position at which two recordings of one firmware part, say whether
an input, a turn or an interrupt did it, and show the source line on each side.
The exit status is 0 for equal runs and 1 for different ones.`,
		GroupID:           groupInspect,
		Args:              operands("A", "B"),
		ValidArgsFunction: completeRecordings,
		RunE: withRecording(func(cmd *cobra.Command, a *replay.Recording) error {
			return withRecording(func(cmd *cobra.Command, b *replay.Recording) error {
				return runDiff(cmd, [2]*replay.Recording{a, b}, asJSON)
			})(cmd, cmd.Flags().Args()[1:])
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func runDiff(cmd *cobra.Command, runs [2]*replay.Recording, asJSON bool) error {
	result, err := diff.Compare(cmd.Context(), runs[0], runs[1])
	if err != nil {
		return err
	}
	switch out := cmd.OutOrStdout(); {
	case asJSON:
		err = writeJSON(out, result)
	case result.Difference == nil:
		fmt.Fprintf(out, "The runs are equal: %s, from position %d.\n", counted(result.To-result.From, "instruction"), result.From)
	default:
		describeDifference(out, cmd.Flags().Args(), runs, result)
	}
	if err != nil || result.Difference == nil {
		return err
	}
	return exitWith(statusFound)
}

func describeDifference(out io.Writer, paths []string, runs [2]*replay.Recording, result diff.Result) {
	d := result.Difference
	fmt.Fprintf(out, "The runs part at position %d: %s.\n", d.Position, partings[d.Reason])
	if d.Reason == diff.Start {
		a, _ := runs[0].Store().File(replay.FirmwareFile) // a run may have none
		b, _ := runs[1].Store().File(replay.FirmwareFile)
		switch {
		case !bytes.Equal(a, b):
			fmt.Fprintln(out, "Their firmware differs.")
		case result.From > 0:
			fmt.Fprintln(out, "They parted earlier than both recordings reach.")
		default:
			fmt.Fprintln(out, "Their firmware is the same, so compare their flags with `hindsight info`.")
		}
	}
	for i, step := range d.Steps {
		fmt.Fprintf(out, "\n%s (seed %d)", oneLine(paths[i]), runs[i].Header.Seed)
		if step == nil {
			fmt.Fprintln(out, " ends here.")
			continue
		}
		fmt.Fprintf(out, ": CPU %d %s\n", step.CPU, oneLine(listing.Place(step.Location())))
		if text := listing.SourceLine(sourcesOf(runs[i])(step.File), step.Line); text != "" {
			fmt.Fprintf(out, "  %6d | %s\n", step.Line, oneLine(text))
		}
		fmt.Fprintf(out, "  %s\n", oneLine(strings.TrimSpace(strings.ReplaceAll(step.Asm, "\t", " ")+"  "+step.Effects())))
	}
}
