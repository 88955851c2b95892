package rsp

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync"
	"time"
)

// handOver is how long a new client waits for the last one to be gone. A client
// that reconnects at once can arrive before its old connection is seen to close.
const handOver = 500 * time.Millisecond

const busyMessage = "another debugger is attached to this server; detach it first"

// Server serves one target to one client at a time.
type Server struct {
	target Target
	turn   chan struct{} // holds a token while a client is attached
}

// NewServer returns a server for target.
func NewServer(target Target) *Server {
	return &Server{target: target, turn: make(chan struct{}, 1)}
}

// Serve takes clients from listener until ctx ends, and then closes it. A client
// that arrives while another is attached is told so and dropped.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	var clients sync.WaitGroup
	defer clients.Wait()
	serving, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(serving, func() { _ = listener.Close() })
	for {
		conn, err := listener.Accept()
		if err != nil {
			select {
			case <-ctx.Done():
				return nil
			default:
				return fmt.Errorf("accepting a debugger: %w", err)
			}
		}
		clients.Go(func() { s.serveClient(serving, conn) })
	}
}

func (s *Server) serveClient(ctx context.Context, conn net.Conn) {
	// Closing also frees a session that is blocked writing to a client that does not read.
	ctx, done := context.WithCancel(ctx)
	defer done()
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
		_ = newSession(s.target, conn, false).serve(ctx, conn) // a dropped line is the client's affair
	case <-time.After(handOver):
		refuse(conn)
	case <-ctx.Done():
	}
}

// refuse answers a client's first packet with an error that gdb prints. It reads
// on for a moment, because closing with unread input would discard the answer.
func refuse(conn net.Conn) {
	_ = conn.SetDeadline(time.Now().Add(handOver))
	_, _ = conn.Write(appendPacket([]byte("+"), "E."+busyMessage))
	_, _ = io.Copy(io.Discard, conn)
}

// ServeStream serves one client on a reliable stream, such as standard input and
// output, until it detaches, the stream ends or ctx ends. A read of in may still
// be under way on return; closing in ends it.
func (s *Server) ServeStream(ctx context.Context, in io.Reader, out io.Writer) error {
	return s.serveAlone(ctx, in, out, false)
}

// ServeSerial serves client after client on a serial line, until the line fails
// or ctx ends. Acknowledgements stay on, since a line cannot tell when one client
// has gone and the next has come.
func (s *Server) ServeSerial(ctx context.Context, line io.ReadWriter) error {
	return s.serveAlone(ctx, line, line, true)
}

func (s *Server) serveAlone(ctx context.Context, in io.Reader, out io.Writer, serial bool) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
		return newSession(s.target, out, serial).serve(ctx, in)
	case <-ctx.Done():
		return nil
	}
}
