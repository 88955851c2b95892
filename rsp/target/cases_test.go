package target

import (
	"context"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
	"github.com/hindsight-debugger/hindsight/rsp"
)

// These tests are of cases that take too many stops to go through gdb.

const stores = 400 // as in cases.c

// crossWatch continues to a watched access and ends on its far side, as gdb does.
// It returns the access's position.
func (d *driver) crossWatch(backward bool) (position uint64, ok bool) {
	stop := d.run(backward)
	if stop.Reason != rsp.HitWatchpoint {
		return 0, false
	}
	if d.arch.WatchBefore {
		watches := d.points.Watchpoints
		d.points.Watchpoints = nil
		d.step(backward, stop.CPU)
		d.points.Watchpoints = watches
	}
	if backward {
		return d.position(), true
	}
	return d.position() - 1, true
}

// steps returns every step of the history, without their effects.
func (d *driver) steps() (steps []replay.Step) {
	must(d.t, d.now.leaveHead())
	defer d.now.rejoinHead()
	cursor, err := d.now.recording.NewCursor(replay.Options{})
	must(d.t, err)
	defer cursor.Close()
	must(d.t, cursor.Walk(d.t.Context(), farthest, func(s *replay.Step) bool {
		steps = append(steps, replay.Step{CPU: s.CPU, PC: s.PC, Interrupt: s.Interrupt})
		return true
	}))
	return steps
}

func TestAStoreIsBlamedWhereverTheInterruptFalls(t *testing.T) {
	everywhere(t, "PLAIN", func(t *testing.T, _ *machine, d *driver) {
		d.watch(d.address("stormed"), d.address("stormed")+3)
		var hits []uint64
		for i := range uint32(stores) {
			position, ok := d.crossWatch(forward)
			if !ok || d.word("stormed") != i+1 || d.function(0) != "storm" {
				t.Fatalf("store %d: stopped in %s with the value %d", i+1, d.function(0), d.word("stormed"))
			}
			hits = append(hits, position)
		}
		steps := d.steps()
		var before, after int
		for i, want := range hits[:stores-1] {
			switch {
			case !inStorm(d, steps[want-1]):
				before++
			case steps[want+1].Interrupt:
				after++
			default:
				continue
			}
			d.seek(hits[i+1])
			if got, _ := d.crossWatch(backward); got != want || d.pcOf(0) != steps[hits[0]].PC || d.word("stormed") != uint32(i) {
				t.Fatalf("back to store %d: at position %d in %s, want %d", i+1, got, d.function(0), want)
			}
		}
		if before == 0 || after == 0 {
			t.Errorf("the interrupt fell just before the store %d times and just after it %d times", before, after)
		}
	})
}

func inStorm(d *driver, step replay.Step) bool {
	name := d.root.recording.Symbols().Locate(step.PC).Function
	return !step.Interrupt && (name == "storm" || name == "add")
}

func TestStepsPassOverEveryInterrupt(t *testing.T) {
	everywhere(t, "PLAIN", func(t *testing.T, _ *machine, d *driver) {
		d.runTo("storm")
		var pcs []uint64
		for d.word("ticks") < 10 {
			pcs = append(pcs, d.pcOf(0))
			d.step(forward, 0)
		}
		var want []uint64
		for _, step := range d.steps() {
			if inStorm(d, step) && (len(want) > 0 || step.PC == pcs[0]) {
				want = append(want, step.PC)
			}
		}
		if !slices.Equal(pcs, want[:min(len(pcs), len(want))]) {
			t.Fatal("steps did not follow the interrupted code")
		}
		for _, pc := range slices.Backward(pcs) {
			if d.step(backward, 0); d.pcOf(0) != pc {
				t.Fatalf("a step back went to %#x in %s, want %#x", d.pcOf(0), d.function(0), pc)
			}
		}
	})
}

