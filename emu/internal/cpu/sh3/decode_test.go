package sh3

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The disassembler stands in for objdump, with which its own test compares it on every code.
func TestExactlyTheUndefinedCodesTrap(t *testing.T) {
	var b ir.Builder
	c, defined := &CPU{}, 0
	for code := range 1 << 16 {
		bytes := binary.LittleEndian.AppendUint16(nil, uint16(code))
		text := arch.Named("sh3").Disassemble(0, 0, bytes, false)
		traps := func(m mode) bool {
			b.Begin(0x8c010000, uint64(m))
			insn := b.Finish(bytes[:c.Decode(&b, bytes)])
			return slices.ContainsFunc(insn.Ops, func(op ir.Op) bool { return op.Code == ir.TrapIf })
		}
		name, operands, _ := strings.Cut(text, " ")
		control := strings.HasPrefix(name, "ldc") || strings.HasPrefix(name, "stc")
		undefined := name == ".word"
		forbidden := control && !strings.Contains(operands, "gbr") || slices.Contains([]string{"rte", "sleep", "ldtlb"}, name)
		movesPC := name[0] == 'b' || name[0] == 'j' || slices.Contains([]string{"rts", "rte", "trapa"}, name)
		for m, want := range map[mode]bool{
			modeBank1:                undefined,
			modeUser | modeFetchUser: undefined || forbidden,
			modeSlot | modeDynamic:   undefined || movesPC || strings.HasSuffix(text, ",sr"),
		} {
			if traps(m) != want {
				t.Fatalf("%04x %s, in mode %#x: traps is %t", code, text, m, !want)
			}
		}
		if !undefined {
			defined++
		}
	}
	if len(forms) != 160 || defined != 54923 {
		t.Errorf("%d forms and %d codes, want 160 and 54923", len(forms), defined)
	}
}
