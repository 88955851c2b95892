package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/report"
)

func newReportCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "report FILE [-o OUT.html|OUT.md]",
		Short: "Write a page that says what failed and where",
		Long: `Write one self-contained HTML page, or Markdown for a ticket. It has the failure
with its source line, a picture of the run, each CPU's backtrace and registers,
the last calls and instructions, the console, and the commands to see it again.`,
		GroupID:               groupShare,
		DisableFlagsInUseLine: true,
		Args:                  operands("FILE"),
		ValidArgsFunction:     completeRecordings,
		RunE: withRecording(func(cmd *cobra.Command, recording *replay.Recording) error {
			path := cmd.Flags().Arg(0)
			return writeReport(cmd, recording, path, cmp.Or(output, stem(path)+".html"))
		}),
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `OUT`; - is Markdown on standard output (default: FILE's name, with .html)")
	return cmd
}

func writeReport(cmd *cobra.Command, recording *replay.Recording, path, output string) error {
	write := report.Markdown
	switch extension := strings.ToLower(filepath.Ext(output)); {
	case extension == ".html" || extension == ".htm":
		write = report.HTML
	case extension != ".md" && extension != ".markdown" && output != "-":
		return usageError(cmd, fmt.Errorf("%s must end in .html or .md", output))
	}
	if err := protectInputs(output, path); err != nil {
		return err
	}
	var page bytes.Buffer
	err := write(cmd.Context(), &page, recording, report.Options{
		Open:      shellWords("hindsight", "gdb", filepath.Base(path)),
		Reproduce: shellWords(recording.Header.Command...),
		Source: func(name string) []byte {
			source, _ := readSource(recording, name) // the report then quotes no line
			return source.data
		},
	})
	if err != nil {
		return err
	}
	if output == "-" {
		_, err := page.WriteTo(cmd.OutOrStdout())
		return err
	}
	if err := os.WriteFile(output, page.Bytes(), 0o666); err != nil {
		return fmt.Errorf("cannot write %s: %w", output, withoutPath(err))
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s (%s).\n", oneLine(output), sized(uint64(page.Len())))
	return nil
}
