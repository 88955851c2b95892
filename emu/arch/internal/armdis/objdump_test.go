package armdis

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// samples returns random instances of each encoding of a table.
func samples(table []encoding, each int) []uint32 {
	rng := rand.New(rand.NewPCG(1, 2))
	var words []uint32
	for _, e := range table {
		for range each {
			word := e.value | rng.Uint32()&^e.mask
			if e.layout[0] == 'c' && word>>28 == unconditional {
				word &^= 1 << 28
			}
			words = append(words, word)
		}
	}
	return words
}

// objdump returns the text of the instruction at each address of code.
func objdump(t *testing.T, code []byte, thumb bool) map[uint32]string {
	t.Helper()
	// Package emutest, which says this for other tests, imports this one.
	if _, err := exec.LookPath("arm-none-eabi-objdump"); err != nil && os.Getenv("CI") == "" {
		t.Skip("arm-none-eabi-objdump is not installed; `make test` installs it")
	}
	path := filepath.Join(t.TempDir(), "code")
	if err := os.WriteFile(path, code, 0o600); err != nil {
		t.Fatal(err)
	}
	options := "reg-names-std"
	if thumb {
		options += ",force-thumb"
	}
	out, err := exec.Command("arm-none-eabi-objdump", "-Dz", "-b", "binary", "-m", "armv8-a", "-M", options, path).Output()
	if err != nil {
		t.Fatal(err)
	}
	texts := map[uint32]string{}
	for line := range strings.Lines(string(out)) {
		if columns := strings.SplitN(line, "\t", 3); len(columns) == 3 {
			addr, _ := strconv.ParseUint(strings.Trim(columns[0], " :"), 16, 32)
			texts[uint32(addr)] = strings.TrimSpace(columns[2])
		}
	}
	return texts
}

// spellings remove the differences that carry no meaning.
var spellings = []struct {
	pattern *regexp.Regexp
	with    string
}{
	{regexp.MustCompile(`\s*[@;].*`), ""},
	{regexp.MustCompile(`\s+`), " "},
	{regexp.MustCompile(`\.w\b`), ""},
	{regexp.MustCompile(`0x0+([0-9a-f])`), "0x$1"},
	{regexp.MustCompile(`, #-?0\]!?`), "]"},
	{regexp.MustCompile(`,#`), ", #"},
	{regexp.MustCompile(`^(ldm|stm)ia`), "$1"},
	{regexp.MustCompile(`^stmdb sp!,`), "push"},
	{regexp.MustCompile(`^ldm sp!,`), "pop"},
	{regexp.MustCompile(`^(nop\w*) \{0\}`), "$1"},
	{regexp.MustCompile(`^((?:ldrd|strd|ldrexd)\w* \w+|strexd\w* \w+, \w+), \w+, \[`), "$1, ["},
	{regexp.MustCompile(`\br14\b`), "lr"},
	{regexp.MustCompile(`\br13\b`), "sp"},
	{regexp.MustCompile(`\br15\b`), "pc"},
}

func normal(text string) string {
	text = strings.ToLower(text)
	for _, s := range spellings {
		text = s.pattern.ReplaceAllString(text, s.with)
	}
	return strings.TrimSpace(text)
}

// notComparable matches objdump's words for encodings that ARMv7 does not define or that
// came later, and the forms in which it mistakes a literal for an indexed address.
var notComparable = regexp.MustCompile(`(?i)unpredictable|undef|invalid|illegal|bad align|\?|<und>|^(sevl|csdb|esb|p?ssbb|dfb|hlt|b(l)?xns|ttt?|tta|sg|bxaut|autg|pacg)|^[di][sm]b|unknown|splim|#42949672\d\d$|^(ldr\w*t|pldw|ldr[dhs]|str[dh])\S*\s.*\[pc`)

func compareWithObjdump(t *testing.T, code []byte, thumb bool) {
	t.Helper()
	theirs := objdump(t, code, thumb)
	var it uint8
	compared, failures := 0, 0
	for pc := uint32(0); int(pc) < len(code) && failures < 20; {
		ours, n := Disassemble(code[pc:], pc, thumb, it)
		if it = it&0xe0 | it<<1&0x1f; it&0xf == 0 {
			it = 0
		}
		if thumb && n == 2 && code[pc+1] == 0xbf && code[pc]&0xf != 0 {
			it = code[pc]
		}
		want := theirs[pc]
		if !strings.HasPrefix(ours, ".inst") && !notComparable.MatchString(want) {
			compared++
			if normal(ours) != normal(want) {
				t.Errorf("% x: got %q, objdump says %q", code[pc:int(pc)+n], ours, want)
				failures++
			}
		}
		pc += uint32(n)
	}
	if compared < len(theirs)/2 {
		t.Errorf("only %d of %d instructions were compared", compared, len(theirs))
	}
}

func TestA32MatchesObjdump(t *testing.T) {
	var code []byte
	for _, word := range append(samples(tables().conditional, 40), samples(tables().unconditional, 40)...) {
		code = binary.LittleEndian.AppendUint32(code, word)
	}
	compareWithObjdump(t, code, false)
}

func TestThumb16MatchesObjdump(t *testing.T) {
	var code []byte
	for _, word := range samples(tables().thumb16, 100) {
		code = binary.LittleEndian.AppendUint16(code, uint16(word))
	}
	compareWithObjdump(t, code, true)
}

func TestThumb32MatchesObjdump(t *testing.T) {
	var code []byte
	for _, word := range samples(tables().thumb32, 40) {
		code = binary.LittleEndian.AppendUint32(code, word<<16|word>>16)
	}
	compareWithObjdump(t, code, true)
}

func TestAnyBytesGiveText(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 100_000 {
		code := binary.LittleEndian.AppendUint32(nil, rng.Uint32())
		if text, n := Disassemble(code, 0, i%2 == 0, uint8(i>>1)); text == "" || n == 0 {
			t.Fatalf("% x: text %q, length %d", code, text, n)
		}
	}
	if _, n := Disassemble([]byte{0, 0xf0}, 0, true, 0); n != 0 {
		t.Errorf("half of an instruction has length %d", n)
	}
}
