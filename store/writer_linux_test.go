package store

import (
	"errors"
	"os"
	"os/exec"
	"testing"

	"golang.org/x/sys/unix"
)

// The limit on a file's size stands in for a full disk: both cut a write short.
func TestFullDisk(t *testing.T) {
	// The limit applies to the whole process, the test runner's own log included.
	if os.Getenv("STORE_TEST_CHILD") == "" {
		child := exec.Command(os.Args[0], "-test.run=^TestFullDisk$")
		child.Env = append(os.Environ(), "STORE_TEST_CHILD=1")
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	var normal unix.Rlimit
	must(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &normal))
	for seed := range uint64(20) {
		m := newModel(seed)
		w, path := m.create(t)
		must(t, w.Append(m.next()))
		must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 40_000 + seed*3331, Max: normal.Max}))
		var err error
		for err == nil {
			err = errors.Join(w.Append(m.next()), w.Flush())
		}
		must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &normal))
		if finished := w.Finish([]byte("done")); !errors.Is(finished, unix.EFBIG) || !errors.Is(w.Close(), unix.EFBIG) {
			t.Fatalf("after %v, Finish returned %v", err, finished)
		}
		r := open(t, path)
		must(t, r.Check())
		if r.Last() != len(m.segments)-2 {
			t.Fatalf("%d segments were committed, but the last is %d", len(m.segments)-1, r.Last())
		}
		committed := newModel(seed)
		for range r.Last() + 1 {
			committed.next()
		}
		must(t, committed.compare(r))
	}
}
