package sh3_test

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/sh3"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/sh3/sh3test"
)

// A program of random trials runs in user mode, here and under QEMU's Linux emulation, and prints a
// block for each trial: its registers, and the memory that it could reach.
const (
	blockSize = 128
	// scratch is the offset in a block that memory operands point at.
	scratch = 104
	// reach is beyond the largest displacement from PC or GBR.
	reach = 1040
)

// trial is one instruction, or a branch and its slot, with the state that it starts in. Values are
// expressions for the assembler, in which {block} is the trial's block and {target} a branch's target.
type trial struct {
	codes   []uint16
	r       [16]string
	pr, gbr string
	s       bool
}

func disassemble(code uint16) string {
	return arch.Named("sh3").Disassemble(0, 0, binary.BigEndian.AppendUint16(nil, code), true)
}

type generator struct {
	*rand.Rand
	endian string
}

func (g generator) value() string {
	edges := []uint32{0, 1, 31, 32, 0x7f, 0x80, 0x7fff, 0x8000, 0x7fffffff}
	v := g.Uint32()
	switch g.IntN(4) {
	case 0:
		v = edges[g.IntN(len(edges))]
	case 1:
		v = ^edges[g.IntN(len(edges))]
	}
	return fmt.Sprintf("%#x", v)
}

func (g generator) code(e sh3.Encoding) uint16 { return e.Value | uint16(g.Uint32())&^e.Mask }

var (
	memoryOperand = regexp.MustCompile(`@-?(?:\((r0|\d+),)?(?:r(\d+)|gbr)`)
	// QEMU's SH4 forbids PC-relative operands in a slot, and a slot's memory operand would need the
	// branch's register.
	unfitForSlot = regexp.MustCompile(`^(b|j|rts|trapa|ldc|mac|addv|subv|rot[lr]|div1)|@|0x`)
)

func (g generator) trial(e sh3.Encoding) (t trial, usable bool) {
	t = trial{codes: []uint16{g.code(e)}, pr: g.value(), gbr: "{block}", s: g.IntN(2) == 0}
	for n := range t.r {
		t.r[n] = g.value()
	}
	text, n := disassemble(t.codes[0]), t.codes[0]>>8&0xf
	name, _, _ := strings.Cut(text, " ")
	if strings.Contains(text, "@(r0,r0)") {
		return t, false // the linker cannot halve an address
	}
	t.aimAtScratch(text)
	switch name {
	case "trapa", "ldc.l":
		return t, false
	case "ldc":
		t.r[n], t.gbr = "{block}", g.value()
	case "bt", "bf":
		t.codes[0] &^= 0xff
	case "bt.s", "bf.s", "bra", "bsr", "braf", "bsrf", "jmp", "jsr", "rts":
		g.addSlot(&t, name)
	}
	return t, g.avoidQEMUBugs(&t, name)
}

func (t *trial) aimAtScratch(text string) {
	for _, operand := range memoryOperand.FindAllStringSubmatch(text, -1) {
		index, addr := operand[1], fmt.Sprint("{block}+", scratch)
		switch base, _ := strconv.Atoi(operand[2]); {
		case operand[2] == "" && index == "r0":
			t.r[0] = fmt.Sprint(scratch)
		case operand[2] == "":
		case index == "r0":
			t.r[base] = addr + "-" + t.r[0]
		default:
			t.r[base] = addr + "-" + cmp.Or(index, "0")
		}
	}
}

// addSlot makes the branch jump over one instruction after its slot.
func (g generator) addSlot(t *trial, name string) {
	switch n := t.codes[0] >> 8 & 0xf; name {
	case "bt.s", "bf.s":
		t.codes[0] = t.codes[0]&^0xff | 1
	case "bra", "bsr":
		t.codes[0] = t.codes[0]&^0xfff | 1
	case "braf", "bsrf":
		t.r[n] = "2"
	case "jmp", "jsr":
		t.r[n] = "{target}"
	case "rts":
		t.pr = "{target}"
	}
	for encodings := sh3.UserEncodings(); len(t.codes) == 1; {
		if slot := g.code(encodings[g.IntN(len(encodings))]); !unfitForSlot.MatchString(disassemble(slot)) {
			t.codes = append(t.codes, slot)
		}
	}
}

// avoidQEMUBugs steers round what QEMU 7.2 does otherwise than the manual says. testdata/manual.s
// covers those cases.
func (g generator) avoidQEMUBugs(t *trial, name string) (usable bool) {
	const clrt = 0x0008
	n, m := t.codes[0]>>8&0xf, t.codes[0]>>4&0xf
	switch name {
	case "rotl", "rotr", "subv": // T is wrong
		t.codes = append(t.codes, clrt)
	case "addv": // the sum goes to Rm
		t.codes[0] = t.codes[0]&^0xf0 | n<<4
	case "div1": // Rm is read after Rn is shifted, and subtracting 0 borrows
		return n != m && t.r[m] != "0x0"
	case "mac.l": // it wraps where it should saturate, and reads one address twice
		t.s = false
		return n != m
	case "mac.w": // as MAC.L, and it reads a longword for a word
		t.s = false
		return n != m && g.endian == "little"
	}
	return true
}

