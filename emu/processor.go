package emu

import (
	"fmt"
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// processor is one CPU of a machine, and its core's cpu.Host.
type processor struct {
	host
	index int
	core  cpu.Core
	state []uint64
	// logged is the state as a replay would have it. It is stale while the
	// engine runs this CPU.
	logged []uint64
	// handlers are those that the CPU is in, the innermost last.
	handlers []handler
	// began is where the current step began, or the helper's instruction is.
	began struct{ pc, mode uint64 }
	// lastSleep is the state in which the CPU last went to sleep, if it has
	// done nothing since.
	lastSleep []uint64
}

type handler struct {
	journal.Exception
	position, pc uint64
}

// maxDepth bounds the nesting that is tracked: a kernel that leaves handlers
// by switching tasks never says that it has returned.
const maxDepth = 16

func (m *Machine) current() *processor { return m.cpus[m.engine.CPU()] }

func (c *processor) header() *ir.Header { return c.m.engine.Header(c.index) }

func (c *processor) Index() int { return c.index }

func (c *processor) Words() *[ir.MaxWords]uint64 {
	return (*[ir.MaxWords]uint64)(c.state[:ir.MaxWords])
}

func (c *processor) Load(addr, phys uint64, size int, bigEndian bool) (uint64, bool) {
	return c.transfer(engine.Access{Virt: addr, Phys: phys, Size: uint8(size), BigEndian: bigEndian})
}

func (c *processor) Store(addr, phys uint64, size int, bigEndian bool, value uint64) bool {
	_, ok := c.transfer(engine.Access{Virt: addr, Phys: phys, Size: uint8(size), BigEndian: bigEndian, Write: true, Value: value})
	return ok
}

// transfer makes an access, a byte at a time if it crosses a page.
func (c *processor) transfer(a engine.Access) (value uint64, ok bool) {
	if a.Phys >= arch.Ports {
		a.Space = ir.SpaceIO
	}
	if a.Phys%engine.PageSize+uint64(a.Size) <= engine.PageSize {
		ok = c.m.access(&a, false)
		return a.Value, ok
	}
	for i := range a.Size {
		shift := 8 * i
		if a.BigEndian {
			shift = 8 * (a.Size - 1 - i)
		}
		part := engine.Access{Virt: a.Virt + uint64(i), Phys: a.Phys + uint64(i), Size: 1, Space: a.Space, Write: a.Write, Value: a.Value >> shift}
		if !c.m.access(&part, false) {
			return 0, false
		}
		value |= part.Value << shift
	}
	return value, true
}

func (c *processor) Flush() {
	c.m.engine.Flush(c.index)
	c.m.event(journal.Flush).CPU = c.index
	c.m.emit()
}

func (c *processor) FlushPage(addr uint64) {
	c.m.engine.FlushPage(c.index, addr)
	ev := c.m.event(journal.FlushPage)
	ev.CPU, ev.Value = c.index, addr
	c.m.emit()
}

func (c *processor) Enter(exception journal.Exception) {
	if len(c.handlers) == maxDepth {
		// The outermost stays, as the first of what may be an endless chain of faults.
		c.handlers = append(c.handlers[:1], c.handlers[2:]...)
	}
	c.handlers = append(c.handlers, handler{exception, c.m.Position(), c.began.pc})
	c.header().Depth = min(c.header().Depth+1, maxDepth)
	c.m.event(journal.Enter).Exception = exception
	c.m.emit()
}

func (c *processor) Leave() {
	c.handlers = c.handlers[:max(len(c.handlers), 1)-1]
	c.header().Depth = max(c.header().Depth, 1) - 1
	c.m.event(journal.Leave)
	c.m.emit()
}

// firstFault is the first of the faults in whose handlers the CPU is, with no
// other kind of handler inside them, or nil.
func (c *processor) firstFault() (first *handler) {
	for i := len(c.handlers) - 1; i >= 0 && c.handlers[i].Class >= journal.ClassFault; i-- {
		first = &c.handlers[i]
	}
	return first
}

func (c *processor) Unhandled(exception journal.Exception) {
	c.m.event(journal.Unhandled).Exception = exception
	c.m.emit()
	if first := c.firstFault(); first != nil && exception.Class != journal.ClassBreakpoint {
		c.m.endAt(c.faulted(first, ", and then in its handler "+exception.Name))
		return
	}
	c.m.endAt(c.faulted(&handler{exception, c.m.Position(), c.began.pc}, ""))
}

func (c *processor) faulted(h *handler, sequel string) Stop {
	return Stop{Kind: Faulted, Signal: int(h.Signal), Detail: h.Name + sequel, Position: h.position, CPU: c.index, PC: h.pc}
}

func (c *processor) Missing(what string) {
	c.again()
	code := make([]byte, 8)
	code = code[:c.m.View().Read(c.index, c.began.pc, code)]
	c.m.end(Stop{Kind: Unimplemented, Detail: fmt.Sprintf("Hindsight lacks the instruction of CPU %d at %#x, bytes % x ...: %s", c.index, c.began.pc, code, what)})
}

func (c *processor) Yield() { c.m.endTurn() }

func (c *processor) AwaitInput() {
	c.again()
	c.m.schedule.Reading |= 1 << c.index
	c.m.spin(c)
}

// again undoes the advance past the helper's instruction.
func (c *processor) again() { c.header().PC, c.header().Mode = c.began.pc, c.began.mode }

// remember notes that a replay has the current state too, by its own means.
func (c *processor) remember() { copy(c.logged, c.state) }

// logState logs what Go code has changed in the state.
func (c *processor) logState() {
	const chunk = 32
	for start := 0; start < len(c.state); start += chunk {
		end := min(start+chunk, len(c.state))
		if asString(c.state[start:end]) == asString(c.logged[start:end]) {
			continue
		}
		for word := start; word < end; word++ {
			if value := c.state[word]; value != c.logged[word] {
				ev := c.m.event(journal.Set)
				ev.CPU, ev.Word, ev.Value, c.logged[word] = c.index, word, value, value
				c.m.emit()
			}
		}
	}
}

// asString lends words as a string, which the runtime compares many bytes at a time.
func asString(words []uint64) string {
	return unsafe.String((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}
