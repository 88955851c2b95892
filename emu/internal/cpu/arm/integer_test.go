package arm_test

import (
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/arm"
)

// A generator makes random trials.
type generator struct{ *rand.Rand }

func newGenerator(seed uint64) generator { return generator{rand.New(rand.NewPCG(seed, 0))} }

// value favours the numbers at which carries, shifts and saturation change.
func (g generator) value() uint32 {
	edges := []uint32{0, 1, 0x7f, 0x80, 0xff, 0x7fff, 0x8000, 0xffff}
	switch edge := func() uint32 { return edges[g.IntN(len(edges))] }; g.IntN(8) {
	case 0:
		return edge()<<16 | edge()
	case 1:
		return g.Uint32N(40)
	case 2:
		return -g.Uint32N(40)
	case 3:
		return 1<<g.IntN(32) - g.Uint32N(2)
	}
	return g.Uint32()
}

// instance is a random instruction of a row, with random registers and flags.
// Thumb instructions are sometimes the last of an IT block.
func (g generator) instance(e arm.Encoding, thumb bool) trial {
	free := g.Uint32()
	if g.IntN(2) == 0 {
		free &^= (e.FieldMask('i') | e.FieldMask('j')) & (g.Uint32() | g.Uint32())
	}
	tr := trial{word: e.Value | free&^e.Mask, thumb: thumb, size: e.Size, psr: g.Uint32() & psrFlags, row: e.Pattern}
	if e.Size == 2 {
		tr.word &= 0xffff
	}
	if !thumb && e.Mask>>28 == 0 && (tr.word>>28 == 0xf || g.IntN(3) != 0) {
		tr.word = 0xe<<28 | tr.word&(1<<28-1)
	}
	if thumb && g.IntN(4) == 0 {
		tr.psr |= (g.Uint32N(14)<<2 | 2) << 10
	}
	for n := range tr.r {
		tr.r[n] = g.value()
	}
	tr.r[13] = window + 4*g.Uint32N(16)
	return tr
}

// aim points a transfer's base register at the window, and makes its index small.
func (g generator) aim(tr *trial, e arm.Encoding) {
	if m, ok := e.Field(tr.word, 'm'); ok && m < 13 || m == 14 {
		tr.r[m] = g.Uint32N(32)
	}
	if n, ok := e.Field(tr.word, 'n'); ok && n < 13 || n == 14 {
		tr.r[n] = window + 8*g.Uint32N(8)
		if g.IntN(4) == 0 {
			tr.r[n] += g.Uint32N(8)
		}
	}
}

func (tr trial) text() string { return strings.Split(tr.String(), `"`)[1] }

func hasPrefix(text string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(text, prefix) {
			return true
		}
	}
	return false
}

// predictable reports whether the architecture says what a trial does, and it ends.
func (tg target) predictable(tr trial, e arm.Encoding) bool {
	text, field := tr.text(), func(name byte) uint32 {
		if v, ok := e.Field(tr.word, name); ok {
			return v
		}
		return 1<<16 + uint32(name)
	}
	is := func(register uint32, names string) bool {
		return strings.ContainsFunc(names, func(name rune) bool { return field(byte(name)) == register })
	}
	inIT, transfers := tr.psr&0xfc00 != 0, hasPrefix(text, "ld", "st", "push", "pop", "swp")
	writesBack := field('W') == 1 || field('P') == 0
	switch {
	case hasPrefix(text, "wfi", "bkpt") && (tg.mProfile() || text[0] == 'w'),
		hasPrefix(text, "wfe", "svc 171", "it", "setend", "mrc", "mcr", "mrrc", "hvc", "bxj", "srs", "rfe"):
		return false
	case tg.cpu == m3.cpu && hasPrefix(text, "ssat16", "usat16"): // QEMU's M3 has them
		return false
	case hasPrefix(text, ".inst", "v", "f"): // a bit that should be 0 or 1 is not, or it is for the FPU
		return false
	case hasPrefix(text, "ldrb", "ldrh", "ldrs") && field('t') > 15, field('P') == 0 && field('W') == 1 && field('r') > 0xffff && !tr.thumb:
		return false
	case hasPrefix(text, "strex") && field('n') < 15 && tr.r[field('n')]%8 != 0: // QEMU checks the monitor before the alignment
		return false
	case inIT && hasPrefix(text, "cb", "cps", "bkpt") || inIT && field('c') < 16:
		return false
	case e.FieldMask('r') > 0xff || hasPrefix(text, "ldm", "stm", "push", "pop"):
		list := field('r')
		return bits.OnesCount32(list) > 1 && field('n') != 15 && field('S') != 1 && !(writesBack && list>>field('n')&1 != 0) &&
			!(tr.thumb && (list>>13&1 != 0 || list>>15 != 0 && (field('r')>>14 == 3 || text[0] == 's' || text[1] == 'u')))
	case tr.thumb && tr.size == 4 && is(13, "dmsatu"), tg.mProfile() && is(13, "d") && field('n') != 13,
		tg.mProfile() && is(13, "n") && transfers && writesBack && field('i') > 64:
		return false
	case transfers:
		double := hasPrefix(text, "ldrd", "strd", "ldrexd", "strexd")
		second := field('u')
		if double && second > 15 {
			second = field('t') + 1
		}
		return !is(15, "mdu") && second != 15 && second != field('t') && field('m') != field('n') &&
			!(double && (is(field('m'), "t") || second == field('m'))) &&
			!(is(15, "t") && (field('z') != 2 || field('T') == 1 || field('L') > 1 || tr.thumb && field('L') == 0)) &&
			!(is(15, "n") && (writesBack || field('L') != 1 || tr.thumb && double && field('W') == 1)) &&
			!(writesBack && (field('n') == field('t') || field('n') == second)) &&
			!(hasPrefix(text, "strex", "swp") && (is(field('d'), "tn") || field('d') == second || is(field('n'), "tm")))
	case is(15, "dnmsa"):
		return pcAllowed(tr, e, text, field)
	}
	return field('a') != field('d') || !strings.Contains(text[:6], "l")
}

