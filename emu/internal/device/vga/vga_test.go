package vga

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

func out(v *VGA, port uint64, values ...uint64) {
	for _, value := range values {
		v.Write(port-Base, 1, value)
	}
}

func TestStartAddressScrollsTheScreen(t *testing.T) {
	host := devicetest.New()
	v := New(host)
	if s := host.Screen; s.Addr != 0xb8000 || s.Width != 80 || s.Height != 25 {
		t.Errorf("%d by %d at %#x", s.Width, s.Height, s.Addr)
	}
	out(v, 0x3d4, 0x0d)
	out(v, 0x3d5, 80)
	if host.Screen.Addr != 0xb80a0 {
		t.Errorf("screen at %#x", host.Screen.Addr)
	}
}

func TestRegistersReadBack(t *testing.T) {
	v := New(devicetest.New())
	out(v, 0x3d4, 0x0f)
	out(v, 0x3d5, 0x42)
	out(v, 0x3c0, 0x11)
	v.Read(inputStatus1, 1)
	out(v, 0x3c0, 0x30, 0x04)
	out(v, 0x3c8, 255)
	out(v, 0x3c9, 1, 2, 3, 4)
	out(v, 0x3c7, 0)
	for port, want := range map[uint64]uint64{0x3d5: 0x42, 0x3c0: 0x30, 0x3c1: 0x04, 0x3c9: 4, 0x3cc: 0x67} {
		if got := v.Read(port-Base, 1); got != want {
			t.Errorf("port %#x is %#x, want %#x", port, got, want)
		}
	}
}

func TestSeventyRetracesASecond(t *testing.T) {
	host := devicetest.New()
	v := New(host)
	var retraces, last uint64
	for range 20000 {
		host.Advance(50 * device.Microsecond)
		now := v.Read(inputStatus1, 1) >> 3
		retraces, last = retraces+now&^last, now
	}
	if retraces != 70 {
		t.Errorf("%d retraces", retraces)
	}
}
