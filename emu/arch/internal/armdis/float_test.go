package armdis

import (
	"encoding/binary"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// floatSamples returns instances of each row, most of them with even
// registers, so that the Q forms are legal, and random words around them.
func floatSamples() []uint32 {
	rng := rand.New(rand.NewPCG(5, 6))
	words := samples(tables().float, 100)
	for i := range words {
		switch i % 4 {
		case 0:
			words[i] ^= 1 << rng.IntN(25)
		case 1, 2:
			words[i] &^= 1<<16 | 1<<12 | 1
		}
	}
	return words
}

var (
	// notInARMv7 matches what objdump rejects, or knows from a later architecture.
	notInARMv7 = regexp.MustCompile(`(?i)undef|invalid|v(ld|st)r.16|unpredictable|illegal|overflow|impl def|bad align|mvfr2|fpcxt|vpr|p0|nzcvqc|^[^vf]|^$|` +
		`^(vrint|vcvt[anpm]\.|vjcvt|vm..nm|vqrdml|vsel|vins|vmovx|vl[ls][dt]m|vscclrm)|bf16|\.f16\s|\.p64|f16.[suf](16|64)|[su]16.f16|f64.f16|[su]32.f16|f16.[su]32`)
	// lenient matches the forms in which objdump overlooks bits that should be zero.
	lenient      = regexp.MustCompile(`^([vf](ld|st)m|vpush|vpop)|^vmull.p8|^vcmp.*#0.0|^(vmov|vdup).*\b(r\d+|sp|lr|pc)\b`)
	encodedFloat = regexp.MustCompile(`#\d+\s+@ 0x\w+\s+(\S+)$`)
)

func compareFloatWithObjdump(t *testing.T, code []byte, thumb bool) {
	theirs := objdump(t, code, thumb)
	compared, failures := 0, 0
	for pc := uint32(0); int(pc) < len(code) && failures < 40; pc += 4 {
		want := theirs[pc]
		if notInARMv7.MatchString(want) {
			continue
		}
		if m := encodedFloat.FindStringSubmatch(want); m != nil && strings.HasPrefix(want, "vmov") {
			value, _ := strconv.ParseFloat(m[1], 64)
			want = strings.Replace(want, m[0], "#"+strconv.FormatFloat(value, 'g', -1, 64), 1)
		}
		ours, _ := Disassemble(code[pc:], pc, thumb, 0)
		if strings.HasPrefix(ours, ".inst") && lenient.MatchString(want) {
			continue
		}
		compared++
		if normal(ours) != normal(want) {
			t.Errorf("% x: got %q, objdump says %q", code[pc:pc+4], ours, want)
			failures++
		}
	}
	if compared < len(theirs)/2 {
		t.Errorf("only %d of %d instructions were compared", compared, len(theirs))
	}
}

func TestA32FloatMatchesObjdump(t *testing.T) {
	var code []byte
	for _, word := range floatSamples() {
		code = binary.LittleEndian.AppendUint32(code, word)
	}
	compareFloatWithObjdump(t, code, false)
}

func TestThumbFloatMatchesObjdump(t *testing.T) {
	var code []byte
	for _, word := range floatSamples() {
		switch word >> 24 {
		case 0xf2, 0xf3:
			word = 0xef000000 | word&(1<<24)<<4 | word&0xffffff
		case 0xf4, 0xf5:
			word = 0xf9000000 | word&0xffffff
		default:
			word = 0xe0000000 | word&0xfffffff
		}
		code = binary.LittleEndian.AppendUint32(code, word<<16|word>>16)
	}
	compareFloatWithObjdump(t, code, true)
}
