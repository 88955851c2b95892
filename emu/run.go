package emu

import (
	"context"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// choreSteps is how often the machine looks for input and for cancellation.
const choreSteps = 1 << 18

// Run runs the machine until its position is until, or something stops it. It
// may block while the guest waits for input.
func (m *Machine) Run(ctx context.Context, until uint64) Stop {
	for m.stop == nil {
		switch {
		case m.Position() >= until:
			m.end(Stop{Kind: Reached})
		case ctx.Err() != nil:
			m.end(Stop{Kind: Cancelled})
		default:
			m.advance(ctx, until)
		}
	}
	if m.stop.Kind != AtBreakpoint { // which may be passed millions of times, and changes nothing
		m.logStates()
	}
	stop := *m.stop
	m.stop = nil
	return stop
}

// RunToTurn is Run that also returns, with Reached, when the next step is a given CPU's.
func (m *Machine) RunToTurn(ctx context.Context, until uint64, index int) Stop {
	m.awaited = m.cpus[index]
	defer func() { m.awaited = nil }()
	return m.Run(ctx, until)
}

// Interrupting reports whether a CPU's next step, if it came now, would be the
// entry to an interrupt.
func (m *Machine) Interrupting(index int) bool { return m.cpus[index].core.Pending() == cpu.Ready }

// advance does the next thing: some instructions, an interrupt, a change of
// turn or a wait.
func (m *Machine) advance(ctx context.Context, until uint64) {
	s := &m.schedule
	if m.Position() >= s.NextChore {
		s.NextChore = m.Position() + choreSteps
		if m.segmentIsFull() {
			m.Cut()
		}
		m.pollInput()
	}
	if m.clock.Next() <= m.now() {
		m.clock.FireDue()
	}
	if m.stop != nil {
		return
	}
	c := m.cpus[s.Turn]
	m.shareTurn()
	if m.Position() >= s.TurnEnd {
		m.nextTurn(ctx)
		return
	}
	pending := c.core.Pending()
	if header := c.header(); header.Status != ir.Running {
		if pending < cpu.Wake {
			m.endTurn()
			return
		}
		header.Status, pending = ir.Running, c.core.Pending()
	}
	m.switchTo(c)
	if c == m.awaited {
		m.end(Stop{Kind: Reached})
		return
	}
	if pending == cpu.Ready {
		m.interrupt(c)
	} else {
		m.execute(c, pending, until)
	}
	if hits := m.engine.TakeHits(); len(hits) > 0 {
		m.end(Stop{Kind: AtWatch})
		m.stop.Hits = slices.Clone(hits)
	}
}

func (m *Machine) switchTo(c *processor) {
	if c != m.current() {
		if sharer, ok := m.current().core.(cpu.Sharer); ok {
			sharer.Descheduled()
		}
		m.current().logState()
		m.engine.Switch(c.index)
		m.noteConcurrency(false)
		m.event(journal.Switch).CPU = c.index
		m.emit()
	}
	c.logState()
}

func (m *Machine) interrupt(c *processor) {
	m.event(journal.Interrupt)
	m.emit()
	m.log.inStep = true
	c.began.pc, c.began.mode = c.header().PC, c.header().Mode
	c.core.Interrupt()
	c.logState()
	m.event(journal.Done)
	m.emit()
	m.log.inStep = false
	m.engine.SetPosition(m.Position() + 1)
	m.busy(c)
	m.noteConcurrency(true)
}

// execute runs instructions until something may need the machine's attention.
func (m *Machine) execute(c *processor, pending cpu.Pending, until uint64) {
	limit := min(until, m.schedule.TurnEnd, m.schedule.NextChore, m.timerPosition())
	if pending == cpu.Soon {
		limit = m.Position() + 1
	}
	if m.config.Seed != 0 {
		limit = min(limit, m.setLures())
	}
	m.engine.SetWaiting(pending != cpu.None)
	m.log.inStep = true
	reason := m.engine.Run(limit)
	m.log.inStep = false
	c.remember()
	if a, lured := m.engine.TakeLured(); lured {
		m.accessed(c, &a)
	}
	switch reason {
	case engine.AtBreakpoint:
		m.end(Stop{Kind: AtBreakpoint})
	case engine.Spinning:
		m.spin(c)
	case engine.Failed:
		m.end(Stop{Kind: Unimplemented, Detail: m.engine.Err().Error()})
	case engine.AtLimit:
	}
}

// reconsider is called when Go code has run in the middle of a CPU's
// instructions, and makes the engine return if the machine must act.
func (m *Machine) reconsider(c *processor) {
	pending := c.core.Pending()
	m.engine.SetWaiting(pending != cpu.None)
	m.shareTurn()
	if pending > cpu.Masked || c.header().Status != ir.Running {
		m.engine.Limit(0)
	}
	if m.log.events.Len() > 2*maxSegmentEvents {
		m.schedule.NextChore = 0
	}
	m.engine.Limit(min(m.schedule.TurnEnd, m.schedule.NextChore, m.timerPosition()))
}

func (m *Machine) now() device.Time {
	if m.engine == nil {
		return 0
	}
	return device.Time(m.Position())*m.stepTime + m.schedule.Slept
}

// timerPosition is the first position at which a timer is due, but no earlier
// than the next.
func (m *Machine) timerPosition() uint64 {
	next, now := m.clock.Next(), m.now()
	if next <= now {
		return m.Position() + 1
	}
	return m.Position() + min(uint64((next-now-1)/m.stepTime+1), choreSteps)
}
