package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/replay/why"
)

// A bugBoard builds the programs of testdata/bugs for one architecture.
type bugBoard struct {
	compiler, flags string
	levels          []string
}

var bugBoards = map[string]bugBoard{
	"arm":      {"arm-none-eabi-gcc", "-mcpu=cortex-a7 -Wl,--defsym=base=0x8000", []string{"-O0", "-O2"}},
	"cortex-m": {"arm-none-eabi-gcc", "-mcpu=cortex-m3 -mthumb -Wl,--defsym=base=0", []string{"-O0", "-Os"}},
	// This compiler drops comparisons when it optimises.
	"sh3": {"sh4-linux-gnu-gcc", "-m4-nofpu -Wa,--isa=sh3 -Wl,--defsym=base=0x8c010000", []string{"-O0"}},
	"x86": {
		"x86_64-linux-gnu-gcc",
		"-no-pie -mno-red-zone -mgeneral-regs-only -fcf-protection=none -fno-asynchronous-unwind-tables -Wl,--defsym=base=0x100000",
		[]string{"-O0", "-O2"},
	},
}

// buildBug returns the path of the program, and one for its recording.
func buildBug(t *testing.T, program, board string, flags ...string) (firmware, recording string) {
	t.Helper()
	const common = "-g -ffreestanding -fno-pie -fno-stack-protector -fno-toplevel-reorder -nostdlib -static " +
		"-T testdata/bugs/board/link.ld -Wl,--build-id=none,--no-warn-rwx-segments,-z,noexecstack,-n "
	dir := t.TempDir()
	firmware = filepath.Join(dir, program+".elf")
	emutest.Command(t, bugBoards[board].compiler, slices.Concat(strings.Fields(common+bugBoards[board].flags),
		[]string{"testdata/bugs/board/" + board + ".S", "testdata/bugs/" + program + ".c", "-o", firmware}, flags)...)
	return firmware, filepath.Join(dir, "run.hind")
}

// askWhy also gives the answer as text, for a test's message.
func askWhy(t *testing.T, args ...string) (e why.Explanation, text string) {
	t.Helper()
	args = append([]string{"why"}, args...)
	require(t, json.Unmarshal([]byte(expectStatus(t, 0, append(args, "--json")...)), &e))
	return e, expectStatus(t, 0, args...)
}

// expectBlame checks that why finds a kind of cause, on the line that its source marks.
func expectBlame(t *testing.T, recording string, kind why.Kind) {
	t.Helper()
	e, text := askWhy(t, recording)
	t.Log(text)
	if e.Cause.Kind != kind || len(e.Cause.Steps) == 0 {
		t.Fatalf("the cause is %s, want %s", e.Cause.Kind, kind)
	}
	blamed := e.Cause.Steps[0]
	if kind == why.Device {
		if blamed.Function != "receive" {
			t.Error("want the read in receive")
		}
		return
	}
	source, err := os.ReadFile(blamed.File)
	require(t, err)
	if line := strings.Split(string(source), "\n")[blamed.Line-1]; !strings.Contains(line, "/* BUG */") {
		t.Errorf("why blames %q", line)
	}
}

func TestWhyExplainsEachBug(t *testing.T) {
	everywhere, multicore := []string{"arm", "cortex-m", "sh3", "x86"}, []string{"arm", "x86"}
	for _, bug := range []struct {
		program string
		kind    why.Kind
		boards  []string
		flags   string
	}{
		{"stack-smash", why.StackSmash, everywhere, ""},
		{"use-after-free", why.UseAfterFree, everywhere, ""},
		{"wild-jump", why.BadIndex, everywhere, ""},
		{"uninitialised", why.Uninitialised, everywhere, ""},
		{"never-set", why.Uninitialised, everywhere, ""},
		{"handler-overrun", why.Overrun, everywhere, ""},
		{"device-value", why.Device, multicore, ""},
		{"lost-update", why.LostUpdate, multicore, "--cpus 2"},
		{"missed-wake-up", why.MissedWakeUp, everywhere, ""},
		{"endless-wait", why.EndlessWait, everywhere, ""},
		{"cleared-flag", why.LostUpdate, everywhere, ""},
		{"system-call", why.Computed, []string{"cortex-m"}, ""},
		{"failed-check", why.Computed, everywhere, "--fail-at check_failed"},
	} {
		for _, board := range bug.boards {
			for _, level := range bugBoards[board].levels {
				t.Run(bug.program+"/"+board+level, func(t *testing.T) {
					t.Parallel()
					firmware, recording := buildBug(t, bug.program, board, level)
					root := newRootCommand()
					var output strings.Builder
					root.SetIn(strings.NewReader("~~"))
					root.SetOut(&output)
					root.SetErr(&output)
					args := append([]string{"record", firmware, "-o", recording, "--max-instructions", "2M"}, strings.Fields(bug.flags)...)
					if execute(root, args) == statusError {
						t.Fatal(output.String())
					}
					expectBlame(t, recording, bug.kind)
				})
			}
		}
	}
}

// In a library the guilty step is not the guilty line, but its callers show that.
func TestWhySeesThroughNewlib(t *testing.T) {
	const source = "testdata/bugs/libc.c"
	firmware, recording := filepath.Join(t.TempDir(), "libc.elf"), filepath.Join(t.TempDir(), "run.hind")
	emutest.Command(t, "arm-none-eabi-gcc", "-g", "-O2", "-mcpu=cortex-a7", "-mthumb", "--specs=rdimon.specs", source, "-o", firmware)
	lines := strings.Split(string(emutest.File(t, source).Data), "\n")
	for name, kind := range map[string]why.Kind{
		"assert": why.Computed, "printf": why.Computed, "free": why.UseAfterFree, "overflow": why.StackOverflow,
		"null": why.Uninitialised, "strcpy": why.Overrun, "memcpy": why.Constant,
	} {
		inProcess("record", firmware, "-o", recording, "--fail-on", "FAILED", "--ram", "16MiB", "--", name, "zzzzzzzzzzzz")
		marked := 1 + slices.IndexFunc(lines[1:], func(line string) bool {
			_, comment, _ := strings.Cut(line, "/*")
			return strings.Contains(comment, name)
		}) + 1
		e, text := askWhy(t, recording)
		if e.Cause.Kind != kind {
			t.Fatalf("%s: want %s\n%s", name, kind, text)
		}
		blamed := e.Cause.Steps[0]
		if !strings.Contains(fmt.Sprint(blamed.Location(), blamed.Callers), fmt.Sprintf("libc.c:%d)", marked)) {
			t.Errorf("%s: want line %d\n%s", name, marked, text)
		}
	}
}