func TestWatchpointsOfAnySizeAndNumber(t *testing.T) {
	everywhere(t, "PLAIN", func(t *testing.T, _ *machine, d *driver) {
		d.runTo("store_wide")
		wide := d.address("wide")
		d.watch(math.MaxUint64-3, math.MaxUint64)
		for i := range uint64(1000) {
			d.points.Watchpoints = append(d.points.Watchpoints, rsp.Watchpoint{First: 0x70000000 + i, Last: 0x70000000 + i, Access: rsp.Read})
		}
		d.points.Watchpoints = append(d.points.Watchpoints, rsp.Watchpoint{First: wide + 9, Last: wide + 9 + 1<<20, Access: rsp.Write})
		if stop := d.run(forward); stop.Reason != rsp.HitWatchpoint || stop.Address-(wide+9) > 6 || d.function(0) != "store_wide" {
			t.Errorf("%+v in %s", stop, d.function(0))
		}
	})
}

// The other CPUs' hits must survive gdb's step off a breakpoint, for which it
// resumes one thread and takes the breakpoint out.
func TestEveryCPUsHitsAreReportedOnceInOrder(t *testing.T) {
	for _, name := range []string{"arm", "x86"} {
		for _, mode := range modes {
			t.Run(name+"/"+mode, func(t *testing.T) {
				m := machineNamed(name)
				options := m.options(t, "PLAIN")
				options.Machine.Seed = 5 // turns as short as one instruction
				d := newDriver(t, openOptions(t, mode, options))
				checkHits(d)
			})
		}
	}
}

func openOptions(t *testing.T, mode string, options record.Options) *Target {
	if mode == "live" {
		return openLive(t, options)
	}
	options.Path = filepath.Join(t.TempDir(), "run.hind")
	_, err := record.Run(t.Context(), options, record.Rules{}, nil)
	must(t, err)
	return openReplay(t, options.Path, Options{})
}

func checkHits(d *driver) {
	work, _ := d.root.recording.Symbols().Lookup("work")
	var addresses []uint64
	for offset := range work.Size {
		addresses = append(addresses, work.Address+offset)
	}
	collect := func(backward, stepOff bool) (hits []uint64) {
		for d.breakAt(addresses...); ; d.breakAt(addresses...) {
			stop := d.run(backward)
			if stop.Reason != rsp.HitBreakpoint {
				return hits
			}
			if hits = append(hits, d.position()); stepOff {
				all := d.points.Resumed
				d.points.Resumed = make([]bool, len(all))
				d.points.Resumed[stop.CPU] = true
				d.breakAt()
				d.step(backward, stop.CPU)
				d.points.Resumed = all
			}
		}
	}
	hits := collect(forward, false)
	var want []uint64
	adjacent, steps := false, d.steps()
	for position, step := range steps {
		if !step.Interrupt && slices.Contains(addresses, step.PC) {
			adjacent = adjacent || len(want) > 0 && want[len(want)-1] == uint64(position-1) && steps[position-1].CPU != step.CPU
			want = append(want, uint64(position))
		}
	}
	if !adjacent || !slices.Equal(hits, want) {
		d.t.Fatalf("%d hits, want %d; two CPUs hit on adjacent steps: %v", len(hits), len(want), adjacent)
	}
	if slices.Reverse(want); !slices.Equal(collect(backward, false), want) {
		d.t.Error("going back gave other hits")
	}

	// With one address, stepping off cannot pass the same CPU's next hit.
	addresses = addresses[:1]
	want = slices.DeleteFunc(want, func(p uint64) bool { return steps[p].PC != work.Address })
	must(d.t, d.Goto("end"))
	if got := collect(backward, true); !slices.Equal(got, want) {
		d.t.Errorf("going back as gdb does gave %d hits, want %d", len(got), len(want))
	}
}

