//go:build linux && amd64

package softfloat

import (
	"bytes"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// family is a set of ops that the host has in each of some sizes.
type family struct {
	sizes []uint8
	ops   []ir.FloatOp
}

var sharedOps = []ir.FloatOp{
	ir.FloatAdd, ir.FloatSub, ir.FloatMul, ir.FloatDiv, ir.FloatSqrt, ir.FloatCompare, ir.FloatCompareSignaling,
	ir.FloatRoundIntegral, ir.FloatFromInt32, ir.FloatFromInt64,
	ir.FloatToInt32, ir.FloatToInt64, ir.FloatTruncInt32, ir.FloatTruncInt64,
}

func TestMatchesHostSSE(t *testing.T) {
	families := []family{
		{[]uint8{4, 8}, sharedOps},
		{[]uint8{4, 8}, []ir.FloatOp{ir.FloatMin, ir.FloatMax}},
		{[]uint8{4}, []ir.FloatOp{ir.FloatToDouble}},
		{[]uint8{8}, []ir.FloatOp{ir.FloatToSingle}},
	}
	if cpu.X86.HasFMA { // every such CPU has F16C too
		families = append(families,
			family{[]uint8{4, 8}, []ir.FloatOp{ir.FloatMulAdd}},
			family{[]uint8{4}, []ir.FloatOp{ir.FloatToHalf}},
			family{[]uint8{2}, []ir.FloatOp{ir.FloatToSingle}})
	}
	compareWithHost(t, families, ir.FloatSSE, ir.FloatInexact|ir.FloatFlushInputs|ir.FloatFlushOutputs)
}

func TestMatchesHostX87(t *testing.T) {
	families := []family{
		{[]uint8{10}, sharedOps},
		{[]uint8{10}, []ir.FloatOp{ir.FloatScale, ir.FloatToSingle, ir.FloatToDouble, ir.FloatToInt16, ir.FloatTruncInt16}},
		{[]uint8{4, 8}, []ir.FloatOp{ir.FloatToExtended}},
	}
	compareWithHost(t, families, ir.FloatX87,
		ir.FloatRoundedUp|ir.FloatPrecision24|ir.FloatPrecision53|ir.FloatTrapOverflow|ir.FloatTrapUnderflow)
}

func compareWithHost(t *testing.T, families []family, convention, varied ir.FloatEnv) {
	// Package emutest depends on this one, so its Tool cannot be used here.
	if _, err := exec.LookPath("gcc"); err != nil && os.Getenv("CI") == "" {
		t.Skip("gcc is not installed")
	}
	oracle := filepath.Join(t.TempDir(), "oracle")
	if out, err := exec.Command("gcc", "-O1", "-o", oracle, "testdata/oracle.c").CombinedOutput(); err != nil {
		t.Fatalf("building the oracle: %v\n%s", err, out)
	}
	s := newSource()
	for _, family := range families {
		for _, op := range family.ops {
			for _, size := range family.sizes {
				calls := make([]call, 15000)
				for i := range calls {
					calls[i] = s.call(op, size, convention|varied&ir.FloatEnv(s.Uint64()&s.Uint64()))
				}
				compareCalls(t, oracle, calls)
			}
		}
	}
}

func compareCalls(t *testing.T, oracle string, calls []call) {
	var requests []byte
	for _, c := range calls {
		var name [24]byte
		copy(name[:], c.op.String())
		requests = append(requests, name[:]...)
		for _, word := range []uint64{uint64(c.size), c.a, c.b, c.c, uint64(c.env)} {
			requests = binary.LittleEndian.AppendUint64(requests, word)
		}
	}
	cmd := exec.Command(oracle)
	cmd.Stdin = bytes.NewReader(requests)
	answers, err := cmd.Output()
	if err != nil {
		t.Fatalf("running the oracle: %v", err)
	}
	for i, c := range calls {
		want, wantSecond := binary.LittleEndian.Uint64(answers[16*i:]), binary.LittleEndian.Uint64(answers[16*i+8:])
		if got, second := c.eval(); got != want || second != wantSecond {
			t.Errorf("%v = %#x, %#x; the host gives %#x, %#x", c, got, second, want, wantSecond)
			return
		}
	}
}