// pcAllowed is predictable for an instruction, other than a transfer, that names the PC.
func pcAllowed(tr trial, e arm.Encoding, text string, field func(byte) uint32) bool {
	onlyN := field('d') != 15 && field('m') != 15 && field('s') != 15
	switch {
	case hasPrefix(text, "sxt", "uxt", "bfc", "usad8", "addw", "subw", "add r", "mov", "mvn") && onlyN && field('s') > 15:
		return true
	case tr.size == 2:
		return !hasPrefix(text, "blx", "cmp") && (field('d') != 15 || field('m') != 15)
	case tr.thumb:
		return hasPrefix(text, "cmp", "cmn", "tst", "teq") && field('n') != 15 && field('m') != 15
	}
	return strings.Contains(e.Pattern, "oooS") && field('s') > 15 && (field('d') != 15 || field('S') == 0)
}

// integerTrials has some instances of each row of a table.
func (tg target) integerTrials(table string, each int) []trial {
	g, rows := newGenerator(uint64(len(table))), arm.Tables(tg.cpu)[table]
	var trials []trial
	for _, e := range rows {
		// Rows that stand for many operations get more.
		wanted := each << bits.OnesCount32(e.FieldMask('o')|e.FieldMask('p')&^0xf00|e.FieldMask('y')) >> bits.OnesCount32(e.FieldMask('y')&1)
		for tries := 0; wanted > 0 && tries < 200*each; tries++ {
			tr := g.instance(e, strings.HasPrefix(table, "thumb"))
			if found, _ := rows.Find(tr.word); found.Pattern != e.Pattern {
				continue
			}
			if hasPrefix(tr.text(), "ld", "st", "swp", "tb") {
				g.aim(&tr, e)
			}
			if tg.predictable(tr, e) && !loops(tr) {
				trials = append(trials, tr)
				wanted--
			}
		}
	}
	return trials
}

// loops reports whether a trial branches to itself, or to just before or into itself.
func loops(tr trial) bool {
	for _, target := range []string{" 0x0", " 0x2", " 0xfffffffe"} {
		if strings.HasSuffix(tr.text(), target) {
			return true
		}
	}
	return false
}

func TestIntegerInstructionsMatchQEMU(t *testing.T) {
	for _, c := range []struct {
		target
		tables []string
	}{
		{a7, []string{"a32", "unconditional"}}, {a7, []string{"thumb16", "thumb32"}},
		{m3, []string{"thumb16", "thumb32"}}, {m4, []string{"thumb16", "thumb32"}},
	} {
		t.Run(c.cpu+"/"+c.tables[0], func(t *testing.T) {
			var trials []trial
			for _, table := range c.tables {
				trials = append(trials, c.integerTrials(table, rounds(8, 100))...)
			}
			c.compareTrials(t, trials, false)
		})
	}
}
