package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// fibonacciCalls is how often covered.c calls that function.
const fibonacciCalls = 465

func TestExports(t *testing.T) {
	for board := range bugBoards {
		t.Run(board, func(t *testing.T) {
			firmware, recording := buildBug(t, "covered", board, "-O0")
			expectStatus(t, 0, "record", firmware, "-o", recording)
			total := verifiedInfo(t, recording).Instructions
			t.Run("lcov", func(t *testing.T) { checkCoverage(t, recording) })
			t.Run("pprof", func(t *testing.T) { checkProfile(t, recording, total) })
			t.Run("perfetto", func(t *testing.T) {
				begun := balancedSlices(t, recording)
				if begun["main"] != 1 || begun["main fibonacci"] != 1 || begun["main classify"] != 10 || begun["fibonacci fibonacci"] != fibonacciCalls-1 {
					t.Errorf("wrong calls: %v", begun)
				}
				if begun["exception"] == 0 || begun["tick"] != begun["exception"]+1 {
					t.Errorf("want a tick in each interrupt, and one more: %v", begun)
				}
				if late := balancedSlices(t, recording, "--from", fmt.Sprint(total/2), "--to", fmt.Sprint(total/2+999)); late["main fibonacci"] != 1 {
					t.Errorf("a late start lacks the callers: %v", late)
				}
			})
		})
	}
}

// balancedSlices counts slices by name, by caller and name, and by category.
func balancedSlices(t *testing.T, recording string, flags ...string) map[string]int {
	var trace struct {
		TraceEvents []struct {
			Ph, Name, Cat string
			Tid, Ts       uint64
		}
	}
	require(t, json.Unmarshal([]byte(expectStatus(t, 0, append([]string{"export", recording, "--format", "perfetto", "-o", "-"}, flags...)...)), &trace))
	begun, open, now := map[string]int{}, map[uint64][]string{}, map[uint64]uint64{}
	for _, e := range trace.TraceEvents {
		stack := open[e.Tid]
		switch {
		case e.Ph != "B" && e.Ph != "E":
			continue
		case e.Ts < now[e.Tid], e.Ph == "E" && len(stack) == 0:
			t.Fatalf("%+v is out of order", e)
		case e.Ph == "E":
			open[e.Tid] = stack[:len(stack)-1]
		default:
			if len(stack) > 0 {
				begun[stack[len(stack)-1]+" "+e.Name]++
			}
			begun[e.Name]++
			begun[e.Cat]++
			open[e.Tid] = append(stack, e.Name)
		}
		now[e.Tid] = e.Ts
	}
	for track, stack := range open {
		if len(stack) > 0 {
			t.Errorf("track %d never ends %v", track, stack)
		}
	}
	return begun
}

func checkProfile(t *testing.T, recording string, total uint64) {
	path := filepath.Join(t.TempDir(), "run.pprof")
	expectStatus(t, 0, "export", recording, "--format", "pprof", "-o", path)
	report := string(emutest.Command(t, "go", "tool", "pprof", "-peek", "^classify$", "-nodefraction", "0", path))
	for _, want := range []string{fmt.Sprintf(`of %d total`, total), `100% \| +main\n.*\| classify\n`} {
		if !regexp.MustCompile(want).MatchString(report) {
			t.Errorf("want %s in\n%s", want, report)
		}
	}
}

func checkCoverage(t *testing.T, recording string) {
	dir := t.TempDir()
	path := filepath.Join(dir, "run.info")
	expectStatus(t, 0, "export", recording, "--format", "lcov", "-o", path)
	emutest.Command(t, "genhtml", "-q", "-o", filepath.Join(dir, "html"), path)
	whole, err := os.ReadFile(path)
	require(t, err)
	_, ours, _ := strings.Cut(string(whole), "covered.c\n")
	ours, _, _ = strings.Cut(ours, "end_of_record")
	for _, want := range []string{fmt.Sprintf("FNDA:%d,fibonacci\n", fibonacciCalls), "FNDA:0,never\n", "FNF:5\nFNH:4\n"} {
		if !strings.Contains(ours, want) {
			t.Errorf("want %q in\n%s", want, ours)
		}
	}

	host, timer := filepath.Join(dir, "host"), filepath.Join(dir, "timer.c")
	require(t, os.WriteFile(timer, []byte("void start_timer(unsigned steps) {}\n"), 0o666))
	emutest.Command(t, "gcc", "--coverage", "-O0", "testdata/bugs/covered.c", timer, "-o", host)
	emutest.Command(t, host)
	listing := emutest.Command(t, "gcov", "--stdout", host+"-covered.gcda")
	lines := regexp.MustCompile(`(?m)^ *(\d+\*?|#####): *(\d+):(.*)`).FindAllStringSubmatch(string(listing), -1)
	if len(lines) < 25 {
		t.Fatalf("gcov says only\n%s", listing)
	}
	for _, line := range lines {
		count, _ := strconv.Atoi(strings.TrimSuffix(line[1], "*"))
		// gcov also counts labels and the heads of functions, which have no code.
		if found := regexp.MustCompile(`DA:` + line[2] + `,(\d+)`).FindStringSubmatch(ours); found == nil {
			if !regexp.MustCompile(`:$|^\w`).MatchString(line[3]) {
				t.Errorf("we lack line %s: %s", line[2], line[3])
			}
		} else if (found[1] != "0") != (count > 0) {
			t.Errorf("line %s: we count %s, and gcov %d", line[2], found[1], count)
		}
	}
}
