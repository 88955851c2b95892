package i8042

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

func drain(c *Controller) string {
	var got []byte
	for c.Read(Command, 1)&1 != 0 {
		got = append(got, byte(c.Read(Data, 1)))
	}
	return string(got)
}

func TestCommandsAndKeys(t *testing.T) {
	for _, step := range []struct{ commands, data, typed, want string }{
		{commands: "\xaa\xab\xa9", want: "\x55\x00\x00"},
		{commands: "\xad\xa8\x20", typed: "a", want: "\x55"},
		{commands: "\xd2", data: "\x42", want: "\x42"},
		{data: "\xff\xf2", want: "\xfa\xaa\xfa\xab\x41"},
		{data: "\xed\x07\xee\x01", want: "\xfa\xfa\xee\xfe"},
		{data: "\xf5", typed: "a", want: "\xfa"},
		{typed: "a?\r\x03 ", want: "\x1e\x9e\x2a\x35\xb5\xaa\x1c\x9c\x1d\x2e\xae\x9d\x39\xb9"},
		{commands: "\x60", data: "\x01\xf0\x00", typed: "Z", want: "\xfa\xfa\x02\x12\x1a\xf0\x1a\xf0\x12"},
	} {
		host := devicetest.New()
		c := New(host, func(bool) {}, func(bool) {})
		for _, b := range []byte(step.commands) {
			c.Write(Command, 1, uint64(b))
		}
		for _, b := range []byte(step.data) {
			c.Write(Data, 1, uint64(b))
		}
		host.Type(step.typed)
		if got := drain(c); got != step.want {
			t.Errorf("%q: got %q", step, got)
		}
	}
}

func TestEachByteInterrupts(t *testing.T) {
	host, level, edges := devicetest.New(), false, 0
	c := New(host, func(high bool) {
		if high && !level {
			edges++
		}
		level = high
	}, func(bool) {})
	host.Type("hi")
	if drain(c); edges != 4 || level {
		t.Errorf("%d edges, level %v", edges, level)
	}
}

func TestReset(t *testing.T) {
	for command, resets := range map[uint64]bool{0xfe: true, 0xff: false} {
		host := devicetest.New()
		New(host, func(bool) {}, func(bool) {}).Write(Command, 1, command)
		if (host.ResetCause != "") != resets {
			t.Errorf("command %#x: reset %q", command, host.ResetCause)
		}
	}
}
