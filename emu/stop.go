package emu

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// StopKind says why Run returned.
type StopKind uint8

// After the first five kinds the run simply goes on at the next Run. The rest
// end it, though a debugger may change something and try again.
const (
	Reached       StopKind = iota // the position given
	AtBreakpoint                  // before an instruction that has one; the next Run passes it
	AtWatch                       // after a step that set off the Hits
	Cancelled                     // by the context
	Paused                        // by Pause
	Exited                        // with the guest's own Status
	Halted                        // nothing more can happen
	Faulted                       // with Signal
	Unimplemented                 // at an instruction that we lack
)

// Stop says why and where Run returned.
type Stop struct {
	Kind           StopKind
	Status, Signal int
	// Detail says it in words, for the kinds from Halted on.
	Detail string
	// Position, CPU and PC are those of the instruction to blame: the first
	// that faulted, the one that exited, or else the next to run.
	Position uint64
	CPU      int
	PC       uint64
	Hits     []engine.Hit
}

// Pause makes Run return after the current instruction. Config.Output and
// Config.Sink may call it.
func (m *Machine) Pause() { m.end(Stop{Kind: Paused}) }

// here fills in the current place.
func (m *Machine) here(stop Stop) Stop {
	c := m.current()
	stop.Position, stop.CPU, stop.PC = m.Position(), c.index, c.header().PC
	if m.log.inStep {
		stop.PC = c.began.pc
	}
	return stop
}

func (m *Machine) end(stop Stop) { m.endAt(m.here(stop)) }

// endAt keeps the first reason to stop, unless it is only a pause.
func (m *Machine) endAt(stop Stop) {
	if m.stop == nil || m.stop.Kind == Paused {
		m.stop = &stop
	}
	m.engine.Limit(0)
}

// standStill ends a run in which nothing more can happen. Inside a fault
// handler that is the fault's doing.
func (m *Machine) standStill(why string) {
	var stop *Stop
	for _, c := range m.cpus {
		if h := c.firstFault(); h != nil && (stop == nil || h.position < stop.Position) {
			stop = new(c.faulted(h, "; in its handler "+why))
		}
	}
	if stop == nil {
		stop = new(m.here(Stop{Kind: Halted, Detail: why}))
	}
	m.endAt(*stop)
}

// checkFaultLoop ends the run if a CPU does nothing but fault: each handler's
// first instruction raises the next.
func (m *Machine) checkFaultLoop(c *processor) {
	const chain = maxDepth / 2
	n := len(c.handlers)
	if n <= chain || c.handlers[n-1].position != m.Position() || c.header().Status != ir.Running {
		return
	}
	for _, h := range c.handlers[n-chain:] {
		if h.Class < journal.ClassFault || m.Position()-h.position >= chain {
			return
		}
	}
	m.endAt(c.faulted(c.firstFault(), "; its handler faults again at once"))
}
