package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// info is the output of `info --json`. Scripts depend on its keys.
type info struct {
	Format       int         `json:"format"`
	Tool         string      `json:"tool"`
	Command      []string    `json:"command"`
	Firmware     string      `json:"firmware"`
	Machine      string      `json:"machine"`
	Arch         string      `json:"arch"`
	CPUs         int         `json:"cpus"`
	Seed         uint64      `json:"seed"`
	Instructions uint64      `json:"instructions"`
	First        uint64      `json:"first"`
	Segments     int         `json:"segments"`
	Bytes        int64       `json:"bytes"`
	ConsoleBytes uint64      `json:"console_bytes"`
	StateHash    replay.Hex  `json:"state_hash"`
	Note         string      `json:"note,omitempty"`
	Sources      []string    `json:"sources,omitempty"`
	Outcome      infoOutcome `json:"outcome"`
}

type infoOutcome struct {
	replay.Outcome
	Function string `json:"function,omitempty"`
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`
}

func newInfoCommand() *cobra.Command {
	var asJSON, console bool
	cmd := &cobra.Command{
		Use:               "info FILE",
		Short:             "Say what a recording holds and how the run ended",
		GroupID:           groupInspect,
		Args:              operands("FILE"),
		ValidArgsFunction: completeRecordings,
		RunE: withRecording(func(cmd *cobra.Command, recording *replay.Recording) error {
			out := cmd.OutOrStdout()
			facts, err := gatherInfo(recording)
			switch {
			case err != nil:
				return err
			case console:
				text, err := recording.Console(0, facts.ConsoleBytes)
				fmt.Fprint(out, listing.ConsoleText(text))
				return err
			case asJSON:
				return writeJSON(out, facts)
			}
			facts.print(out)
			describeOutcome(out, recording, facts.Outcome.Outcome)
			return nil
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&console, "console", false, "print the guest's console output instead")
	cmd.MarkFlagsMutuallyExclusive("json", "console")
	return cmd
}

// withRecording opens a command's first argument for it.
func withRecording(run func(*cobra.Command, *replay.Recording) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		recording, err := replay.Open(args[0])
		if err != nil {
			return err
		}
		defer recording.Close()
		// A damaged ELF would otherwise pass for one without symbols.
		if _, err := recording.ELF(); err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		return run(cmd, recording)
	}
}

func gatherInfo(r *replay.Recording) (*info, error) {
	file, header := r.Store(), &r.Header
	facts := &info{
		Format: file.Format(), Tool: header.Tool, Command: header.Command, Firmware: header.Firmware,
		Machine: header.Machine.Name, Arch: header.Machine.Layout.Arch, CPUs: header.Machine.Shape.CPUs, Seed: header.Seed,
		Segments: file.Last() - file.First(), Bytes: file.Size(), Note: file.Note(),
	}
	for _, name := range file.Files() {
		if source, ok := strings.CutPrefix(name, replay.SourcePrefix); ok {
			facts.Sources = append(facts.Sources, source)
		}
	}
	end, err := r.Checkpoint(file.Last())
	if err != nil {
		return nil, err
	}
	facts.StateHash, facts.ConsoleBytes = replay.Hex(end.Hash()), end.Printed
	if facts.First, facts.Instructions, err = r.Span(); err != nil {
		return nil, err
	}
	outcome, err := r.Outcome()
	at := r.Symbols().Locate(uint64(outcome.PC))
	facts.Outcome = infoOutcome{outcome, at.Function, at.File, at.Line}
	return facts, err
}

func (i *info) print(out io.Writer) {
	row := func(name, format string, values ...any) {
		if text := oneLine(fmt.Sprintf(format, values...)); text != "" {
			fmt.Fprintf(out, "%-13s %s\n", name, text)
		}
	}
	rows := func(name string, lines []string) {
		for _, line := range lines {
			row(name, "%s", line)
			name = ""
		}
	}
	row("firmware", "%s", i.Firmware)
	row("machine", "%s (%s), %s, seed %d", i.Machine, i.Arch, counted(uint64(i.CPUs), "CPU"), i.Seed)
	row("command", "%s", shellWords(i.Command...))
	row("instructions", "%s", grouped(i.Instructions))
	held := i.Instructions - i.First
	if i.First > 0 {
		row("held", "the last %s, from position %d", grouped(held), i.First)
	}
	density := ""
	if bits := 8 * float64(i.Bytes) / float64(held); bits < 8 {
		density = fmt.Sprintf(", %.2g bit an instruction", bits)
	}
	row("size", "%s in %s%s", sized(uint64(i.Bytes)), counted(uint64(i.Segments), "segment"), density)
	row("console", "%s", sized(i.ConsoleBytes))
	row("state hash", "%s", i.StateHash)
	row("format", "%d, from Hindsight %s", i.Format, i.Tool)
	rows("sources", i.Sources)
	rows("note", strings.Split(strings.ReplaceAll(i.Note, "\r\n", "\n"), "\n"))
	fmt.Fprintln(out)
}
