package pc

import (
	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// portTime is what an ISA cycle takes. Kernels count on it for short delays, and it
// keeps a loop that polls a timer from filling the recording.
const portTime = device.Microsecond

// ports maps devices to I/O ports.
type ports struct{ b board.Builder }

// bytes maps one port for each register name, starting at an offset in an 8-bit
// device. A wider access becomes several.
func (p ports) bytes(name string, port uint64, d device.Device, first uint64, registers ...string) {
	names := map[uint64]string{}
	for offset, register := range registers {
		if register != "" {
			names[uint64(offset)] = register
		}
	}
	size := uint64(len(registers))
	p.wide(name, port, size, narrowDevice{d, first, size}, names)
}

func (p ports) wide(name string, port, size uint64, d device.Device, registers map[uint64]string) {
	p.b.Map(arch.Window{Name: name, Base: arch.Ports + port, Size: size, Registers: registers}, slowDevice{d, p.b})
}

type slowDevice struct {
	device.Device
	b board.Builder
}

func (s slowDevice) Read(offset uint64, size int) uint64 {
	s.b.Stall(portTime)
	return s.Device.Read(offset, size)
}

func (s slowDevice) Write(offset uint64, size int, value uint64) {
	s.b.Stall(portTime)
	s.Device.Write(offset, size, value)
}

// narrowDevice is count registers of an 8-bit device.
type narrowDevice struct {
	device       device.Device
	first, count uint64
}

func (n narrowDevice) Read(offset uint64, size int) (value uint64) {
	for i := range uint64(size) {
		b := floating
		if offset+i < n.count {
			b = n.device.Read(n.first+offset+i, 1)
		}
		value |= b & 0xff << (8 * i)
	}
	return value
}

func (n narrowDevice) Write(offset uint64, size int, value uint64) {
	for i := range min(uint64(size), n.count-offset) {
		n.device.Write(n.first+offset+i, 1, value>>(8*i)&0xff)
	}
}
