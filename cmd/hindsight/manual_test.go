package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// repository is the top of the tree, from this package's folder.
const repository = "../.."

func TestREADMECommands(t *testing.T) {
	r := newReader(t)
	r.save("firmware.elf", emutest.File(t, "demos/arm/demo.elf").Data)
	r.follow("README.md")
	for _, promised := range []string{"demo-arm.hind", "firmware.hind", "firmware.html", "bin/hindsight"} {
		if _, err := os.Stat(filepath.Join(r.folder, promised)); err != nil {
			t.Error(err)
		}
	}
}

func TestTutorial(t *testing.T) {
	emutest.Tool(t, "arm-none-eabi-gcc")
	newReader(t).follow("docs/tutorial.md")
}

// A step is one shell command of a page.
type step struct {
	command string
	// typed is what is typed at gdb's prompts.
	typed []string
	// transcript is what the page shows after the command, if it shows that.
	transcript *strings.Builder
}

const gdbPrompt = "(gdb) "

var (
	// A block of C is saved under the name that ends the sentence before it.
	fencedBlock = regexp.MustCompile("(?ms)(?:`([^`\n]+)`:\n\n)?^```(\\w*)\n(.*?)^```$")
	// gdb writes a prompt but, with no terminal, does not echo what follows it.
	promptAtLineStart = regexp.MustCompile(`(?m)^(\(gdb\) )+`)
)

// A reader types what a page says, in an empty folder.
type reader struct {
	*testing.T
	folder string
}

func newReader(t *testing.T) reader {
	emutest.Tool(t, "gdb-multiarch")
	t.Parallel()
	return reader{t, t.TempDir()}
}

func (r reader) save(name string, data []byte) {
	if err := os.WriteFile(filepath.Join(r.folder, name), data, 0o666); err != nil {
		r.Fatal(err)
	}
}

// follow runs a page's sh blocks, which are commands, and its console blocks,
// which are transcripts. A gdb session may go on over several blocks.
func (r reader) follow(page string) {
	var steps []*step
	for _, block := range fencedBlock.FindAllStringSubmatch(string(emutest.File(r, filepath.Join(repository, page)).Data), -1) {
		switch name, language, text := block[1], block[2], block[3]; language {
		case "c":
			r.save(name, []byte(text))
		case "sh":
			for line := range strings.Lines(text) {
				steps = append(steps, &step{command: line})
			}
		case "console":
			steps = appendTranscript(steps, text)
		default:
			r.Fatalf("%s has a block in %q, which this test cannot follow", page, language)
		}
	}
	if len(steps) == 0 {
		r.Fatalf("%s has no commands", page)
	}
	for _, s := range steps {
		r.run(s)
	}
}

func appendTranscript(steps []*step, text string) []*step {
	for line := range strings.Lines(text) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			steps = append(steps, &step{command: command, transcript: new(strings.Builder)})
			continue
		}
		last := steps[len(steps)-1]
		last.transcript.WriteString(line)
		if typed, ok := strings.CutPrefix(line, gdbPrompt); ok {
			last.typed = append(last.typed, typed)
		}
	}
	return steps
}

// shellPrelude makes go work on the repository, with no network, while what it
// runs and installs stays in the reader's folder. The rest get that folder as
// their home, away from the user's .gdbinit.
const shellPrelude = `
home=$HOME; HOME=$PWD
go() {
	printf 'cd "%s" && exec "$@"\n' "$PWD" > here.sh
	HOME=$home
	GOFLAGS="$(command go env GOFLAGS) '-exec=sh $PWD/here.sh'" GOPROXY=off GOBIN=$PWD/bin command go -C "$REPOSITORY" "$@"
}
`

func (r reader) run(s *step) {
	if target, ok := strings.CutPrefix(s.command, "make "); ok {
		// It would run this test again, so only see that the target exists.
		emutest.Command(r, "make", "-C", repository, "--dry-run", strings.Fields(target)[0])
		return
	}
	top, err := filepath.Abs(repository)
	if err != nil {
		r.Fatal(err)
	}
	shell := exec.CommandContext(r.Context(), emutest.Tool(r, "sh"), "-c", shellPrelude+s.command)
	shell.Dir = r.folder
	shell.Env = append(shell.Environ(), "REPOSITORY="+top, "LC_ALL=C")
	shell.Stdin = strings.NewReader(strings.Join(s.typed, ""))
	output, err := shell.CombinedOutput()
	wantStatus := 0
	if strings.HasPrefix(s.command, "hindsight record ") {
		wantStatus = 139 // these pages record only firmware that crashes
	}
	if shell.ProcessState.ExitCode() != wantStatus {
		r.Fatalf("$ %s%s\nended with %v, want status %d", s.command, output, err, wantStatus)
	}
	if got := echoed(string(output), s.typed); s.transcript != nil && !shows(s.transcript.String(), got) {
		r.Errorf("$ %sprinted:\n%s\nbut the page shows:\n%s", s.command, got, s.transcript)
	}
}

// echoed puts what was typed after each of gdb's prompts.
func echoed(output string, typed []string) string {
	return promptAtLineStart.ReplaceAllStringFunc(output, func(prompts string) (lines string) {
		for range min(strings.Count(prompts, gdbPrompt), len(typed)) {
			lines, typed = lines+gdbPrompt+typed[0], typed[1:]
		}
		return lines
	})
}

// shows reports whether a transcript is the output, with "..." for any text.
// White space is ignored, since gdb wraps lines and prints tabs.
func shows(transcript, output string) bool {
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	parts := strings.Split(transcript, "...")
	for i, part := range parts {
		parts[i] = regexp.QuoteMeta(squeeze(part))
	}
	return regexp.MustCompile("^" + strings.Join(parts, ".*") + "$").MatchString(squeeze(output))
}

func TestShows(t *testing.T) {
	const output = "position 1487\n$1 = {a = 1, \n  b = 2}\n"
	for transcript, want := range map[string]bool{
		"position 1487\n$1 = {a = 1, b = 2}\n": true,
		"position ...\n... b = 2}":             true,
		"position 1488\n...":                   false,
		"position 1487\n":                      false,
		"$1 = ...":                             false,
	} {
		if got := shows(transcript, output); got != want {
			t.Errorf("shows(%q) = %v", transcript, got)
		}
	}
	if got := echoed("(gdb) (gdb) 7\n", []string{"delete\n", "when\n"}); got != "(gdb) delete\n(gdb) when\n7\n" {
		t.Errorf("echoed gave %q", got)
	}
}
