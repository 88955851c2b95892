package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

const sh3Programs = "../../emu/internal/cpu/sh3/testdata"

var sh3Registers = []string{"pc", "sr", "spc", "ssr", "pr", "vbr", "r0", "r1", "r8", "r15", "r1b0", "r1b1"}

// TestSH3SystemProgramsStepBackward has gdb go from the end of each of the CPU's own tests to its
// start, an instruction at a time, and compares what it sees with a live machine's steps.
func TestSH3SystemProgramsStepBackward(t *testing.T) {
	emutest.Tool(t, "gdb-multiarch")
	sources, _ := filepath.Glob(sh3Programs + "/*.s")
	if len(sources) == 0 {
		t.Fatal("no programs")
	}
	for _, source := range sources {
		for endian, emulation := range map[string]string{"little": "shlelf", "big": "shelf"} {
			t.Run(filepath.Base(source)+"/"+endian, func(t *testing.T) {
				t.Parallel()
				program := filepath.Join(t.TempDir(), strings.TrimSuffix(filepath.Base(source), ".s"))
				emutest.Command(t, "sh-elf-as", "--"+endian, "--isa=sh3", "--defsym", "STUB=0", "-I", sh3Programs, source, "-o", program+".o")
				// Given symbols, gdb would search the whole program for a prologue at each step.
				emutest.Command(t, "sh-elf-ld", "-m", emulation, "-s", "-e", "_start", "-Ttext=0x8c010000", program+".o", "-o", program)
				want := sh3StatesForward(t, program)
				slices.Reverse(want)
				got := sh3StatesBackward(t, program, len(want))
				for i := range want {
					if i >= len(got) || got[i] != want[i] {
						t.Fatalf("%d steps back, %s are\n%s, but gdb shows\n%s", i+1, sh3Registers, want[i], got[i:min(i+1, len(got))])
					}
				}
			})
		}
	}
}

const sh3Input = "typed\r\n"

func sh3StatesForward(t *testing.T, program string) (states []string) {
	m := emutest.Run(t, emu.Config{Firmware: emutest.File(t, program), Input: emu.NewInput(strings.NewReader(sh3Input))}, 0).Machine
	for {
		line, state := "state", m.View().State(0)
		for _, name := range sh3Registers {
			line += fmt.Sprintf(" %x", state.Value(state.Layout.Register(name)))
		}
		states = append(states, line)
		if stop := m.Run(t.Context(), m.Position()+1); stop.Kind != emu.Reached {
			return states
		}
	}
}

func sh3StatesBackward(t *testing.T, program string, steps int) []string {
	record := exec.CommandContext(t.Context(), "hindsight", "record", program, "-o", program+".hind")
	record.Stdin = strings.NewReader(sh3Input)
	if output, err := record.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	script := fmt.Sprintf("monitor step-irq on\ngoto end\n%s", strings.Repeat(
		"reverse-stepi\nprintf \"state"+strings.Repeat(" %x", len(sh3Registers))+"\\n\", $"+strings.Join(sh3Registers, ", $")+"\n", steps))
	if err := os.WriteFile(program+".gdb", []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	output := emutest.Command(t, "hindsight", "gdb", program+".hind", "--", "-batch", "-x", program+".gdb")
	return regexp.MustCompile(`(?m)^state .*`).FindAllString(string(output), -1)
}
