package store

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

const killedKeeps = 10 // segments

// writeUntilKilled spends nearly all its time in commits and trims. It prints a
// line after each.
func writeUntilKilled(t *testing.T, path string) {
	m := newModel(17)
	w, err := Create(path, m.options)
	must(t, err)
	for i := range 100_000 {
		must(t, w.Append(m.next()))
		must(t, w.Trim(i-killedKeeps))
		must(t, w.Flush())
		fmt.Println()
	}
}

func TestKilledInACommit(t *testing.T) {
	if path := os.Getenv("STORE_TEST_PATH"); path != "" {
		writeUntilKilled(t, path)
	}
	path, random := filepath.Join(t.TempDir(), "run.hind"), rand.New(rand.NewPCG(17, 1))
	for range 100 {
		child := exec.Command(os.Args[0], "-test.run=^TestKilledInACommit$")
		child.Env = append(os.Environ(), "STORE_TEST_PATH="+path)
		stdout, err := child.StdoutPipe()
		must(t, err)
		must(t, child.Start())
		committed, lines := 1+random.IntN(3*killedKeeps), bufio.NewScanner(stdout)
		for range committed {
			lines.Scan()
		}
		time.Sleep(time.Duration(random.IntN(1000)) * time.Microsecond)
		must(t, child.Process.Kill())
		_ = child.Wait()

		r, m := open(t, path), newModel(17)
		if m.first = r.First(); r.Last() < committed-1 || m.first > max(0, r.Last()-killedKeeps) {
			t.Fatalf("after %d commits the file holds segments %d to %d", committed, r.First(), r.Last())
		}
		for range r.Last() + 1 {
			m.next()
		}
		must(t, m.compare(r))
		must(t, r.Check())
		must(t, r.Close())
	}
}
