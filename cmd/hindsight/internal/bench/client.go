package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/hex"
	"fmt"
	"net"
	"os/exec"
	"strings"
	"time"
)

// replyLimit is far longer than any reply takes.
const replyLimit = 20 * time.Second

// client is the least of a debugger, attached to a server that it has started.
// After an error it does nothing, and close reports the error.
type client struct {
	server *exec.Cmd
	cancel context.CancelFunc
	conn   net.Conn
	in     *bufio.Reader
	err    error
}

// attach starts the server whose command line serve gives for an address on loopback.
func attach(serve func(address string) []string) *client {
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	c := &client{cancel: cancel}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if c.err = err; err != nil {
		return c
	}
	address := listener.Addr().String()
	args := serve(address)
	c.server = exec.CommandContext(ctx, args[0], args[1:]...)
	if c.err = cmp.Or(listener.Close(), c.server.Start()); c.err != nil {
		return c
	}
	for start := time.Now(); time.Since(start) < 30*time.Second; time.Sleep(200 * time.Microsecond) {
		if c.conn, c.err = net.Dial("tcp", address); c.err == nil {
			c.in = bufio.NewReader(c.conn)
			break
		}
	}
	return c
}

// close ends the server, and gives its peak memory.
func (c *client) close() (mib float64, err error) {
	if c.conn != nil {
		_ = c.conn.Close()
	}
	c.cancel()
	if c.server != nil && c.server.Process != nil {
		_ = c.server.Wait() // it has been killed
		mib = peakMiB(c.server.ProcessState)
	}
	return mib, c.err
}

// ask sends a packet, whose reply must contain want, and returns the seconds that it took.
func (c *client) ask(packet, want string) float64 {
	if c.err != nil {
		return 0
	}
	var sum byte
	for _, b := range []byte(packet) {
		sum += b
	}
	start := time.Now()
	_, c.err = fmt.Fprintf(c.conn, "$%s#%02x", packet, sum)
	c.err = cmp.Or(c.err, c.conn.SetReadDeadline(start.Add(replyLimit)))
	reply := c.receive()
	for c.err == nil && strings.HasPrefix(reply, "O") && reply != "OK" {
		reply = c.receive()
	}
	if c.err != nil {
		c.err = fmt.Errorf("asking %s for %q: %w", c.server.Args[0], packet, c.err)
	} else if !strings.Contains(reply, want) || reply == "" || reply[0] == 'E' || strings.Contains(reply, "replaylog") {
		c.err = fmt.Errorf("%s answers %q with %q", c.server.Args[0], packet, reply)
	}
	return time.Since(start).Seconds()
}

func (c *client) receive() (reply string) {
	if c.err == nil {
		_, c.err = c.in.ReadString('$')
	}
	if c.err == nil {
		reply, c.err = c.in.ReadString('#')
	}
	if c.err == nil {
		_, c.err = c.conn.Write([]byte{'+'})
	}
	return strings.TrimSuffix(reply, "#")
}

func (c *client) monitor(command string) float64 {
	return c.ask("qRcmd,"+hex.EncodeToString([]byte(command)), "OK")
}

// point sets a breakpoint or watchpoint, resumes, and takes it out again.
func (c *client) point(kind int, addr uint64, resume, want string) float64 {
	c.ask(fmt.Sprintf("Z%d,%x,4", kind, addr), "OK")
	elapsed := c.ask(resume, want)
	c.ask(fmt.Sprintf("z%d,%x,4", kind, addr), "OK")
	return elapsed
}
