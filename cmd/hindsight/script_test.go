package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this test binary on the PATH as "hindsight", for scripts and
// for tests that start it with os/exec.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"hindsight": main})
}

// TestScripts runs testdata/script. $DEMOS is the folder of the demo firmware,
// and $TESTDATA is testdata.
func TestScripts(t *testing.T) {
	here, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("DEMOS", filepath.Join(here, "demos"))
			env.Setenv("TESTDATA", filepath.Join(here, "testdata"))
			return nil
		},
		Condition: scriptCondition,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status":    scriptStatus,
			"scenarios": scriptScenarios,
			"refused":   scriptRefused,
		},
	})
}

// scriptStatus is "status N PROGRAM ARGS...": exec, expecting that exit status.
func scriptStatus(ts *testscript.TestScript, _ bool, args []string) {
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}

// scriptCondition knows [long], and [missing:TOOL] for "[missing:TOOL] skip".
// In CI a missing tool is a failure.
func scriptCondition(condition string) (bool, error) {
	if condition == "long" {
		return os.Getenv("HINDSIGHT_LONG") != "", nil
	}
	tool, ok := strings.CutPrefix(condition, "missing:")
	if !ok {
		return false, errors.New("unknown condition")
	}
	_, err := exec.LookPath(tool)
	if os.Getenv("CI") != "" {
		return false, err
	}
	return err != nil, nil
}

// scriptRefused is "refused REGEX ARGS...": hindsight must print one line that
// matches, and nothing else, and exit with status 125.
func scriptRefused(ts *testscript.TestScript, _ bool, args []string) {
	scriptStatus(ts, false, append([]string{"125", "hindsight"}, args[1:]...))
	line := regexp.MustCompile(`\Ahindsight: .*` + args[0] + `.*\n\z`)
	if !line.MatchString(ts.ReadFile("stderr")) || ts.ReadFile("stdout") != "" {
		ts.Fatalf("want only a line that matches %s", line)
	}
}
