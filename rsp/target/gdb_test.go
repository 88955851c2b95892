package target

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// A transcript, in testdata/gdb, is a conversation with a real debugger.
//
//	# a comment
//	machines: arm x86      where it runs; the default is everywhere
//	modes: live
//	errand: TRAP           which firmware; see cases.c
//	> command
//	> 20x command          the same, so many times
//	pattern                must match a later part of the command's output
//	! pattern              must match nowhere in it
//	[arm x86] any line     counts only on those machines, or in that mode
type transcript struct {
	settings map[string][]string
	commands []exchange
}

type exchange struct {
	command         string
	times           int
	want, forbidden []string
}

// trouble must not appear in any output, except where a pattern asks for it.
var trouble = regexp.MustCompile(`(?m)^.*(warning:|rror|annot|ould not|received signal|No more reverse|internal|No symbol|not being run).*$`)

var (
	settingLine   = regexp.MustCompile(`^(machines|modes|errand|firmware): (.*)`)
	commandLine   = regexp.MustCompile(`^> (?:(\d+)x )?(.*)`)
	conditionLine = regexp.MustCompile(`^\[([a-z0-9 -]+)\] (.*)`)
)

func parseTranscript(text string, m *machine, mode string) (tr transcript) {
	tr.settings = map[string][]string{"machines": {m.name}, "modes": modes, "errand": {"PLAIN"}}
	text = strings.NewReplacer("$DEVICE", m.device, "$VALUE", m.deviceValue).Replace(text)
	for line := range strings.SplitSeq(text, "\n") {
		if match := conditionLine.FindStringSubmatch(line); match != nil {
			if names := strings.Fields(match[1]); !slices.Contains(names, m.name) && !slices.Contains(names, mode) {
				continue
			}
			line = match[2]
		}
		last := len(tr.commands) - 1
		switch match := settingLine.FindStringSubmatch(line); {
		case line == "" || strings.HasPrefix(line, "# "):
		case match != nil:
			tr.settings[match[1]] = strings.Fields(match[2])
		case strings.HasPrefix(line, "> "):
			parts := commandLine.FindStringSubmatch(line)
			times, _ := strconv.Atoi(parts[1])
			tr.commands = append(tr.commands, exchange{command: parts[2], times: max(times, 1)})
		case strings.HasPrefix(line, "! "):
			tr.commands[last].forbidden = append(tr.commands[last].forbidden, line[2:])
		default:
			tr.commands[last].want = append(tr.commands[last].want, line)
		}
	}
	return tr
}

// eachTranscript runs the transcripts of a folder wherever they apply.
func eachTranscript(t *testing.T, folder string, converse func(t *testing.T, elf, address string, commands []exchange) string) {
	paths, _ := filepath.Glob(filepath.Join("testdata", folder, "*.txt"))
	if len(paths) == 0 {
		t.Fatal("no transcripts")
	}
	for _, path := range paths {
		text := string(emutest.File(t, path).Data)
		for _, m := range machines {
			for _, mode := range modes {
				tr := parseTranscript(text, m, mode)
				if !slices.Contains(tr.settings["machines"], m.name) || !slices.Contains(tr.settings["modes"], mode) {
					continue
				}
				t.Run(strings.TrimSuffix(filepath.Base(path), ".txt")+"/"+m.name+"/"+mode, func(t *testing.T) {
					t.Parallel()
					elf, address := m.elf(t, tr.settings["errand"][0]), serve(t, tr.open(t, m, mode))
					tr.check(t, converse(t, elf, address, tr.commands))
				})
			}
		}
	}
}

func (tr transcript) open(t *testing.T, m *machine, mode string) *Target {
	errand := tr.settings["errand"][0]
	if !slices.Contains(tr.settings["firmware"], "none") {
		return m.open(t, mode, errand)
	}
	options := m.options(t, errand)
	options.Machine.Firmware.Name, options.Machine.Firmware.Data = "", nil
	return openLive(t, options)
}

// marker is printed before the output of each command.
const marker = "@@@ "

func (tr transcript) check(t *testing.T, output string) {
	parts := strings.Split(output, marker)
	if len(parts) != len(tr.commands)+1 || trouble.MatchString(parts[0]) {
		t.Fatalf("the debugger did not run all commands:\n%s", output)
	}
	for i, e := range tr.commands {
		if problem := e.check(parts[i+1]); problem != "" {
			t.Fatalf("%q %s, at the end of:\n%s", e.command, problem, strings.Join(parts[max(i-2, 0):i+2], "> "))
		}
	}
}

func (e exchange) check(output string) (problem string) {
	_, output, _ = strings.Cut(output, "\n")
	for _, pattern := range e.forbidden {
		if regexp.MustCompile("(?m)" + pattern).MatchString(output) {
			return "printed " + pattern
		}
	}
	var unmatched string
	for _, pattern := range e.want {
		at := regexp.MustCompile("(?m)" + pattern).FindStringIndex(output)
		if at == nil {
			return "did not print " + pattern
		}
		unmatched, output = unmatched+output[:at[0]], output[at[1]:]
	}
	if line := trouble.FindString(unmatched + output); line != "" {
		return "printed " + line
	}
	return ""
}

func runDebugger(t *testing.T, tool string, args ...string) string {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, emutest.Tool(t, tool), args...)
	command.Env = append(os.Environ(), "LC_ALL=C.UTF-8")
	output, _ := command.CombinedOutput() // its status is that of the last command, which may be meant to fail
	return string(output)
}

func TestLLDB(t *testing.T) {
	eachTranscript(t, "lldb", func(t *testing.T, elf, address string, commands []exchange) string {
		script := "settings set interpreter.stop-command-source-on-error false\ngdb-remote " + address + "\n"
		for _, e := range commands {
			script += "# " + marker + "\n" + strings.Repeat(e.command+"\n", e.times)
		}
		path := filepath.Join(t.TempDir(), "script")
		must(t, os.WriteFile(path, []byte(script), 0o600))
		output := runDebugger(t, "lldb", "--no-lldbinit", "--batch", "--source", path, elf)
		return output[max(strings.Index(output, "(lldb) gdb-remote"), 0):] // before that it may complain about Python
	})
}

func TestGDB(t *testing.T) { eachTranscript(t, "gdb", converseInGDB) }

func converseInGDB(t *testing.T, elf, address string, commands []exchange) string {
	args := []string{"-nx", "-batch", elf, "-ex", "set remotetimeout 100", "-ex", "target extended-remote " + address}
	for _, e := range commands {
		args = append(args, "-ex", fmt.Sprintf(`echo %s%s\n`, marker, e.command))
		args = append(args, slices.Repeat([]string{"-ex", e.command}, e.times)...)
	}
	return runDebugger(t, "gdb-multiarch", args...)
}
