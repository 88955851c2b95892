package listing

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable escapes what could steer a terminal, for text that comes from a
// guest or a stranger's file. Newlines and tabs stay.
func Printable(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == '\n' || r == '\t' || unicode.IsGraphic(r) && (r != utf8.RuneError || size > 1) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		}
		text = text[size:]
	}
	return out.String()
}

// Grouped writes a count with commas between the thousands.
func Grouped(n uint64) string {
	if n < 1000 {
		return strconv.FormatUint(n, 10)
	}
	return fmt.Sprintf("%s,%03d", Grouped(n/1000), n%1000)
}

// ConsoleText is Printable for a console's output, whose lines may end in CR LF.
func ConsoleText(output []byte) string {
	return Printable(strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\n\r", "\n").Replace(string(output)))
}

// SourceLine is a line of a source file, counted from 1 and trimmed, or "".
func SourceLine(source []byte, number int) string {
	for line := range strings.Lines(string(source)) {
		if number--; number == 0 {
			return strings.TrimSpace(line)
		}
	}
	return ""
}
