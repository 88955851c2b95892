package pci

import (
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
)

func TestConfigurationSpaceAfterWritingOnes(t *testing.T) {
	for _, c := range []struct {
		address, offset uint64
		size            int
		want            uint64
	}{
		{0x80000000, 0, 4, 0x80000000},
		{0x80000000, 4, 4, 0x12378086},
		{0x80000008, 6, 2, 0x0600},
		{0x80000010, 4, 4, 0}, // no BAR
		{0x80000058, 5, 1, 0xff},
		{0x80000800, 4, 4, 0xffffffff},
		{0x80000100, 4, 2, 0xffff},
		{0x00000000, 4, 4, 0xffffffff},
	} {
		b := New(devicetest.New())
		b.Write(0, 4, c.address)
		b.Write(3, 1, 1) // only a whole dword reaches CONFIG_ADDRESS
		b.Write(4, 4, 0xffffffff)
		if got := b.Read(c.offset, c.size); got != c.want {
			t.Errorf("%x: got %#x", c, got)
		}
	}
}
