package x86

import (
	"encoding/binary"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/devicetest"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A rig is the least machine that runs samples: one CPU in ring 3, with no IDT. It is the CPU's host.
type rig struct {
	device.Host
	engine *engine.Engine
	cpu    *CPU
	vector uint64
}

// rigTables holds a PML4 and a PDPT, which maps the first GiB to itself.
const rigTables = 0x1000

func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{Host: devicetest.New()}
	regions := []engine.Region{
		{Name: "tables", Base: rigTables, Size: 0x2000},
		{Name: "code", Base: codePage, Size: 0x1000, Offset: 0x2000},
		{Name: "data", Base: dataPage, Size: 0x1000, Offset: 0x3000},
	}
	shape := engine.Shape{CPUs: 1, Words: ir.MaxWords, PageBits: pageBits, Regions: regions}
	var err error
	if r.engine, err = engine.New(shape, &rigWorld{rig: r}, engine.Options{Interpret: true}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.engine.Close)
	r.Store(0, rigTables, 8, false, rigTables+0x1000|pteP|pteRW|pteUS|pteA)
	r.Store(0, rigTables+0x1000, 8, false, pteP|pteRW|pteUS|pteA|pteD|ptePS)
	r.cpu = New(r, 1)
	return r
}

// run returns the state one instruction later.
func (r *rig) run(s sample) sample {
	r.start(&s)
	return r.step(s)
}

// start puts a sample's integer state and memory in place.
func (r *rig) start(s *sample) {
	c, entry, width := r.cpu, Entry{}, uint64(0)
	switch s.CodeSize {
	case 8:
		entry.PML4, width = rigTables, segL
	case 4:
		width = segDB
	}
	c.reset()
	c.Boot(entry)
	for n := es; n <= gs; n++ {
		c.Segments[n] = newSegment(0x2b, s.Base, mask(4), dataAttributes|width&segDB|3<<segDPLShift)
	}
	c.Segments[cs] = newSegment(0x33, s.Base, mask(4), codeAttributes|width|3<<segDPLShift)
	c.CR0 |= cr0MP | cr0NE
	c.CR4 |= cr4OSFXSR | cr4OSXMMEXCPT
	c.GPR, c.CPL, c.ip = s.GPR, 3, s.RIP
	c.setRFLAGS(s.RFLAGS)
	c.finish()
	r.Flush()
	r.WriteMemory(codeAt, s.Code[:])
	r.engine.Load(dataPage, make([]byte, 0x1000))
	r.engine.Load(dataAt, s.Data[:])
}

// step runs the instruction, and returns s with the integer state and memory as they are then.
func (r *rig) step(s sample) sample {
	r.vector = uint64(vectorDB)
	r.engine.Run(r.engine.Position() + 1)
	c := r.cpu
	s.GPR, s.RIP, s.RFLAGS, s.Vector = c.GPR, mode(c.Mode).offset(c.PC), c.rflags(), r.vector
	r.ReadMemory(dataAt, s.Data[:])
	return s
}

func (r *rig) Index() int                  { return 0 }
func (r *rig) Words() *[ir.MaxWords]uint64 { return (*[ir.MaxWords]uint64)(r.engine.State(0)) }
func (r *rig) Flush()                      { r.engine.Flush(0) }
func (r *rig) FlushPage(addr uint64)       { r.engine.FlushPage(0, addr) }
func (r *rig) Enter(journal.Exception)     {}
func (r *rig) Leave()                      {}
func (r *rig) Missing(what string) {
	r.Unhandled(journal.Exception{Signal: journal.SIGILL, Name: what})
}
func (r *rig) Yield()      {}
func (r *rig) AwaitInput() {}

// Unhandled learns the vector from the name. An access outside RAM is the host's page fault.
func (r *rig) Unhandled(e journal.Exception) {
	r.vector = uint64(vectorPF)
	for v, kind := range exceptions {
		if kind.name != "" && strings.HasPrefix(e.Name, kind.name) {
			r.vector = uint64(v)
		}
	}
}

func (r *rig) ReadMemory(addr uint64, p []byte) bool {
	return r.engine.Memory().Read(addr, p) == len(p)
}

func (r *rig) WriteMemory(addr uint64, p []byte) bool {
	for i, b := range p {
		r.engine.Apply(&engine.Access{Phys: addr + uint64(i), Size: 1, Write: true, Value: uint64(b)})
	}
	return true
}

func (r *rig) Load(_, phys uint64, size int, _ bool) (uint64, bool) {
	var value [8]byte
	ok := r.ReadMemory(phys, value[:size])
	return binary.LittleEndian.Uint64(value[:]), ok
}

func (r *rig) Store(_, phys uint64, size int, _ bool, value uint64) bool {
	return r.WriteMemory(phys, binary.LittleEndian.AppendUint64(nil, value)[:size])
}

// rigWorld passes the engine's questions to the CPU.
type rigWorld struct {
	*rig
	builder ir.Builder
}

func (w *rigWorld) Decode(pc, mode uint64, code []byte) (*ir.Insn, uint64) {
	return translated(&w.builder, pc, mode, code), 0
}

func translated(b *ir.Builder, pc, mode uint64, code []byte) *ir.Insn {
	b.Begin(pc, mode)
	if size := translate(b, code, true); size != 0 {
		return b.Finish(code[:size])
	}
	return nil
}

func (w *rigWorld) Translate(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, bool) {
	return w.cpu.Translate(addr, space, access)
}

func (w *rigWorld) Misaligned(addr uint64, space ir.Space, access ir.Access) {
	w.cpu.Misaligned(addr, space, access)
}

func (w *rigWorld) Device(a *engine.Access) bool {
	w.cpu.BusError(a.Virt, a.Phys, ir.Read)
	return false
}

func (w *rigWorld) Unfetchable(addr, phys uint64) { w.cpu.BusError(addr, phys, ir.Fetch) }
func (w *rigWorld) Helper(call engine.Call)       { w.cpu.Helper(call) }
