package superh

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/sh3"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/sh7700"
)

// Core is an SH3 chip with its clocks and its byte order.
type Core struct {
	Model            sh7700.Model
	Hz, PeripheralHz uint64
	// Endian is empty if the firmware or the user chooses.
	Endian Endian
}

// System is a machine whose chip is in place, ready for more devices and the firmware. As a
// device.Host it shares the console among its serial ports.
type System struct {
	board.Builder
	INTC      *sh7700.INTC
	BigEndian bool

	cpu     *sh3.CPU
	console *console
}

// Start puts the chip into a machine whose memory has been declared.
func (c Core) Start(b board.Builder, config *board.Config, machine string) (*System, error) {
	endian, err := chooseEndian(machine, c.Endian, config)
	if err != nil {
		return nil, err
	}
	s := &System{Builder: b, BigEndian: endian == Big}
	step := max(device.Time((uint64(device.Second)+c.Hz/2)/c.Hz), 1)
	hosts, err := b.Start(board.Processor{Layout: sh3.Layout(s.BigEndian), PageBits: 12, Step: step})
	if err != nil {
		return nil, err
	}
	s.console = newConsole(b)
	s.INTC = sh7700.Chip{Model: c.Model, PeripheralHz: c.PeripheralHz, BigEndian: s.BigEndian}.Build(s, b.Map)
	s.cpu = sh3.New(hosts[0], s.INTC, s.BigEndian)
	s.cpu.MapRegisters(b.Map)
	b.Attach(s.cpu)

	// The SH3 has no bus error: where there is nothing, an access just does nothing.
	b.Absent("external bus", 0, 8*areaSize, 0)
	b.Absent("on-chip modules", 0xe0000000, 8*areaSize, 0)
	return s, nil
}

// Console implements device.Host.
func (s *System) Console(arrived func()) device.Port { return s.console.connect(arrived) }
