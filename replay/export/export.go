// Package export writes a recording in the formats of other tools: a Perfetto
// trace, LCOV coverage and a pprof profile. Each evaluates every step asked for.
package export

import (
	"context"

	"github.com/hindsight-debugger/hindsight/replay"
)

// Options say what to export.
type Options struct {
	// From is the first position, and To the one after the last.
	From, To uint64
	// Progress, if not nil, is told the position now and then.
	Progress func(position uint64)
}

// walk makes a cursor, and gives each step to the visitor that begin returns,
// until that reports false.
func walk(ctx context.Context, r *replay.Recording, options Options, begin func(*replay.Cursor) func(*replay.Step) bool) error {
	const progressSteps = 1 << 16
	cursor, err := r.NewCursor(replay.Options{})
	if err != nil {
		return err
	}
	defer cursor.Close()
	if err := cursor.Seek(options.From); err != nil {
		return err
	}
	visit := begin(cursor)
	return cursor.Walk(ctx, options.To, func(step *replay.Step) bool {
		if step.Position%progressSteps == 0 && options.Progress != nil {
			options.Progress(step.Position)
		}
		return visit(step)
	})
}
