package emu

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// world is the engine.World of a live machine. It logs every answer.
type world struct{ m *Machine }

// asked begins an answer.
func (w world) asked() *processor {
	c := w.m.current()
	c.remember()
	c.began.pc, c.began.mode = c.header().PC, c.header().Mode
	return c
}

// answer logs what has changed, and returns the closing event to be filled in.
func (w world) answer(c *processor, kind journal.Kind) *journal.Event {
	c.logState()
	w.m.reconsider(c)
	return w.m.event(kind)
}

func (w world) abandon(c *processor) {
	w.m.checkFaultLoop(c)
	w.answer(c, journal.Abandon)
	w.m.emit()
}

func (w world) Decode(pc, mode uint64, code []byte) (*ir.Insn, uint64) {
	return w.m.code.find(w.m.current().core, pc, mode, code)
}

func (w world) Translate(addr uint64, space ir.Space, access ir.Access) (engine.Mapping, bool) {
	c := w.asked()
	mapping, ok := c.core.Translate(addr, space, access)
	if !ok {
		w.abandon(c)
		return mapping, false
	}
	mapping.Bits = min(mapping.Bits, 63)
	w.answer(c, journal.Mapped).Mapping = mapping
	w.m.emit()
	return mapping, true
}

func (w world) Misaligned(addr uint64, space ir.Space, access ir.Access) {
	c := w.asked()
	c.core.Misaligned(addr, space, access)
	w.abandon(c)
}

func (w world) Unfetchable(addr, phys uint64) {
	c := w.asked()
	c.core.BusError(addr, phys, ir.Fetch)
	w.abandon(c)
}

func (w world) Device(a *engine.Access) bool {
	c := w.asked()
	kind, access := journal.Value, ir.Read
	if a.Write {
		kind, access = journal.Done, ir.Write
	}
	c.lastSleep = c.lastSleep[:0]
	if !w.m.accessDevice(a) {
		c.core.BusError(a.Virt, a.Phys, access)
		w.abandon(c)
		return false
	}
	w.answer(c, kind).Value = a.Value
	w.m.emit()
	return true
}

func (w world) Helper(call engine.Call) {
	c := w.asked()
	c.began.pc, c.began.mode = call.PC, call.Mode
	c.core.Helper(call)
	w.m.checkFaultLoop(c)
	if c.header().Status == ir.Asleep {
		w.m.fellAsleep(c)
	}
	w.answer(c, journal.Done)
	w.m.emit()
}
