package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/why"
)

var races = []struct {
	program, board string
	cpus           int
}{
	{"cpu-race", "arm", 4}, {"cpu-race", "x86", 2},
	{"handler-race", "arm", 4}, {"handler-race", "cortex-m", 1}, {"handler-race", "sh3", 1}, {"handler-race", "x86", 1},
}

func TestHuntFindsRacesThatSeedZeroMisses(t *testing.T) {
	for _, race := range races {
		t.Run(race.program+"/"+race.board, func(t *testing.T) {
			levels := bugBoards[race.board].levels
			level, machine := levels[len(levels)-1], []string{"--cpus", fmt.Sprint(race.cpus), "--max-instructions", "10M"}
			firmware, kept := buildBug(t, race.program, race.board, level)
			hunt := func(status int, firmware, seeds string) string {
				return expectStatus(t, status, append([]string{"hunt", firmware, "-o", kept, "--seeds", seeds}, machine...)...)
			}
			hunt(0, firmware, "0")
			if _, err := os.Stat(kept); err == nil {
				t.Error("a passing run was written")
			}
			output := hunt(statusFound, firmware, "0..99")
			t.Log(output)
			expectBlame(t, kept, why.LostUpdate)

			caught := verifiedInfo(t, kept)
			if caught.Seed > 1 {
				hunt(0, firmware, fmt.Sprintf("1..%d", caught.Seed-1))
			}
			repeat := strings.Fields(regexp.MustCompile(`Repeat: hindsight (.*)`).FindStringSubmatch(output)[1])
			again := filepath.Join(t.TempDir(), "again.hind")
			expectStatus(t, 1, append(repeat, "-o", again, "--engine", "interp")...)
			expectStatus(t, 0, "diff", kept, again)

			fixed, _ := buildBug(t, race.program, race.board, level, "-DFIXED")
			if output := hunt(0, fixed, fmt.Sprintf("0..%d", rounds(19, 499))); !strings.Contains(output, "No failure") {
				t.Error(output)
			}
		})
	}
}

// A seeded run must not depend on the engine, the recorder, a debugger's
// watches, the slicing of Run, or a branch.
func TestSeededRunsAreRepeatable(t *testing.T) {
	for _, race := range races {
		t.Run(race.program+"/"+race.board, func(t *testing.T) {
			firmware, _ := buildBug(t, race.program, race.board, "-O0", "-DEACH=40", "-DROUNDS=50")
			for seed := range uint64(rounds(1, 20)) {
				config := emu.Config{Firmware: emutest.File(t, firmware), CPUs: race.cpus, Seed: seed + 1}
				plain := emutest.Run(t, config, 1<<24).Machine
				want := fingerprint(plain)

				config.Interpret = true
				sliced := emutest.Run(t, config, 0).Machine
				sliced.View().Engine.SetWatches([]engine.Watch{{Size: 1 << 62, Write: true}})
				for sliced.Run(t.Context(), sliced.Position()+1+sliced.Position()%97).Kind < emu.Exited {
					continue
				}
				if got := fingerprint(sliced); got != want {
					t.Errorf("seed %d, interpreted in slices: %s, want %s", config.Seed, got, want)
				}

				config.Interpret = false
				if got := finishFromBranch(t, config, plain.Position()*2/3); got != want {
					t.Errorf("seed %d, on a branch: %s, want %s", config.Seed, got, want)
				}
			}
		})
	}
}

func fingerprint(m *emu.Machine) string {
	snapshot, _ := m.View().Engine.EndSegment(func(engine.Page) {})
	return fmt.Sprintf("state %x at position %d", snapshot.Hash(), snapshot.Position)
}

// finishFromBranch branches some way after a checkpoint, which must hold all
// that the scheduler has learned.
func finishFromBranch(t *testing.T, config emu.Config, position uint64) string {
	recorder, err := record.New(record.Options{Machine: config})
	require(t, err)
	defer recorder.Close()
	recorder.Machine().Run(t.Context(), position/2)
	require(t, recorder.Sync())
	recorder.Machine().Run(t.Context(), position+100)
	recording, err := recorder.Recording()
	require(t, err)
	cursor, err := recording.NewCursor(replay.Options{})
	require(t, err)
	defer cursor.Close()
	require(t, cursor.Seek(position))
	branch, err := record.Branch(cursor, emu.Config{})
	require(t, err)
	defer branch.Close()
	branch.Machine().Run(t.Context(), 1<<24)
	return fingerprint(branch.Machine())
}