func TestDelayedBranchesSurviveASegmentBoundary(t *testing.T) {
	for _, name := range []string{"sh3", "sh3-big"} {
		m := machineNamed(name)
		straight, d := newDriver(t, m.open(t, "replay", "PLAIN")), newDriver(t, m.open(t, "live", "PLAIN"))
		d.runTo("change_mode")
		start := d.position()
		for d.function(0) != "main" {
			d.step(forward, 0)
			must(t, d.now.live.sync()) // ends a segment
		}
		end := d.position()
		for position := start; position < end; position++ {
			straight.seek(position)
			d.seek(end)
			d.breakAt(straight.pcOf(0))
			for d.position() > position {
				d.run(backward)
			}
			if d.state() != straight.state() {
				t.Fatalf("%s: position %d differs from a straight run", name, position)
			}
			// A branch from here has to finish the delayed branch too.
			d.breakAt()
			must(t, d.WriteMemory(0, d.address("owner"), []byte{1}))
			d.runTo("start_timer")
			must(t, d.discardAll())
		}
		d.seek(end)
		d.watch(d.address("sink"), d.address("sink"))
		slots := 0
		for d.run(backward); d.position() > start; d.run(backward) {
			slots++
		}
		if slots != 13 {
			t.Errorf("%s: %d stores in delay slots, want 13", name, slots)
		}
	}
}

// state stands for all registers and the firmware's variables and stacks.
func (d *driver) state() uint32 {
	hash, description := crc32.NewIEEE(), d.Describe()
	for cpu := range description.CPUs {
		for n, r := range description.Registers {
			value := make([]byte, r.Size)
			d.ReadRegister(cpu, n, value)
			hash.Write(value)
		}
	}
	memory := make([]byte, d.address("stacks")-d.address("errand"))
	hash.Write(memory[:d.ReadMemory(0, d.address("errand"), memory)])
	return hash.Sum32()
}

func TestAnyOrderOfMovesGivesTheStateOfAStraightRun(t *testing.T) {
	everywhere(t, "PLAIN", func(t *testing.T, m *machine, d *driver) {
		random := rand.New(rand.NewPCG(1, 2))
		seen := map[uint64]uint32{}
		for range 150 {
			switch _, last := d.now.span(); random.IntN(6) {
			case 0:
				d.seek(random.Uint64N(last + 1))
			case 1:
				d.breakAt(d.address([]string{"add", "tick", "work", "finished"}[random.IntN(4)]))
				d.run(random.IntN(2) == 0)
			case 2:
				variable := d.address([]string{"sink", "ticks", "owner", "watched"}[random.IntN(4)])
				d.watch(variable, variable+3)
				d.run(random.IntN(2) == 0)
			default:
				d.stepIRQ = random.IntN(2) == 0
				d.step(random.IntN(2) == 0, random.IntN(min(m.cpus, 3)))
			}
			d.points.Breakpoints, d.points.Watchpoints = nil, nil
			// A recording shows a sleeping CPU woken a moment before a live machine does.
			must(t, d.now.leaveHead())
			state, known := seen[d.position()]
			if seen[d.position()] = d.state(); known && state != d.state() {
				t.Fatalf("position %d has two states", d.position())
			}
			d.now.rejoinHead()
		}
		straight := newDriver(t, m.open(t, "replay", "PLAIN"))
		for position := uint64(0); len(seen) > 0; position++ {
			if state, ok := seen[position]; ok {
				if straight.seek(position); straight.state() != state {
					t.Fatalf("position %d differs from a straight run", position)
				}
				delete(seen, position)
			}
		}
	})
}

func TestALongSearchCanBeInterruptedAndResumed(t *testing.T) {
	for _, mode := range modes {
		d := newDriver(t, machineNamed("cortex-m").open(t, mode, "MILLION"))
		for _, direction := range []bool{forward, backward} {
			ctx, interrupt := context.WithCancel(t.Context())
			asked := 0
			request := d.points
			request.Backward = direction
			request.Breakpoints = []rsp.Breakpoint{{Address: d.address("pass"), Condition: func(rsp.State, int) bool {
				if asked++; asked == 50_000 {
					interrupt()
				}
				return false
			}}}
			stop, err := d.Resume(ctx, request)
			if interrupt(); err != nil || stop.Reason != rsp.Interrupted || asked > 51_000 {
				t.Fatalf("%s: %+v (%v) after %d conditions", mode, stop, err, asked)
			}
			d.runTo("finished")
			if d.word("sink") != 1_000_000 {
				t.Errorf("%s: going on gave %d", mode, d.word("sink"))
			}
		}
	}
}

