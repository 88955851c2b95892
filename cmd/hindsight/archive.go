package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/store"
)

type archiveFlags struct {
	output, note string
	last         number
	sources      bool
}

func newArchiveCommand() *cobra.Command {
	var f archiveFlags
	cmd := &cobra.Command{
		Use:   "archive FILE -o OUT",
		Short: "Make a small copy of a recording, for a bug report",
		Long: `Copy a recording at the best compression. The copy is an ordinary recording, with
the same positions and the whole console log. Like any recording, it holds the
firmware, the machine's memory and what was typed at the console.`,
		Example:           `  hindsight archive run.hind -o bug.hind --last 1M --sources --note "hangs after the second reset"`,
		GroupID:           groupShare,
		Args:              operands("FILE"),
		ValidArgsFunction: completeRecordings,
		RunE:              withRecording(f.run),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "write the copy to `OUT`")
	flags.Var(&f.last, "last", "keep only the last N instructions")
	flags.BoolVar(&f.sources, "sources", false, "pack the source files that the debug information names, and list them")
	flags.StringVar(&f.note, "note", "", "add `TEXT` for whoever opens it")
	return cmd
}

func (f *archiveFlags) run(cmd *cobra.Command, source *replay.Recording) error {
	path, out := cmd.Flags().Arg(0), cmd.OutOrStdout()
	switch {
	case f.output == "":
		return usageError(cmd, errors.New("-o OUT is missing"))
	case cmd.Flags().Changed("last") && f.last == 0:
		return usageError(cmd, errors.New("--last must be at least 1"))
	}
	if err := protectInputs(f.output, path); err != nil {
		return err
	}
	display := newDisplay(cmd.ErrOrStderr())
	options := record.ArchiveOptions{
		Path: f.output, Last: uint64(f.last), Tool: toolVersion(), Note: f.note,
		Progress: func(done, total int) { display.fraction("archiving", uint64(done), uint64(total)) },
	}
	if f.sources {
		options.Files = collectSources(cmd.ErrOrStderr(), source, path)
	}
	ctx, stop := untilInterrupted(cmd.Context())
	defer stop()
	err := record.Archive(ctx, source, options)
	display.close()
	if err != nil && ctx.Err() != nil {
		return exitWith(statusInterrupted)
	}
	if err != nil || f.output == os.DevNull {
		return err
	}
	return describeArchive(out, f.output, source.Store().Size())
}

// collectSources reads the source files that the recording does not hold yet,
// and warns of those that it cannot have, or that may not match.
func collectSources(warnings io.Writer, r *replay.Recording, path string) (files []store.File) {
	names := r.Symbols().Files()
	if len(names) == 0 {
		fmt.Fprintln(warnings, "No sources to pack: the firmware has no debug information. Build it with -g and record it again.")
	}
	recorded, _ := os.Stat(path)
	missing := map[string][]string{} // by reason
	for _, name := range names {
		if slices.Contains(r.Store().Files(), replay.SourcePrefix+name) {
			continue
		}
		source, err := readSource(r, name)
		if err != nil {
			missing[err.Error()] = append(missing[err.Error()], name)
			continue
		}
		if recorded != nil && source.modified.After(recorded.ModTime()) {
			fmt.Fprintf(warnings, "Warning: %s has changed since the recording was made.\n", oneLine(source.path))
		}
		files = append(files, store.File{Name: replay.SourcePrefix + name, Data: source.data})
	}
	for _, reason := range slices.Sorted(maps.Keys(missing)) {
		const shown = 3 // a C library alone names hundreds
		names, more := missing[reason], ""
		if len(names) > shown {
			names, more = names[:shown], fmt.Sprintf(" and %d more", len(names)-shown)
		}
		fmt.Fprintf(warnings, "Not packed (%s): %s%s\n", oneLine(reason), oneLine(strings.Join(names, ", ")), more)
	}
	return files
}

// describeArchive tells what is about to be shared, from the file itself.
func describeArchive(out io.Writer, path string, sizeBefore int64) error {
	archive, err := replay.Open(path)
	if err != nil {
		return err
	}
	defer archive.Close()
	facts, err := gatherInfo(archive)
	if err != nil {
		return err
	}
	if len(facts.Sources) > 0 {
		fmt.Fprintf(out, "Whoever gets the archive can read %s:\n", counted(uint64(len(facts.Sources)), "source file"))
	}
	for _, name := range facts.Sources {
		fmt.Fprintf(out, "  %s\n", oneLine(name))
	}
	held := "all " + counted(facts.Instructions, "instruction")
	if facts.First > 0 {
		held = fmt.Sprintf("the last %s of %s", grouped(facts.Instructions-facts.First), counted(facts.Instructions, "instruction"))
	}
	fmt.Fprintf(out, "Archived %s to %s (%s, from %s).\nIt opens with: %s\n",
		held, oneLine(path), sized(uint64(facts.Bytes)), sized(uint64(sizeBefore)), oneLine(shellWords("hindsight", "gdb", path)))
	return nil
}
