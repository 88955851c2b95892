package replay_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

// recordDemo records a demo, cut into segments at random, some of them empty.
func recordDemo(t *testing.T, name string, cpus int, random *rand.Rand) *replay.Recording {
	firmware := emutest.File(t, "../cmd/hindsight/demos/"+name+"/demo.elf")
	recorder, err := record.New(record.Options{Machine: emu.Config{Firmware: firmware, CPUs: cpus, Seed: 3}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = recorder.Close() })
	const most = 200_000
	for m := recorder.Machine(); m.Position() < most; m.Cut() {
		if m.Run(t.Context(), m.Position()+random.Uint64N(1<<random.IntN(17))).Kind != emu.Reached {
			break
		}
	}
	recording, err := recorder.Recording()
	if err != nil {
		t.Fatal(err)
	}
	return recording
}

// history is a straight walk through a recording.
type history struct {
	steps  []replay.Step
	states []uint64 // a digest for each position
}

func digest(c *replay.Cursor) uint64 {
	view := c.View()
	sum := uint64(c.CPU())<<32 | c.Printed()
	for cpu := range view.Machine.Shape.CPUs {
		for _, word := range view.State(cpu).Words {
			sum = (sum ^ word) * 0x100000001b3
		}
	}
	return sum
}

func walk(t *testing.T, c *replay.Cursor) (h history) {
	h.states = []uint64{digest(c)}
	err := c.Walk(t.Context(), ^uint64(0), func(s *replay.Step) bool {
		h.steps = append(h.steps, replay.Step{PC: s.PC, CPU: s.CPU, Interrupt: s.Interrupt, Accesses: slices.Clone(s.Accesses)})
		h.states = append(h.states, digest(c))
		return true
	})
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// search is where Cursor.Search should leave the cursor.
func (h *history) search(from uint64, direction replay.Direction, q replay.Query) (position uint64, found bool) {
	watched := func(s *replay.Step) bool {
		return slices.ContainsFunc(s.Accesses, func(a engine.Access) bool { return q.Watches[0].Sees(&a) })
	}
	breaks := func(s *replay.Step) bool { return s.PC == q.Breakpoints[0] && !s.Interrupt }
	if direction == replay.Backward {
		for position = from; position > 0; position-- {
			if s := &h.steps[position-1]; watched(s) || breaks(s) {
				return position - 1, true
			}
		}
		return 0, false
	}
	for position = from; position < uint64(len(h.steps)); position++ {
		if s := &h.steps[position]; breaks(s) && position > from {
			return position, true
		} else if watched(s) {
			return position + 1, true
		}
	}
	return position, false
}

func (h *history) randomQuery(random *rand.Rand) replay.Query {
	q := replay.Query{Breakpoints: []uint64{h.steps[random.IntN(len(h.steps))].PC + random.Uint64N(2)}, Watches: make([]engine.Watch, 1)}
	if accesses := h.steps[random.IntN(len(h.steps))].Accesses; len(accesses) > 0 {
		a := accesses[0]
		q.Watches[0] = engine.Watch{Addr: a.Virt + random.Uint64N(4), Size: 1 + random.Uint64N(4), Write: a.Write, Read: !a.Write}
	}
	return q
}

// checkMemory compares the place of one of the run's stores with what the walk saw there.
func (h *history) checkMemory(t *testing.T, c *replay.Cursor, direction replay.Direction) {
	position := int(c.Position())
	if direction == replay.Backward {
		position--
	}
	for ; position >= 0 && position < len(h.steps); position += int(direction) {
		accesses := h.steps[position].Accesses
		if i := slices.IndexFunc(accesses, func(a engine.Access) bool { return a.Write && !a.Device }); i >= 0 {
			var got [1]byte
			want := map[replay.Direction]uint64{replay.Forward: accesses[i].Old, replay.Backward: accesses[i].Value}[direction]
			if c.View().Engine.Peek(accesses[i].Phys, got[:]); got[0] != byte(want) {
				t.Fatalf("at %d the byte that step %d writes is %#x, want %#x", c.Position(), position, got[0], byte(want))
			}
			return
		}
	}
}

func TestAnyMovesAgreeWithAStraightWalk(t *testing.T) {
	for name, cpus := range map[string]int{"arm": 0, "sh3": 0, "x86": 4} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, uint64(len(name)+cpus)))
			recording := recordDemo(t, name, cpus, random)
			if err := recording.Verify(t.Context(), replay.Options{}, nil); err != nil {
				t.Fatal(err)
			}
			c, err := recording.NewCursor(replay.Options{Interpret: name == "sh3"})
			if err != nil {
				t.Fatal(err)
			}
			defer c.Close()
			h := walk(t, c)
			for range 200 {
				direction := replay.Direction(2*random.IntN(2) - 1)
				if want := h.move(t, c, direction, random); c.Position() != want || digest(c) != h.states[want] {
					t.Fatalf("at position %d, want the state of %d", c.Position(), want)
				}
				h.checkMemory(t, c, direction)
			}
		})
	}
}

// move makes a random move, and returns where it should end.
func (h *history) move(t *testing.T, c *replay.Cursor, direction replay.Direction, random *rand.Rand) (want uint64) {
	var err error
	switch from, end := c.Position(), uint64(len(h.steps)); random.IntN(4) {
	case 0:
		want = min(random.Uint64N(end+end/10), end)
		err = c.Seek(want)
	case 1:
		count := random.IntN(300)
		want = uint64(min(max(int(from)+int(direction)*count, 0), int(end)))
		for ; count > 0 && err == nil; count-- {
			_, err = c.Step(direction)
		}
	default:
		var hit *replay.Hit
		var found bool
		q := h.randomQuery(random)
		want, found = h.search(from, direction, q)
		if hit, err = c.Search(t.Context(), direction, map[replay.Direction]uint64{replay.Forward: end}[direction], q); (hit != nil) != found {
			t.Fatalf("search %+v from %d in direction %d: got %+v, want to be at %d (%v)", q, from, direction, hit, want, err)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return want
}
