// Package why follows a value back through a recording to where it came from,
// and explains how a run failed.
//
// It reads the data flow from the stored IR, so it knows no instruction set.
// The hops of a trail are facts. The Cause is a judgement about them, by the
// patterns that common bugs leave.
package why

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// An Explanation is the answer to one question. Its JSON form is the output of
// `hindsight why --json`.
type Explanation struct {
	// Failure says how the run ended, if that was the question.
	Failure string  `json:"failure,omitempty"`
	Trails  []Trail `json:"trails"`
	Cause   Cause   `json:"cause"`
}

// A Trail is the history of one value.
type Trail struct {
	// Subject says in a sentence which value it is.
	Subject string `json:"subject"`
	// Hops are the steps that passed it on, the newest first.
	Hops []Hop `json:"hops"`
	// End says in a sentence why the trail goes no further.
	End string `json:"end"`
}

// A Site is a step, and its place in the program.
type Site struct {
	Position uint64     `json:"position"`
	CPU      int        `json:"cpu"`
	PC       replay.Hex `json:"pc"`
	Function string     `json:"function,omitempty"`
	File     string     `json:"file,omitempty"`
	Line     int        `json:"line,omitempty"`
	// Handler says that the CPU was in an exception handler, or entering one.
	Handler bool `json:"handler"`
}

// Location is the step's place in the program.
func (s *Site) Location() symbols.Location {
	return symbols.Location{Address: uint64(s.PC), Function: s.Function, File: s.File, Line: s.Line}
}

// A Hop is a step that moved, computed or used a value.
type Hop struct {
	Site
	Value replay.Hex `json:"value"`
	// Action is what the step did, as in "r3 loaded from state.callback".
	Action string `json:"action"`
	// Omitted counts the hops just older than this one that are left out,
	// because they repeat instructions that the trail already has.
	Omitted int `json:"omitted,omitempty"`
}

// A Cause is the conclusion.
type Cause struct {
	Kind Kind   `json:"kind"`
	Text string `json:"text"`
	// Steps are those that the text speaks of. The first, if there is any, is to blame.
	Steps []Mention `json:"steps"`
}

// A Mention is a step with its part in a Cause.
type Mention struct {
	Site
	Role string `json:"role"`
	// Callers are the calls that led there, the innermost first.
	Callers []string `json:"callers,omitempty"`
}

// Kind sorts causes.
type Kind string

// These kinds say where a value came from.
const (
	Constant Kind = "constant"
	Computed Kind = "computed"
	Device   Kind = "device"
	Initial  Kind = "initial" // it was there when the recording began
	Unknown  Kind = "unknown"
	None     Kind = "none" // the run did not fail
)

// These kinds name a bug.
const (
	Overrun       Kind = "overrun"
	BadIndex      Kind = "bad-index"
	StackSmash    Kind = "stack-smash"
	StackOverflow Kind = "stack-overflow"
	UseAfterFree  Kind = "use-after-free"
	Uninitialised Kind = "uninitialised"
	LostUpdate    Kind = "lost-update"
	MissedWakeUp  Kind = "missed-wake-up"
	EndlessWait   Kind = "endless-wait"
)

// A Question asks about a value at a position.
type Question struct {
	// Location is a register, ADDR, ADDR+SIZE, or a global with its fields and
	// indexes. A register hides a global of its name, unless "::" comes first.
	Location string
	Position uint64
	// CPU is the one whose registers and address space are meant.
	CPU int
}

