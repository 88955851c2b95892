package arm_test

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
)

var branches = regexp.MustCompile(`\bpc\b|^b.* 0x`)

// computes reports whether a trial does nothing but work on registers and flags.
func computes(tr trial) bool {
	text := tr.text()
	if hasPrefix(text, "bf", "sbfx", "ubfx") {
		var low, width int
		_, err := fmt.Sscanf(text[strings.Index(text, "#"):], "#%d, #%d", &low, &width)
		return err == nil && width > 0 && low+width <= 32
	}
	if hasPrefix(text, "mrs", "msr") {
		return strings.HasSuffix(text, "CPSR") || strings.Contains(text, "CPSR_f,")
	}
	return !branches.MatchString(text) && !hasPrefix(text, "bx", "bl", "cb", "tb", "ld", "st", "swp", "push", "pop", "svc", "smc", "udf", "eret", "cps", "yield", "sev")
}

// randomLoop is a raw image of random instructions, with short branches and IT blocks among them.
func (g generator) randomLoop(pool []trial) (code []byte, listing []string) {
	thumb := pool[0].thumb
	emit := func(tr trial) {
		code, listing = binary.LittleEndian.AppendUint32(code, tr.code())[:len(code)+tr.size], append(listing, tr.text())
	}
	if thumb {
		emit(trial{word: 0xfaffffff, size: 4}) // BLX to the next instruction
	}
	start := len(code)
	for range 40 {
		tr, cond := pool[g.IntN(len(pool))], g.Uint32N(14)
		switch kind := g.IntN(8); {
		case kind == 0 && thumb:
			emit(trial{word: 0xd000 | cond<<8 | uint32(tr.size/2-1), size: 2, thumb: true})
		case kind == 0:
			emit(trial{word: cond<<28 | 0x0a000000, size: 4})
		case kind == 1 && thumb:
			emit(trial{word: 0xbf04 | cond<<4 | g.Uint32N(2)<<3, size: 2, thumb: true})
			emit(pool[g.IntN(len(pool))])
		}
		emit(tr)
	}
	if back := uint32(start - len(code)); thumb {
		emit(trial{word: 0xe000 | (back-4)>>1&0x7ff, size: 2, thumb: true})
	} else {
		emit(trial{word: 0xea000000 | (back-8)>>2&0xffffff, size: 4})
	}
	return code, listing
}

// Single trials never run often enough to be compiled. These loops do, and
// give the JIT the chains of partial flag updates that only ARM code has.
func TestEnginesAgreeOnRandomLoops(t *testing.T) {
	g := newGenerator(7)
	for _, tables := range [][]string{{"a32"}, {"thumb16"}, {"thumb16", "thumb32"}} {
		var pool []trial
		for _, table := range tables {
			pool = append(pool, slices.DeleteFunc(a7.integerTrials(table, 8), func(tr trial) bool { return !computes(tr) })...)
		}
		for range rounds(40, 2000) {
			code, listing := g.randomLoop(pool)
			var states [2][][]uint64
			for engine := range states {
				states[engine] = statesAlong(t, emu.Config{Machine: a7.machine, Firmware: emu.File{Name: "loop.bin", Data: code}, RAM: 16 << 20, CPUs: 1, Interpret: engine == 0})
			}
			if !slices.EqualFunc(states[0], states[1], slices.Equal) {
				t.Fatalf("the engines differ on %q", listing)
			}
		}
	}
}

// statesAlong stops a run now and then, and gives the core new values each time.
func statesAlong(t *testing.T, config emu.Config) (states [][]uint64) {
	t.Helper()
	m, err := emu.New(config)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	g := newGenerator(8)
	for range 40 {
		for n := range 13 {
			if err := m.SetRegister(0, n, binary.LittleEndian.AppendUint32(nil, g.value())); err != nil {
				t.Fatal(err)
			}
		}
		if stop := m.Run(t.Context(), m.Position()+100+g.Uint64N(200)); stop.Kind != emu.Reached {
			t.Fatalf("the loop ended with %+v", stop)
		}
		states = append(states, slices.Clone(m.View().State(0).Words))
	}
	return states
}
