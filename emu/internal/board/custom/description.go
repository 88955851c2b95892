package custom

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/internal/board/cortexm"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/superh"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/arm"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/sh3"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/sh7700"
)

// The most that a board may have.
const (
	maxMemories  = 64
	maxDevices   = 32
	maxRegisters = 1024
)

var (
	anAddress = limits{0, math.MaxUint32, nil, "an address of 32 bits, such as 0x08000000"}
	aWord     = limits{0, math.MaxUint32, nil, "a number of 32 bits, such as 0x03000083"}
	aSize     = limits{1, 1 << 32, inBytes, `a size up to 4 GiB, such as "128KiB" or 0x20000`}
	aClock    = limits{1000, 1e9, inHertz, `a frequency from 1 kHz to 1 GHz, such as "168MHz"`}
)

var superHModels = map[string]sh7700.Model{"sh7708": sh7700.SH7708, "sh7709": sh7700.SH7709, "sh7709a": sh7700.SH7709A, "sh3": sh7700.SH7709A}

// description is a board file that has been checked. Addresses are physical.
type description struct {
	name string
	// One of the two is set.
	cortexM *cortexm.Chip
	superH  *superh.Core
	// hz is the clock that timers count by default.
	hz uint64

	memories  []memory
	devices   []peripheral
	registers []*register
	consoles  []span
	// taken is all of the above that has an address.
	taken []span
}

// span is a named range of addresses, with the line that asks for it.
type span struct {
	name       string
	base, size uint64
	line       int
}

func (s span) end() uint64 { return s.base + s.size }

type memory struct {
	span
	rom bool
	// original is the memory that a mirror shows.
	original *memory
}

func describe(top *table, name string) *description {
	d := &description{name: top.text("name", name)}
	d.readCPU(top)
	for _, t := range top.tables("memory", maxMemories) {
		d.memories = append(d.memories, d.readMemory(t))
	}
	if d.firstMemory(false) == nil {
		top.fail("memory", "the board has no RAM; add a [[memory]] with an address and a size")
	}
	for _, t := range top.tables("device", maxDevices) {
		d.devices = append(d.devices, d.readDevice(t))
	}
	for _, t := range top.tables("register", maxRegisters) {
		d.registers = append(d.registers, d.readRegister(t))
	}
	for _, t := range top.tables("console", maxDevices) {
		t.allow("name", "address", "size")
		d.consoles = append(d.consoles, d.place(t, "console", registerSize(t)))
	}
	return d
}

func (d *description) readCPU(top *table) {
	common := []string{"name", "cpu", "clock", "memory", "device", "register", "console"}
	ofCortexM, ofSuperH := []string{"interrupts", "priority-bits"}, []string{"endian", "peripheral-clock"}
	top.allow(slices.Concat(common, ofCortexM, ofSuperH)...)
	top.require("cpu")
	cpu := top.choice("cpu", "cortex-m3", "cortex-m4", "cortex-m4f", "sh3", "sh7708", "sh7709", "sh7709a")
	model, isSuperH := superHModels[cpu]
	if !isSuperH {
		top.allow(slices.Concat(common, ofCortexM)...)
		d.hz = top.number("clock", 25e6, aClock)
		d.cortexM = &cortexm.Chip{
			FPU: cpu != "cortex-m3", Hz: d.hz,
			Interrupts:   int(top.number("interrupts", arm.MaxInterrupts, between(1, arm.MaxInterrupts))),
			PriorityBits: int(top.number("priority-bits", 4, between(3, 8))),
		}
		return
	}
	top.allow(slices.Concat(common, ofSuperH)...)
	hz := top.number("clock", 132_800_000, aClock)
	d.hz = top.number("peripheral-clock", hz/4, aClock)
	d.superH = &superh.Core{Model: model, Hz: hz, PeripheralHz: d.hz}
	if top.has("endian") {
		d.superH.Endian = superh.Endian(top.choice("endian", string(superh.Little), string(superh.Big)))
	}
}

