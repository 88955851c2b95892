package rsp

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"
)

const (
	fakeBase = 0x1000
	fakeXML  = `<target><architecture>arm</architecture><!-- $#*} --></target>`
)

// fake is a target with three CPUs of three registers, the last of them the pc,
// and 256 bytes of memory that hold their own offsets.
type fake struct {
	mu        sync.Mutex
	registers [3][3]uint32
	memory    [256]byte
	writes    int
	args      []string
	request   Request
	resume    func(ctx context.Context, request Request) (Stop, error)
}

func newFake() *fake {
	f := &fake{}
	for cpu := range f.registers {
		f.registers[cpu] = [3]uint32{uint32(cpu), 0x11223344, fakeBase + 4*uint32(cpu)}
	}
	for i := range f.memory {
		f.memory[i] = byte(i)
	}
	return f
}

func (f *fake) Describe() Description {
	return Description{
		CPUs: 3, XML: fakeXML, Triple: "armv7-none-eabi", AddressSize: 4, PC: 2, Reversible: true,
		Registers: []Register{{Size: 4}, {Size: 4}, {Size: 4, Expedited: true}},
		Memory:    []Region{{fakeBase, 256}},
	}
}

func (f *fake) Activity(int) string { return "running" }
func (f *fake) CurrentCPU() int     { return 0 }
func (f *fake) Attach() error       { return nil }

func (f *fake) ReadRegister(cpu, register int, value []byte) bool {
	binary.LittleEndian.PutUint32(value, f.registers[cpu][register])
	return true
}

func (f *fake) WriteRegister(cpu, register int, value []byte) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.writes++
	f.registers[cpu][register] = binary.LittleEndian.Uint32(value)
	return nil
}

func (f *fake) ReadMemory(_ int, address uint64, data []byte) int {
	if address-fakeBase >= uint64(len(f.memory)) {
		return 0
	}
	return copy(data, f.memory[address-fakeBase:])
}

func (f *fake) WriteMemory(_ int, address uint64, data []byte) error {
	if address-fakeBase >= uint64(len(f.memory)) {
		return ErrBadAddress
	}
	copy(f.memory[address-fakeBase:], data)
	return nil
}

func (f *fake) Restart(args []string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.args = args
	return nil
}

func (f *fake) Command(_ context.Context, line string, out io.Writer) error {
	if line == "fail" {
		return errors.New("no")
	}
	_, err := io.WriteString(out, line)
	return err
}

func (f *fake) Resume(ctx context.Context, request Request) (Stop, error) {
	f.mu.Lock()
	f.request = request
	f.mu.Unlock()
	if f.resume != nil {
		return f.resume(ctx, request)
	}
	return Stop{CPU: request.CPU}, nil
}

func (f *fake) lastRequest() Request {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.request
}

func runUntilInterrupted(ctx context.Context, request Request) (Stop, error) {
	<-ctx.Done()
	return Stop{Reason: Interrupted, CPU: request.CPU}, nil
}

// listen serves target on a loopback port for the length of the test.
func listen(t *testing.T, target Target) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	done := make(chan error)
	go func() { done <- NewServer(target).Serve(t.Context(), listener) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return listener.Addr().String()
}

// rawClient speaks the protocol byte by byte, with none of the server's code.
type rawClient struct {
	t    *testing.T
	conn net.Conn
	in   *bufio.Reader
}

func newRawClient(t *testing.T, conn net.Conn) *rawClient {
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	return &rawClient{t, conn, bufio.NewReader(conn)}
}

func dial(t *testing.T, address string) *rawClient {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	return newRawClient(t, conn)
}

func framed(payload string) string {
	sum := 0
	for _, b := range []byte(payload) {
		sum += int(b)
	}
	return fmt.Sprintf("$%s#%02x", payload, sum%256)
}

func (c *rawClient) write(text string) {
	c.t.Helper()
	if _, err := io.WriteString(c.conn, text); err != nil {
		c.t.Fatal(err)
	}
}

// expect checks the next bytes from the server.
func (c *rawClient) expect(want string) {
	c.t.Helper()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(c.in, got); err != nil || string(got) != want {
		c.t.Fatalf("read %q (%v), want %q", got, err, want)
	}
}

func (c *rawClient) reply() string {
	c.t.Helper()
	text, err := c.in.ReadString('#')
	if err != nil {
		c.t.Fatalf("read %q: %v", text, err)
	}
	payload := strings.TrimSuffix(strings.TrimPrefix(text, "$"), "#")
	c.expect(framed(payload)[len(text):])
	return payload
}

func (c *rawClient) ask(packet string) string {
	c.t.Helper()
	c.write(framed(packet))
	c.expect("+")
	return c.reply()
}

// converse takes packets and their replies in turn.
func (c *rawClient) converse(script ...string) {
	c.t.Helper()
	for i := 0; i < len(script); i += 2 {
		if got := c.ask(script[i]); got != script[i+1] {
			c.t.Errorf("%q: got %q, want %q", script[i], got, script[i+1])
		}
	}
}
