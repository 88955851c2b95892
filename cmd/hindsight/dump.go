package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

type dumpFlags struct {
	spanFlags
	cpu               int
	functions, writes []string
	devices, asJSON   bool
}

func newDumpCommand() *cobra.Command {
	var f dumpFlags
	cmd := &cobra.Command{
		Use:   "dump FILE",
		Short: "List each instruction with its effects",
		Long: `List each instruction with the registers that it wrote and the memory that it
read and wrote. A read of 4 bytes shows as [0x8000]4->0x2a, and a write as
[0x8000]4<-0x2a. An instruction is listed if it passes all the filters given.`,
		Example: `  hindsight dump run.hind --last 20
  hindsight dump run.hind --writes state.callback
  hindsight dump run.hind --function uart_init --devices`,
		GroupID:           groupInspect,
		Args:              operands("FILE"),
		ValidArgsFunction: completeRecordings,
		RunE:              withRecording(f.run),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.addTo(cmd)
	flags.IntVar(&f.cpu, "cpu", 0, "only the instructions of CPU `N`")
	flags.StringArrayVar(&f.functions, "function", nil, "only those in the function `NAME`; may be repeated")
	flags.StringArrayVar(&f.writes, "writes", nil, "only those that write `PLACE`: a global, ADDR or ADDR+SIZE; may be repeated")
	flags.BoolVar(&f.devices, "devices", false, "only those that access a device")
	flags.BoolVar(&f.asJSON, "json", false, "print one JSON object a line")
	return cmd
}

func (f *dumpFlags) run(cmd *cobra.Command, r *replay.Recording) error {
	from, to, err := f.span(cmd, r)
	if err != nil {
		return err
	}
	filters, err := f.filters(cmd, r)
	if err != nil {
		return err
	}
	cursor, err := r.NewCursor(replay.Options{})
	if err != nil {
		return err
	}
	defer cursor.Close()
	out := bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10)
	write := textEntries(out, r.Header.Machine.Shape.CPUs > 1)
	if f.asJSON {
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		write = func(e *listing.Entry) error { return encoder.Encode(e) }
	}
	if err := dump(cmd.Context(), cursor, from, to, filters, write); err != nil {
		_ = out.Flush() // what came before the damage is still right
		return err
	}
	return out.Flush()
}

// dump evaluates only the segments in which every filter may find something.
func dump(ctx context.Context, cursor *replay.Cursor, from, to uint64, filters filters, write func(*listing.Entry) error) error {
	file, lister := cursor.Recording().Store(), listing.New(cursor)
	var failed error
	visit := func(step *replay.Step) bool {
		if filters.pass(step) {
			entry := lister.Describe(step)
			failed = write(&entry)
		}
		return failed == nil
	}
	for from < to && failed == nil {
		segment, err := file.SegmentAt(from)
		if err != nil {
			return err
		}
		_, end, err := file.Bounds(segment)
		if err != nil {
			return err
		}
		promising, err := filters.mayPass(segment)
		if promising && err == nil {
			if err = cursor.Seek(from); err == nil {
				err = cursor.Walk(ctx, min(end, to), visit)
			}
		}
		if err != nil {
			return err
		}
		from = end
	}
	return failed
}

// textEntries writes a line for each entry, under a heading for each source line.
func textEntries(out io.Writer, severalCPUs bool) func(*listing.Entry) error {
	var heading symbols.Location
	return func(e *listing.Entry) error {
		at := e.Location()
		if at.Address = heading.Address; at != heading {
			heading = e.Location()
			fmt.Fprintf(out, "%s:\n", oneLine(heading.String()))
		}
		cpu := ""
		if severalCPUs {
			cpu = fmt.Sprintf(" cpu%d", e.CPU)
		}
		line := fmt.Sprintf("%10d%s  %08x  %-8s  %-30s  %s", e.Position, cpu, uint64(e.PC), e.Bytes, strings.ReplaceAll(e.Asm, "\t", " "), e.Effects())
		_, err := fmt.Fprintln(out, oneLine(strings.TrimRight(line, " ")))
		return err
	}
}
