package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// The kinds of Z packet.
const (
	breakpoint = 0
	watchpoint = 2
)

// reverseTimes are QEMU's, in seconds, at the end of the yardstick.
type reverseTimes struct{ step, watch float64 }

// addresses looks up two symbols.
func addresses(elf, first, second string) (uint64, uint64, error) {
	data, err := os.ReadFile(elf)
	if err != nil {
		return 0, 0, err
	}
	table, err := symbols.Open(data)
	a, _ := table.Lookup(first)
	b, _ := table.Lookup(second)
	return a.Address, b.Address, err
}

// qemuReverse records with a snapshot, replays to `finished`, and goes back.
// Our count of instructions says about where that is.
func (b *bench) qemuReverse(c *cpu, instructions uint64) (*reverseTimes, error) {
	i, err := b.build(c, yardstick, yardstickRounds)
	if err != nil {
		return nil, err
	}
	command := func(mode string) []string {
		return append(c.qemuCommand(i, "shift=0,rrsnapshot=init,rr="+mode+",rrfile="+b.path("qemu.rr")), "-drive", "if=none,id=rr,file="+b.path("rr.qcow2"))
	}
	finished, writtenOnce, elfErr := addresses(i.theirsELF, "finished", "written_once")
	_, diskErr := execute(0, "qemu-img", "create", "-f", "qcow2", b.path("rr.qcow2"), "1M")
	_, recordErr := execute(c.qemuStatus, command("record")...)
	if err := cmp.Or(elfErr, diskErr, recordErr); err != nil {
		return nil, err
	}
	qemu := attach(func(address string) []string { return append(command("replay"), "-S", "-gdb", "tcp:"+address) })
	qemu.ask("?", "T")
	// With a breakpoint set QEMU runs tens of times slower, so it gets near without one.
	qemu.monitor(fmt.Sprint("replay_break ", instructions/100*99))
	qemu.ask("c", "T")
	qemu.point(breakpoint, finished, "c", "T05")
	var steps []float64
	for range b.rounds {
		steps = append(steps, qemu.ask("bs", "T05"))
	}
	times := &reverseTimes{median(steps), qemu.point(watchpoint, writtenOnce, "bc", "T05")}
	_, err = qemu.close()
	return times, err
}

// reverseYardstick is QEMU's times for a CPU, or for ARM where it cannot go backward.
func (b *bench) reverseYardstick(c *cpu) (*reverseTimes, error) {
	if !c.reverses {
		c = cpus[0]
	}
	if b.reverse[c] != nil {
		return b.reverse[c], nil
	}
	i, recordErr := b.recorded(c, yardstickRounds)
	info, infoErr := b.info(i.recording())
	if err := cmp.Or(recordErr, infoErr); err != nil {
		return nil, err
	}
	// QEMU's replay sometimes hangs.
	const tries = 3
	for try := 1; ; try++ {
		times, err := b.qemuReverse(c, info.Instructions)
		if b.reverse[c] = times; err == nil || try == tries {
			return times, err
		}
		fmt.Fprintln(os.Stderr, "bench: trying again:", err)
	}
}

func (b *bench) replay(recording, at string) *client {
	return attach(func(address string) []string {
		return []string{b.hindsight, "replay", recording, "--at", at, "--listen", address}
	})
}

// timeSeeks goes to seeded positions, and reads the registers at each.
func (b *bench) timeSeeks(recording string) (times []float64, err error) {
	info, err := b.info(recording)
	if err != nil {
		return nil, err
	}
	server, random := b.replay(recording, "start"), rand.New(rand.NewPCG(1, 2))
	for range 100 {
		times = append(times, server.monitor(fmt.Sprint("goto ", random.Uint64N(info.Instructions)))+server.ask("g", ""))
	}
	_, err = server.close()
	return times, err
}

func (b *bench) debug(c *cpu) error {
	qemu, qemuErr := b.reverseYardstick(c)
	i, recordErr := b.recorded(c, yardstickRounds)
	finished, writtenOnce, elfErr := addresses(i.ours, "finished", "written_once")
	if err := cmp.Or(qemuErr, recordErr, elfErr); err != nil {
		return err
	}
	const stepsInARow = 10_000
	var open, seek, firstStep, steps, forward, backward pairs
	var peak float64
	for range b.rounds {
		start := time.Now()
		server := b.replay(i.recording(), "end")
		server.ask("g", "")
		open.add(time.Since(start).Seconds(), qemu.step)
		total := server.ask("bs", "T05")
		firstStep.add(total, qemu.step)
		for range stepsInARow - 1 {
			total += server.ask("bs", "T05")
		}
		steps.add(total/stepsInARow, qemu.step)
		server.monitor("goto start")
		forward.add(server.point(breakpoint, finished, "c", "T05"), qemu.watch)
		backward.add(server.point(watchpoint, writtenOnce, "bc", "watch:"), qemu.watch)
		mib, err := server.close()
		gotos, seekErr := b.timeSeeks(i.recording())
		if err := cmp.Or(err, seekErr); err != nil {
			return err
		}
		seek.add(slices.Max(gotos), qemu.step)
		peak = max(peak, mib)
	}
	open.print(c, "replay --at end, to the first registers", seconds, 1.0/20)
	seek.print(c, "the slowest of 100 gotos", seconds, 1.0/20)
	firstStep.print(c, "the first step back at the end", seconds, 1.0/20)
	steps.print(c, "a step back, mean of 10,000", seconds, 1.0/5000)
	forward.print(c, "continue to finished", seconds, 1.0/20)
	backward.print(c, "reverse-continue to written_once", seconds, 1.0/20)
	printBound(c, "  peak memory", mebibytes, peak, 200)
	return nil
}

// condition passes a breakpoint whose condition, `count == 1000000` or `count == 0`,
// is false a million times in a row.
func (b *bench) condition(c *cpu) error {
	i, err := b.build(c, countWorkload, 1)
	if err != nil {
		return err
	}
	_, recordErr := b.record(c, i)
	tick, count, elfErr := addresses(i.ours, "tick", "count")
	if err := cmp.Or(recordErr, elfErr); err != nil {
		return err
	}
	server := b.replay(i.recording(), "start")
	runTo := func(value int, resume string) float64 {
		// const32 count; ref32; const32 value; equal; end
		server.ask(fmt.Sprintf("Z0,%x,4;Xd,24%08x1924%08x1327", tick, count, value), "OK")
		elapsed := server.ask(resume, "T05")
		server.ask(fmt.Sprintf("z0,%x,4", tick), "OK")
		return elapsed
	}
	var forward, backward []float64
	for range b.rounds {
		forward, backward = append(forward, runTo(1_000_000, "c")), append(backward, runTo(0, "bc"))
	}
	if _, err = server.close(); err == nil {
		printBound(c, "a million false conditions, forward", seconds, median(forward), 1)
		printBound(c, "  backward", seconds, median(backward), 1)
	}
	return err
}
