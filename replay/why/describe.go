package why

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// explain puts a trail and its cause into words.
func (t *tracker) explain(tr trail, f *finding) *Explanation {
	const callers = 3
	e := &Explanation{Trails: []Trail{}, Cause: Cause{Kind: f.kind, Text: f.text, Steps: []Mention{}}}
	if tr.subject != "" {
		e.Trails = append(e.Trails, t.describe(tr))
	}
	if f.index != nil {
		e.Trails = append(e.Trails, t.describe(t.trailFrom(fmt.Sprintf("The bad index or offset is %#x.", f.index.value), f.index)))
	}
	for _, m := range f.steps {
		mention := Mention{Site: t.site(m.step), Role: m.role}
		for i, frame := range t.backtrace(m.step) {
			if i > 0 && i <= callers {
				mention.Callers = append(mention.Callers, frame.String())
			}
		}
		e.Cause.Steps = append(e.Cause.Steps, mention)
	}
	return e
}

func (t *tracker) describe(tr trail) Trail {
	described, seen := Trail{Subject: tr.subject, Hops: []Hop{}, End: t.endOf(tr)}, map[string]bool{}
	for i, l := range tr.links {
		hop := Hop{Site: t.site(l.step), Value: replay.Hex(l.value), Action: t.action(l)}
		if l.comparison != nil && l.comparison.Code != ir.Test && len(l.inputs) > 0 {
			hop.Value = replay.Hex(l.inputs[0].value) // the flags mean nothing to a reader
		}
		key := fmt.Sprint(l.PC, l.word, l.store == nil)
		if seen[key] && i < len(tr.links)-1 {
			described.Hops[len(described.Hops)-1].Omitted++
			continue
		}
		described.Hops, seen[key] = append(described.Hops, hop), true
	}
	return described
}

func (t *tracker) site(s *step) Site {
	at := t.table.Locate(s.PC)
	return Site{s.Position, s.CPU, replay.Hex(s.PC), at.Function, at.File, at.Line, max(s.depth, s.nextDepth) > 0}
}

func (t *tracker) endOf(tr trail) string {
	if len(tr.links) == 0 {
		return "It has no history."
	}
	last := tr.links[len(tr.links)-1]
	switch tr.ending {
	case atConstant:
		return "That is a constant."
	case atStackPointer:
		return "That is an address on the stack."
	case atHelper:
		return "No instruction's data flow leads further."
	case atComputation:
		return fmt.Sprintf("To go on, ask about an operand at position %d.", last.Position)
	case inLoop:
		return "And so on, round a loop."
	case atStart:
		return "Nothing had written that since " + t.beginning() + "."
	case atDevice:
		return "That is a device's register."
	default:
		return fmt.Sprintf("The trail goes on: ask about %s at position %d.", t.inputName(last, last.inputs[0]), last.Position)
	}
}

func (t *tracker) action(l *link) string {
	var names []string
	for _, in := range l.inputs {
		name := t.inputName(l, in)
		if len(l.inputs) > 1 || l.computed && l.comparison == nil {
			name += fmt.Sprintf(" (%#x)", in.value)
		}
		names = append(names, name)
	}
	from := strings.Join(names, " and ")
	if op := l.comparison; op != nil && op.Code != ir.Test && from != "" {
		if k := l.Insn.Ops[op.Args[1]]; len(names) == 1 && k.Code == ir.Const && op.Code != ir.AddFlags && k.Imm != 0 {
			return fmt.Sprintf("compares %s with %#x", from, k.Imm)
		}
		if len(names) == 2 && op.Code != ir.AddFlags {
			return "compares " + strings.Join(names, " with ")
		}
		return cmp.Or(l.use, "tests") + " " + from
	}
	if l.use != "" {
		if from == "" {
			from = "a constant"
		}
		return l.use + " " + from
	}
	to := t.words.name(l.word, l.Mode)
	if l.store != nil {
		to = t.placeOf(l.step, l.store)
	}
	switch {
	case l.opaque && !l.helped():
		return to + " written by a device or a debugger"
	case l.opaque && from == "":
		return to + " set by the CPU"
	case l.opaque && l.nextDepth > l.depth:
		return to + " saved from " + from + ", entering a handler"
	case l.opaque && l.nextDepth < l.depth:
		return to + " restored from " + from + ", leaving a handler"
	case from == "":
		return to + " set to a constant"
	case l.computed || len(l.inputs) > 1:
		return to + " computed from " + from
	case l.store != nil:
		return to + " stored from " + from
	case l.load() != nil:
		return to + " loaded from " + from
	default:
		return to + " copied from " + from
	}
}

func (t *tracker) inputName(l *link, in input) string {
	if in.load != nil {
		return t.placeOf(l.step, in.load)
	}
	return t.words.name(in.word, l.Mode)
}

// placeOf names what an access touched.
func (t *tracker) placeOf(s *step, a *engine.Access) string {
	if window := t.recording.Header.Machine.WindowAt(a.Phys); a.Device && window != nil {
		name := fmt.Sprintf("%s +%#x", window.Name, a.Phys-window.Base)
		if register := window.Registers[a.Phys-window.Base]; register != "" {
			name = window.Name + " " + register
		}
		if window.Absent {
			name += " (not modelled)"
		}
		return name
	}
	if t.onStack(s, a) {
		return fmt.Sprintf("stack [%#x]", a.Virt)
	}
	if symbol, found := t.table.SymbolAt(a.Virt); found && !symbol.Code && symbol.Size > 0 {
		return t.table.Name(symbols.Place{Address: a.Virt, Size: uint64(a.Size)})
	}
	return fmt.Sprintf("[%#x]", a.Virt)
}

// shown gives a value, and what it points to if it is an address.
func (t *tracker) shown(value uint64) string {
	if name := t.table.Name(symbols.Place{Address: value}); name != "" && t.isAddress(value) {
		return fmt.Sprintf("%#x <%s>", value, name)
	}
	return fmt.Sprintf("%#x", value)
}
