package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newManCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "man FOLDER",
		Short:  "Write the manual pages",
		Hidden: true, // for packagers
		Args:   operands("FOLDER"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := os.MkdirAll(args[0], 0o777); err != nil {
				return err
			}
			for _, subject := range append(listedCommands(cmd.Root()), cmd.Root()) {
				path := filepath.Join(args[0], manName(subject)+".1")
				if err := os.WriteFile(path, []byte(manPage(subject)), 0o666); err != nil {
					return err
				}
			}
			return nil
		},
	}
}

func listedCommands(parent *cobra.Command) []*cobra.Command {
	var listed []*cobra.Command
	for _, cmd := range parent.Commands() {
		if cmd.IsAvailableCommand() {
			listed = append(listed, cmd)
		}
	}
	return listed
}

func manName(cmd *cobra.Command) string { return strings.ReplaceAll(cmd.CommandPath(), " ", "-") }

// roff escapes text. The empty glyph keeps a line from being read as a request.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "\n\n", "\n.PP\n\\&", "\n", "\n\\&").Replace(text)
}

func manPage(cmd *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH %s 1 \"\" \"hindsight %s\"\n", strings.ToUpper(manName(cmd)), toolVersion())
	synopsis := cmd.UseLine()
	if cmd.HasAvailableSubCommands() {
		synopsis = cmd.CommandPath() + " COMMAND"
	}
	fmt.Fprintf(&page, ".SH NAME\n%s \\- %s\n.SH SYNOPSIS\n%s\n", manName(cmd), cmd.Short, roff(synopsis))
	if cmd.Long != "" {
		fmt.Fprintf(&page, ".SH DESCRIPTION\n%s\n", roff(cmd.Long))
	}
	if cmd.HasAvailableLocalFlags() {
		page.WriteString(".SH OPTIONS\n")
	}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		operand, usage := pflag.UnquoteUsage(flag)
		name := "--" + flag.Name
		if flag.Shorthand != "" {
			name = "-" + flag.Shorthand + ", " + name
		}
		if flag.Value.Type() == "string" && flag.DefValue != "" {
			usage += fmt.Sprintf(" (default %q)", flag.DefValue)
		}
		fmt.Fprintf(&page, ".TP\n\\fB%s\\fR %s\n%s\n", roff(name), roff(operand), roff(usage))
	})
	if cmd.Example != "" {
		fmt.Fprintf(&page, ".SH EXAMPLES\n.nf\n%s\n.fi\n", roff(cmd.Example))
	}
	if cmd.HasParent() {
		page.WriteString(".SH SEE ALSO\n.BR hindsight (1)\n")
		return page.String()
	}
	page.WriteString(".SH COMMANDS\n")
	for _, child := range listedCommands(cmd) {
		fmt.Fprintf(&page, ".TP\n.BR %s (1)\n%s\n", manName(child), roff(child.Short))
	}
	return page.String()
}
