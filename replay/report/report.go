// Package report writes a recording up for people: what failed, where, and what
// led to it, as one self-contained HTML page or as Markdown.
//
// All text from a recording is a stranger's. It is made printable when it enters
// a page, and each format escapes it in its own way.
package report

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// Options give what a recording cannot know of its surroundings.
type Options struct {
	// Open and Reproduce are the commands that open the recording and make it again.
	Open, Reproduce string
	// Source, if not nil, supplies a source file that is not packed, or nil.
	Source func(path string) []byte
}

// HTML writes a page that loads nothing else and has no script.
func HTML(ctx context.Context, w io.Writer, r *replay.Recording, options Options) error {
	p, err := build(ctx, r, options, (*builder).addTimelines)
	if err != nil {
		return err
	}
	return p.writeHTML(w)
}

// Markdown writes the same report, without the picture, for a ticket.
func Markdown(ctx context.Context, w io.Writer, r *replay.Recording, options Options) error {
	p, err := build(ctx, r, options)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, p.markdown())
	return err
}

// A page is the content of a report, in either format.
type page struct {
	Firmware, Machine, Kind string
	Tone                    string // "good", "bad" or "neutral"
	Headline, Where, Note   string
	Warnings                []string
	Source                  []sourceLine

	Timelines   []timeline
	Legend      []span
	Interrupted bool // some lane has an interrupt

	CPUs      []cpuState
	Unstarted []int // these are not among the CPUs
	Wide      bool  // registers have 64 bits
	// CPU is the one that the outcome names, whose Calls and Steps these are.
	CPU   int
	Calls []call
	Steps []step

	Console, ConsoleOmitted string
	Commands, Facts         []pair
}

type pair struct{ Name, Value string }

type sourceLine struct {
	Number int
	Text   string
	Marked bool
}

// A builder fills in a page.
type builder struct {
	page
	options     Options
	recording   *replay.Recording
	cursor      *replay.Cursor
	outcome     replay.Outcome
	first, last uint64
	// at is the position that the report shows, and end the one after the
	// failing step, if there is such a step.
	at, end uint64
}

func build(ctx context.Context, r *replay.Recording, options Options, extras ...func(*builder, context.Context) error) (_ *page, err error) {
	b := &builder{options: options, recording: r}
	if _, err = r.ELF(); err != nil {
		return nil, err
	}
	if b.outcome, err = r.Outcome(); err != nil {
		return nil, err
	}
	if b.first, b.last, err = r.Span(); err != nil {
		return nil, err
	}
	b.at = min(max(b.outcome.Position, b.first), b.last)
	b.end = min(b.at+1, b.last)
	if b.cursor, err = r.NewCursor(replay.Options{}); err != nil {
		return nil, err
	}
	defer b.cursor.Close()
	b.addHeading()
	b.addSource()
	if err := cmp.Or(b.addCPUs(), b.addHistory(ctx), b.addConsole(), b.addFacts()); err != nil {
		return nil, err
	}
	for _, add := range extras {
		if err := add(b, ctx); err != nil {
			return nil, err
		}
	}
	return &b.page, nil
}

// maxLine is the most characters of any one name or line.
const maxLine = 400

// line makes a stranger's text one printable line.
func line(text string) string {
	return strings.ReplaceAll(listing.Printable(shorten(text, maxLine)), "\n", `\n`)
}

func shorten(text string, limit int) string {
	for i := range text {
		if limit--; limit < 0 {
			return text[:i] + "…"
		}
	}
	return text
}

func (b *builder) addHeading() {
	header, o := &b.recording.Header, b.outcome
	b.Firmware = line(path.Base(strings.ReplaceAll(cmp.Or(header.Firmware, "firmware"), `\`, "/")))
	b.Machine, b.Kind, b.CPU = line(header.Machine.Name), line(string(o.Kind)), o.CPU
	switch {
	case o.Status == 0:
		b.Tone = "good"
	case o.Kind == replay.Fault || o.Kind == replay.Fail || o.Kind == replay.Exit:
		b.Tone = "bad"
	default:
		b.Tone = "neutral"
	}
	b.Headline = capitalized(line(listing.Cause(o)))
	b.Where = fmt.Sprintf("%s, on CPU %d at position %d.", capitalized(line(listing.Where(b.recording, o))), o.CPU, o.Position)
	b.Note = listing.ConsoleText([]byte(b.recording.Store().Note()))
	if b.at != o.Position {
		b.Warnings = append(b.Warnings, fmt.Sprintf("That position is not in the recording. The state below is at position %d.", b.at))
	}
	for _, sentence := range listing.Absent(b.recording.Symbols(), o) {
		b.Warnings = append(b.Warnings, line(sentence))
	}
}

func capitalized(text string) string {
	if text != "" && 'a' <= text[0] && text[0] <= 'z' {
		return strings.ToUpper(text[:1]) + text[1:]
	}
	return text
}

// sourceContext is how many lines are quoted on each side of the failing one.
const sourceContext = 4

func (b *builder) addSource() {
	at, found := listing.Origin(b.recording, b.outcome)
	if !found || at.File == "" {
		return
	}
	text, err := b.recording.Store().File(replay.SourcePrefix + at.File)
	if err != nil && b.options.Source != nil {
		text = b.options.Source(at.File)
	}
	number := 0
	for content := range strings.Lines(strings.TrimPrefix(string(text), "\ufeff")) {
		if number++; number >= at.Line-sourceContext && number <= at.Line+sourceContext {
			b.Source = append(b.Source, sourceLine{number, line(strings.TrimRight(content, "\r\n")), number == at.Line})
		}
	}
	if number < at.Line {
		b.Source = nil // it cannot be the file that was compiled
	}
}

// consoleTail is how much of the console's end is shown. A ticket holds about 64 KB.
const consoleTail = 32 << 10

func (b *builder) addConsole() error {
	end, err := b.recording.Checkpoint(b.recording.Store().Last())
	if err != nil {
		return err
	}
	from := end.Printed - min(end.Printed, consoleTail)
	text, err := b.recording.Console(from, end.Printed)
	if from > 0 {
		if _, rest, found := bytes.Cut(text, []byte("\n")); found && len(rest) > 0 {
			text = rest
		}
		b.ConsoleOmitted = fmt.Sprintf("This is the end of %s bytes; hindsight info --console prints them all.", listing.Grouped(end.Printed))
	}
	b.Console = strings.TrimRight(listing.ConsoleText(text), "\n")
	return err
}

func (b *builder) addFacts() error {
	header := &b.recording.Header
	hash, err := b.recording.StateHash()
	instructions := listing.Grouped(b.last)
	if b.first > 0 {
		instructions += fmt.Sprintf(", of which the last %s are held", listing.Grouped(b.last-b.first))
	}
	b.Facts = []pair{
		{"Machine", fmt.Sprintf("%s (%s), seed %d", b.Machine, line(header.Machine.Layout.Arch), header.Seed)},
		{"Instructions", instructions},
		{"Exit status", strconv.Itoa(b.outcome.Status)},
		{"State hash", hash.String()},
		{"Recorded by", "Hindsight " + line(header.Tool)},
	}
	for _, command := range []pair{
		{"Open the recording in gdb:", b.options.Open},
		{"Run it again, with the same firmware and input:", b.options.Reproduce},
	} {
		if command.Value != "" {
			b.Commands = append(b.Commands, pair{command.Name, listing.Printable(command.Value)})
		}
	}
	return err
}
