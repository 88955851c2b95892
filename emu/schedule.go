package emu

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/hindsight-debugger/hindsight/emu/internal/cpu"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// schedule decides whose turn it is. It is kept with the devices' state.
type schedule struct {
	Turn               int
	TurnStart, TurnEnd uint64
	NextChore          uint64
	// Alone: all other CPUs were idle when the turn began, so it lasts until
	// one of them has work.
	Alone bool
	// Spinning and Reading have a bit for each CPU whose last turn ended in a
	// loop that does nothing, or in a helper that waits for input.
	Spinning, Reading uint64
	// IdleTurns counts the turns since one did anything, and Barren the timers.
	IdleTurns, Barren int
	// Slept is the guest time that has been skipped.
	Slept  device.Time
	Random uint64
	// Sharing is used only by seeds other than 0.
	Sharing sharing
}

const (
	// plainTurn is the length of every turn under seed 0.
	plainTurn = 20_000
	// Other seeds draw turns of up to 1<<k steps, for a k of their own below
	// maxTurnBits, and make timers late by up to maxDelaySteps.
	minTurnBits, maxTurnBits = 4, 16
	maxDelaySteps            = 1024
	// idleSteps is the most that a turn can run and still count as idle.
	idleSteps = 32
	// maxBarren timers in a row that wake nobody are taken to be unable to.
	maxBarren = 100_000
)

func (m *Machine) initSchedule() {
	s := &m.schedule
	device.Keep(&m.states, "schedule", s)
	s.Random = m.config.Seed
	s.TurnEnd = m.turnLength()
	m.clock.Skip = m.skip
	if m.config.Seed != 0 {
		m.clock.Delay = func(span device.Time) device.Time {
			return device.Time(s.draw() % uint64(min(span/4, maxDelaySteps*m.stepTime)+1))
		}
	}
}

// skip lets time pass for a CPU that waits alone, but not past a timer.
func (m *Machine) skip(span device.Time) {
	if next, now := m.clock.Next(), m.now(); next > now && !m.othersHaveWork() {
		m.schedule.Slept += min(span, next-now)
	}
}

// draw is the SplitMix64 generator.
func (s *schedule) draw() uint64 {
	s.Random += 0x9e3779b97f4a7c15
	return mix(s.Random)
}

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// turnLength is as likely to be near 1 as near 1,000, under a seed other than 0.
func (m *Machine) turnLength() uint64 {
	if m.config.Seed == 0 {
		return plainTurn
	}
	if h := &m.schedule.Sharing; h.Preempted {
		// The next CPU needs time to get to an access of its own.
		h.Preempted = false
		return 1 + m.schedule.draw()%plainTurn
	}
	most := minTurnBits + mix(m.config.Seed)%(maxTurnBits-minTurnBits)
	return 1 + m.schedule.draw()%(1<<(m.schedule.draw()%(most+1)))
}

// endTurn ends the current turn after the current instruction.
func (m *Machine) endTurn() {
	m.schedule.TurnEnd = 0
	m.engine.Limit(0)
}

// spin ends the turn of a CPU that has nothing to do.
func (m *Machine) spin(c *processor) {
	m.schedule.Spinning |= 1 << c.index
	m.endTurn()
}

// busy notes that a CPU has something to do.
func (m *Machine) busy(c *processor) {
	s := &m.schedule
	s.Spinning &^= 1 << c.index
	s.IdleTurns, s.Barren = -1, 0
	c.lastSleep = c.lastSleep[:0]
}

// fellAsleep ends the CPU's turn. Going to sleep again and again in one state,
// woken by an interrupt that stays masked, is spinning too.
func (m *Machine) fellAsleep(c *processor) {
	m.endTurn()
	if m.Position()-m.schedule.TurnStart <= idleSteps && slices.Equal(c.lastSleep, c.state) {
		m.spin(c)
		return
	}
	m.busy(c)
	c.lastSleep = append(c.lastSleep, c.state...)
}

