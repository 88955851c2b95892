package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

const (
	// A timeline samples each CPU once in each column.
	maxColumns = 300
	// closeUp is the length of the second timeline, which ends at the failure.
	closeUp = maxColumns
	// colours is the number of functions that have their own; page.css has them.
	colours = 8
	// labelledWidth is the least part of a lane that can hold a name.
	labelledWidth = 0.05
)

type timeline struct {
	Title, From, To string
	Lanes           []lane
}

// A lane's places are fractions of its width.
type lane struct {
	CPU        int
	Spans      []span
	Interrupts []float64
	Failed     bool
	Failure    float64
}

type span struct {
	Function    string
	From        uint64
	Left, Width float64
	Colour      int
}

func (s span) Labelled() bool { return s.Width >= labelledWidth }

// A scale divides the positions from one to another into columns.
type scale struct {
	from, to uint64
	columns  int
}

func (s scale) place(position uint64) float64 { return float64(position-s.from) / float64(s.to-s.from) }

func (s scale) start(column int) uint64 {
	length, columns, c := s.to-s.from, uint64(s.columns), uint64(column)
	return s.from + length/columns*c + length%columns*c/columns
}

func (b *builder) addTimelines(ctx context.Context) error {
	title := "The whole run"
	if b.first > 0 {
		title = "All that is held"
	}
	if err := b.addTimeline(ctx, title, b.first, b.last); err != nil {
		return err
	}
	if b.end-b.first > 4*closeUp {
		if err := b.addTimeline(ctx, fmt.Sprintf("The last %d instructions", closeUp), b.end-closeUp, b.end); err != nil {
			return err
		}
	}
	b.chooseColours()
	return nil
}

func (b *builder) addTimeline(ctx context.Context, title string, from, to uint64) error {
	if from == to {
		return nil
	}
	s := scale{from, to, int(min(to-from, maxColumns))}
	t := timeline{Title: title, From: listing.Grouped(from), To: listing.Grouped(to)}
	for cpu := range b.recording.Header.Machine.Shape.CPUs {
		failed := cpu == b.CPU && b.Tone == "bad" && b.at == b.outcome.Position
		t.Lanes = append(t.Lanes, lane{CPU: cpu, Failed: failed, Failure: s.place(b.end)})
	}
	for column := range s.columns {
		start, end := s.start(column), s.start(column+1)
		headers, err := b.sample(start, end)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for cpu, header := range headers {
			if header.Status == ir.Running {
				function := line(cmp.Or(listing.FunctionAt(b.recording.Symbols(), header.PC), fmt.Sprintf("%#x…", header.PC&^0xfff)))
				t.Lanes[cpu].extend(span{Function: function, From: start, Left: s.place(start), Width: s.place(end) - s.place(start)})
			}
		}
	}
	err := b.markInterrupts(t.Lanes, s)
	t.Lanes = slices.DeleteFunc(t.Lanes, func(l lane) bool { return l.Spans == nil && !l.Failed && slices.Contains(b.Unstarted, l.CPU) })
	b.Timelines = append(b.Timelines, t)
	return err
}

func (l *lane) extend(s span) {
	const touching = 0.1 / maxColumns
	if n := len(l.Spans) - 1; n >= 0 && l.Spans[n].Function == s.Function && s.Left-l.Spans[n].Left-l.Spans[n].Width < touching {
		l.Spans[n].Width += s.Width
	} else {
		l.Spans = append(l.Spans, s)
	}
}

// sample gives each CPU's state somewhere between two positions. It takes a
// checkpoint if there is one, so that a long run needs no evaluating.
func (b *builder) sample(start, end uint64) (headers []ir.Header, err error) {
	machine := &b.recording.Header.Machine
	segment, err := b.recording.Store().SegmentAt(start)
	if err != nil {
		return nil, err
	}
	checkpoint, err := b.recording.Checkpoint(segment)
	if err != nil {
		return nil, err
	}
	if checkpoint.Position >= end {
		err = b.cursor.Seek(start)
	}
	for cpu, words := range checkpoint.States {
		state := arch.State{Layout: &machine.Layout, Words: words}
		if checkpoint.Position >= end {
			state = b.cursor.View().State(cpu)
		}
		headers = append(headers, state.Header())
	}
	return headers, err
}

// markInterrupts marks each column in which a CPU entered a handler.
func (b *builder) markInterrupts(lanes []lane, s scale) error {
	file := b.recording.Store()
	first, err := file.SegmentAt(s.from)
	if err != nil {
		return err
	}
	last, err := file.SegmentAt(s.to - 1)
	for segment := first; segment <= last && err == nil; segment++ {
		err = b.recording.Events(segment, func(ev *journal.Event, cpu int) bool {
			if ev.Kind == journal.Enter && ev.Position >= s.from && ev.Position < s.to {
				marks, at := &lanes[cpu].Interrupts, s.place(ev.Position)
				if len(*marks) == 0 || at-(*marks)[len(*marks)-1] >= 1.0/maxColumns {
					*marks, b.Interrupted = append(*marks, at), true
				}
			}
			return ev.Position < s.to
		})
	}
	return err
}

// chooseColours gives one to each of the functions that fill the most room.
func (b *builder) chooseColours() {
	var spans []*span
	room := map[string]float64{}
	for _, t := range b.Timelines {
		for _, l := range t.Lanes {
			for i := range l.Spans {
				spans = append(spans, &l.Spans[i])
				room[l.Spans[i].Function] += l.Spans[i].Width
			}
		}
	}
	names := slices.SortedFunc(maps.Keys(room), func(a, b string) int { return cmp.Or(cmp.Compare(room[b], room[a]), cmp.Compare(a, b)) })
	names = names[:min(len(names), colours)]
	for _, s := range spans {
		s.Colour = slices.Index(names, s.Function) + 1
	}
	for i, name := range names {
		b.Legend = append(b.Legend, span{Function: name, Colour: i + 1})
	}
	if len(room) > colours {
		b.Legend = append(b.Legend, span{Function: "other functions"})
	}
}
