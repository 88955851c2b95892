package fwcfg

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

func TestKeys(t *testing.T) {
	c := New(devicetest.New(), 5<<30, 64)
	for key, want := range map[uint64]string{
		0: "QEMU\x00", 3: "\x00\x00\x00\x40\x01\x00\x00\x00", 5: "\x40\x00", 0xf: "\x40\x00", 0x19: "\x00\x00\x00\x00",
	} {
		c.Write(selector, 2, key)
		got := make([]byte, len(want))
		for i := range got {
			got[i] = byte(c.Read(data, 1))
		}
		if string(got) != want {
			t.Errorf("key %#x is %q, want %q", key, got, want)
		}
	}
}
