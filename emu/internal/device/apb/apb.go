// Package apb puts peripherals whose registers are all 32 bits wide on a little-endian bus.
package apb

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// Peripheral is a bank of word registers. Offsets are multiples of four.
type Peripheral interface {
	ReadWord(offset uint64) uint32
	WriteWord(offset uint64, value uint32)
}

// Bridge adapts p to accesses of any size. A doubleword is two words. A narrow read picks its bytes
// from the word; a narrow write gives the other bytes as zero, for the bus has no byte strobes.
func Bridge(p Peripheral) device.Device { return bridge{p} }

type bridge struct{ Peripheral }

func (b bridge) Read(offset uint64, size int) uint64 {
	word := uint64(b.ReadWord(offset &^ 3))
	if size == 8 {
		return word | uint64(b.ReadWord(offset&^3+4))<<32
	}
	return word >> (8 * (offset & 3)) & (1<<(8*size) - 1)
}

func (b bridge) Write(offset uint64, size int, value uint64) {
	if size == 8 {
		b.WriteWord(offset&^3, uint32(value))
		b.WriteWord(offset&^3+4, uint32(value>>32))
		return
	}
	value &= 1<<(8*size) - 1
	b.WriteWord(offset&^3, uint32(value<<(8*(offset&3))))
}

// Bit returns mask if on, and otherwise zero.
func Bit(on bool, mask uint32) uint32 {
	if on {
		return mask
	}
	return 0
}
