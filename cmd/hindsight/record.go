package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

type recordFlags struct {
	machine *machineFlags
	rules   *ruleFlags
	output  string
	console string
	last    number
}

func newRecordCommand() *cobra.Command {
	var f recordFlags
	cmd := &cobra.Command{
		Use:   "record FIRMWARE [-o FILE] [-- ARGS]",
		Short: "Run firmware and record every instruction",
		Long: `Run firmware on an emulated machine and record every instruction. FIRMWARE is an
ELF, raw, Intel HEX or S-record image, and ARGS are its arguments.

The guest's console is standard input and output, and Ctrl-C ends the run. The
exit status is the guest's own, or 0 for a pass or a quiet halt, 1 for a fail,
128 plus the signal for a fault, 124 for a limit, 130 for Ctrl-C and 125 for an
error of Hindsight's.`,
		Example: `  hindsight record firmware.elf
  hindsight record kernel7.img -m raspi2b --symbols kernel7.elf --timeout 30s
  hindsight record tests.elf --pass-on 'ALL PASSED' --fail-at panic --last 10M`,
		GroupID:               groupRun,
		SuggestFor:            []string{"run", "boot", "trace"},
		DisableFlagsInUseLine: true,
		Args:                  operands("FIRMWARE", "--"),
		RunE:                  func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], args[1:]) },
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the recording to `FILE` (default: the firmware's name, with .hind)")
	f.machine = addMachineFlags(cmd)
	f.rules = addRuleFlags(cmd)
	cmd.Flags().Var(&f.last, "last", "keep at least the last N instructions, in bounded disk space")
	cmd.Flags().StringVar(&f.console, "console", "stdio", "connect the guest's console to `stdio|pty|tcp:HOST:PORT`")
	return cmd
}

// defaultRecording names a recording, in the current folder, after its firmware.
func defaultRecording(firmware string) string { return stem(firmware) + ".hind" }

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// protectInputs refuses an output that is one of the inputs under any name.
func protectInputs(output string, inputs ...string) error {
	target, err := os.Stat(output)
	for _, input := range inputs {
		if source, missing := os.Stat(input); err == nil && missing == nil && os.SameFile(source, target) {
			return fmt.Errorf("the output would replace %s; name another file with -o", input)
		}
	}
	return nil
}

func (f *recordFlags) options(cmd *cobra.Command, firmware string, args []string) (options record.Options, err error) {
	options = record.Options{Path: f.output, Tool: toolVersion(), Command: commandLine(), Last: uint64(f.last)}
	switch {
	case firmware == "":
		return options, usageError(cmd, errors.New("FIRMWARE is empty"))
	case cmd.Flags().Changed("last") && f.last == 0:
		return options, usageError(cmd, errors.New("--last must be at least 1"))
	case options.Path == "":
		options.Path = defaultRecording(firmware)
	}
	if options.Machine, err = f.machine.config(firmware, args); err != nil {
		return options, err
	}
	if options.Symbols, err = f.machine.symbolFile(); err != nil {
		return options, err
	}
	m := f.machine
	return options, protectInputs(options.Path, append([]string{firmware, m.symbols, m.dtb, m.machine}, m.modules...)...)
}

// commandLine is how we were called, without the path of the program.
func commandLine() []string { return append([]string{"hindsight"}, os.Args[1:]...) }

func (f *recordFlags) run(cmd *cobra.Command, firmware string, args []string) error {
	rules, err := f.rules.rules()
	if err != nil {
		return err
	}
	options, err := f.options(cmd, firmware, args)
	if err != nil {
		return err
	}
	ctx, stop := untilInterrupted(cmd.Context())
	defer stop()
	console, err := openConsole(cmd, f.console)
	if err != nil {
		return err
	}
	defer console.close()
	if console.await(ctx) != nil {
		return exitWith(statusInterrupted)
	}

	began := time.Now()
	result, err := recordWithConsole(ctx, cmd, console, options, rules)
	console.close()
	if err != nil {
		if kept, failed := replay.Open(options.Path); result.Kind != "" && failed == nil {
			defer kept.Close()
			_, last, _ := kept.Span()
			return fmt.Errorf("%w; the file keeps the first %s", err, counted(last, "instruction"))
		}
		return err
	}
	summarize(cmd.ErrOrStderr(), options.Path, result, time.Since(began))
	return exitWith(result.Status)
}

func recordWithConsole(ctx context.Context, cmd *cobra.Command, c *console, options record.Options, rules record.Rules) (record.Result, error) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	display := newDisplay(cmd.ErrOrStderr())
	defer display.close()
	// As with any filter, the run ends when nobody reads its output any more.
	options.Machine.Output = display.console(c.output, hangUp)
	options.Machine.Input = emu.NewInput(c.input)
	options.Machine.Input.Paced = c.live
	return record.Run(ctx, options, rules, func(position uint64, bytes int64) {
		display.progress(func() string {
			return fmt.Sprintf("recording: %s, %s", counted(position, "instruction"), sized(uint64(bytes)))
		})
	})
}
