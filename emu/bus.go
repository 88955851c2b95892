package emu

import (
	"cmp"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// AbsentAccess is an address, of a peripheral that we lack, that the firmware used.
type AbsentAccess struct {
	// Window names the range that Phys lies in.
	Window string
	Phys   uint64
	// PC is where it was first accessed.
	PC            uint64
	Reads, Writes uint64
	// Polling says that the firmware has been reading it again and again of late.
	Polling bool

	lastRead, streak uint64
}

const (
	// maxAbsent bounds the list of absent addresses.
	maxAbsent = 256
	// Reads are polling when there are pollingReads of them, each within
	// pollingGap instructions of the last, which leaves room for a delay loop.
	pollingReads = 8
	pollingGap   = 1 << 20
)

type bus struct {
	windows []window // the smallest first
	absent  []AbsentAccess
}

type window struct {
	base, size uint64
	device     device.Device
	absent     bool
	name       string
}

type constant uint64

func (c constant) Read(uint64, int) uint64 { return uint64(c) }
func (constant) Write(uint64, int, uint64) {}

func (b *bus) sort() {
	slices.SortStableFunc(b.windows, func(x, y window) int { return cmp.Compare(x.size, y.size) })
}

// Absent lists the absent peripherals that have been accessed, in order of first use.
func (m *Machine) Absent() []AbsentAccess {
	list := slices.Clone(m.bus.absent)
	for i := range list {
		list[i].Polling = list[i].streak >= pollingReads && m.Position()-list[i].lastRead <= pollingGap
	}
	return list
}

// accessDevice makes an access that is not to RAM. It reports false for a bus error.
func (m *Machine) accessDevice(a *engine.Access) bool {
	for i := range m.bus.windows {
		w := &m.bus.windows[i]
		if a.Phys-w.base >= w.size {
			continue
		}
		if w.absent {
			m.noteAbsent(w, a)
		}
		if a.Write {
			w.device.Write(a.Phys-w.base, int(a.Size), a.Value)
		} else {
			a.Value = w.device.Read(a.Phys-w.base, int(a.Size)) & ir.Mask(a.Size)
		}
		return true
	}
	_, isROM := m.engine.Memory().Offset(a.Phys)
	return isROM
}

func (m *Machine) noteAbsent(w *window, a *engine.Access) {
	i := slices.IndexFunc(m.bus.absent, func(known AbsentAccess) bool { return known.Phys == a.Phys })
	if i < 0 {
		// When the list is full its last entry gives way, so polling is still seen.
		i = min(len(m.bus.absent), maxAbsent-1)
		m.bus.absent = append(m.bus.absent[:i], AbsentAccess{Window: w.name, Phys: a.Phys, PC: m.current().header().PC})
	}
	entry := &m.bus.absent[i]
	if a.Write {
		entry.Writes++
		return
	}
	if m.Position()-entry.lastRead > pollingGap {
		entry.streak = 0
	}
	entry.Reads, entry.streak, entry.lastRead = entry.Reads+1, entry.streak+1, m.Position()
}

// access makes and logs an access of Go code, which lies in one page. It
// reports false for a bus error.
func (m *Machine) access(a *engine.Access, mayWriteROM bool) bool {
	memory := m.engine.Memory()
	_, inMemory := memory.Offset(a.Phys)
	a.Value &= ir.Mask(a.Size)
	a.Device = !inMemory || a.Write && !mayWriteROM && !memory.Writable(a.Phys)
	if a.Device && !m.accessDevice(a) {
		return false
	}
	m.engine.Apply(a)
	m.event(journal.Accessed).Access = *a
	m.emit()
	return true
}

// holds reports whether a whole physical range is memory.
func (m *Machine) holds(phys, size uint64, writable bool) bool {
	regions := m.description.Shape.Regions
	for size > 0 {
		i := slices.IndexFunc(regions, func(r engine.Region) bool { return phys-r.Base < r.Size })
		if i < 0 || writable && regions[i].ReadOnly {
			return false
		}
		step := min(size, regions[i].Base+regions[i].Size-phys)
		phys, size = phys+step, size-step
	}
	return true
}
