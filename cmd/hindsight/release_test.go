package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
)

// TestRelease installs what is committed, in each way that docs/install.md gives.
func TestRelease(t *testing.T) {
	emutest.Long(t)
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("it runs the archives as a linux-amd64 host does")
	}
	top, err := filepath.Abs(repository)
	if err != nil {
		t.Fatal(err)
	}
	clone := t.TempDir()
	emutest.Command(t, "git", "clone", "--quiet", "file://"+top, clone)

	t.Run("go install", func(t *testing.T) {
		bin := t.TempDir()
		t.Setenv("GOBIN", bin)
		emutest.Command(t, "go", "-C", clone, "install", "./cmd/hindsight")
		checkDemos(t, filepath.Join(bin, "hindsight"))
	})
	t.Run("linux-amd64", func(t *testing.T) {
		unpacked := unpackRelease(t, clone, "linux-amd64")
		checkDemos(t, filepath.Join(unpacked, "hindsight"))
		checkManPages(t, unpacked)
		checkCompletions(t, unpacked)
	})
	t.Run("linux-arm64", func(t *testing.T) {
		qemu := emutest.Tool(t, "qemu-aarch64")
		checkDemos(t, qemu, filepath.Join(unpackRelease(t, clone, "linux-arm64"), "hindsight"))
	})
}

// unpackRelease builds a platform's archive, and returns the folder that it holds.
func unpackRelease(t *testing.T, clone, platform string) string {
	emutest.Command(t, "make", "-C", clone, "dist-"+platform, "VERSION=v0.0.0")
	name, folder := "hindsight-v0.0.0-"+platform, t.TempDir()
	emutest.Command(t, "tar", "-xzf", filepath.Join(clone, "dist", name+".tar.gz"), "-C", folder)
	unpacked := filepath.Join(folder, name)
	for _, document := range []string{"LICENSE", "README.md", "docs/tutorial.md", "docs/report.png"} {
		emutest.File(t, filepath.Join(unpacked, document))
	}
	return unpacked
}

// checkDemos runs each demo in an empty folder, with no environment. The build
// under test must then accept the recording.
func checkDemos(t *testing.T, program ...string) {
	for name, guilty := range map[string]string{"arm": "set_name", "sh3": "timer_handler", "x86": "append"} {
		demo := exec.CommandContext(t.Context(), program[0], append(program[1:], "demo", name)...)
		demo.Dir, demo.Env = t.TempDir(), []string{}
		output, err := demo.CombinedOutput()
		if err != nil || !strings.Contains(string(output), "The bug is in "+guilty) {
			t.Fatalf("demo %s: %v\n%s", name, err, output)
		}
		emutest.Command(t, "hindsight", "verify", filepath.Join(demo.Dir, "demo-"+name+".hind"))
	}
}

func checkManPages(t *testing.T, unpacked string) {
	root := newRootCommand()
	for _, cmd := range append(listedCommands(root), root) {
		man := exec.CommandContext(t.Context(), emutest.Tool(t, "man"), "--warnings=w", "-l", filepath.Join(unpacked, "man", manName(cmd)+".1"))
		var warnings strings.Builder
		man.Env, man.Stderr = append(os.Environ(), "MANWIDTH=200", "LC_ALL=C"), &warnings
		page, err := man.Output()
		if err != nil || warnings.Len() > 0 || !strings.Contains(string(page), manName(cmd)+" - "+cmd.Short) {
			t.Errorf("man %s: %v\n%s%s", manName(cmd), err, &warnings, page)
		}
	}
}

func checkCompletions(t *testing.T, unpacked string) {
	for _, script := range []string{"hindsight.bash", "_hindsight", "hindsight.fish", "hindsight.ps1"} {
		if text := emutest.File(t, filepath.Join(unpacked, "completions", script)).Data; !strings.Contains(string(text), "__complete") {
			t.Errorf("%s does not ask hindsight for completions", script)
		}
	}
	const pressTab = `
		PATH=$1:$PATH
		. /usr/share/bash-completion/bash_completion && . "$1/completions/hindsight.bash" || exit
		COMP_LINE='hindsight demo s' COMP_POINT=16 COMP_WORDS=(hindsight demo s) COMP_CWORD=2
		__start_hindsight
		echo "${COMPREPLY[@]}"`
	if got := string(emutest.Command(t, "bash", "-c", pressTab, "bash", unpacked)); got != "sh3\n" {
		t.Errorf("bash completes `hindsight demo s` to %q", got)
	}
}
