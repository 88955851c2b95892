package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/why"
)

type whyFlags struct {
	at     string
	cpu    int
	asJSON bool
}

func newWhyCommand() *cobra.Command {
	var f whyFlags
	cmd := &cobra.Command{
		Use:   "why FILE [LOCATION]",
		Short: "Explain the failure, or where a value came from",
		Long: `Follow a value back through loads, stores, moves and the stack, across CPUs and
interrupts, to where it was computed or came from a device. LOCATION is a register,
ADDR, ADDR+SIZE, or a global with its fields and indexes.

With no LOCATION, explain how the run ended: the bad pointer, the bad jump, or the
values that the deciding branch of a failed check or a hang tested.`,
		Example: `  hindsight why run.hind
  hindsight why run.hind state.callback
  hindsight why run.hind r3 --at 120000 --cpu 1`,
		GroupID:           groupDebug,
		Args:              operands("FILE", "[LOCATION]"),
		ValidArgsFunction: completeRecordings,
		RunE:              withRecording(f.run),
	}
	flags := cmd.Flags()
	flags.StringVar(&f.at, "at", "failure", "take the value at `N|start|end|failure`")
	flags.IntVar(&f.cpu, "cpu", 0, "take the registers and addresses of CPU `N` (default: the one that runs there)")
	flags.BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *whyFlags) run(cmd *cobra.Command, r *replay.Recording) error {
	explanation, err := f.explain(cmd, r)
	if err != nil {
		return err
	}
	if f.asJSON {
		return writeJSON(cmd.OutOrStdout(), explanation)
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), explanation.Text(sourcesOf(r)))
	return err
}

func (f *whyFlags) explain(cmd *cobra.Command, r *replay.Recording) (*why.Explanation, error) {
	outcome, err := r.Outcome()
	if err != nil {
		return nil, err
	}
	if cmd.Flags().NArg() == 1 {
		if f.at != "failure" || cmd.Flags().Changed("cpu") {
			return nil, usageError(cmd, errors.New("--at and --cpu need a LOCATION"))
		}
		return why.Failure(cmd.Context(), r, outcome)
	}
	question := why.Question{Location: cmd.Flags().Arg(1), Position: outcome.Position, CPU: outcome.CPU}
	if f.at != "failure" {
		if question.Position, question.CPU, err = f.place(cmd, r); err != nil {
			return nil, err
		}
	}
	if cmd.Flags().Changed("cpu") {
		question.CPU = f.cpu
	}
	return why.Value(cmd.Context(), r, question)
}

// place gives the position that --at names, and the CPU that runs there.
func (f *whyFlags) place(cmd *cobra.Command, r *replay.Recording) (position uint64, cpu int, err error) {
	first, last, err := r.Span()
	if err != nil {
		return 0, 0, err
	}
	position, named := map[string]uint64{"start": first, "end": last}[f.at]
	if !named {
		if position, err = parseNumber(f.at, 1000); err != nil {
			return 0, 0, usageError(cmd, fmt.Errorf("--at is a position, start, end or failure, not %q", f.at))
		}
	}
	cursor, err := r.NewCursor(replay.Options{})
	if err != nil {
		return 0, 0, err
	}
	defer cursor.Close()
	err = cursor.Seek(position)
	return position, cursor.CPU(), err
}

// sourcesOf reads a source file from the recording, or else from this computer.
func sourcesOf(r *replay.Recording) func(name string) []byte {
	return func(name string) []byte {
		if packed, err := r.Store().File(replay.SourcePrefix + name); err == nil {
			return packed
		}
		source, _ := readSource(r, name) // no line is quoted then
		return source.data
	}
}
