package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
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
	root.SetFlagErrorFunc(flagError)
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
	cmd, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	if cmd == root && len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		err = unknownCommand(root, args[0])
	}
	exit := &exitError{status: statusError, cause: err}
	errors.As(err, &exit)
	if exit.cause != nil {
		fmt.Fprintln(stderr, "hindsight:", printable(strings.TrimSpace(exit.cause.Error())))
	}
	return exit.status
}

// unknownCommand guesses what was meant, in one line.
func unknownCommand(root *cobra.Command, word string) error {
	var guess string
	if filepath.Ext(word) == ".hind" {
		guess = shellWords("gdb", word)
	} else if info, err := os.Stat(word); err == nil && info.Mode().IsRegular() {
		guess = shellWords("record", word)
	} else if near := root.SuggestionsFor(word); len(near) > 0 {
		guess = near[0]
	} else {
		return usageError(root, fmt.Errorf("unknown command %q", word))
	}
	return fmt.Errorf("unknown command %q; did you mean `hindsight %s`?", word, guess)
}

// usageError adds the way to help to a mistake on the command line.
func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
}

// flagError explains the two habits that gdb and QEMU teach: long flags with
// one dash, and another program's flags among ours.
func flagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return usageError(cmd, err)
	}
	long, _, _ := strings.Cut(unknown.GetSpecifiedShortnames(), "=")
	if cmd.Flags().Lookup(long) != nil {
		return usageError(cmd, fmt.Errorf("-%s needs two dashes: --%[1]s", long))
	}
	if long != "" {
		err = fmt.Errorf("unknown flag: -%s", long)
	}
	if cmd.Name() == "gdb" {
		err = fmt.Errorf("%w; gdb's own flags go after --", err)
	}
	return usageError(cmd, err)
}

// operands accepts one argument for each name. A name in brackets is optional,
// and a last name of "--" allows any arguments after a double dash.
func operands(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		wanted, advice := names, ""
		if last := len(names) - 1; last >= 0 && names[last] == "--" {
			wanted, advice = names[:last], "; arguments to pass on go after --"
			args, _ = splitAtDash(cmd, args)
		}
		switch {
		case len(args) > len(wanted):
			return usageError(cmd, fmt.Errorf("unexpected argument %q%s", args[len(wanted)], advice))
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
