package main

import (
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/hindsight-debugger/hindsight/replay/listing"
)

// Nearly every command needs these two.
var (
	printable = listing.Printable
	grouped   = listing.Grouped
)

// oneLine is printable for text that must not start a line of its own.
func oneLine(text string) string { return strings.ReplaceAll(printable(text), "\n", `\n`) }

// counted writes "1 segment" or "1,024 segments".
func counted(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

// sized writes an amount of memory or disk in the largest unit that fits.
func sized(bytes uint64) string {
	value, units := float64(bytes), []string{"bytes", "KiB", "MiB", "GiB", "TiB"}
	for value >= 1024 && len(units) > 1 {
		value, units = value/1024, units[1:]
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", value), ".0") + " " + units[0]
}

var plainWord = regexp.MustCompile(`^[\pL\pN_@%+=:,./-]+$`)

// shellWords joins words into a command that can be pasted into a shell.
func shellWords(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// writeJSON writes one indented object.
func writeJSON[Object any](out io.Writer, object Object) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object)
}
