package why_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/why"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The first hop of a register's trail must be what gave it its value, however
// long ago, and later hops must go back in time.
func TestTrailsOfRandomRegisters(t *testing.T) {
	for demo, registers := range map[string]string{
		"arm": "r0 r1 r2 r3 r4 r5 r6 r7 r8 r12 sp lr",
		"sh3": "r0 r1 r2 r3 r4 r8 r14 r15 pr vbr spc",
		"x86": "rax rbx rcx rdx rsi rdi rbp rsp r12 r13 cr3",
	} {
		t.Run(demo, func(t *testing.T) {
			config := emu.Config{Firmware: emutest.File(t, "../../cmd/hindsight/demos/"+demo+"/demo.elf"), CPUs: map[string]int{"x86": 4}[demo]}
			recorder, err := record.New(record.Options{Machine: config})
			must(t, err)
			defer recorder.Close()
			// Short segments make the searches cross many.
			m := recorder.Machine()
			for m.Run(t.Context(), m.Position()+30_000).Kind == emu.Reached {
				m.Cut()
			}
			recording, err := recorder.Recording()
			must(t, err)
			random := rand.New(rand.NewPCG(1, 2))
			for name := range strings.FieldsSeq(registers) {
				checkTrail(t, recording, why.Question{Location: name, Position: random.Uint64N(m.Position()), CPU: random.IntN(max(config.CPUs, 1))})
			}
		})
	}
}

func checkTrail(t *testing.T, r *replay.Recording, q why.Question) {
	e, err := why.Value(t.Context(), r, q)
	must(t, err)
	cursor, err := r.NewCursor(replay.Options{})
	must(t, err)
	defer cursor.Close()
	valueAt := func(position uint64) uint64 {
		must(t, cursor.Seek(position))
		return cursor.View().State(q.CPU).Value(r.Header.Machine.Layout.Register(q.Location))
	}
	hops, value, problem := e.Trails[0].Hops, valueAt(q.Position), ""
	if len(hops) == 0 && valueAt(0) != value {
		problem = "it has changed since the start"
	}
	if len(hops) > 0 && uint64(hops[0].Value) != value {
		problem = fmt.Sprintf("its value is %#x", value)
	}
	later := q.Position
	for _, hop := range hops {
		if hop.Position >= later {
			problem = "the hops are out of order"
		}
		later = hop.Position
	}
	if problem != "" {
		t.Errorf("%+v: %s\n%s", q, problem, e.Text(func(string) []byte { return nil }))
	}
}
