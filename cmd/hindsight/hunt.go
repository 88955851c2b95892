package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

type huntFlags struct {
	recordFlags
	seeds seedRange
	jobs  int
	input string
}

func newHuntCommand() *cobra.Command {
	f := huntFlags{seeds: seedRange{0, 99}}
	cmd := &cobra.Command{
		Use:   "hunt FIRMWARE [--seeds A..B] [-o FILE] [-- ARGS]",
		Short: "Try schedules until one fails",
		Long: `Run firmware under each seed, on all host cores, and record the lowest that fails.
Seeds other than 0 change turns, and let interrupts in, near accesses to shared
memory. A run fails if "hindsight record" would exit with a status other than 0,
or if it halts before a --pass flag is met.

The exit status is 1 if a seed failed and 0 if none did.`,
		Example: `  hindsight hunt kernel.elf --cpus 4 --seeds 0..999 --max-instructions 1G
  hindsight hunt tests.elf --pass-on 'ALL PASSED' --timeout 10s`,
		GroupID:               groupRun,
		DisableFlagsInUseLine: true,
		Args:                  operands("FIRMWARE", "--"),
		RunE:                  func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], args[1:]) },
	}
	flags := cmd.Flags()
	flags.Var(&f.seeds, "seeds", "try the seeds from A to B, both included")
	flags.StringVarP(&f.output, "output", "o", "", "write the failing run to `FILE` (default: the firmware's name, with .hind)")
	flags.IntVarP(&f.jobs, "jobs", "j", 0, "run `N` seeds at a time (default: one for each host core)")
	flags.StringVar(&f.input, "input", "", "type `FILE` at the console in every run")
	f.machine = addMachineFlags(cmd)
	f.rules = addRuleFlags(cmd)
	flags.Var(&f.last, "last", "keep at least the last N instructions, in bounded disk space")
	cmd.MarkFlagsMutuallyExclusive("seed", "seeds")
	flags.Lookup("seed").Usage = "try only this seed"
	return cmd
}

func (f *huntFlags) huntOptions(cmd *cobra.Command, firmware string, args []string) (options record.HuntOptions, err error) {
	const maxJobs = 1024
	if cmd.Flags().Changed("jobs") && (f.jobs < 1 || f.jobs > maxJobs) {
		return options, usageError(cmd, fmt.Errorf("--jobs must be from 1 to %d", maxJobs))
	}
	if cmd.Flags().Changed("seed") {
		f.seeds = seedRange{uint64(f.machine.seed), uint64(f.machine.seed)}
	}
	options = record.HuntOptions{First: f.seeds.first, Last: f.seeds.last, Jobs: f.jobs}
	options.Command = func(seed uint64) []string { return repeatCommand(cmd, firmware, seed, args) }
	if options.Rules, err = f.rules.rules(); err != nil {
		return options, err
	}
	if options.Options, err = f.options(cmd, firmware, args); err != nil {
		return options, err
	}
	input, err := readInput("the input", f.input)
	if options.Input = input.Data; err != nil {
		return options, err
	}
	return options, protectInputs(options.Options.Path, f.input)
}

func (f *huntFlags) run(cmd *cobra.Command, firmware string, args []string) error {
	options, err := f.huntOptions(cmd, firmware, args)
	if err != nil {
		return err
	}
	ctx, stop := untilInterrupted(cmd.Context())
	defer stop()
	display, began := newDisplay(cmd.ErrOrStderr()), time.Now()
	options.Progress = func(passed uint64) {
		display.progress(func() string { return fmt.Sprintf("hunting in %s: %s passed", &f.seeds, counted(passed, "seed")) })
	}
	catch, err := record.Hunt(ctx, options)
	display.close()

	out, count := cmd.OutOrStdout(), fmt.Sprintf("%s passed in %.2f s", counted(catch.Passed, "seed"), time.Since(began).Seconds())
	switch {
	case err != nil && ctx.Err() != nil:
		fmt.Fprintf(out, "Interrupted: %s. Go on with --seeds %s.\n", count, &seedRange{catch.Seed, f.seeds.last})
		return exitWith(statusInterrupted)
	case err != nil:
		return err
	case !catch.Found:
		fmt.Fprintf(out, "No failure in %s: %s.\n", &f.seeds, count)
		return nil
	}
	f.describeCatch(out, options, catch)
	fmt.Fprintf(out, "Seed %d failed; %s before it.\n", catch.Seed, count)
	return exitWith(statusFound)
}

func (f *huntFlags) describeCatch(out io.Writer, options record.HuntOptions, catch record.Catch) {
	path := options.Options.Path
	recording, err := replay.Open(path)
	if err == nil { // it may have gone to the null device
		defer recording.Close()
	}
	describeOutcome(out, recording, catch.Result.Outcome)
	repeat := shellWords(options.Command(catch.Seed)...)
	if f.input != "" {
		repeat += " < " + shellWords(f.input)
	}
	fmt.Fprintf(out, "Repeat: %s\n", oneLine(repeat))
	if recording != nil {
		fmt.Fprintf(out, "Next: %s\n", oneLine(shellWords("hindsight", "why", path)))
	}
}

// repeatCommand is the record command that runs one seed of a hunt.
func repeatCommand(cmd *cobra.Command, firmware string, seed uint64, args []string) []string {
	words := []string{"hindsight", "record", firmware, "--seed", strconv.FormatUint(seed, 10)}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		name := "--" + flag.Name
		list, repeated := flag.Value.(pflag.SliceValue)
		switch {
		case name == "--seed", name == "--seeds", name == "--jobs", name == "--input", name == "--output":
		case repeated:
			for _, value := range list.GetSlice() {
				words = append(words, name, value)
			}
		case flag.NoOptDefVal != "":
			words = append(words, name+"="+flag.Value.String())
		default:
			words = append(words, name, flag.Value.String())
		}
	})
	if len(args) > 0 {
		words = append(append(words, "--"), args...)
	}
	return words
}

// A seedRange is a flag's A..B, or a single seed.
type seedRange struct{ first, last uint64 }

func (r *seedRange) Type() string   { return "A..B" }
func (r *seedRange) String() string { return fmt.Sprintf("%d..%d", r.first, r.last) }

func (r *seedRange) Set(text string) error {
	first, last, isRange := strings.Cut(text, "..")
	if !isRange {
		last = first
	}
	var badFirst, badLast error
	r.first, badFirst = parseNumber(first, 1000)
	r.last, badLast = parseNumber(last, 1000)
	if badFirst != nil || badLast != nil || r.first > r.last {
		return errors.New("expected the lowest and the highest seed, such as 0..999")
	}
	return nil
}
