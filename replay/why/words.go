package why

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// words says which register a word of state is. With banked registers that
// depends on the mode.
type words struct {
	layout *arch.Layout
	sp     int // the register's number
	blank  []uint64

	names  map[uint64]map[int]string // by mode
	stacks map[uint64]int
}

func newWords(view arch.View) *words {
	layout := &view.Machine.Layout
	return &words{
		layout: layout, sp: layout.Register(view.Arch().SP), blank: make([]uint64, view.Machine.Shape.Words),
		names: map[uint64]map[int]string{}, stacks: map[uint64]int{},
	}
}

// registerInputs gives the words that a register shows in a state.
func registerInputs(register *arch.Register, state []uint64) (inputs []input) {
	for _, expr := range register.Parts {
		values := make([]uint64, len(expr))
		for i := range expr {
			values[i] = engine.Evaluate(expr[:i+1], state)
		}
		inputs = append(inputs, flowOf(expr, values, nil, uint16(len(expr)-1), allBits).inputs...)
	}
	return inputs
}

func (w *words) shownBy(n int, mode uint64) []input {
	const wordMode = 1
	w.blank[wordMode] = mode
	return registerInputs(&w.layout.Registers[n], w.blank)
}

// stackPointer is the word that is the stack pointer in a mode.
func (w *words) stackPointer(mode uint64) int {
	word, known := w.stacks[mode]
	if !known && w.sp >= 0 {
		if inputs := w.shownBy(w.sp, mode); len(inputs) > 0 {
			word = inputs[0].word
		}
		w.stacks[mode] = word
	}
	return word
}

// name prefers a register that is the word to one that is only in part, and
// falls back on the name of the field.
func (w *words) name(word int, mode uint64) string {
	names := w.names[mode]
	if names == nil {
		names = map[int]string{}
		for _, whole := range []bool{true, false} {
			for n, register := range w.layout.Registers {
				inputs := w.shownBy(n, mode)
				for _, in := range inputs {
					if whole == (len(inputs) == 1) {
						names[in.word] = cmp.Or(names[in.word], register.Name)
					}
				}
			}
		}
		w.names[mode] = names
	}
	if names[word] != "" {
		return names[word]
	}
	for _, field := range w.layout.Fields {
		if index := word - field.Word; index == 0 && field.Count == 1 {
			return strings.ToLower(field.Name)
		} else if index >= 0 && index < field.Count {
			return fmt.Sprintf("%s[%d]", strings.ToLower(field.Name), index)
		}
	}
	return fmt.Sprintf("state word %d", word)
}

func registerValue(state arch.State, n int) string {
	return "0x" + cmp.Or(strings.TrimLeft(listing.Digits(state, n), "0"), "0")
}