// interruptWhenTold is a client that presses Ctrl-C when it reads a text.
type interruptWhenTold struct {
	text      string
	interrupt context.CancelFunc
}

func (c interruptWhenTold) Write(p []byte) (int, error) {
	if strings.Contains(string(p), c.text) {
		c.interrupt()
	}
	return len(p), nil
}

func TestAHaltedMachineWaitsForCtrlC(t *testing.T) {
	for _, m := range machines {
		d := newDriver(t, m.open(t, "live", "SLEEP"))
		ctx, interrupt := context.WithCancel(t.Context())
		request := d.points
		request.Console = interruptWhenTold{"Press Ctrl-C", interrupt}
		if m.cpus > 1 { // only a CPU that has gone to sleep is resumed
			request.CPU, request.Resumed = 2, []bool{false, false, true, false}
		}
		if stop, err := d.Resume(ctx, request); err != nil || stop.Reason != rsp.Interrupted || stop.CPU != request.CPU {
			t.Errorf("%s: %+v (%v)", m.name, stop, err)
		}
		if stop := d.step(forward, 0); stop.Reason != rsp.HistoryEnd || !strings.HasSuffix(d.Activity(0), "asleep") {
			t.Errorf("%s: a step gave %+v, and the CPU is %s", m.name, stop, d.Activity(0))
		}
	}
}

func TestAReadThatRunsOutOfMemoryIsShort(t *testing.T) {
	ends := map[string]uint64{"arm": 0x3f000000, "cortex-m": 0x20800000, "sh3": 0x90000000, "sh3-big": 0x90000000, "x86": 0x200000}
	everywhere(t, "PLAIN", func(t *testing.T, m *machine, d *driver) {
		d.runTo("main")
		if n := d.ReadMemory(0, ends[m.name]-3, make([]byte, 8)); n != 3 {
			t.Errorf("read %d bytes, want 3", n)
		}
		if n := d.ReadMemory(0, math.MaxUint64-1, make([]byte, 8)); n != 0 {
			t.Errorf("read %d bytes at the top of the address space", n)
		}
	})
}

func TestBacktracesOfARealStack(t *testing.T) {
	for _, m := range machines {
		d := newDriver(t, m.open(t, "replay", "PLAIN"))
		d.runTo("add")
		state := d.now.view().State(0)
		cpu := symbols.CPU{
			Memory: func(address uint64, data []byte) int { return d.ReadMemory(0, address, data) },
			Register: func(number int) (uint64, bool) {
				n := slices.IndexFunc(state.Layout.Registers, func(r arch.Register) bool { return r.DWARF == number })
				return state.Value(n), n >= 0
			},
		}
		for range 7 { // through the prologue
			cpu.PC = d.pcOf(0)
			if frames := d.root.recording.Symbols().Backtrace(cpu, 3); !regexp.MustCompile(`add .*accesses \(cases.c:39\) main`).MatchString(fmt.Sprint(frames)) {
				t.Errorf("%s at %#x: %v", m.name, cpu.PC, frames)
			}
			d.step(forward, 0)
		}
	}
}

func TestInt3LeavesThePCThatAnOldClientExpects(t *testing.T) {
	d := newDriver(t, machineNamed("x86").open(t, "live", "PLAIN"))
	pass := d.address("pass")
	must(t, d.WriteMemory(0, pass, []byte{0xcc}))
	if got, want := fmt.Sprint(d.run(forward).Signal, d.pcOf(0)), fmt.Sprint(rsp.SIGTRAP, pass+1); got != want {
		t.Errorf("signal and pc are %s, want %s", got, want)
	}
}
