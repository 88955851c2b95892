package emu

import (
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// host is the device.Host of a machine.
type host struct{ m *Machine }

func (h host) Clock() *device.Clock   { return h.m.clock }
func (h host) States() *device.States { return &h.m.states }
func (h host) CPU() int               { return h.m.engine.CPU() }
func (h host) Seed() uint64           { return h.m.config.Seed }

func (h host) Console(arrived func()) device.Port { return h.m.connect(arrived) }

func (h host) DebugConsole() device.Port {
	p := h.m.connect(nil)
	p.shared = true
	return p
}

func (h host) ReadMemory(addr uint64, p []byte) bool {
	return h.m.holds(addr, uint64(len(p)), false) && h.m.engine.Memory().Read(addr, p) == len(p)
}

func (h host) WriteMemory(addr uint64, p []byte) bool {
	if !h.m.holds(addr, uint64(len(p)), true) {
		return false
	}
	for len(p) > 0 {
		var value [8]byte
		size := copy(value[:8-addr%8], p)
		a := engine.Access{Virt: addr, Phys: addr, Size: uint8(size), Write: true, Value: binary.LittleEndian.Uint64(value[:])}
		h.m.access(&a, false)
		addr, p = addr+uint64(a.Size), p[a.Size:]
	}
	return true
}

func (h host) Show(screen engine.Screen) {
	if screen != *h.m.screen {
		h.m.screen = new(screen)
		h.m.event(journal.Show).Screen = h.m.screen
		h.m.emit()
	}
}

func (h host) Stall(span device.Time) {
	s := &h.m.schedule
	if !s.Alone {
		steps := min(uint64(span/h.m.stepTime), s.TurnEnd-min(s.TurnEnd, h.m.Position()))
		s.TurnEnd, span = s.TurnEnd-steps, device.Time(steps)*h.m.stepTime
	}
	s.Slept += span
}

func (h host) Exit(status int) { h.m.end(Stop{Kind: Exited, Status: status}) }

func (h host) Reset(cause string) { h.m.standStill("the machine was reset: " + cause) }
