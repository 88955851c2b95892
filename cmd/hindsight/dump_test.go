package main

import (
	"encoding/json"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

type dumpedAccess struct {
	Addr, Value string
	Size        uint8
}

type dumpedStep struct {
	Position      uint64
	CPU           int
	PC            string
	Regs          map[string]string
	Reads, Writes []dumpedAccess
}

func registerValues(view arch.View, cpu int) map[string]string {
	values, state := map[string]string{}, view.State(cpu)
	for n, register := range state.Layout.Registers {
		if register.Name != "" && register.Name != view.Arch().PC {
			value, _ := new(big.Int).SetString(listing.Digits(state, n), 16)
			values[register.Name] = fmt.Sprintf("%#x", value)
		}
	}
	return values
}

// The dump comes from the file alone. The live machine is stepped beside it, and
// must change the same registers and make the same accesses.
func TestDumpMatchesTheLiveMachine(t *testing.T) {
	const steps = 3000
	for name := range demos {
		firmware, path := filepath.Join("demos", name, "demo.elf"), filepath.Join(t.TempDir(), "run.hind")
		expectStatus(t, 124, "record", firmware, "-o", path, "--max-instructions", fmt.Sprint(steps))
		lines := slices.Collect(strings.Lines(expectStatus(t, 0, "dump", path, "--json")))
		if len(lines) != steps {
			t.Fatalf("%s: %d lines", name, len(lines))
		}
		m, err := emu.New(emu.Config{Firmware: emutest.File(t, firmware), Interpret: true})
		require(t, err)
		defer m.Close()
		for _, line := range lines {
			var dumped dumpedStep
			require(t, json.Unmarshal([]byte(line), &dumped))
			if problem := stepBeside(t, m, dumped); problem != "" {
				t.Fatalf("%s: %s in\n%s", name, problem, line)
			}
		}
	}
}

func stepBeside(t *testing.T, m *emu.Machine, dumped dumpedStep) (problem string) {
	view := m.View()
	if pc := fmt.Sprintf("%#x", view.State(0).Header().PC); dumped.Position != m.Position() || dumped.PC != pc {
		return fmt.Sprintf("the machine is at %s, position %d", pc, m.Position())
	}
	before := registerValues(view, 0)
	var trace engine.Trace
	view.Engine.SetTrace(&trace)
	m.Run(t.Context(), m.Position()+1)
	for name, value := range registerValues(view, 0) {
		if got, listed := dumped.Regs[name]; got != value && (listed || value != before[name]) {
			return fmt.Sprintf("%s became %s", name, value)
		}
	}
	accesses := map[bool][]dumpedAccess{}
	for _, a := range trace.Accesses {
		accesses[a.Write] = append(accesses[a.Write], dumpedAccess{fmt.Sprintf("%#x", a.Virt), fmt.Sprintf("%#x", a.Value), a.Size})
	}
	if !slices.Equal(accesses[false], dumped.Reads) || !slices.Equal(accesses[true], dumped.Writes) {
		return fmt.Sprintf("it read %v and wrote %v", accesses[false], accesses[true])
	}
	return ""
}