// source is the program. Its code is the same for both systems but for the ends.
func (g generator) source(trials []trial, passes int) string {
	var text strings.Builder
	text.WriteString(prologue)
	for i, t := range trials {
		var lines strings.Builder
		fmt.Fprintf(&lines, "mov.l 1f,r15; bra 2f; %s; .balign 4; 1: .long 3f; 2: load\n", map[bool]string{true: "sets", false: "clrs"}[t.s])
		for _, code := range t.codes {
			fmt.Fprintf(&lines, ".word %#x\n", code)
		}
		fmt.Fprintf(&lines, "swap.w r9,r9; 4: save\n.section .rodata; 3: .long %s,%s,%s,%s,%s,%s,%s,%s\n.data\n",
			g.value(), g.value(), t.pr, t.gbr, g.value(), g.value(), g.value(), strings.Join(t.r[:], ","))
		for range blockSize / 4 {
			fmt.Fprintf(&lines, ".long %s\n", g.value())
		}
		block := fmt.Sprint("blocks+", i*blockSize)
		text.WriteString(strings.NewReplacer("{block}", block, "{target}", "4b").Replace(lines.String()) + ".text\n")
	}
	fmt.Fprintf(&text, epilogue, reach, len(trials)*blockSize, passes)
	return text.String()
}

const prologue = `
	.macro load
	lds.l @r15+,mach; lds.l @r15+,macl; lds.l @r15+,pr; ldc.l @r15+,gbr
	mov.l @r15+,r0; mov.l @r15+,r1; div0s r0,r1
	mov.l @r15+,r0; shlr r0
	.irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14
	mov.l @r15+,r\n
	.endr
	mov.l @r15,r15
	.endm

	! User mode cannot read Q and M, but a step of division shows whether they are equal.
	.macro save
	mov.l r0,@(0,gbr)
	.irp n,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
	mov r\n,r0; mov.l r0,@(4*\n,gbr)
	.endr
	sts mach,r0; mov.l r0,@(64,gbr)
	sts macl,r0; mov.l r0,@(68,gbr)
	sts pr,r0; mov.l r0,@(72,gbr)
	movt r0; mov.l r0,@(76,gbr)
	mov #0,r0; mov #4,r1; div1 r1,r0; mov.l r0,@(80,gbr)
	.endm

	.global _start
_start:	mov #0,r0
	.if LINUX
	nop
	.else
	ldc r0,sr
	.endif
	.data
	.balign 4096
blocks:
	.text
again:
`

const epilogue = `
	bra 1f; nop
	.space %[1]d
1:	mov.l 4f,r1; mov.l @r1,r0; dt r0; mov.l r0,@r1
	bt 1f; mov.l 5f,r0; jmp @r0; nop
1:	mov.l 2f,r5; mov.l 3f,r6
	.if LINUX
	mov #4,r3; mov #1,r4; trapa #0x13; nop; nop
	mov #1,r3; mov #0,r4; trapa #0x11
	.else
	mov r6,r7; mov r5,r6; mov #1,r5; mov #4,r4; trapa #34
	mov #1,r4; mov #0,r5; trapa #34
	.endif
	.balign 4
2:	.long blocks
3:	.long %[2]d
4:	.long passes
5:	.long again
	.data
	.space %[1]d
passes:	.long %[3]d
`

func TestRandomInstructionsMatchQEMU(t *testing.T) { compareWithQEMU(t, 1, 20, 1) }

// The JIT compiles only what has run many times.
func TestHotRandomInstructionsMatchQEMU(t *testing.T) { compareWithQEMU(t, 0, 4, 80) }

func TestManyRandomInstructionsMatchQEMU(t *testing.T) {
	emutest.Long(t)
	for seed := range uint64(3) {
		compareWithQEMU(t, 2+seed, 40, 80)
	}
}

func compareWithQEMU(t *testing.T, seed uint64, trialsPerForm, passes int) {
	for endian, qemu := range map[string]string{"little": "qemu-sh4", "big": "qemu-sh4eb"} {
		g := generator{rand.New(rand.NewPCG(seed, uint64(len(endian)))), endian}
		var trials []trial
		for _, encoding := range sh3.UserEncodings() {
			for range trialsPerForm {
				if trial, usable := g.trial(encoding); usable {
					trials = append(trials, trial)
				}
			}
		}
		path := t.TempDir() + "/trials.s"
		if err := os.WriteFile(path, []byte(g.source(trials, passes)), 0o600); err != nil {
			t.Fatal(err)
		}
		build := func(system string) emu.File {
			return sh3test.Build(t, path, endian, "0x0c010000", "--defsym", system)
		}
		want := string(emutest.Command(t, qemu, build("LINUX=1").Name))
		program := build("LINUX=0")
		got := emutest.Run(t, emu.Config{Firmware: program}, 100_000_000)
		if size := len(trials) * blockSize; len(want) != size || len(got.Console) != size {
			t.Fatalf("%s printed %d bytes and we %d, of %d: %+v", qemu, len(want), len(got.Console), size, got.Stop)
		}
		for i, trial := range trials {
			if got, want := got.Console[i*blockSize:][:blockSize], want[i*blockSize:][:blockSize]; got != want {
				t.Errorf("%s-endian %s (%04x), S %t, from %s\n got %x\nwant %x", endian, disassemble(trial.codes[0]), trial.codes, trial.s, trial.r, got, want)
			}
		}
	}
}
