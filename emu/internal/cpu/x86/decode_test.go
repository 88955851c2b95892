package x86

import (
	"bytes"
	"errors"
	"testing"

	"golang.org/x/arch/x86/x86asm"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

func TestLengthsMatchX86asm(t *testing.T) {
	for _, codeSize := range []int{2, 4, 8} {
		g, compared := newGenerator(1, codeSize), 0
		for _, p := range allPatterns() {
			for range 30 {
				code := g.encode(p)
				in, err := decode(code[:], codeSize)
				want, unknown := x86asm.Decode(code[:], 8*codeSize)
				// x86asm wants a ModRM that names a register for control registers, and none for UD0 and UD1.
				if err != nil || unknown != nil || want.Op == 0 || in.ignoresMod || in.mnemonic[:2] == "UD" {
					continue
				}
				if compared++; in.length != want.Len {
					t.Errorf("%d-bit % x (%s): %d bytes, want %d", 8*codeSize, code, in.form, in.length, want.Len)
				}
			}
		}
		if compared < 20*len(allPatterns()) {
			t.Errorf("only %d instructions of %d-bit code were compared", compared, 8*codeSize)
		}
	}
}

func TestEveryLineOfTheMapsIsReachable(t *testing.T) {
	for _, p := range allPatterns() {
		reached := false
		for try := 0; try < 200 && !reached; try++ {
			g := newGenerator(uint64(try), 4<<(try%2))
			code := g.encode(p)
			in, err := decode(code[:], g.codeSize)
			reached = err == nil && in.pattern == p
		}
		if !reached {
			t.Errorf("%s (%s) is hidden by another line", p.opcode, p.form)
		}
	}
}

func TestDecodeErrors(t *testing.T) {
	for name, c := range map[string]struct {
		code []byte
		want error
	}{
		"a cut immediate":          {[]byte{0xb8, 1, 2, 3}, errTruncated},
		"a cut escape":             {[]byte{0x0f}, errTruncated},
		"fifteen bytes":            {append(bytes.Repeat([]byte{0x66}, 14), 0x90), nil},
		"sixteen bytes":            {append(bytes.Repeat([]byte{0x66}, 15), 0x90), errTooLong},
		"LOCK with a register":     {[]byte{0xf0, 0x01, 0xc0}, errUndefined},
		"LOCK on MOV":              {[]byte{0xf0, 0x89, 0x00}, errUndefined},
		"PUSH ES in 64-bit mode":   {[]byte{0x06}, errUndefined},
		"LEA of a register":        {[]byte{0x8d, 0xc0}, errUndefined},
		"VEX, which is not in use": {[]byte{0xc5, 0xf8, 0x77}, errUndefined},
	} {
		if _, err := decode(c.code, 8); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

// The builder panics on IR that is not valid.
func TestEveryInstructionTranslatesInAnyMode(t *testing.T) {
	var b ir.Builder
	for _, codeSize := range []int{2, 4, 8} {
		g := newGenerator(2, codeSize)
		for _, p := range allPatterns() {
			for range 40 {
				m := mode(g.Uint64())&^(modeCode32|modeCode64) | modeCode32.when(codeSize == 4) | modeCode64.when(codeSize == 8)
				if g.oneIn(2) {
					m &^= 3<<modeCPLShift | modeEM | modeTS
				}
				code := g.encode(p)
				insn := translated(&b, g.value(), uint64(m), code[:])
				if insn == nil || !bytes.HasPrefix(code[:], insn.Bytes) {
					t.Fatalf("% x in mode %#x gives %v", code, m, insn)
				}
			}
		}
	}
}
