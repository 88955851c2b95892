package emu

import (
	"context"
	"io"
	"os"
	"time"
)

// Input is what is typed at a console. Machines may use it one after another.
type Input struct {
	// Paced makes a machine that sleeps while it listens for input take real
	// time to do so, as a person at a terminal expects.
	Paced bool

	// file, if set, never blocks and is read on demand, which makes runs repeatable.
	file io.Reader
	// Otherwise a goroutine fills chunks, and closes it at the end.
	chunks chan []byte
	grace  time.Time // until then the first chunk is waited for

	held  []byte
	ended bool
}

// pipeGrace is how long a pipe has to deliver its first bytes if they are to
// reach the guest at a repeatable position.
const pipeGrace = 5 * time.Millisecond

// NewInput reads from r, which may block for ever.
func NewInput(r io.Reader) *Input {
	_, seeks := r.(io.Seeker)
	in := &Input{chunks: make(chan []byte, 1)}
	if file, isFile := r.(*os.File); isFile {
		info, err := file.Stat()
		seeks = err == nil && info.Mode().IsRegular()
		if err == nil && info.Mode()&os.ModeNamedPipe != 0 {
			in.grace = time.Now().Add(pipeGrace)
		}
	}
	if seeks {
		return &Input{file: r}
	}
	go func() {
		defer close(in.chunks)
		for {
			chunk := make([]byte, 4096)
			n, err := r.Read(chunk)
			if n > 0 {
				in.chunks <- chunk[:n]
			}
			if err != nil {
				return
			}
		}
	}()
	return in
}

// take moves what has been typed to p without waiting, and reports the end of input.
func (in *Input) take(p []byte) (n int, ended bool) {
	if in == nil {
		return 0, true
	}
	if in.file != nil {
		n, _ = io.ReadFull(in.file, p)
		return n, n == 0
	}
	if !in.grace.IsZero() {
		in.await(context.Background(), max(time.Until(in.grace), 0))
		in.grace = time.Time{}
	}
	if len(in.held) == 0 {
		select {
		case chunk, open := <-in.chunks:
			in.held, in.ended = chunk, !open
		default:
		}
	}
	n = copy(p, in.held)
	in.held = in.held[n:]
	return n, n == 0 && in.ended
}

// await waits, for at most the given time, until take has something to report,
// and says whether it has.
func (in *Input) await(ctx context.Context, limit time.Duration) bool {
	if in == nil || in.file != nil || len(in.held) > 0 || in.ended {
		return true
	}
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case chunk, open := <-in.chunks:
		in.held, in.ended = chunk, !open
		return true
	case <-timer.C:
	case <-ctx.Done():
	}
	return false
}
