package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/record"
	"github.com/hindsight-debugger/hindsight/replay"
)

// sameEnd checks that a shortened recording shows what the whole one does.
func sameEnd(t *testing.T, whole, short string) info {
	t.Helper()
	facts := verifiedInfo(t, short)
	start := []string{"--json", "--from", fmt.Sprint(facts.First), "--to", fmt.Sprint(facts.First + 200)}
	for _, args := range [][]string{
		append([]string{"dump"}, start...),
		{"dump", "--from", fmt.Sprint(max(facts.First, facts.Instructions-50))},
		{"info", "--console"},
	} {
		if got, want := expectStatus(t, 0, append(args, short)...), expectStatus(t, 0, append(args, whole)...); got != want {
			t.Errorf("%v gives\n%s\nnot\n%s", args, got, want)
		}
	}
	return facts
}

func TestArchiveStartsExactly(t *testing.T) {
	whole, short := filepath.Join(t.TempDir(), "whole.hind"), filepath.Join(t.TempDir(), "short.hind")
	for name := range demos {
		expectStatus(t, 0, "demo", name, "-o", whole)
		original := verifiedInfo(t, whole)
		for _, last := range []uint64{1, 137, 54_321, 1 << 40} {
			expectStatus(t, 0, "archive", whole, "-o", short, "--last", fmt.Sprint(last))
			facts := sameEnd(t, whole, short)
			if facts.StateHash != original.StateHash || facts.First != original.Instructions-min(last, original.Instructions) {
				t.Errorf("%s, the last %d: from %d, hash %s", name, last, facts.First, facts.StateHash)
			}
			branchAt(t, short, facts.First)
		}
	}
}

func branchAt(t *testing.T, path string, position uint64) {
	t.Helper()
	r, err := replay.Open(path)
	require(t, err)
	defer r.Close()
	cursor, err := r.NewCursor(replay.Options{})
	require(t, err)
	defer cursor.Close()
	require(t, cursor.Seek(position))
	branch, err := record.Branch(cursor, emu.Config{})
	require(t, err)
	require(t, branch.Close())
}

func TestArchiveKeepsTypedInput(t *testing.T) {
	firmware, whole := scenarios(t)
	root := newRootCommand()
	root.SetIn(strings.NewReader(strings.Repeat("a line of input\n", 100)))
	root.SetOut(new(strings.Builder))
	root.SetErr(new(strings.Builder))
	if status := execute(root, []string{"record", firmware, "-o", whole, "--", "echo"}); status != 0 {
		t.Fatal("status", status)
	}
	expectStatus(t, 0, "archive", whole, "-o", whole+"2", "--last", "30k")
	if facts := sameEnd(t, whole, whole+"2"); facts.Instructions-facts.First != 30_000 {
		t.Errorf("it holds %d to %d", facts.First, facts.Instructions)
	}
}

func TestKeepingTheEndOfALongRun(t *testing.T) {
	firmware, whole := scenarios(t)
	flight, short := whole+".flight", whole+".short"
	expectStatus(t, 0, "record", firmware, "-o", whole, "--", "work", "3000")
	original := verifiedInfo(t, whole)

	expectStatus(t, 0, "record", firmware, "-o", flight, "--last", "1M", "--", "work", "3000")
	facts := sameEnd(t, whole, flight)
	if facts.StateHash != original.StateHash || facts.First == 0 || facts.Instructions-facts.First < 1e6 || facts.Bytes >= original.Bytes {
		t.Errorf("the flight recorder made %+v of %+v", facts, original)
	}
	expectStatus(t, 0, "archive", whole, "-o", short, "--last", "9M")
	if facts := sameEnd(t, whole, short); facts.Instructions-facts.First != 9e6 {
		t.Errorf("the archive holds %d to %d", facts.First, facts.Instructions)
	}

	// Another release keeps whole segments, since its devices may differ.
	source, err := replay.Open(whole)
	require(t, err)
	defer source.Close()
	require(t, record.Archive(t.Context(), source, record.ArchiveOptions{Path: short, Last: 1e6, Tool: "another"}))
	if other := sameEnd(t, whole, short); other.First != facts.First {
		t.Errorf("it starts at %d, and the flight recorder at %d", other.First, facts.First)
	}
	damageLateSegment(t, whole)
}

// damageLateSegment checks that damage is named, and spares what came before.
func damageLateSegment(t *testing.T, path string) {
	early := expectStatus(t, 0, "dump", path, "--from", "5M", "--to", "5000050")
	data, err := os.ReadFile(path)
	require(t, err)
	for at := len(data) * 7 / 8; at > 0; at -= 4099 {
		data[at] ^= 0x10
		require(t, os.WriteFile(path, data, 0o666))
		data[at] ^= 0x10
		_, stderr, status := inProcess("verify", path)
		if !strings.Contains(stderr, "(pages)") || strings.Contains(stderr, "segment 1 ") || strings.Contains(stderr, "segment 0 ") {
			continue
		}
		if status != statusFound || !strings.Contains(stderr, "is intact") {
			t.Errorf("status %d: %s", status, stderr)
		}
		if got := expectStatus(t, 0, "dump", path, "--from", "5M", "--to", "5000050"); got != early {
			t.Errorf("the early history changed:\n%s", got)
		}
		return
	}
	t.Error("no flip hit a late segment's pages")
}
