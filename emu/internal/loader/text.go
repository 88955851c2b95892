package loader

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// sniffedBytes is how much of a file decides whether it is text.
const sniffedBytes = 8 << 10

// filler is what DOS editors and XMODEM leave at the end of a file.
const filler = "\x00\x1a"

// DecodeText reads data as UTF-8, or as UTF-16 with or without a byte-order mark, and ends every
// line with LF. What is not valid becomes U+FFFD.
func DecodeText(data []byte) string {
	encoding := xunicode.UTF8
	switch {
	case len(data) >= 4 && data[1] == 0 && data[3] == 0:
		encoding = xunicode.UTF16(xunicode.LittleEndian, xunicode.IgnoreBOM)
	case len(data) >= 4 && data[0] == 0 && data[2] == 0:
		encoding = xunicode.UTF16(xunicode.BigEndian, xunicode.IgnoreBOM)
	}
	text, _, _ := transform.Bytes(xunicode.BOMOverride(encoding.NewDecoder()), data) // these decoders never fail
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
}

var firstRecord = regexp.MustCompile(`(?m)^[ \t\x{a0}\x{feff}]*([:Ss])[[:xdigit:]]{8}`)

// recordFormat returns the format of the first record in text, or Raw if binary data comes first.
// What follows does not matter, so damage there is reported with its line and not run as code.
func recordFormat(text string) Format {
	match := firstRecord.FindStringSubmatchIndex(text)
	switch {
	case match == nil || strings.ContainsFunc(text[:match[0]], isBinary):
		return Raw
	case text[match[2]] == ':':
		return IntelHex
	default:
		return SRecord
	}
}

func isBinary(r rune) bool {
	return unicode.IsControl(r) && !unicode.IsSpace(r)
}

// isProse reports whether text is mostly ASCII, with no control characters, and too long to be a
// few instructions that only look that way.
func isProse(text string) bool {
	const shortest = 10
	ascii, other := 0, 0
	for _, r := range text {
		switch {
		case isBinary(r):
			return false
		case r < utf8.RuneSelf:
			ascii++
		default:
			other++
		}
	}
	return ascii >= shortest && other <= ascii/4
}
