package cortexm

import "github.com/hindsight-debugger/hindsight/emu/internal/cpu"

// The first megabyte of each of two ranges has an alias, in which each word stands for one bit.
const (
	sram          = 0x20000000
	peripherals   = 0x40000000
	bitBandOffset = 0x02000000
	bitBandSize   = 32 << 20
)

// bitBand is an alias. It accesses the word, halfword or byte that holds the
// bit, so a watchpoint there sees it.
type bitBand struct {
	host cpu.Host
	base uint64
}

func (b bitBand) locate(offset uint64, size int) (addr, bit uint64) {
	addr = offset / 32 &^ uint64(size-1)
	return b.base + addr, offset/4 - 8*addr
}

func (b bitBand) Read(offset uint64, size int) uint64 {
	addr, bit := b.locate(offset, size)
	v, _ := b.host.Load(addr, addr, size, false)
	return v >> bit & 1
}

func (b bitBand) Write(offset uint64, size int, value uint64) {
	addr, bit := b.locate(offset, size)
	if v, ok := b.host.Load(addr, addr, size, false); ok {
		b.host.Store(addr, addr, size, false, v&^(1<<bit)|value&1<<bit)
	}
}
