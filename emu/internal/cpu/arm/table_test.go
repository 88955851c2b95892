package arm

import (
	"encoding/binary"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

var models = []*model{cortexA7, cortexM3, cortexM4F}

func TestRowsOverlapOnlyOnPurpose(t *testing.T) {
	for _, m := range models {
		all := m.tables()
		for _, rows := range []table{all.a32, all.unconditional, all.thumb16, all.thumb32, all.vfp, all.neon} {
			for i, early := range rows {
				for _, late := range rows[i+1:] {
					overlap := (early.value^late.value)&early.mask&late.mask == 0
					switch special := early.mask&late.mask == late.mask; {
					case overlap && early.mask&late.mask == early.mask:
						t.Errorf("%q hides %q", early.pattern, late.pattern)
					case overlap && !special && !strings.Contains(early.pattern+late.pattern, "!"):
						t.Errorf("%q overlaps %q", early.pattern, late.pattern)
					}
				}
			}
		}
	}
}

// The builder panics on IR that is not valid, so unpredictable encodings are tried here.
func TestAnyInstructionTranslatesInAnyMode(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var b ir.Builder
	for _, m := range models {
		all := m.tables()
		for kind, rows := range []table{all.a32, all.unconditional, all.vfp, all.neon, all.thumb16, all.thumb32} {
			for _, e := range rows {
				for range 60 {
					word := e.value | (rng.Uint32()|rng.Uint32()*rng.Uint32N(2))&^e.mask
					md := mode(rng.Uint32()).with(modeThumb, kind > 3 || m.mProfile).withProcessor(append(bankOwners[:], usr, sys)[rng.IntN(banks+2)])
					if kind == 5 || m.mProfile && kind == 2 {
						word = word<<16 | word>>16
					}
					if md &= 1<<24 - 1; m.mProfile {
						md = md&^modeProcessor | mode(rng.Uint32())&(0x1f<<24)
					}
					code := binary.LittleEndian.AppendUint32(nil, word)
					b.Begin(0x1000, uint64(md))
					size := (&core{model: m}).Decode(&b, code)
					if insn := b.Finish(code[:size]); insn.NextPC != 0x1000+uint64(size) {
						t.Fatalf("%v goes on at %#x", insn, insn.NextPC)
					}
				}
			}
		}
	}
}
