package main

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// The groups in which help lists the commands.
const (
	groupRun     = "run"
	groupDebug   = "debug"
	groupInspect = "inspect"
	groupShare   = "share"
)

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "hindsight",
		Short: "A time-travel debugger for firmware",
		Long: `Hindsight records every instruction that an emulated machine runs, and lets gdb
walk the recording in both directions. Try "hindsight demo" first.`,
		Version:       toolVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(usageError)
	root.AddGroup(
		&cobra.Group{ID: groupRun, Title: "Run firmware:"},
		&cobra.Group{ID: groupDebug, Title: "Debug:"},
		&cobra.Group{ID: groupInspect, Title: "Look into a recording:"},
		&cobra.Group{ID: groupShare, Title: "Share a recording:"},
	)
	root.AddCommand(
		newDemoCommand(),
		newRecordCommand(),
		newHuntCommand(),
		newMachinesCommand(),

		newWhyCommand(),
		newGDBCommand(),
		newReplayCommand(),
		newDebugCommand(),

		newInfoCommand(),
		newDumpCommand(),
		newDiffCommand(),
		newExportCommand(),
		newVerifyCommand(),

		newArchiveCommand(),
		newReportCommand(),

		newManCommand(),
		newVersionCommand(),
	)
	return root
}

// execute runs one command line and returns the process's exit status.
func execute(root *cobra.Command, args []string) (status int) {
	stderr := root.ErrOrStderr()
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(stderr, "hindsight: internal error: %v\nThis is a bug in Hindsight %s. Please report it, with this trace:\n\n%s",
				cause, toolVersion(), debug.Stack())
			status = statusError
		}
	}()
	root.SetArgs(args)
	err := root.Execute()
	if err == nil {
		return 0
	}
	exit := &exitError{status: statusError, cause: err}
	errors.As(err, &exit)
	if exit.cause != nil {
		fmt.Fprintln(stderr, "hindsight:", printable(strings.TrimSpace(exit.cause.Error())))
	}
	return exit.status
}

// usageError adds the way to help to a mistake on the command line.
func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
}

// operands accepts one argument for each name. A name in brackets is optional,
// and a last name of "--" allows any arguments after a double dash.
func operands(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		wanted := names
		if last := len(names) - 1; last >= 0 && names[last] == "--" {
			wanted = names[:last]
			args, _ = splitAtDash(cmd, args)
		}
		switch {
		case len(args) > len(wanted):
			return usageError(cmd, fmt.Errorf("unexpected argument %q", args[len(wanted)]))
		case len(args) < len(wanted) && !strings.HasPrefix(wanted[len(args)], "["):
			return usageError(cmd, fmt.Errorf("%s is missing", wanted[len(args)]))
		}
		return nil
	}
}

// splitAtDash separates our arguments from those after "--".
func splitAtDash(cmd *cobra.Command, args []string) (ours, theirs []string) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		return args[:dash], args[dash:]
	}
	return args, nil
}
