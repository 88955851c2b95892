package arm_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/arch"
)

// window is the middle of the memory that testdata/trials.c sets and sums for each trial.
const window = 0x20212000

const (
	psrUser    = 0x10
	psrThumb   = 1 << 5
	xpsrThumb  = 1 << 24
	psrFlags   = 0xf80f0000 // N, Z, C, V, Q and GE
	fillerHalf = 0xdef0     // what follows a 16-bit instruction: undefined
)

// A trial is one instruction, with the state that it starts in.
type trial struct {
	word  uint32 // a 32-bit Thumb instruction has its first halfword on top
	thumb bool
	size  int
	r     [15]uint32
	psr   uint32 // the flags and ITSTATE
	fpu   fpuState
	row   string // for messages
}

type fpuState struct {
	FPSCR uint32
	D     [32]uint64
}

// An outcome is the state at the exception that ends a trial. Cause is the mode
// or the exception's number; Status and Address are those of a fault.
type outcome struct {
	R                                       [15]uint32
	PC, PSR, Cause, Status, Address, Memory uint32
}

func (tr trial) code() uint32 {
	switch {
	case tr.size == 2:
		return fillerHalf<<16 | tr.word
	case tr.thumb:
		return tr.word<<16 | tr.word>>16
	}
	return tr.word
}

func (tr trial) String() string {
	const thumbMode = 1 << 2
	var mode uint64
	if tr.thumb {
		mode = thumbMode
	}
	text := arch.Named("arm").Disassemble(0, mode, binary.LittleEndian.AppendUint32(nil, tr.code()), false)
	return fmt.Sprintf("%08x %q (row %s) with psr %08x, registers %x", tr.word, text, tr.row, tr.psr, tr.r)
}

func (tg target) encode(trials []trial, withFPU bool) []byte {
	var data []byte
	for _, tr := range trials {
		psr := tr.psr | psrUser
		switch {
		case tg.mProfile():
			psr = tr.psr | xpsrThumb
		case tr.thumb:
			psr |= psrThumb
		}
		data, _ = binary.Append(data, binary.LittleEndian, append(tr.r[:], tr.code(), psr))
		if withFPU {
			data, _ = binary.Append(data, binary.LittleEndian, tr.fpu)
		}
	}
	return data
}

// nextOutcome reads an outcome as a list of names and values.
func nextOutcome(from *bytes.Reader, withFPU bool) (values []string, err error) {
	var o outcome
	var fpu fpuState
	if err = binary.Read(from, binary.LittleEndian, &o); err == nil && withFPU {
		err = binary.Read(from, binary.LittleEndian, &fpu)
	}
	values = strings.Fields(fmt.Sprintf("pc=%x psr=%x cause=%x status=%x address=%x memory=%x fpscr=%x",
		o.PC, o.PSR, o.Cause, o.Status, o.Address, o.Memory, fpu.FPSCR))
	for n, v := range o.R {
		values = append(values, fmt.Sprintf("r%d=%x", n, v))
	}
	for n := 0; withFPU && n < len(fpu.D); n++ {
		values = append(values, fmt.Sprintf("d%d=%016x", n, fpu.D[n]))
	}
	return values, err
}

// compareTrials runs trials on Hindsight and on QEMU. On the M profile, SP must
// start and stay near the window.
func (tg target) compareTrials(t *testing.T, trials []trial, withFPU bool) {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "trials.bin"), tg.encode(trials, withFPU), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"-Wa,-I" + dir, "testdata/trials.c"}
	if withFPU {
		args = append(args, "-DWITH_FPU")
	}
	elf := tg.build(t, args...)
	ours, theirs := bytes.NewReader([]byte(tg.run(t, elf))), bytes.NewReader([]byte(tg.onQEMU(t, elf)))
	reported := map[string]int{}
	for i, tr := range trials {
		got, ourErr := nextOutcome(ours, withFPU)
		want, theirErr := nextOutcome(theirs, withFPU)
		if ourErr != nil || theirErr != nil {
			t.Fatalf("trial %d, %v: ours: %v; QEMU's: %v", i, tr, ourErr, theirErr)
		}
		var differences []string
		for n := range got {
			if got[n] != want[n] {
				differences = append(differences, got[n]+" (QEMU "+want[n]+")")
			}
		}
		if len(differences) > 0 {
			if reported[tr.row]++; reported[tr.row] <= 2 {
				t.Errorf("%v:\n\t%s", tr, strings.Join(differences, ", "))
			}
		}
	}
	t.Logf("%d trials", len(trials))
}
