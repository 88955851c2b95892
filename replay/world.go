package replay

import (
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// world is the engine.World of a player: each answer is the next in the file.
type world struct{ p *player }

func (w world) Decode(pc, mode uint64, code []byte) (*ir.Insn, uint64) {
	insn, err := w.p.code.find(pc, mode, code, w.p.summary)
	if err != nil {
		w.p.engine.Fail(err)
	}
	return insn, 0
}

func (w world) Translate(uint64, ir.Space, ir.Access) (engine.Mapping, bool) {
	ok := w.p.answer(journal.Mapped)
	return w.p.answered.Mapping, ok
}

func (w world) Misaligned(uint64, ir.Space, ir.Access) { w.p.answer(journal.Abandon) }

func (w world) Unfetchable(_, _ uint64) { w.p.answer(journal.Abandon) }

func (w world) Helper(engine.Call) { w.p.answer(journal.Done) }

func (w world) Device(a *engine.Access) bool {
	if a.Write {
		return w.p.answer(journal.Done)
	}
	ok := w.p.answer(journal.Value)
	a.Value = w.p.answered.Value
	return ok
}

// answer plays the effects of one question, and reports whether they closed
// with the wanted kind of event rather than by abandoning the instruction.
func (p *player) answer(want journal.Kind) bool {
	for p.pending && !p.next.Between && p.next.Position == p.engine.Position() {
		kind := p.next.Kind
		if kind == want || kind == journal.Abandon {
			p.answered.Mapping, p.answered.Value = p.next.Mapping, p.next.Value
			p.readEvent()
			return kind == want
		}
		if kind == journal.Switch || !p.applyEffect() {
			break
		}
	}
	p.diverge("an event is missing")
	return false
}

// applyEffect plays the next event, or reports false if it is no effect.
func (p *player) applyEffect() bool {
	e, ev := p.engine, &p.next
	if p.tracer != nil {
		p.tracer.observe(ev)
	}
	switch ev.Kind {
	case journal.Set:
		e.State(ev.CPU)[ev.Word] = ev.Value
	case journal.Accessed:
		e.Apply(&ev.Access)
	case journal.Flush:
		e.Flush(ev.CPU)
	case journal.FlushPage:
		e.FlushPage(ev.CPU, ev.Value)
	case journal.Output:
		p.printed++
	case journal.Show:
		p.screen = ev.Screen
	case journal.Switch:
		e.Switch(ev.CPU)
	case journal.Input, journal.Enter, journal.Leave, journal.Unhandled:
	default:
		return false
	}
	p.readEvent()
	return true
}

// readEvent looks ahead, and makes the engine stop for what comes between steps.
func (p *player) readEvent() {
	p.pending = p.events.Next(&p.next)
	if err := p.events.Err(); err != nil {
		p.engine.Fail(damagedSegment(p.segment, err))
	}
	p.engine.Limit(p.nextBreak())
}

// nextBreak is the position that the engine must not run past.
func (p *player) nextBreak() uint64 {
	if p.pending && p.next.Between {
		return min(p.next.Position, p.end)
	}
	return p.end
}

func (p *player) diverge(how string) {
	p.engine.Fail(damagedSegment(p.segment, fmt.Errorf("at position %d, %s", p.engine.Position(), how)))
}
