package report

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// How many calls and steps are shown, and how far back they are looked for.
const (
	shownCalls, callReach = 12, 1 << 20
	shownSteps, stepReach = 20, 1 << 14
)

// A call is the latest of Times equal calls in a row.
type call struct {
	Position       uint64
	Function, From string
	Times          int

	from, to  uint64
	exception string
}

type step struct {
	Position               uint64
	Where                  string // if it differs from the last step's
	Address, Text, Effects string
	Marked                 bool
}

// addHistory lists what the outcome's CPU did last.
func (b *builder) addHistory(ctx context.Context) error {
	// The CPU may have been asleep for long, while others ran.
	latest, found, err := b.recording.StepOf(ctx, b.CPU, b.end, replay.Backward)
	if err != nil || !found {
		return err
	}
	if err := b.cursor.Seek(latest - min(latest-b.first, callReach)); err != nil {
		return err
	}
	lister := listing.New(b.cursor)
	var entries []listing.Entry
	err = b.cursor.Walk(ctx, latest+1, func(s *replay.Step) bool {
		if s.CPU == b.CPU {
			b.noteCall(s)
			if latest-s.Position < stepReach {
				entries = lastOf(append(entries, lister.Describe(s)), shownSteps)
			}
		}
		return true
	})
	b.nameCalls()
	where := ""
	for _, e := range entries {
		shown := step{
			Position: e.Position, Address: e.PC.String(), Marked: e.Position == b.outcome.Position,
			Text: line(strings.ReplaceAll(e.Asm, "\t", " ")), Effects: line(e.Effects()),
		}
		if here := e.Location().String(); here != where && (e.Function != "" || where != "") {
			where, shown.Where = here, line(here)
			if e.Function == "" {
				where, shown.Where = "", "outside any known function"
			}
		}
		b.Steps = append(b.Steps, shown)
	}
	return err
}

func lastOf[T any](list []T, n int) []T { return list[max(0, len(list)-n):] }

func (b *builder) noteCall(s *replay.Step) {
	c := call{Position: s.Position, Times: 1, from: s.PC, to: b.cursor.View().State(s.CPU).Header().PC}
	if i := slices.IndexFunc(s.Notes, func(ev journal.Event) bool { return ev.Kind == journal.Enter }); i >= 0 {
		c.exception = s.Notes[i].Exception.Name
	} else if s.Insn == nil || s.Insn.Marks&ir.Call == 0 || s.Ending != engine.Jumped {
		return
	}
	if n := len(b.Calls) - 1; n >= 0 && b.Calls[n].from == c.from && b.Calls[n].to == c.to {
		c.Times, b.Calls = b.Calls[n].Times+1, b.Calls[:n]
	}
	b.Calls = lastOf(append(b.Calls, c), shownCalls)
}

func (b *builder) nameCalls() {
	table := b.recording.Symbols()
	for i := range b.Calls {
		c := &b.Calls[i]
		c.Function, c.From = line(listing.FunctionAt(table, c.to)), line(table.Locate(c.from).String())
		if c.Function == "" {
			c.Function = fmt.Sprintf("%#x", c.to)
		}
		if c.exception != "" {
			c.From = line(c.exception) + " in " + c.From
		}
	}
}
