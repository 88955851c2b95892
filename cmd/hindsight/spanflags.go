package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
)

// spanFlags choose a stretch of a recording.
type spanFlags struct{ from, to, last number }

func (f *spanFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(&f.from, "from", "start at position N")
	flags.Var(&f.to, "to", "stop at position N, before that instruction")
	flags.Var(&f.last, "last", "start N instructions before the end, or before --to")
	cmd.MarkFlagsMutuallyExclusive("from", "last")
}

// span gives the positions asked for, within those held.
func (f *spanFlags) span(cmd *cobra.Command, r *replay.Recording) (from, to uint64, err error) {
	first, last, err := r.Span()
	if err != nil {
		return 0, 0, err
	}
	from, to = max(first, uint64(f.from)), last
	if cmd.Flags().Changed("to") {
		if f.to < f.from {
			return 0, 0, usageError(cmd, errors.New("--to is before --from"))
		}
		to = min(last, uint64(f.to))
	}
	if from > to {
		return 0, 0, fmt.Errorf("the recording holds only positions %d to %d", first, last)
	}
	if cmd.Flags().Changed("last") {
		from = to - min(to-first, uint64(f.last))
	}
	return from, to, nil
}
