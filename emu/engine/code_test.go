package engine_test

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// toy is a CPU with instructions of two bytes, and memory that maps to itself.
type toy struct{ world }

const (
	toyAdd   = iota // sum += operand
	toyPatch        // count++; the byte at operand = count>>8
	toyJump         // to operand

	toySum, toyCount = ir.HeaderWords, ir.HeaderWords + 1
)

func (*toy) Decode(pc, mode uint64, code []byte) (*ir.Insn, uint64) {
	if len(code) < 2 {
		return nil, 0
	}
	var b ir.Builder
	b.Begin(pc, mode)
	b.Next(pc+2, mode)
	switch operand := b.Const(8, uint64(code[1])); code[0] {
	case toyAdd:
		b.Put(toySum, b.Get(toySum, 8).Add(operand))
	case toyPatch:
		b.Put(toyCount, b.Get(toyCount, 8).AddK(1))
		b.Store(ir.In(0), operand.AddK(toyBase), b.Get(toyCount, 8).ShrK(8).Resize(1))
	case toyJump:
		b.Jump(operand.AddK(toyBase), b.Const(8, mode))
	}
	return b.Finish(code[:2]), 0
}

// toyBase puts the byte 0x80 of a program at the start of a page.
const toyBase = 0x1000 - 0x80

func eachEngine(t *testing.T, start uint64, program []byte, test func(*testing.T, *engine.Engine)) {
	for name, interpret := range map[string]bool{"JIT": false, "portable": true} {
		t.Run(name, func(t *testing.T) {
			w := &toy{}
			e, err := engine.New(engine.Shape{CPUs: 1, Words: 8, PageBits: 12, Regions: []engine.Region{{Size: 0x2000}}}, w, engine.Options{Interpret: interpret})
			if err != nil {
				t.Fatal(err)
			}
			defer e.Close()
			w.engine, e.Header(0).PC = e, toyBase+start
			e.Load(toyBase+start, program)
			test(t, e)
		})
	}
}

// The operand changes every 256 passes, by which time the loop is compiled again.
func TestAStoreToCodeCountsFromTheNextInstruction(t *testing.T) {
	const passes = 3000
	var want uint64
	for count := range uint64(passes) {
		want += (count + 1) >> 8
	}
	for _, start := range []byte{0, 0x7d, 0x7e} { // in one page; the patched one across two; in the next
		eachEngine(t, uint64(start), []byte{toyPatch, start + 3, toyAdd, 0, toyJump, start}, func(t *testing.T, e *engine.Engine) {
			if e.Run(3 * passes); e.State(0)[toySum] != want {
				t.Errorf("at %#x the sum is %d, want %d", start, e.State(0)[toySum], want)
			}
		})
	}
}

func TestBreakpointsAndWatchesStopCodeThatIsCompiled(t *testing.T) {
	eachEngine(t, 0, []byte{toyAdd, 1, toyPatch, 0x40, toyAdd, 1, toyJump, 0}, func(t *testing.T, e *engine.Engine) {
		e.Run(4000)
		e.SetBreakpoints([]uint64{toyBase + 4})
		for pass := range uint64(200) {
			if reason := e.Run(8000); reason != engine.AtBreakpoint || e.Position() != 4002+4*pass {
				t.Fatalf("pass %d: reason %d at position %d", pass, reason, e.Position())
			}
		}
		e.SetBreakpoints(nil)
		e.Run(8000)
		e.SetWatches([]engine.Watch{{Addr: toyBase + 0x41, Size: 1, Write: true}, {Addr: toyBase + 0x3f, Size: 2, Write: true}})
		e.Run(9000)
		if hits := e.TakeHits(); e.Position() != 8002 || len(hits) != 1 || hits[0].Watch.Size != 2 {
			t.Fatalf("stopped at %d with %+v", e.Position(), hits)
		}
	})
}
