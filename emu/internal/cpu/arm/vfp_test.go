package arm_test

import (
	"math/bits"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/arm"
)

// float favours zeros, denormals, infinities, NaNs, ties, and the exponents at
// which results overflow, underflow or stop fitting an integer.
func (g generator) float(exponentBits, fractionBits int) uint64 {
	bias := uint64(1)<<(exponentBits-1) - 1
	near := []uint64{0, 2*bias + 1, bias, bias, bias + 4, bias / 2, bias * 3 / 2, bias - 15, bias + 15, bias + 31, bias - 127, bias + 127}
	exponent := near[g.IntN(len(near))]
	if g.IntN(2) == 0 {
		exponent += g.Uint64N(7) - 3
	}
	fraction := []uint64{0, ^uint64(0) << g.IntN(fractionBits), g.Uint64() << g.IntN(fractionBits), g.Uint64()}[g.IntN(4)]
	return g.Uint64N(2)<<(exponentBits+fractionBits) | exponent&(2*bias+1)<<fractionBits | fraction&(1<<fractionBits-1)
}

// doubleword is the contents of a D register: numbers of the kind asked for.
func (g generator) doubleword(floats, double bool) uint64 {
	var v uint64
	switch kind := g.IntN(5); {
	case floats && double:
		return g.float(11, 52)
	case floats:
		return g.float(8, 23)<<32 | g.float(8, 23)
	case kind == 0: // small, as shift counts and table indexes are
		for range 8 {
			v = v<<8 | uint64(uint8(g.IntN(140)-70)>>g.IntN(3))
		}
	case kind == 1:
		for range 4 {
			v = v<<16 | g.float(5, 10)
		}
	case kind == 2:
		v = uint64(int64(g.Uint64()) >> g.IntN(64))
	default:
		v = uint64(g.value())<<32 | uint64(g.value())
	}
	return v
}

// The FPSCR's bits.
const (
	fpscrFlags    = 0x0800009f // QC and the exceptions
	fpscrInexact  = 1 << 4
	fpscrControls = 0xf7c00000 // and N, Z, C and V
)

func (g generator) fpu(tg target, text string) fpuState {
	fpu := fpuState{FPSCR: g.Uint32() & fpscrControls}
	switch g.IntN(8) {
	case 0:
		fpu.FPSCR |= g.Uint32() & fpscrFlags
	case 1, 2: // as in most programs, where the host's arithmetic serves
		fpu.FPSCR = fpscrInexact
	}
	floats := strings.Contains(text, ".f") && g.IntN(4) != 0
	double := strings.Contains(text, ".f64")
	for n := range fpu.D {
		fpu.D[n] = g.doubleword(floats, double && g.IntN(8) != 0)
		if n > 0 && g.IntN(8) == 0 {
			fpu.D[n] = fpu.D[n-1]
		}
	}
	if tg.mProfile() {
		clear(fpu.D[16:])
	}
	return fpu
}

// asThumb converts a VFP or NEON instruction from its A32 form.
func asThumb(word uint32) uint32 {
	switch word >> 24 {
	case 0xf2, 0xf3:
		return 0xef000000 | word&(1<<24)<<4 | word&0xffffff
	case 0xf4:
		return 0xf9000000 | word&0xffffff
	}
	return 0xe0000000 | word&0xfffffff
}

// floatWord is mostly an instance of a row that names registers which exist.
// Now and then one bit is flipped, to find what the table lacks or has too much of.
func (g generator) floatWord(tg target, e arm.Encoding) uint32 {
	free := g.Uint32()
	if g.IntN(8) != 0 {
		free &^= 1<<16 | 1<<12 | 1 // the low bits of Q registers
		if tg.mProfile() {
			free &^= e.FieldMask('z') | (e.FieldMask('D')|e.FieldMask('N')|e.FieldMask('M'))&g.Uint32()
		}
	}
	if e.FieldMask('L') != 0 {
		free = free&^e.FieldMask('m') | []uint32{13, 15, g.Uint32()}[g.IntN(3)]&e.FieldMask('m')
		free &^= e.FieldMask('i') & 0xe0
	}
	word := e.Value | free&^e.Mask
	if e.Mask>>28 == 0 {
		word = []uint32{14, g.Uint32N(14)}[g.IntN(4)/3]<<28 | word&0xfffffff
	}
	if g.IntN(6) == 0 {
		word ^= 1 << g.IntN(24)
	}
	return word
}

var beyondD31 = regexp.MustCompile(`d3[2-9]`)

