// Package pci is PCI configuration mechanism 1, on a bus whose only function is
// an Intel 440FX host bridge.
package pci

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// Ports is the number of ports: CONFIG_ADDRESS, then CONFIG_DATA.
const Ports = 8

// Registers names the ports.
var Registers = map[uint64]string{0: "CONFIG_ADDRESS", configData: "CONFIG_DATA"}

const (
	configData = 4

	addressEnable   = 1 << 31
	addressRegister = 0xfc
	addressWritable = addressEnable | 0xfffffc

	// deviceSpecific is where the header, which is read-only here, ends.
	deviceSpecific = 0x40
)

type state struct {
	address uint32
	bridge  [256]uint8
}

// Bus is the configuration ports.
type Bus struct{ state }

// New makes the bus.
func New(host device.Host) *Bus {
	b := &Bus{}
	copy(b.bridge[:], []uint8{
		0x86, 0x80, 0x37, 0x12, // vendor, device
		0x06, 0x00, 0x00, 0x00, // command: memory space and bus master; status
		0x02, 0x00, 0x00, 0x06, // revision; class: host bridge
	})
	device.Keep(host.States(), "PCI", &b.state)
	return b
}

// register returns the place in the bridge's space of a byte of CONFIG_DATA.
func (b *Bus) register(offset uint64) (uint64, bool) {
	selected := b.address&^addressRegister == addressEnable
	return uint64(b.address&addressRegister) + offset - configData, selected && offset >= configData && offset < Ports
}

func (b *Bus) Read(offset uint64, size int) (value uint64) {
	if offset == 0 && size == 4 {
		return uint64(b.address)
	}
	for i := range uint64(size) {
		data := uint8(0xff)
		if register, ok := b.register(offset + i); ok {
			data = b.bridge[register]
		}
		value |= uint64(data) << (8 * i)
	}
	return value
}

func (b *Bus) Write(offset uint64, size int, value uint64) {
	if offset == 0 && size == 4 {
		b.address = uint32(value) & addressWritable
		return
	}
	for i := range uint64(size) {
		if register, ok := b.register(offset + i); ok && register >= deviceSpecific {
			b.bridge[register] = uint8(value >> (8 * i))
		}
	}
}
