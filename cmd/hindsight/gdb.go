package main

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/rsp"
	"github.com/hindsight-debugger/hindsight/rsp/target"
)

//go:embed hindsight.gdb
var gdbCommands []byte

func newGDBCommand() *cobra.Command {
	var program string
	cmd := &cobra.Command{
		Use:   "gdb FILE [-- GDB ARGS]",
		Short: "Open a recording in gdb, at the failure",
		Long: `Serve a recording and start gdb on it, at the failure, with the symbols and any
sources that the recording holds. Beside gdb's own reverse commands there are
"when", "goto" and "why". gdb runs no scripts from the firmware or the folder.`,
		Example: `  hindsight gdb run.hind
  hindsight gdb run.hind --at start -- -batch -ex 'break main' -ex continue -ex backtrace`,
		GroupID:               groupDebug,
		DisableFlagsInUseLine: true,
		Args:                  operands("FILE", "--"),
		ValidArgsFunction:     completeRecordings,
	}
	f := addReplayFlags(cmd, "failure")
	cmd.Flags().StringVar(&program, "gdb", "", "run `PROGRAM` (default: the first gdb on the PATH that knows the architecture)")
	f.sharedTerminal = true
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return f.with(cmd, args[0], func(recording *replay.Recording, machine *target.Target) error {
			return debugInGDB(cmd, program, recording, machine, args[1:])
		})
	}
	return cmd
}

// crossGDBs are the names that a gdb built for one architecture goes by, by the
// start of gdb's name for the architecture.
var crossGDBs = map[string][]string{
	"arm":  {"arm-none-eabi-gdb", "arm-zephyr-eabi-gdb", "arm-linux-gnueabihf-gdb"},
	"sh":   {"sh-elf-gdb", "sh4-linux-gnu-gdb"},
	"i386": {"x86_64-elf-gdb", "x86_64-linux-gnu-gdb"},
}

func findGDB(ctx context.Context, architecture string) (string, error) {
	if path, err := exec.LookPath("gdb-multiarch"); err == nil {
		return path, nil
	}
	candidates := []string{"gdb"}
	for family, names := range crossGDBs {
		if strings.HasPrefix(architecture, family) {
			candidates = append(names[:len(names):len(names)], candidates...)
		}
	}
	for _, name := range candidates {
		path, err := exec.LookPath(name)
		if err == nil && exec.CommandContext(ctx, path, "-nx", "-batch", "-ex", "set architecture "+architecture).Run() == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("no gdb on the PATH knows the architecture %s; install the package gdb-multiarch (Debian, Ubuntu, MSYS2) "+
		"or gdb (Fedora, Arch, Homebrew), or name one with --gdb", architecture)
}

func debugInGDB(cmd *cobra.Command, program string, recording *replay.Recording, machine *target.Target, theirs []string) (err error) {
	if program == "" {
		if program, err = findGDB(cmd.Context(), machine.Architecture()); err != nil {
			return err
		}
	}
	folder, err := os.MkdirTemp("", "hindsight-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	args, err := gdbArguments(cmd, folder, recording, machine)
	if err != nil {
		return err
	}
	line, err := listenForDebugger(cmd, "127.0.0.1:0")
	if err != nil {
		return err
	}
	if outcome, err := recording.Outcome(); err == nil {
		describeOutcome(cmd.ErrOrStderr(), recording, outcome)
	}

	ctx, stopServing := context.WithCancel(cmd.Context())
	served := make(chan error)
	go func() { served <- line.serve(ctx, rsp.NewServer(machine)) }()
	args = append(append(args, "-ex", "target extended-remote "+line.address), theirs...)
	err = runGDB(cmd, program, args)
	stopServing()
	return cmp.Or(<-served, err)
}

// gdbArguments unpacks what gdb needs into an empty folder. No text from the
// recording goes into a command.
func gdbArguments(cmd *cobra.Command, folder string, recording *replay.Recording, machine *target.Target) ([]string, error) {
	script := filepath.Join(folder, "hindsight.gdb")
	if err := os.WriteFile(script, gdbCommands, 0o600); err != nil {
		return nil, err
	}
	args := []string{"-q", "-iex", "set auto-load off", "-ix", script}
	elf, err := recording.ELF()
	if err != nil {
		return nil, err
	}
	if elf != nil {
		path := filepath.Join(folder, "firmware.elf")
		if err := os.WriteFile(path, elf, 0o600); err != nil {
			return nil, err
		}
		args = append(args, "-se", path)
	}
	args = append(args, "-iex", "set architecture "+machine.Architecture())
	if recording.Header.Machine.Layout.BigEndian {
		args = append(args, "-iex", "set endian big")
	}
	sources, err := unpackSources(recording, filepath.Join(folder, "sources"), cmd.ErrOrStderr())
	return append(args, sources...), err
}

// runGDB leaves Ctrl-C to gdb, which shares the terminal, and passes on the
// signals that end a process.
func runGDB(cmd *cobra.Command, program string, args []string) error {
	ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	gdb := exec.CommandContext(ctx, program, args...)
	gdb.Stdin, gdb.Stdout, gdb.Stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
	gdb.Cancel = func() error { return gdb.Process.Signal(syscall.SIGTERM) }
	gdb.WaitDelay = patience
	err := gdb.Run()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) && exit.Exited() {
		return exitWith(exit.ExitCode())
	}
	if err != nil {
		return fmt.Errorf("running %s: %w", program, err)
	}
	return nil
}
