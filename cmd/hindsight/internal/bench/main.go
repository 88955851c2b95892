// Bench measures Hindsight beside QEMU. The two take turns, and each figure is
// the median of the rounds' ratios, so a busy or slow host affects both alike.
//
//	go run ./cmd/hindsight/internal/bench [-rounds N] [-cpu REGEX] [-only REGEX] [-keep DIR]
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// bench is one run of the benchmark.
type bench struct {
	dir       string // for firmware, recordings and the program
	hindsight string
	rounds    int
	reverse   map[*cpu]*reverseTimes
}

// A trial measures some rows for one CPU.
type trial struct {
	name string
	run  func(*bench, *cpu) error
}

var trials = []trial{
	{"record", (*bench).recordYardstick},
	{"float", workloadTrial(floatWorkload)},
	{"calls", workloadTrial(callsWorkload)},
	{"stream", workloadTrial(streamWorkload)},
	{"locks", workloadTrial(locksWorkload)},
	{"hello", (*bench).hello},
	{"debug", (*bench).debug},
	{"interpreter", (*bench).interpreter},
	{"long", (*bench).longRun},
	{"archive", (*bench).archive},
	{"why", (*bench).why},
	{"condition", (*bench).condition},
	{"sleep", (*bench).sleep},
}

func main() {
	rounds := flag.Int("rounds", 5, "how many times each pair is run")
	cpuFilter := flag.String("cpu", "", "measure only the CPUs that match this `regexp`")
	trialFilter := flag.String("only", "", "run only the trials that match this `regexp`")
	keep := flag.String("keep", "", "leave the firmware and recordings in this `folder`")
	flag.Parse()
	if err := run(max(*rounds, 1), *cpuFilter, *trialFilter, *keep); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(rounds int, cpuFilter, trialFilter, dir string) (err error) {
	if dir == "" {
		if dir, err = os.MkdirTemp("", "hindsight-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return err
	}
	b := &bench{dir: dir, hindsight: filepath.Join(dir, "hindsight"), rounds: rounds, reverse: map[*cpu]*reverseTimes{}}
	if err := b.prepare(); err != nil {
		return err
	}
	printRow("CPU", "Measure", "Hindsight", "Compared with", "Result", "Target", "")
	for _, c := range cpus {
		for _, t := range trials {
			wanted, err := matchBoth(cpuFilter, c.name, trialFilter, t.name)
			if wanted {
				err = t.run(b, c)
			}
			if err != nil {
				return fmt.Errorf("%s, %s: %w", c.name, t.name, err)
			}
		}
	}
	return nil
}

func matchBoth(pattern1, text1, pattern2, text2 string) (bool, error) {
	if matched, err := regexp.MatchString(pattern1, text1); !matched {
		return false, err
	}
	return regexp.MatchString(pattern2, text2)
}
