package main

import (
	"cmp"
	"encoding/json"
	"fmt"
)

// race runs us and QEMU in turns, and checks that they print the same.
func (b *bench) race(c *cpu, i images, icount string, rounds int) (times pairs, peak float64, err error) {
	for range rounds {
		ours, err := b.record(c, i)
		if err != nil {
			return times, 0, err
		}
		theirs, err := execute(c.qemuStatus, c.qemuCommand(i, icount)...)
		if err != nil {
			return times, 0, err
		}
		if ours.output != theirs.output || ours.output == "" {
			return times, 0, fmt.Errorf("we print %q, and QEMU %q", ours.output, theirs.output)
		}
		times.add(ours.seconds, theirs.seconds)
		peak = max(peak, ours.mib)
	}
	return times, peak, nil
}

func (b *bench) recordInputs() string { return "shift=0,rr=record,rrfile=" + b.path("qemu.rr") }

func (b *bench) recordYardstick(c *cpu) error {
	i, err := b.build(c, yardstick, yardstickRounds)
	if err != nil {
		return err
	}
	times, peak, err := b.race(c, i, b.recordInputs(), b.rounds)
	if err != nil {
		return err
	}
	times.print(c, "record the yardstick", seconds, 0.8)
	printBound(c, "  peak memory", mebibytes, peak, 200)
	return b.printDensity(c, "  file size for each instruction", i.recording(), 0.15)
}

func (b *bench) printDensity(c *cpu, measure, recording string, target float64) error {
	info, err := b.info(recording)
	if err == nil {
		printBound(c, measure, bits, 8*info.Bytes/float64(info.Instructions), target)
	}
	return err
}

type info struct {
	Instructions uint64  `json:"instructions"`
	Bytes        float64 `json:"bytes"`
}

func (b *bench) info(recording string) (i info, err error) {
	printed, err := execute(0, b.hindsight, "info", "--json", recording)
	return i, cmp.Or(err, json.Unmarshal([]byte(printed.output), &i))
}

func workloadTrial(w *workload) func(*bench, *cpu) error {
	return func(b *bench, c *cpu) error {
		if _, runs := w.flags[c.name]; !runs {
			return nil
		}
		i, err := b.build(c, w, yardstickRounds)
		if err != nil {
			return err
		}
		icount := b.recordInputs()
		if w.multi {
			icount = "shift=0"
		}
		times, _, err := b.race(c, i, icount, b.rounds)
		if err == nil {
			times.print(c, "record "+w.title, seconds, 1.5)
		}
		return err
	}
}

func (b *bench) hello(c *cpu) error {
	i, err := b.build(c, helloWorkload, 1)
	if err != nil {
		return err
	}
	times, _, err := b.race(c, i, "", 3*b.rounds)
	if err == nil {
		times.print(c, "record a hello-world (QEMU only runs it)", seconds, 1)
	}
	return err
}

// recorded builds the yardstick at a length, and records it.
func (b *bench) recorded(c *cpu, rounds int) (images, error) {
	i, err := b.build(c, yardstick, rounds)
	if err == nil {
		_, err = b.record(c, i)
	}
	return i, err
}

func (b *bench) interpreter(c *cpu) error {
	i, err := b.build(c, yardstick, yardstickRounds)
	var times pairs
	for round := 0; err == nil && round < min(b.rounds, 3); round++ {
		slow, slowErr := b.record(c, i, "--engine", "interp")
		fast, fastErr := b.record(c, i)
		times.add(slow.seconds, fast.seconds)
		err = cmp.Or(slowErr, fastErr)
	}
	if err == nil {
		times.print(c, "the interpreter, against the JIT", seconds, 10)
	}
	return err
}

func (b *bench) longRun(c *cpu) error {
	short, shortErr := b.build(c, yardstick, yardstickRounds)
	long, longErr := b.build(c, yardstick, 10*yardstickRounds)
	if err := cmp.Or(shortErr, longErr); err != nil {
		return err
	}
	var times, sizes, memory, seeks pairs
	for range min(b.rounds, 3) {
		var figures [2][4]float64
		for n, i := range []images{long, short} {
			run, runErr := b.record(c, i)
			size, sizeErr := fileSize(i.recording())
			gotos, seekErr := b.timeSeeks(i.recording())
			if err := cmp.Or(runErr, sizeErr, seekErr); err != nil {
				return err
			}
			figures[n] = [4]float64{run.seconds, size, run.mib, median(gotos)}
		}
		for n, p := range []*pairs{&times, &sizes, &memory, &seeks} {
			p.add(figures[0][n], figures[1][n])
		}
	}
	times.print(c, "ten times as long: time", seconds, 11)
	sizes.print(c, "  size", kilobytes, 11)
	memory.print(c, "  peak memory", mebibytes, 1.5)
	seeks.print(c, "  median goto", seconds, 1.5)
	return nil
}

func (b *bench) archive(c *cpu) error {
	i, err := b.recorded(c, yardstickRounds)
	if err != nil {
		return err
	}
	whole, end := b.path("whole.hind"), b.path("end.hind")
	_, wholeErr := execute(0, b.hindsight, "archive", i.recording(), "-o", whole)
	_, endErr := execute(0, b.hindsight, "archive", i.recording(), "-o", end, "--last", "1M")
	size, sizeErr := fileSize(end)
	if err := cmp.Or(wholeErr, endErr, sizeErr, b.printDensity(c, "archive, for each instruction", whole, 0.12)); err != nil {
		return err
	}
	printBound(c, "  its last million instructions", kilobytes, size, 200_000)
	return nil
}

func (b *bench) why(c *cpu) error {
	i, err := b.recorded(c, yardstickRounds)
	var times []float64
	for round := 0; err == nil && round < b.rounds; round++ {
		var answer result
		answer, err = execute(0, b.hindsight, "why", i.recording(), "written_once")
		times = append(times, answer.seconds)
	}
	if err == nil {
		printBound(c, "why written_once", seconds, median(times), 1)
	}
	return err
}

// sleep records an hour of a Cortex-M that wakes a thousand times a second.
func (b *bench) sleep(c *cpu) error {
	if c != cpus[0] {
		return nil
	}
	elf, recording := b.path("sleep.elf"), b.path("sleep.hind")
	_, buildErr := execute(0, "arm-none-eabi-gcc", "-mcpu=cortex-m3", "-O2", "-nostdlib", "-Wl,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000,-ereset",
		b.path("src", "sleep.c"), "-o", elf)
	run, runErr := execute(0, b.hindsight, "record", elf, "-o", recording)
	size, sizeErr := fileSize(recording)
	if err := cmp.Or(buildErr, runErr, sizeErr); err != nil {
		return err
	}
	printBound(c, "an hour asleep between 1 kHz ticks (Cortex-M)", seconds, run.seconds, 60)
	printBound(c, "  file size", kilobytes, size, 20e6)
	return nil
}
