package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/export"
)

type exportFormat struct {
	write     func(context.Context, io.Writer, *replay.Recording, export.Options) error
	extension string
	// next says what to do with the file, whose name follows.
	next string
}

var exportFormats = map[string]exportFormat{
	"perfetto": {export.Perfetto, ".json", "in https://ui.perfetto.dev, open"},
	"lcov":     {export.LCOV, ".info", "genhtml -o coverage"},
	"pprof":    {export.Pprof, ".pprof", "go tool pprof -top"},
}

type exportFlags struct {
	spanFlags
	format, output string
}

func newExportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export FILE --format perfetto|lcov|pprof [-o OUT]",
		Short: "Write a trace, coverage or a profile for another tool",
		Long: `Write a Perfetto trace of calls and interrupts with a track for each CPU, LCOV
line and function coverage, or a pprof profile with stacks, counted in instructions.`,
		Example: `  hindsight export run.hind --format perfetto --last 1M -o trace.json
  hindsight export run.hind --format lcov -o run.info && genhtml -o coverage run.info
  hindsight export run.hind --format pprof -o run.pprof && go tool pprof -top run.pprof`,
		GroupID:               groupInspect,
		DisableFlagsInUseLine: true,
		Args:                  operands("FILE"),
		ValidArgsFunction:     completeRecordings,
		RunE:                  withRecording(f.run),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.format, "format", "", "write `perfetto|lcov|pprof`")
	flags.StringVarP(&f.output, "output", "o", "", "write to `OUT`; - is standard output (default: FILE's name, with .json, .info or .pprof)")
	f.addTo(cmd)
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(slices.Sorted(maps.Keys(exportFormats)), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command, r *replay.Recording) error {
	format, known := exportFormats[f.format]
	if !known {
		return usageError(cmd, errors.New("--format must be perfetto, lcov or pprof"))
	}
	from, to, err := f.span(cmd, r)
	if err != nil {
		return err
	}
	output := cmp.Or(f.output, stem(cmd.Flags().Arg(0))+format.extension)
	if err := protectInputs(output, cmd.Flags().Arg(0)); err != nil {
		return err
	}
	display := newDisplay(cmd.ErrOrStderr())
	defer display.close()
	options := export.Options{From: from, To: to, Progress: func(position uint64) { display.fraction("exporting", position-from, to-from) }}
	if output == "-" {
		return format.write(cmd.Context(), cmd.OutOrStdout(), r, options)
	}
	file := &lateFile{path: output}
	if err := cmp.Or(format.write(cmd.Context(), file, r, options), file.close()); err != nil {
		return err
	}
	display.close()
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s (%s) from %s.\nNext: %s %s\n",
		oneLine(output), sized(file.size), counted(to-from, "instruction"), format.next, oneLine(shellWords(output)))
	return nil
}

// A lateFile is created by its first write, so that an export which cannot
// start leaves an older file as it was.
type lateFile struct {
	path string
	file *os.File
	size uint64
}

func (f *lateFile) Write(data []byte) (n int, err error) {
	if f.file == nil {
		f.file, err = os.Create(f.path)
	}
	if err == nil {
		n, err = f.file.Write(data)
	}
	if f.size += uint64(n); err != nil {
		return n, fmt.Errorf("cannot write %s: %w", f.path, withoutPath(err))
	}
	return n, nil
}

func (f *lateFile) close() error {
	if f.file == nil {
		return nil
	}
	return f.file.Close()
}
