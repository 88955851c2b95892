package rsp

import (
	"bufio"
	"context"
	"encoding/hex"
	"io"
	"slices"
	"time"
)

const (
	// backlog is how many frames a client may send ahead. Past that the reader
	// waits, which bounds the memory that a client can tie up.
	backlog = 16
	// A reader that waits can see neither Ctrl-C nor a dropped line, so after
	// maxBlind it interrupts the target itself.
	maxBlind = 5 * time.Second
)

// incoming is a frame on its way from the reader to the session.
type incoming struct {
	frame
	// interrupted ends at the client's next Ctrl-C. Frames with no Ctrl-C between
	// them share one.
	interrupted context.Context
}

// receive reads frames until in fails or ctx ends. It runs on a goroutine of its
// own so that Ctrl-C is seen while the target runs. Tying Ctrl-C to the packets
// before it means that it cannot be lost by arriving before the target starts.
func receive(ctx context.Context, in io.Reader, frames chan<- incoming) {
	reader := frameReader{in: bufio.NewReader(in)}
	var c ctrlCs
	c.next()
	for {
		f, err := reader.next()
		if err != nil {
			return
		}
		if f.kind == frameInterrupt {
			c.next()
			continue
		}
		for next, sent := (incoming{f, c.coming}), false; !sent; {
			var blind <-chan time.Time
			if len(frames) == cap(frames) {
				blind = time.After(maxBlind)
			}
			select {
			case frames <- next:
				sent = true
			case <-blind:
				c.next()
			case <-ctx.Done():
				return
			}
		}
	}
}

// ctrlCs stands for each Ctrl-C of a client, in turn, with a context.
type ctrlCs struct {
	coming context.Context
	arrive context.CancelFunc
}

// next ends the current context, if there is one, and begins another.
func (c *ctrlCs) next() {
	if c.arrive != nil {
		c.arrive()
	}
	c.coming, c.arrive = context.WithCancel(context.Background())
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
