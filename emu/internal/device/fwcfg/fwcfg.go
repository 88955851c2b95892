// Package fwcfg is the port interface of QEMU's firmware configuration device,
// with the keys that kernels read. It has no files and no DMA.
package fwcfg

import (
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// Offsets.
const selector, data = 0, 1

// Registers names the ports.
var Registers = map[uint64]string{selector: "selector", data: "data"}

// Keys.
const (
	keySignature    = 0x0000
	keyFeatures     = 0x0001
	keyRAMSize      = 0x0003
	keyCPUs         = 0x0005
	keyMaxCPUs      = 0x000f
	keyIRQ0Override = 0x8002
)

type state struct {
	key uint16
	at  uint32
}

// Config is the device. Every other key reads as zeros, which for the file
// directory and the NUMA table means that they are empty.
type Config struct {
	state
	items map[uint16][]byte
}

// New describes a machine.
func New(host device.Host, ram uint64, cpus int) *Config {
	le := binary.LittleEndian
	c := &Config{items: map[uint16][]byte{
		keySignature:    []byte("QEMU"),
		keyFeatures:     le.AppendUint32(nil, 1),
		keyRAMSize:      le.AppendUint64(nil, ram),
		keyCPUs:         le.AppendUint16(nil, uint16(cpus)),
		keyMaxCPUs:      le.AppendUint16(nil, uint16(cpus)),
		keyIRQ0Override: le.AppendUint32(nil, 1),
	}}
	device.Keep(host.States(), "fw_cfg", &c.state)
	return c
}

func (c *Config) Read(offset uint64, _ int) uint64 {
	item := c.items[c.key]
	if offset != data || int(c.at) >= len(item) {
		return 0
	}
	c.at++
	return uint64(item[c.at-1])
}

func (c *Config) Write(offset uint64, _ int, value uint64) {
	if offset == selector {
		c.state = state{key: uint16(value)}
	}
}
