package arch

import "github.com/hindsight-debugger/hindsight/emu/engine"

// Machine is what a debugger needs to know of a whole machine.
type Machine struct {
	Name    string       `json:"name"`
	Shape   engine.Shape `json:"shape"`
	Layout  Layout       `json:"layout"`
	Devices []Window     `json:"devices"`
}

// Ports is the physical address of I/O port 0, on machines that have ports.
const Ports = 1 << 60

// Window is a device's range of physical addresses.
type Window struct {
	Name string `json:"name"`
	Base uint64 `json:"base"`
	Size uint64 `json:"size"`
	// Registers has the manual's name for some offsets.
	Registers map[uint64]string `json:"registers,omitempty"`
	// Absent marks a range that has no model: it reads as a constant.
	Absent bool `json:"absent,omitempty"`
}

// WindowAt finds the smallest window that holds a physical address, or nil.
func (m *Machine) WindowAt(phys uint64) (found *Window) {
	for i := range m.Devices {
		if w := &m.Devices[i]; phys-w.Base < w.Size && (found == nil || w.Size < found.Size) {
			found = w
		}
	}
	return found
}

// View is a stopped machine, live or replayed, as a debugger sees it.
type View struct {
	Machine *Machine
	Engine  *engine.Engine
}

// Arch is the machine's architecture.
func (v View) Arch() *Arch { return Named(v.Machine.Layout.Arch) }

// State is a CPU's state. It changes when the machine moves.
func (v View) State(cpu int) State { return State{&v.Machine.Layout, v.Engine.State(cpu)} }

// Translate maps a virtual address through a CPU's page tables.
func (v View) Translate(cpu int, addr uint64) (phys uint64, ok bool) {
	return v.Arch().Translate(v.State(cpu), func(addr uint64, p []byte) bool {
		return v.Engine.Memory().Read(addr, p) == len(p)
	}, addr)
}

// Read copies from a CPU's virtual memory, as far as it is mapped, and returns
// the count. It has no effect on the machine: a device register shows the last
// value seen.
func (v View) Read(cpu int, addr uint64, p []byte) int {
	done := 0
	for done < len(p) {
		at := addr + uint64(done)
		phys, ok := v.Translate(cpu, at)
		if !ok || at < addr {
			break
		}
		size := min(len(p)-done, int(MinPage-at%MinPage))
		n := v.peek(cpu, phys, p[done:done+size])
		if done += n; n < size {
			break
		}
	}
	return done
}

// peek is Engine.Peek, but takes the CPU's own memory-mapped registers from its state.
func (v View) peek(cpu int, phys uint64, p []byte) int {
	n, mapped := v.Engine.Peek(phys, p), v.Arch().mapped
	if _, inMemory := v.Engine.Memory().Offset(phys); inMemory || mapped == nil {
		return n
	}
	for n = range p {
		at := phys + uint64(n)
		if name, ok := mapped[at&^3]; ok {
			p[n] = byte(v.State(cpu).Word(name) >> (at % 4 * 8))
		} else if v.Engine.Peek(at, p[n:n+1]) == 0 {
			return n
		}
	}
	return len(p)
}
