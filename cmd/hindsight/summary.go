package main

import (
	"fmt"
	"io"
	"time"

	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// summarize closes a run: how it ended, where, and what to type next.
func summarize(out io.Writer, path string, result record.Result, took time.Duration) {
	ran := fmt.Sprintf("%s in %.2f s", counted(result.Instructions, "instruction"), took.Seconds())
	recording, err := replay.Open(path)
	if err != nil { // as when it went to the null device
		describeOutcome(out, nil, result.Outcome)
		fmt.Fprintf(out, "Ran %s.\n", ran)
		return
	}
	defer recording.Close()
	describeOutcome(out, recording, result.Outcome)
	fmt.Fprintf(out, "Recorded %s to %s (%s", ran, oneLine(path), sized(uint64(recording.Store().Size())))
	if first, last, err := recording.Span(); err == nil && first > 0 {
		fmt.Fprintf(out, ", the last %s kept", grouped(last-first))
	}
	fmt.Fprintf(out, ").\nNext: %s\n", oneLine(shellWords("hindsight", "gdb", path)))
	if result.Status != 0 {
		fmt.Fprintf(out, "  or: %s\n", oneLine(shellWords("hindsight", "why", path)))
	}
}

// describeOutcome says how a run ended, and where. The recording may be nil.
func describeOutcome(out io.Writer, recording *replay.Recording, o replay.Outcome) {
	var table *symbols.Table
	where := listing.Place(table.Locate(uint64(o.PC)))
	if recording != nil {
		table, where = recording.Symbols(), listing.Where(recording, o)
	}
	fmt.Fprintf(out, "%s: %s\n  %s, on CPU %d at position %d\n", o.Kind, oneLine(listing.Cause(o)), oneLine(where), o.CPU, o.Position)
	for _, line := range listing.Absent(table, o) {
		fmt.Fprintf(out, "  %s\n", oneLine(line))
	}
}
