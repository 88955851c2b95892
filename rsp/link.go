package rsp

import (
	"bufio"
	"context"
	"encoding/hex"
	"io"
	"slices"
)

// backlog is how many frames a client may send ahead. Past that the reader
// waits, which bounds the memory that a client can tie up.
const backlog = 16

// incoming is a frame on its way from the reader to the session.
type incoming struct {
	frame
	// interrupted ends if the client sends Ctrl-C before its next packet.
	interrupted context.Context
}

// receive reads frames until in fails or ctx ends. It runs on a goroutine of its
// own so that Ctrl-C is seen while the target runs. Tying Ctrl-C to the packet
// before it means that it cannot be lost by arriving before the target starts.
func receive(ctx context.Context, in io.Reader, frames chan<- incoming) {
	reader := frameReader{in: bufio.NewReader(in)}
	interrupted, interrupt := newInterrupt()
	for {
		f, err := reader.next()
		if err != nil {
			return
		}
		if f.kind == frameInterrupt {
			interrupt()
			continue
		}
		if f.kind == framePacket {
			interrupted, interrupt = newInterrupt()
		}
		select {
		case frames <- incoming{f, interrupted}:
		case <-ctx.Done():
			return
		}
	}
}

// newInterrupt returns a context with no parent to hold on to it, so the many
// that are never cancelled leave nothing behind.
func newInterrupt() (context.Context, context.CancelFunc) {
	return context.WithCancel(context.Background())
}

// link is the sending half of a connection. Only the session's goroutine uses it.
type link struct {
	out   io.Writer
	noAck bool
	last  []byte // the last packet, kept for a resend
	err   error  // the first failure; nothing is sent after it
}

func (l *link) write(data []byte) {
	if l.err == nil {
		_, l.err = l.out.Write(data)
	}
}

func (l *link) acknowledge(mark byte) {
	if !l.noAck {
		l.write([]byte{mark})
	}
}

func (l *link) send(payload string) {
	l.last = appendPacket(l.last[:0], payload)
	l.write(l.last)
}

func (l *link) resend() {
	if !l.noAck && len(l.last) > 0 {
		l.write(l.last)
	}
}

// Write shows text to the user. The protocol allows that only while a resume or
// a monitor command is waiting for its reply.
func (l *link) Write(text []byte) (int, error) {
	const chunk = 1024 // older clients have small buffers for O packets
	for part := range slices.Chunk(text, chunk) {
		l.send("O" + hex.EncodeToString(part))
	}
	if l.err != nil {
		return 0, l.err
	}
	return len(text), nil
}
