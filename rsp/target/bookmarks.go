package target

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/hindsight-debugger/hindsight/replay"
)

const maxBookmarks = 1000

var bookmarkSyntax = regexp.MustCompile(`^[\pL_][\pL\pN_.-]*$`)

// isBookmarkName checks the length apart: in the pattern it would add 8 ms to every start.
func isBookmarkName(name string) bool {
	return utf8.RuneCountInString(name) <= 64 && bookmarkSyntax.MatchString(name)
}

// bookmarkFile is the file beside a recording.
type bookmarkFile struct {
	// StateHash keeps the bookmarks of one run from being applied to another that
	// has been recorded over it.
	StateHash replay.Hex        `json:"state_hash"`
	Bookmarks map[string]uint64 `json:"bookmarks"`
}

func (t *Target) bookmark(in invocation) error {
	marks := t.now.bookmarks
	_, exists := marks[in.args]
	switch {
	case in.args == "":
		t.listBookmarks()
		return nil
	case !isBookmarkName(in.args) || slices.Contains([]string{"start", "end", "failure"}, in.args):
		return fmt.Errorf("%q cannot name a bookmark; use one word that begins with a letter and is not start, end or failure", in.args)
	case len(marks) >= maxBookmarks && !exists:
		return fmt.Errorf("there are %d bookmarks already; use a name again", maxBookmarks)
	}
	marks[in.args] = t.now.position()
	t.console.say("bookmark %s is at position %d", in.args, t.now.position())
	if t.now != t.root {
		t.console.say("It lasts as long as this what-if branch.")
	} else if err := t.saveBookmarks(); err != nil {
		t.console.say("It lasts only as long as the server: %v", err)
	}
	return nil
}

func (t *Target) listBookmarks() {
	marks := t.now.bookmarks
	if len(marks) == 0 {
		t.console.say("There are no bookmarks; \"monitor bookmark NAME\" makes one.")
	}
	for _, name := range slices.SortedFunc(maps.Keys(marks), func(a, b string) int {
		return cmp.Or(cmp.Compare(marks[a], marks[b]), cmp.Compare(a, b))
	}) {
		t.console.say("%-20s position %d", name, marks[name])
	}
}

func (t *Target) findBookmark(name string) (uint64, error) {
	if position, ok := t.now.bookmarks[name]; ok {
		return position, nil
	}
	if _, ok := t.root.bookmarks[name]; ok {
		return 0, fmt.Errorf("the bookmark %s is not on this what-if branch; \"monitor discard\" leaves it", name)
	}
	return 0, fmt.Errorf("there is no bookmark %s; give a position, start, end, failure or a bookmark's name", name)
}

// loadBookmarks ignores a file that is missing, damaged or another run's.
func (t *Target) loadBookmarks() {
	const maxSize = 1 << 20
	if info, err := os.Stat(t.options.Bookmarks); err != nil || !info.Mode().IsRegular() {
		return
	}
	file, err := os.Open(t.options.Bookmarks)
	if err != nil {
		return
	}
	defer file.Close()
	var stored bookmarkFile
	hash, err := t.root.recording.StateHash()
	if err == nil && json.NewDecoder(io.LimitReader(file, maxSize)).Decode(&stored) == nil && stored.StateHash == hash {
		maps.Copy(t.root.bookmarks, stored.Bookmarks)
	}
}

// saveBookmarks replaces the file by renaming, so that it is never half written
// and a link in its place is not followed.
func (t *Target) saveBookmarks() error {
	path := t.options.Bookmarks
	if path == "" || len(t.root.bookmarks) == 0 {
		return nil
	}
	hash, err := t.root.recording.StateHash()
	if err != nil {
		return err
	}
	data, err := json.MarshalIndent(bookmarkFile{hash, t.root.bookmarks}, "", "  ")
	if err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+"-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(append(data, '\n'))
	if err = cmp.Or(err, file.Chmod(0o644), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
