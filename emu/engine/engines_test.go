package engine_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// world has RAM, ROM, a device, a page that faults and small mappings, and
// keeps a digest of each question with the state that it was asked in.
type world struct {
	engine  *engine.Engine
	decode  func(pc, mode uint64) *ir.Insn
	insns   int
	history []uint64
}

func (w *world) note(numbers ...uint64) (digest uint64) {
	for _, n := range slices.Concat(numbers, w.engine.State(0), []uint64{w.engine.Position()}) {
		digest = (digest ^ n) * 0x100000001b3
	}
	w.history = append(w.history, digest)
	return digest
}

func (w *world) skip() {
	header := w.engine.Header(0)
	header.PC = (header.PC&^(insnSize-1) + insnSize) % uint64(w.insns*insnSize)
}

func (w *world) Decode(pc, mode uint64, _ []byte) (*ir.Insn, uint64) { return w.decode(pc, mode), 0 }

func (w *world) Translate(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, bool) {
	w.note(addr, uint64(space), uint64(access))
	switch {
	case addr>>12 == 7 || addr > 1<<20:
		w.skip()
		return engine.Mapping{}, false
	case addr>>12 == 3:
		return engine.Mapping{Phys: addr ^ 0x1040, Bits: 6}, true
	case space == ir.SpaceUser && addr >= 0x1000:
		return engine.Mapping{Phys: 0x1000 + addr%0x2000 ^ 0x400, Bits: 10}, true
	default:
		return engine.Mapping{Phys: addr, Bits: 12}, true
	}
}

func (w *world) Misaligned(addr uint64, _ ir.Space, _ ir.Access) { w.note(addr); w.skip() }
func (w *world) Unfetchable(addr, _ uint64)                      { w.note(addr); w.skip() }

func (w *world) Device(a *engine.Access) bool {
	if digest := w.note(a.Phys, a.Value, uint64(a.Size)); !a.Write {
		a.Value = digest
	}
	return true
}

func (w *world) Helper(call engine.Call) {
	if w.note(call.Helper, call.Args[0], call.PC)%64 == 0 {
		w.engine.Flush(0)
	}
}

// outcome is all that the engines must agree on.
type outcome struct {
	Stops   [][]uint64
	Memory  []uint64
	Written [][]engine.Span
	History []uint64
}

// run runs a program, which decode gives, from many seeded states to many exact positions.
func run(t testing.TB, seed uint64, insns int, decode func(pc, mode uint64) *ir.Insn, kind string) (o outcome) {
	a := &author{Rand: rand.New(rand.NewPCG(seed, 1))}
	w := &world{decode: decode, insns: insns}
	e, err := engine.New(engine.Shape{CPUs: 1, Words: testWords, PageBits: pick[uint8](a, 8, 10, 12), Regions: []engine.Region{
		{Size: 0x5000}, {Base: 0x5000, Size: 0x800, Offset: 0x5000, ReadOnly: true},
	}}, w, engine.Options{Interpret: kind != "JIT", Summarize: true})
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	w.engine = e
	if kind == "plain" {
		e.SetTrace(&engine.Trace{})
	}
	for round := range 60 {
		state := e.State(0)
		for word := ir.HeaderWords; word < testWords; word++ {
			state[word] = a.number()
		}
		state[pointerWord] = pick(a, 0x1100, 0x1100, 0x2300, 0x300, 0x1ff0, 0x400+a.Uint64N(dataEnd))
		state[envWord] = uint64(pick(a, 0, ir.FloatSSE, ir.FloatFlushInputs|ir.FloatFlushOutputs|ir.FloatDefaultNaN, ir.FloatRoundUp, ir.FloatX87) | pick(a, 0, ir.FloatInexact, ir.FloatInexact))
		e.Run(e.Position() + 1 + a.Uint64N(uint64(insns)*12))
		o.Stops = append(o.Stops, append(slices.Clone(state), e.Position()))
		if round%20 == 19 {
			snapshot, summary := e.EndSegment(func(engine.Page) {})
			o.Memory, o.Written = append(o.Memory, snapshot.MemoryHash), append(o.Written, summary.Written)
		}
	}
	o.History = w.history
	return o
}

func compareEngines(t *testing.T, seed uint64, insns int, decode func(pc, mode uint64) *ir.Insn) {
	t.Helper()
	want := run(t, seed, insns, decode, "plain")
	for _, kind := range []string{"threaded", "JIT"} {
		if got := run(t, seed, insns, decode, kind); !reflect.DeepEqual(want, got) {
			t.Errorf("the %s engine differs from the plain interpreter", kind)
			explain(t, seed, insns, decode, want, got)
		}
	}
}

func explain(t *testing.T, seed uint64, insns int, decode func(pc, mode uint64) *ir.Insn, want, got outcome) {
	t.Helper()
	var listing strings.Builder
	for n := range insns {
		fmt.Fprint(&listing, decode(uint64(n*insnSize), 0))
	}
	for i := range want.Stops {
		if !slices.Equal(want.Stops[i], got.Stops[i]) {
			t.Fatalf("seed %d, stop %d (-want +got):\n%s\n%s", seed, i, cmp.Diff(want.Stops[i], got.Stops[i]), &listing)
		}
	}
	t.Fatalf("seed %d (-want +got):\n%s\n%s", seed, cmp.Diff(want, got), &listing)
}

func randomProgram(seed uint64) (insns int, decode func(pc, mode uint64) *ir.Insn) {
	insns = 1 + int(seed%3) + int(seed%7*(seed%5))
	known := map[[2]uint64]*ir.Insn{}
	return insns, func(pc, mode uint64) *ir.Insn {
		key := [2]uint64{pc, mode}
		if known[key] == nil {
			a := &author{Rand: rand.New(rand.NewPCG(seed, pc^mode)), insns: insns}
			known[key] = a.instruction(int(pc/insnSize), mode)
		}
		return known[key]
	}
}

func testRandomPrograms(t *testing.T, from, to uint64) {
	for seed := from; seed < to; seed++ {
		insns, decode := randomProgram(seed)
		compareEngines(t, seed, insns, decode)
	}
}

func TestEnginesAgreeOnRandomIR(t *testing.T) { testRandomPrograms(t, 0, 1000) }

func TestEnginesAgreeOnMuchRandomIR(t *testing.T) {
	emutest.Long(t)
	testRandomPrograms(t, 1000, 60_000)
}

// FuzzValidatedIR runs whatever the validator lets through, on each engine.
func FuzzValidatedIR(f *testing.F) {
	for seed := range uint64(40) {
		insns, decode := randomProgram(seed)
		var block ir.Block
		for n := range insns {
			block = append(block, decode(uint64(n*insnSize), 0))
		}
		f.Add(block.Encode())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		block, err := ir.DecodeBlock(data, testWords)
		if err != nil || len(block) == 0 || len(block) > dataStart/insnSize {
			return
		}
		compareEngines(t, 1, len(block), func(pc, mode uint64) *ir.Insn {
			insn := *block[pc/insnSize%uint64(len(block))]
			insn.PC, insn.Mode, insn.Bytes = pc, mode, make([]byte, 1)
			return &insn
		})
	})
}
