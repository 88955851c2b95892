package emu

import (
	"math"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// sharing steers a seeded run toward races. For short stretches it studies
// every access, to learn which words several CPUs, or a handler and the code
// that it interrupts, have in common. In between it lures only those words, so
// other code runs at full speed. Just after an access to one it may end the
// turn, or let the next timer fire.
//
// All of it follows from the instructions run, never from how they were run.
type sharing struct {
	// The machine studies until StudyEnd, and again from NextStudy. That is 0
	// until a second CPU or a handler has run, at Began.
	Began, StudyEnd, NextStudy uint64
	Interrupts                 uint64
	// Users is a cache, by a hash of the word, of who used it last.
	Users [1 << userBits]user
	// Shared are the words that are lured.
	Shared [maxShared]sharedWord
	// Preempted: the last turn ended at a shared word.
	Preempted bool
	// Hurried is the position at which a timer last fired early.
	Hurried uint64
}

type user struct {
	Word uint32 // the low bits of its number
	// Party is 0 for nobody.
	Party   uint8
	Written bool
}

type sharedWord struct {
	Offset uint64
	// Credit is how many more accesses it is lured for. A word that is in
	// constant use would slow the run, and needs no help to be raced for.
	Credit uint64
}

const (
	userBits, maxShared = 10, 16
	wordSize            = 4
	sharedCredit        = 256

	// The first study is long, so as to hold all of a small test. Later ones
	// take about 1/64 of the steps, and ever less as the run goes on.
	firstStudy, laterStudy = 1 << 17, 1 << 11
	studyGap               = 1 << 17
	// The start of a handler is studied for the first interrupts, and then for some.
	handlerStudy, studiedInterrupts = 256, 64

	// A timer fires early by at most maxHurry steps, and by at most
	// 1/hurryShare of those since one last did: the CPU seems a little slower.
	maxHurry, hurryShare = 1 << 16, 4
	// Words this close to the stack pointer are not shared, only reused.
	stackBelow, stackAbove = 256, 1024
)

// noteConcurrency follows a change of CPU, or an interrupt's entry.
func (m *Machine) noteConcurrency(interrupt bool) {
	if m.config.Seed == 0 {
		return
	}
	h, position := &m.schedule.Sharing, m.Position()
	if h.NextStudy == 0 {
		h.Began, h.StudyEnd, h.NextStudy = position, position+firstStudy, position+firstStudy+studyGap
	}
	if interrupt {
		// The gaps between the interrupts that are studied grow too.
		if h.Interrupts++; m.schedule.draw()%h.Interrupts < studiedInterrupts {
			h.StudyEnd = max(h.StudyEnd, position+handlerStudy)
		}
	}
}

// setLures returns the position up to which they hold.
func (m *Machine) setLures() (until uint64) {
	h, position := &m.schedule.Sharing, m.Position()
	if h.NextStudy == 0 {
		m.engine.SetLures(nil)
		return math.MaxUint64
	}
	if position >= h.NextStudy {
		gap := studyGap + (position-min(position, h.Began))/256
		h.StudyEnd, h.NextStudy = position+laterStudy, position+gap/2+m.schedule.draw()%gap
	}
	lures := make([]engine.Watch, 0, maxShared)
	if position < h.StudyEnd {
		m.engine.SetLures(append(lures, engine.Watch{Size: engine.MaxMemory, Read: true, Write: true, InMemory: true}))
		return min(h.StudyEnd, h.NextStudy)
	}
	for _, word := range h.Shared {
		if word.Credit > 0 {
			lures = append(lures, engine.Watch{Addr: word.Offset, Size: wordSize, Read: true, Write: true, InMemory: true})
		}
	}
	m.engine.SetLures(lures)
	return h.NextStudy
}

// accessed follows an instruction that set off a lure.
func (m *Machine) accessed(c *processor, a *engine.Access) {
	h := &m.schedule.Sharing
	i := slices.IndexFunc(h.Shared[:], func(word sharedWord) bool {
		return word.Credit > 0 && engine.Watch{Addr: word.Offset, Size: wordSize}.Overlaps(a.Offset, uint64(a.Size))
	})
	switch {
	case i >= 0:
		h.Shared[i].Credit--
	case h.learn(c, a) && !m.nearStack(c, a.Virt):
		if i = slices.IndexFunc(h.Shared[:], func(word sharedWord) bool { return word.Credit == 0 }); i < 0 {
			i = int(m.schedule.draw() % maxShared)
		}
		h.Shared[i] = sharedWord{a.Offset &^ (wordSize - 1), sharedCredit}
	default:
		return
	}
	// Each seed has its own eagerness, from one access in 2 to one in 16.
	if m.schedule.draw()%(2<<(mix(m.config.Seed)>>32%4)) == 0 {
		m.preempt(c)
	}
}

// learn reports whether an access shows that its word is shared. What a handler
// writes is taken to be, since the study may be over when the other side comes.
func (h *sharing) learn(c *processor, a *engine.Access) bool {
	word := a.Offset / wordSize
	inHandler := min(c.header().Depth, 1)
	now := user{uint32(word), uint8(1 + 2*uint64(c.index) + inHandler), a.Write}
	last := &h.Users[mix(word)>>(64-userBits)]
	shared := inHandler == 1 && a.Write
	if last.Word == now.Word && last.Party != 0 {
		now.Written = now.Written || last.Written
		shared = shared || now.Written && last.Party != now.Party
	}
	*last = now
	return shared
}

func (m *Machine) nearStack(c *processor, addr uint64) bool {
	view := m.View()
	sp := view.State(c.index).Value(m.description.Layout.Register(view.Arch().SP))
	return addr+stackBelow-sp < stackBelow+stackAbove
}

// preempt lets a handler or another CPU in, before the current one's next instruction.
func (m *Machine) preempt(c *processor) {
	s := &m.schedule
	h := &s.Sharing
	allowed := device.Time(min((m.Position()-h.Hurried)/hurryShare, maxHurry)) * m.stepTime
	if next, now := m.clock.Next(), m.now(); next > now && next-now <= allowed && c.core.Interruptible() {
		s.Slept += next - now
		h.Hurried = m.Position()
	} else if m.othersHaveWork() {
		h.Preempted = true
		m.endTurn()
	}
}
