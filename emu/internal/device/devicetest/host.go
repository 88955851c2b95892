// Package devicetest is a machine without a CPU, for the tests of devices.
package devicetest

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// Host is a device.Host whose insides a test can set and read.
type Host struct {
	RAM        []byte // at physical address 0
	Output     []byte
	Listening  bool
	InputEnded bool
	CurrentCPU int
	Screen     engine.Screen
	Exited     bool
	Status     int
	ResetCause string

	now     device.Time
	clock   *device.Clock
	states  device.States
	input   []byte
	arrived []func()
}

// New makes a host at time zero with 1 MiB of RAM.
func New() *Host {
	h := &Host{RAM: make([]byte, 1<<20)}
	h.clock = device.NewClock(&h.states, func() device.Time { return h.now })
	return h
}

// Advance lets time pass, and fires timers on the way.
func (h *Host) Advance(span device.Time) {
	end := h.now + span
	for h.clock.Next() <= end {
		h.now = max(h.now, h.clock.Next())
		h.clock.FireDue()
	}
	h.now = end
}

// Type gives the console some input.
func (h *Host) Type(text string) {
	h.input = append(h.input, text...)
	for _, arrived := range h.arrived {
		arrived()
	}
}

// Clock implements device.Host.
func (h *Host) Clock() *device.Clock { return h.clock }

// States implements device.Host.
func (h *Host) States() *device.States { return &h.states }

// CPU implements device.Host.
func (h *Host) CPU() int { return h.CurrentCPU }

// Stall implements device.Host.
func (h *Host) Stall(span device.Time) { h.now += span }

// Seed implements device.Host.
func (h *Host) Seed() uint64 { return 0 }

// Show implements device.Host.
func (h *Host) Show(screen engine.Screen) { h.Screen = screen }

// Exit implements device.Host.
func (h *Host) Exit(status int) { h.Exited, h.Status = true, status }

// Reset implements device.Host.
func (h *Host) Reset(cause string) { h.ResetCause = cause }

// ReadMemory implements device.Host.
func (h *Host) ReadMemory(addr uint64, p []byte) bool {
	return h.holds(addr, p) && copy(p, h.RAM[addr:]) == len(p)
}

// WriteMemory implements device.Host.
func (h *Host) WriteMemory(addr uint64, p []byte) bool {
	return h.holds(addr, p) && copy(h.RAM[addr:], p) == len(p)
}

func (h *Host) holds(addr uint64, p []byte) bool {
	return addr <= uint64(len(h.RAM)) && len(p) <= len(h.RAM[addr:])
}

// Console implements device.Host.
func (h *Host) Console(arrived func()) device.Port {
	if arrived != nil {
		h.arrived = append(h.arrived, arrived)
	}
	return port{h}
}

// DebugConsole implements device.Host.
func (h *Host) DebugConsole() device.Port { return port{h} }

type port struct{ host *Host }

func (p port) Write(b byte)   { p.host.Output = append(p.host.Output, b) }
func (p port) Ready() bool    { return len(p.host.input) > 0 }
func (p port) Ended() bool    { return p.host.InputEnded && !p.Ready() }
func (p port) Listen(on bool) { p.host.Listening = on }

func (p port) Read() (b byte) {
	if p.Ready() {
		b, p.host.input = p.host.input[0], p.host.input[1:]
	}
	return b
}
