package main

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
	"github.com/hindsight-debugger/hindsight/store"
)

//go:embed demos/*/demo.elf demos/*/*.c demos/*/*.h demos/*/*.S
var demoFiles embed.FS

// A demo is a buggy firmware, and what a person would notice about its crash.
// The guilty store is not named here: the recording is searched for it.
type demo struct {
	about string
	cpus  int
	// variable is the global that the crashing line uses, and clue says how.
	variable, clue string
	// rises says that every sound store makes the variable larger.
	rises bool
}

var demos = map[string]demo{
	"arm": {
		about:    "a greenhouse controller on a Raspberry Pi 2",
		variable: "state.callback", clue: "The call went through",
	},
	"sh3": {
		about:    "a conveyor controller on an SH7709A",
		variable: "state.lane", clue: "The pointer came from",
	},
	"x86": {
		about: "a kernel whose four CPUs share a journal", cpus: 4,
		variable: "journal_end", clue: "The pointer came from", rises: true,
	},
}

// demoLimit is far more instructions than any demo needs.
const demoLimit = 1 << 30

func newDemoCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "demo [arm|sh3|x86]",
		Short: "Record a buggy firmware and walk back to its bug",
		Long: `Record an embedded firmware that crashes, and walk back from the crash to the line
that is to blame. The recording stays, with the firmware's sources in it.`,
		GroupID:   groupRun,
		Args:      operands("[NAME]"),
		ValidArgs: []string{"arm", "sh3", "x86"},
		RunE: func(cmd *cobra.Command, args []string) error {
			name := append(args, "arm")[0]
			if _, known := demos[name]; !known {
				return fmt.Errorf("there is no demo %q; choose arm, sh3 or x86", name)
			}
			return runDemo(cmd.Context(), cmd.OutOrStdout(), name, cmp.Or(output, "demo-"+name+".hind"))
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the recording to `FILE` (default demo-NAME.hind)")
	return cmd
}

func runDemo(ctx context.Context, out io.Writer, name, output string) error {
	d := demos[name]
	options, err := demoOptions(name, output)
	if err != nil {
		return err
	}
	var console strings.Builder
	options.Machine.Output = &console
	result, err := record.Run(ctx, options, record.Rules{MaxInstructions: demoLimit}, nil)
	if err != nil {
		return err
	}
	if result.Kind != replay.Fault {
		return fmt.Errorf("the demo was to crash, but %s; please report this", result.Detail)
	}
	recording, err := replay.Open(output)
	if err != nil {
		return err
	}
	defer recording.Close()
	fmt.Fprintf(out, "1. Record %s.\n\n", d.about)
	for line := range strings.Lines(listing.ConsoleText([]byte(console.String()))) {
		fmt.Fprintf(out, "   | %s\n", strings.TrimSuffix(line, "\n"))
	}
	fmt.Fprintf(out, "\n   All %s are in %s (%s).\n", counted(result.Instructions, "instruction"), output, sized(uint64(recording.Store().Size())))

	cursor, err := recording.NewCursor(replay.Options{})
	if err != nil {
		return err
	}
	defer cursor.Close()
	tour := &tour{demo: d, out: out, cursor: cursor, recording: recording}
	if err := tour.walkBack(ctx, result.Outcome); err != nil {
		return err
	}
	fmt.Fprintf(out, "\nDo the same in gdb:\n\n   %s\n   (gdb) watch -l %s\n   (gdb) reverse-continue\n", shellWords("hindsight", "gdb", output), d.variable)
	return nil
}

func demoOptions(name, output string) (record.Options, error) {
	folder := path.Join("demos", name)
	elf, err := demoFiles.ReadFile(path.Join(folder, "demo.elf"))
	if err != nil {
		return record.Options{}, err
	}
	options := record.Options{
		Machine: emu.Config{Firmware: emu.File{Name: "demo.elf", Data: elf}, CPUs: demos[name].cpus},
		Path:    output, Tool: toolVersion(), Command: []string{"hindsight", "demo", name},
	}
	table, err := symbols.Open(elf)
	for _, source := range table.Files() {
		if text, absent := demoFiles.ReadFile(path.Join(folder, path.Base(source))); absent == nil {
			options.Files = append(options.Files, store.File{Name: replay.SourcePrefix + source, Data: text})
		}
	}
	return options, err
}

