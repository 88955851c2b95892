package why

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// Text is the explanation for a terminal. source gives the content of a source
// file, or nil.
func (e *Explanation) Text(source func(file string) []byte) string {
	var text strings.Builder
	if e.Failure != "" {
		fmt.Fprintf(&text, "%s\n\n", e.Failure)
	}
	for _, tr := range e.Trails {
		tr.write(&text)
	}
	fmt.Fprintf(&text, "%s\n", e.Cause.Text)
	for _, m := range e.Cause.Steps {
		fmt.Fprintf(&text, "\n  %s %s, on CPU %d at position %d\n", m.place(), m.Role, m.CPU, m.Position)
		if line := listing.SourceLine(source(m.File), m.Line); line != "" {
			fmt.Fprintf(&text, "  %6d | %s\n", m.Line, line)
		}
		for _, caller := range m.Callers {
			fmt.Fprintf(&text, "    called from %s\n", caller)
		}
	}
	return listing.Printable(text.String())
}

func (tr *Trail) write(text *strings.Builder) {
	fmt.Fprintf(text, "%s\n\n", tr.Subject)
	if len(tr.Hops) == 0 {
		return
	}
	table := tabwriter.NewWriter(text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  position\tCPU\tvalue\twhere\twhat")
	for _, hop := range tr.Hops {
		fmt.Fprintf(table, "  %d\t%d\t%s\t%s\t%s\n", hop.Position, hop.CPU, hop.Value, hop.place(), hop.Action)
		if hop.Omitted > 0 {
			fmt.Fprintf(table, "  ...\t\t\t\t%s more of the same\n", listing.Grouped(uint64(hop.Omitted)))
		}
	}
	_ = table.Flush() // a Builder takes everything
	fmt.Fprintf(text, "  %s\n\n", tr.End)
}

func (s *Site) place() string {
	place := s.Location().String()
	if s.Handler {
		place += " [handler]"
	}
	return place
}
