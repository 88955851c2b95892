package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/rsp/target"
)

type debugFlags struct {
	serving *serveFlags
	target  *targetFlags
	machine *machineFlags
	output  string
	console string
}

func newDebugCommand() *cobra.Command {
	var f debugFlags
	cmd := &cobra.Command{
		Use:   "debug [FIRMWARE] [-o FILE] [-- ARGS]",
		Short: "Serve a live machine, recording as it goes",
		Long: `Serve a live machine to a debugger, stopped at its first instruction. The debugger
can go backward at any time, and going forward past the end of history runs the
machine. With no FIRMWARE, name the machine and use gdb's "load".

Ctrl-C ends the server, and completes the recording if -o keeps one.`,
		Example: `  hindsight debug firmware.elf -o run.hind
  hindsight debug -m sh7709a --pty --console tcp:127.0.0.1:4444`,
		GroupID:               groupDebug,
		DisableFlagsInUseLine: true,
		Args:                  operands("[FIRMWARE]", "--"),
		RunE:                  f.run,
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "keep the recording in `FILE`")
	f.serving, f.machine, f.target = addServeFlags(cmd), addMachineFlags(cmd), addTargetFlags(cmd)
	cmd.Flags().StringVar(&f.console, "console", "stdio", "connect the guest's console to `stdio|pty|tcp:HOST:PORT`")
	return cmd
}

func (f *debugFlags) options(cmd *cobra.Command, args []string) (options record.Options, err error) {
	ours, guests := splitAtDash(cmd, args)
	firmware, m := cmp.Or(ours...), f.machine
	if firmware == "" && m.machine == "" {
		return options, usageError(cmd, errors.New("give FIRMWARE, or --machine for a debugger to load it into"))
	}
	options = record.Options{Path: f.output, Tool: toolVersion(), Command: commandLine()}
	if options.Machine, err = m.config(firmware, guests); err != nil {
		return options, err
	}
	if options.Symbols, err = m.symbolFile(); err != nil {
		return options, err
	}
	return options, protectInputs(options.Path, append([]string{firmware, m.symbols, m.dtb, m.machine}, m.modules...)...)
}

func (f *debugFlags) run(cmd *cobra.Command, args []string) error {
	live, err := f.options(cmd, args)
	if err != nil {
		return err
	}
	options, err := f.target.options(cmd, f.output, live.Machine.Interpret)
	if err != nil {
		return err
	}
	ctx, stop := untilInterrupted(cmd.Context())
	defer stop()
	// With --stdio the protocol has the standard streams, and gdb shows the output.
	if !f.serving.stdio || f.console != "stdio" {
		console, err := openConsole(cmd, f.console)
		if err != nil {
			return err
		}
		defer console.close()
		display := newDisplay(cmd.ErrOrStderr())
		defer display.close()
		live.Machine.Output, live.Machine.Input = display.console(console.output, func() {}), emu.NewInput(console.input)
		live.Machine.Input.Paced = true
	}
	line, err := f.serving.open(cmd)
	if err != nil {
		return err
	}
	defer line.close() //nolint:errcheck // serving has usually closed it
	machine, err := target.NewLive(live, options)
	if err != nil {
		return err
	}
	if err := cmp.Or(line.serveTarget(ctx, cmd, machine), machine.Close()); err != nil || f.output == "" {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Recorded to %s.\nNext: %s\n", oneLine(f.output), oneLine(shellWords("hindsight", "gdb", f.output)))
	return nil
}