// Value explains where a value came from.
func Value(ctx context.Context, r *replay.Recording, q Question) (*Explanation, error) {
	if cpus := r.Header.Machine.Shape.CPUs; q.CPU < 0 || q.CPU >= cpus {
		return nil, fmt.Errorf("there is no CPU %d: the machine has %d, numbered from 0", q.CPU, cpus)
	}
	t, err := newTracker(ctx, r)
	if err != nil {
		return nil, err
	}
	defer t.cursor.Close()
	if err := t.cursor.Seek(q.Position); err != nil {
		return nil, err
	}
	q.Location = strings.TrimSpace(q.Location)
	var tr trail
	if n := r.Header.Machine.Layout.Register(strings.ToLower(strings.TrimLeft(q.Location, "$%"))); n >= 0 && q.Location != "" {
		tr = t.ofRegister(q, n)
	} else if tr, err = t.ofMemory(q); err != nil {
		return nil, err
	}
	return t.explain(tr, t.origin(tr, 0)), t.err
}

func (t *tracker) ofRegister(q Question, n int) (tr trail) {
	state := t.cursor.View().State(q.CPU)
	register := &state.Layout.Registers[n]
	subject := fmt.Sprintf("At position %d, %s of CPU %d is %s.", q.Position, register.Name, q.CPU, registerValue(state, n))
	var newest *link
	if register.Name == t.arch.PC {
		newest = t.lastJump(q.CPU, q.Position)
	}
	for _, in := range registerInputs(register, state.Words) {
		if l := t.writer(q.CPU, in, q.Position); l != nil && (newest == nil || l.Position > newest.Position) {
			newest = l
		}
	}
	return t.trailFrom(subject, newest)
}

func (t *tracker) ofMemory(q Question) (trail, error) {
	place, err := t.resolve(strings.TrimPrefix(q.Location, "::"))
	if err != nil {
		return trail{}, err
	}
	view := t.cursor.View()
	phys, mapped := view.Translate(q.CPU, place.Address)
	if !mapped {
		return trail{}, fmt.Errorf("CPU %d has nothing mapped at %#x at position %d; try another position", q.CPU, place.Address, q.Position)
	}
	watch := engine.Watch{Addr: place.Address, Size: place.Size, Write: true}
	offset, inMemory := view.Engine.Memory().Offset(phys)
	if end, ok := view.Translate(q.CPU, place.Address+place.Size-1); inMemory && ok && end == phys+place.Size-1 {
		watch.Addr, watch.InMemory = offset, true
	} else if !inMemory && view.Machine.WindowAt(phys) == nil {
		return trail{}, fmt.Errorf("the machine has no memory or device at %#x; `hindsight machines` shows its map", place.Address)
	}
	subject := fmt.Sprintf("At position %d, %s has no single value to show, so this follows the last write to it.", q.Position, q.Location)
	if data := make([]byte, min(place.Size, 8)); view.Read(q.CPU, place.Address, data) == int(place.Size) {
		subject = fmt.Sprintf("At position %d, %s is %s.", q.Position, q.Location, t.shown(number(data, view.Machine.Layout.BigEndian)))
	}
	err = t.cursor.Err()
	return t.trailFrom(subject, t.storeLink(watch, q.Position)), err
}

// resolve gives a bare address the size of a pointer.
func (t *tracker) resolve(location string) (place symbols.Place, err error) {
	if location == "" || location[0] < '0' || location[0] > '9' {
		if place, err = t.table.Resolve(location); err != nil {
			return place, fmt.Errorf("%w; give a register, an address or a global variable (for a local, the register or address that gdb's `info address` shows)", err)
		}
	} else {
		address, size, hasSize := strings.Cut(location, "+")
		if place.Address, err = strconv.ParseUint(address, 0, 64); err == nil && hasSize {
			place.Size, err = strconv.ParseUint(size, 0, 32)
		}
		if err != nil {
			return place, fmt.Errorf("%q is not an address such as 0x8000, or one with a size such as 0x8000+2", location)
		}
	}
	place.Size = cmp.Or(place.Size, uint64(t.table.PointerSize()), 4)
	return place, nil
}

func number(data []byte, bigEndian bool) (value uint64) {
	for i, b := range data {
		if bigEndian {
			i = len(data) - 1 - i
		}
		value |= uint64(b) << (8 * i)
	}
	return value
}
