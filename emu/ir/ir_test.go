package ir_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

const words = 8

// push is "store r4 below r5, and lower r5", written in the order of a manual.
func push(pc uint64) *ir.Insn {
	var b ir.Builder
	b.Begin(pc, 1)
	b.Next(pc+2, 1)
	b.Get(6, 4).Mul(b.Get(7, 4))
	b.Put(5, b.Get(5, 4).SubK(4))
	b.Store(ir.In(ir.SpaceUser).Aligned(4), b.Get(5, 4), b.Get(4, 4))
	return b.Finish([]byte{0x46, 0x25})
}

func TestEffectsComeLastAndUnusedOpsGo(t *testing.T) {
	var codes []string
	insn := push(0)
	for _, op := range insn.Ops {
		codes = append(codes, op.Code.String())
	}
	if got, want := strings.Join(codes, " "), "get const sub get const store put"; got != want {
		t.Fatalf("ops are %q, want %q", got, want)
	}
	if store, put := insn.Ops[5], insn.Ops[6]; store.Args[0] != put.Args[0] {
		t.Errorf("the store does not use the value that was put:\n%v", insn)
	}
}

func TestOnlyAJumpToItselfWithNoEffectSpins(t *testing.T) {
	for _, c := range []struct {
		target     uint64
		puts, want bool
	}{{8, false, true}, {8, true, false}, {4, false, false}} {
		var b ir.Builder
		b.Begin(8, 0)
		if c.puts {
			b.Put(4, b.Get(4, 8).AddK(1))
		}
		b.Jump(b.Const(4, c.target), b.Const(8, 0))
		if got := b.Finish([]byte{0}).Marks&ir.Spin != 0; got != c.want {
			t.Errorf("%+v: Spin is %v", c, got)
		}
	}
}

func TestValidatorRefuses(t *testing.T) {
	one := ir.Op{Code: ir.Const, Size: 8, Imm: 1}
	for problem, ops := range map[string][]ir.Op{
		"an unknown code":             {{Code: 200, Size: 8}},
		"a size of 3":                 {{Code: ir.Const, Size: 3}},
		"a constant too wide":         {{Code: ir.Const, Size: 1, Imm: 256}},
		"an operand from the future":  {{Code: ir.Add, Size: 8}},
		"an operand with no value":    {one, {Code: ir.SkipIf, Size: 8}, {Code: ir.Add, Size: 8, Args: [4]uint16{1}}},
		"an operand too wide":         {one, {Code: ir.Add, Size: 4}},
		"a word past the state":       {{Code: ir.Get, Size: 8, Imm: words}},
		"a write to the header":       {one, {Code: ir.Put, Size: 8, Imm: 1}},
		"a load after a store":        {one, {Code: ir.Store, Size: 8}, {Code: ir.Load, Size: 8}},
		"a store after a put":         {one, {Code: ir.Put, Size: 8, Imm: 4}, {Code: ir.Store, Size: 8}},
		"two jumps":                   {one, {Code: ir.JumpIf, Size: 8}, {Code: ir.JumpIf, Size: 8}},
		"a second result of nothing":  {one, {Code: ir.Second, Size: 8}},
		"an unknown condition":        {one, {Code: ir.Test, Size: 1, Aux: 16}},
		"an unknown lane op":          {one, {Code: ir.Lanes, Size: 1, Aux: 200}},
		"an unknown float op":         {one, {Code: ir.Float, Size: 8, Aux: 200}},
		"an alignment over 64":        {one, {Code: ir.Load, Size: 8, Aux: 0x70}},
		"a sign extension that cuts":  {one, {Code: ir.SignExtend, Size: 2, Aux: 4}},
		"more ops than there is room": slices.Repeat([]ir.Op{one}, ir.MaxOps+1),
	} {
		if err := (&ir.Insn{Bytes: []byte{0}, Ops: ops}).Validate(words); !errors.Is(err, ir.ErrInvalid) {
			t.Errorf("%s: got %v", problem, err)
		}
	}
	if err := (ir.Expr{one, {Code: ir.Load, Size: 8}}).Validate(words); !errors.Is(err, ir.ErrInvalid) {
		t.Errorf("an expression that loads: got %v", err)
	}
}

func TestEncodingIsWholeOrRefused(t *testing.T) {
	block := ir.Block{push(0xffffffff80000000), push(0x10)}
	data := block.Encode()
	if got, err := ir.DecodeBlock(data, words); err != nil || !reflect.DeepEqual(got, block) {
		t.Fatalf("decoded %v, %v; want %v", got, err, block)
	}
	for size := range data {
		if _, err := ir.DecodeBlock(data[:size], words); !errors.Is(err, ir.ErrInvalid) {
			t.Errorf("cut to %d bytes: got %v", size, err)
		}
	}
}

// Recordings store these numbers, and docs/format.md lists them.
func TestNumbersNeverChange(t *testing.T) {
	got := []int{
		int(ir.Get), int(ir.RemS), int(ir.Ror), int(ir.Merge), int(ir.Compare), int(ir.Float), int(ir.Load), int(ir.Helper),
		int(ir.GreaterS), int(ir.LaneAverageU), int(ir.LaneUnzipOdd), int(ir.SpaceIO), int(ir.Spin),
	}
	if want := []int{1, 10, 17, 25, 30, 33, 35, 41, 15, 13, 23, 3, 8}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
