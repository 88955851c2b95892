package emu

import (
	"fmt"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// builder is the board.Builder of a machine.
type builder struct {
	host
	used     uint64 // bytes of engine.Memory
	attached int
}

func (b *builder) RAM(name string, base, size uint64) { b.declare(name, base, size, false) }

func (b *builder) ROM(name string, base, size uint64) { b.declare(name, base, size, true) }

func (b *builder) declare(name string, base, size uint64, readOnly bool) {
	const page = engine.PageSize
	offset := (b.used+page-1)/page*page + base%page
	b.used = offset + size
	shape := &b.m.description.Shape
	shape.Regions = append(shape.Regions, engine.Region{Name: name, Base: base, Size: size, Offset: offset, ReadOnly: readOnly})
}

func (b *builder) Mirror(name string, base, size, of uint64) {
	shape := &b.m.description.Shape
	for _, r := range shape.Regions {
		if into := of - r.Base; into < r.Size && size <= r.Size-into {
			shape.Regions = append(shape.Regions, engine.Region{Name: name, Base: base, Size: size, Offset: r.Offset + into, ReadOnly: r.ReadOnly})
			return
		}
	}
	panic("emu: " + name + " mirrors no memory")
}

func (b *builder) Start(p board.Processor) (hosts []cpu.Host, err error) {
	m := b.m
	shape := &m.description.Shape
	m.description.Layout, m.stepTime, shape.PageBits = p.Layout, p.Step, p.PageBits
	for _, field := range p.Layout.Fields {
		shape.Words = max(shape.Words, field.Word+field.Count)
	}
	if err := m.description.Layout.Validate(shape.Words); err != nil {
		return nil, err
	}
	options := engine.Options{Interpret: m.config.Interpret, Summarize: m.config.Sink != nil}
	if m.engine, err = engine.New(*shape, world{m}, options); err != nil {
		return nil, err
	}
	for index := range shape.CPUs {
		c := &processor{host: b.host, index: index, state: m.engine.State(index), logged: make([]uint64, shape.Words)}
		m.cpus, hosts = append(m.cpus, c), append(hosts, c)
	}
	return hosts, nil
}

func (b *builder) Attach(core cpu.Core) {
	b.m.cpus[b.attached].core = core
	b.attached++
}

func (b *builder) Map(w arch.Window, d device.Device) {
	b.m.description.Devices = append(b.m.description.Devices, w)
	b.m.bus.windows = append(b.m.bus.windows, window{w.Base, w.Size, d, w.Absent, w.Name})
}

func (b *builder) Absent(name string, base, size, fill uint64) {
	b.Map(arch.Window{Name: name, Base: base, Size: size, Absent: true}, constant(fill))
}

func (b *builder) Load(what string, phys uint64, data []byte, size uint64) error {
	size = max(size, uint64(len(data)))
	if b.m.holds(phys, size, false) {
		b.m.engine.Load(phys, data)
		return nil
	}
	var memory []string
	var start, end uint64
	for _, r := range b.m.description.Shape.Regions {
		if len(memory) > 0 && r.Base == end { // neighbours, such as mirrors, read as one range
			memory = memory[:len(memory)-1]
		} else {
			start = r.Base
		}
		end = r.Base + r.Size
		memory = append(memory, fmt.Sprintf("%#x-%#x", start, end-1))
	}
	return fmt.Errorf("%s at %#x-%#x is outside the memory of %s (%s); link it for that memory, change --machine or --ram, "+
		"or describe a Cortex-M or SH3 board in a file (docs/machines/own-boards.md)",
		what, phys, phys+size-1, b.m.description.Name, strings.Join(memory, ", "))
}