// place reads a table's name and address, and checks that size bytes are free there.
func (d *description) place(t *table, name string, size uint64) span {
	t.require("address")
	s := span{t.text("name", name), t.number("address", 0, anAddress), size, t.line}
	limit := uint64(1 << 32)
	if d.superH != nil {
		if s.base = sh3.Physical(s.base); s.base < sh3.PhysicalSize {
			limit = sh3.PhysicalSize
		}
	}
	if s.end() > limit {
		t.fail("address", "%s runs past the end of the address space at %#x; check its address and size", s.name, limit)
	}
	for _, other := range d.taken {
		if s.base < other.end() && other.base < s.end() {
			t.fail("address", "%s at %#x-%#x overlaps %s on line %d; move or shrink one of them", s.name, s.base, s.end()-1, other.name, other.line)
		}
	}
	d.taken = append(d.taken, s)
	return s
}

func (d *description) readMemory(t *table) (m memory) {
	t.allow("name", "address", "size", "kind", "mirror-of")
	var size uint64
	kind := "mirror"
	if t.has("mirror-of") {
		t.allow("name", "address", "size", "mirror-of")
		name := t.text("mirror-of", "")
		i := slices.IndexFunc(d.memories, func(m memory) bool { return m.name == name && m.original == nil })
		if i < 0 {
			t.fail("mirror-of", "no memory above is named %q; declare the original first", name)
			return m
		}
		m.original = new(d.memories[i])
		if size = t.number("size", m.original.size, aSize); size > m.original.size {
			t.fail("size", "the mirror is larger than %s; leave out its size", name)
		}
	} else {
		t.require("size")
		size, kind = t.number("size", 0, aSize), t.choice("kind", "ram", "rom", "flash")
		m.rom = kind != "ram"
	}
	m.span = d.place(t, kind, size)
	switch {
	case m.base%4 != 0 || size%4 != 0:
		t.fail("address", "the address and the size of %s must be multiples of 4", m.name)
	case m.original != nil && (m.base^m.original.base)%mirrorAlignment != 0:
		t.fail("address", "a mirror must be a multiple of 4 KiB away from its original")
	case m.end() > systemSpace:
		t.fail("address", "%s reaches the CPU's own registers, from %#x up; check its address and size", m.name, systemSpace)
	}
	return m
}

const (
	mirrorAlignment = 4 << 10
	// systemSpace is the private peripheral bus of a Cortex-M, and P4 of an SH3.
	systemSpace uint64 = 0xe0000000
)

// firstMemory is the first ROM or the first RAM that is no mirror, or nil.
func (d *description) firstMemory(rom bool) *memory {
	if i := slices.IndexFunc(d.memories, func(m memory) bool { return m.rom == rom && m.original == nil }); i >= 0 {
		return &d.memories[i]
	}
	return nil
}

// interrupt is an NVIC input or an sh7700.Source, or one of these two.
type interrupt int

const (
	unwired interrupt = -1
	nmi     interrupt = -2
)

func (d *description) readInterrupt(t *table, key string) interrupt {
	if !t.has(key) {
		return unwired
	}
	text := strings.ToLower(t.text(key, ""))
	if d.cortexM != nil {
		if text == "nmi" {
			return nmi
		}
		last := uint64(d.cortexM.Interrupts - 1)
		return interrupt(t.number(key, 0, limits{most: last, examples: fmt.Sprintf(`a number from 0 to %d, or "nmi"`, last)}))
	}
	switch n, err := strconv.Atoi(strings.TrimLeft(text, "ilqr")); {
	case err == nil && strings.HasPrefix(text, "irl") && n >= 1 && n <= 15:
		return interrupt(sh7700.IRL(n))
	case err == nil && strings.HasPrefix(text, "irq") && n >= 0 && n <= 5 && d.superH.Model != sh7700.SH7708:
		return interrupt(sh7700.IRQ0) + interrupt(n)
	}
	t.fail(key, `%s is %q; give a level from "irl1" to "irl15" or, except on the SH7708, a pin from "irq0" to "irq5"`, key, text)
	return unwired
}
