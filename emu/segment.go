package emu

import (
	"time"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
)

// Segment is a stretch of a run, and the state at its end. It shares nothing
// with the machine that can change.
type Segment struct {
	Start      uint64
	Events     []byte
	Console    []byte
	Blocks     []Block
	Summary    *engine.Summary
	Checkpoint *journal.Checkpoint
	// Pages are those that changed.
	Pages []engine.Page

	slabs []*slab
	spare *spareSlabs
}

// A seek evaluates up to one segment, which asks for short ones; each stores
// the pages that it changed, which asks for long ones.
const (
	segmentSteps = 1 << 22
	// A segment that changes much memory goes on until it has stepsPerPage for
	// each page, up to maxSegmentSteps.
	stepsPerPage    = 1 << 14
	maxSegmentSteps = 1 << 26
	// Events are slow, so a bound on their size also bounds a segment's wall time.
	maxSegmentEvents = 1 << 20
)

// log is the current segment.
type log struct {
	start   uint64
	events  journal.Writer
	event   journal.Event // being filled in
	inStep  bool
	console []byte
	spare   spareSlabs
	waited  time.Duration // for input, in real time
}

// event begins an event at the current position, for emit.
func (m *Machine) event(kind journal.Kind) *journal.Event {
	ev := &m.log.event
	ev.Kind, ev.Between = kind, !m.log.inStep
	if m.engine != nil {
		ev.Position = m.engine.Position()
	}
	return ev
}

func (m *Machine) emit() { m.log.events.Write(&m.log.event) }

func (m *Machine) logStates() {
	for _, c := range m.cpus {
		c.logState()
	}
}

// segmentIsFull must depend on the run alone, not on the engine or the
// debugger, because the guest can notice the flush that a cut brings.
func (m *Machine) segmentIsFull() bool {
	steps := m.Position() - m.log.start
	wanted := min(max(segmentSteps, uint64(m.engine.Memory().Dirty())*stepsPerPage), maxSegmentSteps)
	return steps >= wanted || m.log.events.Len() >= maxSegmentEvents
}

// Uncut reports whether anything has happened since the last segment ended.
func (m *Machine) Uncut() bool { return m.Position() > m.log.start || m.log.events.Len() > 0 }

// Cut ends the current segment now and gives it to the Sink.
func (m *Machine) Cut() {
	m.logStates()
	s := &Segment{Start: m.log.start, Events: m.log.events.Reset(m.Position()), Console: m.log.console, Blocks: m.code.take(), spare: &m.log.spare}
	m.log.start, m.log.console, m.log.waited = m.Position(), nil, 0
	if m.config.Sink == nil {
		m.engine.EndSegment(func(engine.Page) {})
		return
	}
	snapshot, summary := m.engine.EndSegment(s.keep)
	s.Summary = summary
	s.Checkpoint = &journal.Checkpoint{Snapshot: *snapshot, Screen: m.screen, Printed: m.console.printed, Devices: m.states.Snapshot()}
	m.config.Sink(s)
}