// A tour walks back through a demo's recording, and tells what it sees.
type tour struct {
	demo
	out       io.Writer
	recording *replay.Recording
	cursor    *replay.Cursor
}

func (t *tour) walkBack(ctx context.Context, o replay.Outcome) error {
	if err := t.cursor.Seek(o.Position); err != nil {
		return err
	}
	fmt.Fprintf(t.out, "\n2. Go to the crash, at position %d.\n\n   %s\n   %s\n", o.Position, listing.Cause(o), listing.Where(t.recording, o))
	origin, _ := listing.Origin(t.recording, o)
	t.quote(origin)

	place, err := t.recording.Symbols().Resolve(t.variable)
	if err != nil {
		return err
	}
	fmt.Fprintf(t.out, "\n3. %s %s. Watch it, and run backward", t.clue, t.variable)
	if t.rises {
		fmt.Fprint(t.out, " to a store that\n   makes it smaller, though it should only grow")
	}
	fmt.Fprint(t.out, ".\n\n")
	guilty, err := t.lastStore(ctx, place, func(a engine.Access) bool { return !t.rises || a.Value < a.Old })
	if err != nil {
		return err
	}
	for _, frame := range listing.Backtrace(t.cursor, t.cursor.CPU(), 4)[1:] {
		fmt.Fprintf(t.out, "   called from %s\n", frame.Location)
	}
	distance := o.Position - t.cursor.Position()
	if t.cpus > 1 {
		fmt.Fprint(t.out, "\n4. Go back once more, to the store that it raced with and undid.\n\n")
		if _, err := t.lastStore(ctx, place, nil); err != nil {
			return err
		}
	}
	fmt.Fprintf(t.out, "\nThe bug is in %s, %s before the crash.\n", guilty, counted(distance, "instruction"))
	return nil
}

// lastStore goes back to the last store to a place that is wrong, or to any.
func (t *tour) lastStore(ctx context.Context, place symbols.Place, wrong func(engine.Access) bool) (symbols.Location, error) {
	hit, err := t.cursor.Search(ctx, replay.Backward, 0, replay.Query{
		Watches: []engine.Watch{{Addr: place.Address, Size: place.Size, Write: true}},
		Accept:  func(hit *replay.Hit) bool { return wrong == nil || wrong(hit.Accesses[0].Access) },
	})
	if err != nil || hit == nil {
		return symbols.Location{}, cmp.Or(err, errors.New("the demo found no such store; please report this"))
	}
	table, header, a := t.recording.Symbols(), t.cursor.View().State(hit.CPU).Header(), hit.Accesses[0].Access
	handler := ""
	if header.Depth > 0 {
		handler = ", in an interrupt handler,"
	}
	fmt.Fprintf(t.out, "   At position %d, CPU %d%s changes %s from %#x to %#x\n",
		hit.Position, hit.CPU, handler, table.Name(symbols.Place{Address: a.Virt, Size: uint64(a.Size)}), a.Old, a.Value)
	at := table.Locate(header.PC)
	fmt.Fprintf(t.out, "   %s\n", listing.Place(at))
	t.quote(at)
	return at, nil
}

// quote prints a line of source from the recording.
func (t *tour) quote(at symbols.Location) {
	text, _ := t.recording.Store().File(replay.SourcePrefix + at.File)
	if lines := strings.Split(string(text), "\n"); at.Line > 0 && at.Line <= len(lines) {
		fmt.Fprintf(t.out, "   %6d | %s\n", at.Line, strings.TrimSpace(lines[at.Line-1]))
	}
}