// floatPredictable reports whether the architecture says what an instruction does.
func floatPredictable(word uint32, tr trial) bool {
	text, n, d, isVFP := tr.text(), word>>16&15, word>>12&15, word>>28 != 0xf
	switch {
	case isVFP && word>>9&7 != 5, !isVFP && word>>20&0xf1 == 0x41: // no longer VFP or NEON
		return false
	case hasPrefix(text, "vtrn", "vzip", "vuzp"):
		return d != word&15 || word>>22&1 != word>>5&1
	case hasPrefix(text, "vldm", "vstm", "vpush", "vpop", "fldm", "fstm"):
		return n != 15 && word&0xff <= 32 && (n != 13 || !tr.thumb || word&0xff < 16)
	case hasPrefix(text, "vld", "vst"):
		return n != 15 && !beyondD31.MatchString(text) || hasPrefix(text, "vldr")
	case isVFP && word>>21&0x7f == 0x62: // two core registers
		return n != d && n < 13 && d < 13 && !strings.Contains(text, "s32")
	case isVFP && word>>24&15 == 14 && word>>4&1 == 1: // one
		return word&15 == 0 && (word>>8&1 == 1 || word>>5&3 == 0) && (d < 13 || strings.Contains(text, "APSR"))
	}
	return !strings.Contains(text, "#-") || !hasPrefix(text, "vcvt")
}

func (tg target) floatTrials(table string, each int) []trial {
	g := newGenerator(uint64(len(table)))
	var trials []trial
	for _, e := range arm.Tables(tg.cpu)[table] {
		for range each << bits.OnesCount32(e.FieldMask('z')|e.FieldMask('c')|e.FieldMask('k')) {
			word := g.floatWord(tg, e)
			tr := g.instance(e, tg.mProfile() || g.IntN(3) == 0)
			if tr.word = word; tr.thumb {
				tr.word = asThumb(word)
			}
			if hasPrefix(tr.text(), "vld", "vst", "fld", "fst") {
				g.aimFloat(tg, &tr)
			}
			if hasPrefix(tr.text(), "vmsr") && word>>12&15 < 13 {
				tr.r[word>>12&15] = g.Uint32() & (fpscrControls | fpscrFlags)
			}
			if tr.fpu = g.fpu(tg, tr.text()); floatPredictable(word, tr) {
				trials = append(trials, tr)
			}
		}
	}
	return trials
}

// aimFloat points a transfer's base register at the window, with any
// alignment, and on the A profile in either byte order.
func (g generator) aimFloat(tg target, tr *trial) {
	const psrBigEndian = 1 << 9
	if !tg.mProfile() && g.IntN(4) == 0 {
		tr.psr |= psrBigEndian
	}
	n := tr.word >> 16 & 15
	if n == 15 {
		return
	}
	if n != 13 {
		tr.r[n] = window + g.Uint32N(64)&^(1<<g.IntN(8)-1)
	}
	if strings.Contains(tr.text(), ":256") { // QEMU checks only 128 bits of this alignment
		tr.r[n] &^= 16
	}
}

func TestFloatInstructionsMatchQEMU(t *testing.T) {
	for _, c := range []struct {
		target
		table string
		each  int
	}{{a7, "vfp", rounds(30, 300)}, {a7, "neon", rounds(8, 60)}, {m4, "vfp", rounds(15, 150)}} {
		t.Run(c.cpu+"/"+c.table, func(t *testing.T) { c.compareTrials(t, c.floatTrials(c.table, c.each), true) })
	}
}

// hardFloat is the target with the options that make the most of VFP and NEON.
func (tg target) hardFloat(options ...string) target {
	soft := func(flag string) bool { return strings.HasPrefix(flag, "-mfloat-abi") }
	tg.flags = slices.Concat(slices.DeleteFunc(slices.Clone(tg.flags), soft),
		[]string{"-mfloat-abi=hard", "-mfp16-format=ieee", "-O3", "-ftree-vectorize", "-fhosted"}, options)
	return tg
}

var hardFloatTargets = []target{
	a7.hardFloat("-marm"),
	a7.hardFloat("-mthumb", "-ffast-math"), // only then does floating point go to NEON
	m4.hardFloat(),
}

func TestNumericalProgramsMatchQEMU(t *testing.T) {
	for _, tg := range hardFloatTargets {
		t.Run(tg.cpu, func(t *testing.T) {
			elf := tg.build(t, "testdata/numerics.c", "-lm")
			compareTranscripts(t, tg.run(t, elf), tg.onQEMU(t, elf))
		})
	}
}

func TestCsmithFloatProgramsMatchQEMU(t *testing.T) {
	compared, programs := 0, rounds(3, 90)
	for round := range programs {
		tg := hardFloatTargets[round%len(hardFloatTargets)]
		options := [][]string{{"--float"}, nil}[round%2]
		if tg.compareCsmith(t, 500+round, options) {
			compared++
		}
	}
	if t.Logf("%d programs", compared); compared < programs*2/3 {
		t.Errorf("only %d programs ended", compared)
	}
}

func TestFloatAccessControlMatchesQEMU(t *testing.T) {
	elf := a7.build(t, "testdata/fpu.c")
	compareTranscripts(t, a7.run(t, elf), a7.onQEMU(t, elf))
}