// hasWork reports whether a CPU would do something with a turn.
func (m *Machine) hasWork(c *processor) bool {
	if m.schedule.Spinning>>c.index&1 == 0 {
		return c.header().Status == ir.Running || c.core.Pending() >= cpu.Wake
	}
	reading := m.schedule.Reading>>c.index&1 != 0
	return c.core.Pending() > cpu.Wake || reading && (m.console.waiting() || m.console.Ended)
}

func (m *Machine) othersHaveWork() bool {
	return slices.ContainsFunc(m.cpus, func(c *processor) bool { return c.index != m.schedule.Turn && m.hasWork(c) })
}

// shareTurn gives an end to a lone CPU's turn once another has work.
func (m *Machine) shareTurn() {
	if s := &m.schedule; s.Alone && len(m.cpus) > 1 && m.othersHaveWork() {
		s.Alone, s.TurnEnd = false, min(s.TurnEnd, m.Position()+m.turnLength())
	}
}

// nextTurn passes the turn on, and waits if a whole round has done nothing.
func (m *Machine) nextTurn(ctx context.Context) {
	s := &m.schedule
	steps := m.Position() - s.TurnStart
	if s.IdleTurns++; steps > idleSteps || steps > 0 && s.Spinning>>s.Turn&1 == 0 {
		s.IdleTurns, s.Barren = 0, 0
	}
	if s.IdleTurns >= len(m.cpus) && !slices.ContainsFunc(m.cpus, m.hasWork) || !m.anyRuns() {
		s.IdleTurns = 0
		m.idle(ctx)
	}
	s.Turn = (s.Turn + 1) % len(m.cpus)
	s.Spinning &^= 1 << s.Turn
	s.Reading &^= 1 << s.Turn
	s.TurnStart, s.TurnEnd = m.Position(), m.Position()+choreSteps
	if s.Alone = !m.othersHaveWork(); !s.Alone {
		s.TurnEnd = m.Position() + m.turnLength()
	}
}

// anyRuns reports whether any CPU is awake or about to be.
func (m *Machine) anyRuns() bool {
	return slices.ContainsFunc(m.cpus, func(c *processor) bool {
		return c.header().Status == ir.Running || c.core.Pending() >= cpu.Wake
	})
}

// idle is for when no CPU has work. It goes to the next timer, waits for
// input, or ends the run.
func (m *Machine) idle(ctx context.Context) {
	if m.pollInput() {
		return
	}
	s, next := &m.schedule, m.clock.Next()
	hears := m.hearsInput()
	switch {
	case next != device.Never && s.Barren < maxBarren:
		span := next - min(next, m.now())
		if hears && m.config.Input != nil && m.config.Input.Paced && m.awaitInput(ctx, time.Duration(min(span, math.MaxInt64))) {
			m.pollInput()
			return
		}
		s.Slept += span
		s.Barren++
	case hears && m.console.script == nil:
		m.awaitInput(ctx, math.MaxInt64)
		m.pollInput()
	case s.Spinning != 0:
		m.standStill("every CPU is asleep or in an endless loop, and nothing can interrupt it")
	default:
		m.standStill("every CPU is asleep, and nothing can wake it")
	}
}

// hearsInput reports whether input yet to come could give a CPU work.
func (m *Machine) hearsInput() bool {
	c := &m.console
	if c.Ended || c.waiting() {
		return false
	}
	return m.schedule.Reading != 0 || c.listens() &&
		slices.ContainsFunc(m.cpus, func(c *processor) bool { return c.core.Interruptible() })
}

// maxUncut is the longest that a machine which waits keeps its history from the Sink.
const maxUncut = 500 * time.Millisecond

// awaitInput takes real time, and reports whether it was cut short.
func (m *Machine) awaitInput(ctx context.Context, limit time.Duration) bool {
	for limit > 0 && ctx.Err() == nil {
		wait := limit
		if m.Uncut() {
			wait = min(limit, maxUncut-m.log.waited)
		}
		if m.config.Input.await(ctx, wait) {
			return true
		}
		limit -= wait
		if m.log.waited += wait; m.log.waited >= maxUncut && m.Uncut() {
			m.Cut()
		}
	}
	return ctx.Err() != nil
}
