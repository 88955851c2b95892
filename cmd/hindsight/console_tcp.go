package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync"
)

// A tcpLine is a console for one client at a time. When a client leaves, or
// closes its sending side, the next may connect.
type tcpLine struct {
	*io.PipeReader // what the clients send
	listener       net.Listener
	notices        io.Writer
	connected      chan struct{} // closed when the first client comes, or none can

	mu     sync.Mutex
	client net.Conn
}

func listenForConsole(address string, notices io.Writer) (*tcpLine, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = "", address
	}
	if host == "" {
		host = "127.0.0.1"
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, fmt.Errorf("cannot open the console: %w; port 0 picks a free one", err)
	}
	if bound, ok := listener.Addr().(*net.TCPAddr); ok && !bound.IP.IsLoopback() {
		fmt.Fprintln(notices, "Warning: anyone who can reach this host can use the console.")
	}
	fmt.Fprintln(notices, "The console is on", listener.Addr())
	input, feed := io.Pipe()
	line := &tcpLine{PipeReader: input, listener: listener, notices: notices, connected: make(chan struct{})}
	go line.serve(feed)
	return line, nil
}

func (l *tcpLine) serve(feed *io.PipeWriter) {
	announce := sync.OnceFunc(func() { close(l.connected) })
	defer announce()
	defer feed.Close()
	for {
		client, err := l.listener.Accept()
		if err != nil {
			return
		}
		l.replace(client)
		announce()
		_, _ = io.Copy(feed, client) // however it ends, the client has gone
	}
}

func (l *tcpLine) replace(client net.Conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.client != nil {
		l.client.Close()
	}
	l.client = client
}

func (l *tcpLine) await(ctx context.Context) error {
	fmt.Fprintln(l.notices, "Waiting for a connection to it.")
	select {
	case <-l.connected:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *tcpLine) Write(data []byte) (int, error) {
	<-l.connected
	l.mu.Lock()
	client := l.client
	l.mu.Unlock()
	if client == nil {
		return 0, net.ErrClosed
	}
	return client.Write(data)
}

func (l *tcpLine) Close() error {
	err := l.listener.Close()
	l.PipeReader.Close()
	l.replace(nil)
	return err
}
