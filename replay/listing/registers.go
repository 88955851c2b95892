package listing

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
)

// A Register is a name and a value in hexadecimal, which may exceed 64 bits.
type Register struct{ Name, Value string }

// Registers are in the debugger's order. In JSON they are one object.
type Registers []Register

// MarshalJSON implements json.Marshaler.
func (rs Registers) MarshalJSON() ([]byte, error) {
	object := []byte{'{'}
	for i, r := range rs {
		name, err := json.Marshal(r.Name)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			object = append(object, ',')
		}
		object = fmt.Appendf(object, "%s:%q", name, r.Value)
	}
	return append(object, '}'), nil
}

// Digits gives register n in hexadecimal, at its full width.
func Digits(state arch.State, n int) string {
	value := state.Bytes(n)
	if !state.Layout.BigEndian {
		slices.Reverse(value)
	}
	return hex.EncodeToString(value)
}

func registersByWord(view arch.View) [][]int {
	readers := make([][]int, view.Machine.Shape.Words)
	for n, register := range view.Machine.Layout.Registers {
		if register.Name == "" || register.Name == view.Arch().PC {
			continue
		}
		for _, op := range slices.Concat(register.Parts...) {
			if op.Code == ir.Get && !slices.Contains(readers[op.Imm], n) {
				readers[op.Imm] = append(readers[op.Imm], n)
			}
		}
	}
	return readers
}

// written names the registers that a step wrote. Those of another CPU, as when
// one starts it, have a prefix such as "cpu2.".
func (l *Lister) written(step *replay.Step) Registers {
	var list Registers
	for cpu := range l.view.Machine.Shape.CPUs {
		state, prefix := l.view.State(cpu), ""
		numbers := l.writtenOn(cpu, step.Changes)
		if cpu != step.CPU && numbers != nil {
			prefix = fmt.Sprintf("cpu%d.", cpu)
		}
		for _, n := range numbers {
			digits := strings.TrimLeft(Digits(state, n), "0")
			if digits == "" {
				digits = "0"
			}
			list = append(list, Register{prefix + state.Layout.Registers[n].Name, "0x" + digits})
		}
	}
	return list
}

func (l *Lister) writtenOn(cpu int, changes []replay.Change) (numbers []int) {
	for _, change := range changes {
		if change.CPU != cpu {
			continue
		}
		for _, n := range l.readers[change.Word] {
			if !slices.Contains(numbers, n) && l.shows(n, change, changes) {
				numbers = append(numbers, n)
			}
		}
	}
	slices.Sort(numbers)
	return numbers
}

// shows reports whether register n shows a change. A register is computed from
// words of state, and may not be showing a word just now, as with a banked one.
func (l *Lister) shows(n int, change replay.Change, all []replay.Change) bool {
	after := l.view.State(change.CPU)
	l.scratch = append(l.scratch[:0], after.Words...)
	value := after.Bytes(n)
	differs := func() bool { return !bytes.Equal(value, arch.State{Layout: after.Layout, Words: l.scratch}.Bytes(n)) }
	// A write counts even if it leaves the value as it was, so try another value.
	// The header's words say which bank is showing, and are no register's value.
	if l.scratch[change.Word] = ^change.New; change.Word >= ir.HeaderWords && differs() {
		return true
	}
	for _, c := range all {
		if c.CPU == change.CPU {
			l.scratch[c.Word] = c.Old
		}
	}
	return differs()
}
