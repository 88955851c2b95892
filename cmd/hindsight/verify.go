package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/store"
)

func newVerifyCommand() *cobra.Command {
	var engine string
	cmd := &cobra.Command{
		Use:   "verify FILE",
		Short: "Check every checksum, replay the whole run and compare every state",
		Long: `Check every checksum, replay the whole run, and compare each stored state with
the replayed one. The exit status is 1 if the recording is damaged. A run whose
recorder was killed is incomplete, which is not damage.`,
		GroupID:           groupInspect,
		Args:              operands("FILE"),
		ValidArgsFunction: completeRecordings,
		RunE: func(cmd *cobra.Command, args []string) error {
			interpret, err := interprets(cmd, engine)
			if err == nil {
				err = verify(cmd, args[0], replay.Options{Interpret: interpret})
			}
			if errors.Is(err, store.ErrDamaged) {
				return &exitError{status: statusFound, cause: err}
			}
			return err
		},
	}
	cmd.Flags().StringVar(&engine, "engine", "jit", "replay with `jit|interp`")
	return cmd
}

func verify(cmd *cobra.Command, path string, options replay.Options) error {
	recording, err := replay.Open(path)
	if err != nil {
		return err
	}
	defer recording.Close()
	first, last, _ := recording.Span() // Verify names the first damage
	display := newDisplay(cmd.ErrOrStderr())
	err = recording.Verify(cmd.Context(), options, func(position uint64) { display.fraction("verifying", position-first, last-first) })
	display.close()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	facts, err := gatherInfo(recording)
	if err != nil {
		return err
	}
	run := ""
	if facts.Outcome.Kind == replay.Incomplete {
		run = " of an incomplete run"
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: ok, %s%s, state hash %s\n", oneLine(path), counted(last-first, "instruction"), run, facts.StateHash)
	return nil
}
