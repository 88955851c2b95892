package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"
)

// Outside code, a ticket system finds links, mentions and issue numbers even in
// escaped text. So whatever comes from the recording goes in code.

var backticks = regexp.MustCompile("`+")

// fence returns at least n backticks, and more than the text has in a row.
func fence(text string, n int) string {
	for _, run := range backticks.FindAllString(text, -1) {
		n = max(n, len(run)+1)
	}
	return strings.Repeat("`", n)
}

// code sets one line inline.
func code(text string) string {
	ticks := fence(text, 1)
	if len(ticks) > 1 || text == "" {
		text = " " + text + " "
	}
	return ticks + text + ticks
}

type markdown struct{ strings.Builder }

func (m *markdown) paragraph(format string, values ...any) { fmt.Fprintf(m, format+"\n\n", values...) }

func (m *markdown) block(text string) {
	ticks := fence(text, 3)
	m.paragraph("%stext\n%s\n%s", ticks, strings.TrimRight(text, "\n"), ticks)
}

// table sets rows of cells in a block, with the columns aligned.
func (m *markdown) table(rows [][]string) {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // a Builder cannot fail
	m.block(trailingSpaces.ReplaceAllString(text.String(), ""))
}

var trailingSpaces = regexp.MustCompile(`(?m) +$`)

func (p *page) markdown() string {
	var m markdown
	m.paragraph("## %s on %s: %s", code(p.Firmware), code(p.Machine), code(p.Kind))
	m.block(strings.Join(append([]string{p.Headline, p.Where}, p.Warnings...), "\n"))
	if len(p.Source) > 0 {
		var lines []string
		for _, l := range p.Source {
			lines = append(lines, fmt.Sprintf("%1s %5d  %s", mark(l.Marked), l.Number, l.Text))
		}
		m.block(strings.Join(lines, "\n"))
	}
	if p.Note != "" {
		m.paragraph("The reporter's note:")
		m.block(p.Note)
	}
	for _, cpu := range p.CPUs {
		m.cpu(cpu)
	}
	if p.NotStarted() != "" {
		m.paragraph("%s", p.NotStarted())
	}
	m.history(p)
	m.paragraph("### Console")
	if p.ConsoleOmitted != "" {
		m.paragraph("%s", p.ConsoleOmitted)
	}
	if p.Console == "" {
		m.paragraph("The firmware printed nothing.")
	} else {
		m.block(p.Console)
	}
	m.paragraph("### See it yourself")
	for _, command := range p.Commands {
		m.paragraph("%s", command.Name)
		m.block(command.Value)
	}
	for _, fact := range p.Facts {
		fmt.Fprintf(&m, "- %s: %s\n", fact.Name, code(fact.Value))
	}
	return m.String()
}

func mark(marked bool) string {
	if marked {
		return ">"
	}
	return ""
}

func (m *markdown) cpu(cpu cpuState) {
	m.paragraph("### CPU %d: %s", cpu.Index, code(cpu.Summary))
	var frames, registers [][]string
	for i, f := range cpu.Frames {
		frames = append(frames, []string{fmt.Sprintf("#%d", i), f.Function, f.Line, f.Address})
	}
	for four := range slices.Chunk(cpu.Registers, 4) {
		var row []string
		for _, r := range four {
			row = append(row, r.Name, r.Value)
		}
		registers = append(registers, row)
	}
	m.table(frames)
	m.table(registers)
}

func (m *markdown) history(p *page) {
	var calls, steps [][]string
	for _, c := range p.Calls {
		if c.Times > 1 {
			c.From += fmt.Sprintf(", %d times", c.Times)
		}
		calls = append(calls, []string{fmt.Sprint(c.Position), c.Function, "from " + c.From})
	}
	for _, s := range p.Steps {
		steps = append(steps, []string{fmt.Sprintf("%1s %d", mark(s.Marked), s.Position), s.Where, s.Address, s.Text, s.Effects})
	}
	if calls != nil {
		m.paragraph("### The last calls on CPU %d", p.CPU)
		m.table(calls)
	}
	if steps != nil {
		m.paragraph("### The last instructions on CPU %d", p.CPU)
		m.table(steps)
	}
}
