package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/rsp/target"
)

// replayFlags say how to open a recording for a debugger.
type replayFlags struct {
	target     *targetFlags
	at, engine string
	// sharedTerminal says that the debugger's user sees our standard error.
	sharedTerminal bool
}

func addReplayFlags(cmd *cobra.Command, at string) *replayFlags {
	f := &replayFlags{}
	cmd.Flags().StringVar(&f.at, "at", at, "begin at `start|end|failure|N`, or at a bookmark")
	cmd.Flags().StringVar(&f.engine, "engine", "jit", "replay with `jit|interp`")
	f.target = addTargetFlags(cmd)
	return f
}

func newReplayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Serve a recording to a debugger",
		Long: `Serve a recording over gdb's remote protocol, to one debugger at a time. The
server keeps its position when a debugger leaves, and waits for the next until
Ctrl-C. Nothing that a debugger does changes the file.`,
		Example: `  hindsight replay run.hind --at failure
  gdb-multiarch firmware.elf -ex 'target remote | hindsight replay --stdio run.hind'`,
		GroupID:           groupDebug,
		Args:              operands("FILE"),
		ValidArgsFunction: completeRecordings,
	}
	serving, f := addServeFlags(cmd), addReplayFlags(cmd, "start")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, stop := untilInterrupted(cmd.Context())
		defer stop()
		return f.with(cmd, args[0], func(_ *replay.Recording, machine *target.Target) error {
			line, err := serving.open(cmd)
			if err != nil {
				return err
			}
			defer line.close() //nolint:errcheck // serving has usually closed it
			return line.serveTarget(ctx, cmd, machine)
		})
	}
	return cmd
}

// with opens a recording at the chosen position for the length of a call.
func (f *replayFlags) with(cmd *cobra.Command, path string, use func(*replay.Recording, *target.Target) error) error {
	interpret, err := interprets(cmd, f.engine)
	if err != nil {
		return err
	}
	options, err := f.target.options(cmd, path, interpret)
	if err != nil {
		return err
	}
	options.SharedTerminal = f.sharedTerminal
	recording, err := replay.Open(path)
	if err != nil {
		return err
	}
	defer recording.Close()
	machine, err := target.NewReplay(recording, options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err = machine.Goto(f.at); err != nil {
		err = fmt.Errorf("--at %s: %w", f.at, err)
	} else {
		err = use(recording, machine)
	}
	return cmp.Or(err, machine.Close())
}
