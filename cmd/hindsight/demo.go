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
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
	"github.com/hindsight-debugger/hindsight/replay/why"
	"github.com/hindsight-debugger/hindsight/store"
)

//go:embed demos/*/demo.elf demos/*/*.c demos/*/*.h demos/*/*.S
var demoFiles embed.FS

// A demo is a buggy firmware. Its guilty line is not named here: why finds it.
type demo struct {
	about string
	cpus  int
	// variable is the global that the crashing line uses, to watch in gdb.
	variable string
}

var demos = map[string]demo{
	"arm": {about: "a greenhouse controller on a Raspberry Pi 2", variable: "state.callback"},
	"sh3": {about: "a conveyor controller on an SH7709A", variable: "state.lane"},
	"x86": {about: "a kernel whose four CPUs share a journal", cpus: 4, variable: "journal_end"},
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

	explanation, err := why.Failure(ctx, recording, result.Outcome)
	if err != nil {
		return err
	}
	if len(explanation.Cause.Steps) == 0 {
		return errors.New("the demo found no line to blame; please report this")
	}
	fmt.Fprintf(out, "\n2. Ask why it crashed.\n\n   $ %s\n", shellWords("hindsight", "why", output))
	for line := range strings.Lines(explanation.Text(sourcesOf(recording))) {
		fmt.Fprintln(out, strings.TrimRight("   "+line, " \n"))
	}
	guilty := explanation.Cause.Steps[0]
	fmt.Fprintf(out, "\nThe bug is in %s, %s before the crash.\n", guilty.Location(), counted(result.Position-guilty.Position, "instruction"))
	fmt.Fprintf(out, "\nWalk back yourself, in gdb:\n\n   %s\n   (gdb) watch -l %s\n   (gdb) reverse-continue\n", shellWords("hindsight", "gdb", output), d.variable)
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
