package why

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A link is one step's part in the history of a value.
type link struct {
	*step
	value uint64
	// The step used the value in the way that use says, or else wrote it with
	// store, or else to word.
	use   string
	store *engine.Access
	word  int

	// inputs are what the value depends on. The first is the one that is followed.
	inputs   []input
	computed bool
	// comparison is as in a flow.
	comparison *ir.Op
	// opaque says that no IR wrote the value, but a helper, a device or a debugger.
	opaque bool
}

// load is the access that the followed input came from, or nil.
func (l *link) load() *engine.Access {
	if len(l.inputs) == 0 {
		return nil
	}
	return l.inputs[0].load
}

// useOf is the link of a step that uses the value of an op.
func useOf(s *step, use string, op uint16) *link {
	f := s.flow(op, allBits)
	return &link{step: s, use: use, value: s.Values[op], inputs: f.inputs, comparison: f.comparison}
}

// writer gives the link that put a value in an input of the step at a position,
// or nil if the recording holds none.
func (t *tracker) writer(cpu int, in input, before uint64) *link {
	if in.load != nil {
		return t.storeLink(bytesOf(in.load, in.bits), before)
	}
	for {
		s := t.lastChange(cpu, in.word, before)
		if s == nil {
			return nil
		}
		// A write to other bits of the word, or of its own value, changes nothing.
		l := t.wordLink(s, cpu, in)
		if l.computed || len(l.inputs) != 1 || l.load() != nil || l.inputs[0].word != in.word || t.effort >= maxEffort {
			return l
		}
		before = s.Position
	}
}

func (t *tracker) wordLink(s *step, cpu int, in input) *link {
	l := &link{step: s, word: in.word, value: s.change(cpu, in.word).New}
	if s.Insn != nil && s.CPU == cpu {
		for _, op := range s.Insn.Ops[:len(s.Values)] {
			if op.Code == ir.Put && op.Imm == uint64(in.word) && s.Values[op.Args[0]] == l.value {
				f := s.flow(op.Args[0], in.bits)
				l.inputs, l.computed, l.comparison = f.inputs, f.computed, f.comparison
				return l
			}
		}
	}
	l.opaque, l.inputs = true, t.helperSource(s, l.value, t.rankOfWord(s, in.word, l.value))
	return l
}

func (t *tracker) storeLink(watch engine.Watch, before uint64) *link {
	s, a := t.lastAccess(watch, t.first, before)
	if s == nil {
		return nil
	}
	return t.linkOfStore(s, a, bitsOf(a, watch))
}

func (t *tracker) linkOfStore(s *step, a *engine.Access, mask uint64) *link {
	l := &link{step: s, store: a, value: a.Value, opaque: a.Op < 0}
	if l.opaque {
		rank := 0
		for i := 0; &s.Accesses[i] != a; i++ {
			if other := &s.Accesses[i]; other.Write && other.Value == a.Value && other.Virt < a.Virt {
				rank++
			}
		}
		l.inputs = t.helperSource(s, a.Value, rank)
		return l
	}
	op := &s.Insn.Ops[a.Op]
	if op.Size != a.Size {
		mask = allBits
	}
	f := s.flow(op.Args[1], mask)
	l.inputs, l.computed, l.comparison = f.inputs, f.computed, f.comparison
	return l
}

// helped reports whether a helper had a part in a step.
func (s *step) helped() bool { return s.Insn == nil || s.Ending >= engine.Helped }

// helperSource guesses where a helper took a value from: it looks for the value
// among what the step read, and then in the state before it. Registers are saved
// and restored in order, so of several equal ones it takes that of the same rank.
func (t *tracker) helperSource(s *step, value uint64, rank int) []input {
	if !s.helped() {
		return nil
	}
	var found []input
	for i := range s.Accesses {
		if a := &s.Accesses[i]; !a.Write && a.Value == value {
			found = append(found, input{load: a, value: value, bits: ir.Mask(a.Size)})
		}
	}
	// A zero is in too many words to tell, unless the step saves registers.
	if len(found) == 0 && (value != 0 || s.nextDepth > s.depth) {
		found = t.wordsHolding(s.CPU, s.Position, value)
	}
	if len(found) == 0 {
		return nil
	}
	return found[min(rank, len(found)-1):][:1]
}

func (t *tracker) rankOfWord(s *step, word int, value uint64) int {
	matches := 0
	for _, a := range s.Accesses {
		if !a.Write && a.Value == value {
			matches++
		}
	}
	if matches < 2 {
		return 0
	}
	return max(0, slices.IndexFunc(t.wordsHolding(s.CPU, s.Position+1, value), func(in input) bool { return in.word == word }))
}

func (t *tracker) wordsHolding(cpu int, position, value uint64) (found []input) {
	if t.seek(position) {
		for word, held := range t.cursor.View().State(cpu).Words {
			if word >= ir.HeaderWords && held == value {
				found = append(found, input{word: word, value: value, bits: allBits})
			}
		}
	}
	return found
}
