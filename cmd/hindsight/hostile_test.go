package main

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/store"
)

// shortRecording is the end of a demo: a few thousand steps, with interrupts.
func shortRecording(tb testing.TB, demo string) string {
	tb.Helper()
	whole, short := filepath.Join(tb.TempDir(), "whole.hind"), filepath.Join(tb.TempDir(), "short.hind")
	for _, args := range [][]string{{"demo", demo, "-o", whole}, {"archive", whole, "-o", short, "--last", "2000"}} {
		if _, stderr, status := inProcess(args...); status != 0 {
			tb.Fatal(stderr)
		}
	}
	return short
}

// underMemoryCap runs the test again in a process that may have 1 GiB of data,
// and reports whether this is that process.
func underMemoryCap(t *testing.T) bool {
	if runtime.GOOS != "linux" || os.Getenv("HINDSIGHT_CAPPED") != "" {
		return true
	}
	cmd := exec.Command("sh", "-c", `ulimit -d 1048576 && HINDSIGHT_CAPPED=1 exec "$0" -test.v -test.timeout 1h -test.run "^$1\$"`, os.Args[0], t.Name())
	output, err := cmd.CombinedOutput()
	if t.Logf("%s", output); err != nil {
		t.Error(err)
	}
	return false
}

func rounds(short, long int) int {
	if os.Getenv("HINDSIGHT_LONG") != "" {
		return long
	}
	return short
}

func TestFlipsAndCutsAreNeverSilent(t *testing.T) {
	if !underMemoryCap(t) {
		return
	}
	path := shortRecording(t, "sh3")
	image, err := os.ReadFile(path)
	require(t, err)
	commands := [][]string{{"verify", path}, {"info", path, "--json"}, {"dump", path, "--last", "30"}}
	var right []string
	for _, args := range commands {
		right = append(right, expectStatus(t, 0, args...))
	}
	random, refused, total := rand.New(rand.NewPCG(2, 0)), 0, rounds(2000, 20_000)
	for round := range total {
		data := slices.Clone(image)
		if round%5 == 0 {
			data = data[:random.IntN(len(data))]
		}
		for range round % 5 {
			data[random.IntN(len(data))] ^= 1 << random.IntN(8)
		}
		require(t, os.WriteFile(path, data, 0o666))
		verified := false
		for i, args := range commands {
			stdout, stderr, status := inProcess(args...)
			switch {
			case status == 0 && stdout != right[i]:
				t.Fatalf("round %d: %s is silently wrong:\n%s", round, args[0], stdout)
			case status != 0 && (verified || strings.Count(stderr, "\n") != 1):
				t.Fatalf("round %d: %s (verified: %v): %s", round, args[0], verified, stderr)
			case i == 0 && status == 0:
				verified = true
			case i == 0:
				refused++
			}
		}
	}
	t.Logf("verify refused %d of %d; the rest changed only unused bytes", refused, total)
}

// A forgery is a recording taken apart, to be put together again with changes
// that its checksums then cover.
type forgery struct {
	options  store.Options
	segments []store.Segment
	outcome  []byte
}

func takeApart(tb testing.TB, path string) *forgery {
	tb.Helper()
	check := func(data []byte, err error) []byte {
		if err != nil {
			tb.Fatal(err)
		}
		return slices.Clone(data)
	}
	r, err := store.Open(path)
	check(nil, err)
	defer r.Close()
	f := &forgery{options: store.Options{Header: r.Header()}, outcome: r.Outcome()}
	for _, name := range r.Files() {
		f.options.Files = append(f.options.Files, store.File{Name: name, Data: check(r.File(name))})
	}
	for i := r.First(); i <= r.Last(); i++ {
		s := store.Segment{Events: check(r.Events(i)), Summary: check(r.Summary(i)), Checkpoint: check(r.Checkpoint(i)), Console: check(r.Console(i))}
		s.Start, s.End, err = r.Bounds(i)
		check(nil, err)
		numbers, err := r.ChangedPages(i)
		check(nil, err)
		for _, number := range numbers {
			s.Pages = append(s.Pages, store.Page{Number: number, Data: check(r.Page(i, number))})
		}
		f.segments = append(f.segments, s)
	}
	ids, err := r.BlockIDs()
	check(nil, err)
	for _, id := range ids {
		f.segments[0].Blocks = append(f.segments[0].Blocks, store.Block{ID: id, Data: check(r.Block(id))})
	}
	return f
}

// forgedParts is the number of kinds of part that can be changed.
const forgedParts = 8

// try overwrites some bytes of one part, and gives the result to each command
// that reads a recording. They may refuse it, but only with one line.
func (f *forgery) try(t *testing.T, part, at uint, patch []byte) {
	base, rest := &f.segments[0], &f.segments[1]
	data := [forgedParts][]byte{
		f.options.Header, f.outcome, f.options.Files[0].Data, base.Checkpoint, rest.Checkpoint, rest.Events, rest.Summary,
		base.Blocks[at%uint(len(base.Blocks))].Data,
	}[part%forgedParts]
	data = data[at%uint(len(data)):]
	defer copy(data, slices.Clone(data))
	copy(data, patch)

	path := filepath.Join(t.TempDir(), "forged.hind")
	w, err := store.Create(path, f.options)
	require(t, err)
	for _, s := range f.segments {
		require(t, w.Append(s))
	}
	require(t, w.Finish(f.outcome))
	require(t, w.Close())
	for _, args := range [][]string{
		{"verify"}, {"info"}, {"dump", "--last", "50"}, {"report", "-o", path + ".html"}, {"archive", "--last", "500", "-o", os.DevNull},
		{"why"}, {"diff", path}, {"export", "--format", "pprof", "--last", "500", "-o", os.DevNull},
	} {
		stdout, stderr, status := inProcess(append(args, path)...)
		if status != 0 && strings.Count(stderr, "\n") != 1 || stdout != printable(stdout) {
			t.Fatalf("%s, with part %d at %d set to %x:\n%s%s", args[0], part, at, patch, stdout, stderr)
		}
	}
}

func TestForgedRecordingsDoNoHarm(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	for _, demo := range []string{"arm", "sh3", "x86"} {
		f := takeApart(t, shortRecording(t, demo))
		for range rounds(12, 400) {
			patch := []byte{byte(random.Uint32()), byte(random.Uint32())}[:1+random.IntN(2)]
			if random.IntN(3) == 0 {
				patch = []byte{'0' + byte(random.IntN(10))} // likely to keep JSON valid
			}
			f.try(t, random.UintN(forgedParts), random.UintN(1<<20), patch)
		}
	}
}

func FuzzForgedRecording(f *testing.F) {
	forged := takeApart(f, shortRecording(f, "sh3"))
	for part := range uint(forgedParts) {
		f.Add(part, uint(3), []byte("\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"))
	}
	f.Fuzz(forged.try)
}
