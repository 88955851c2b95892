package loader

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// decodeText returns data as a string if it is text, in UTF-8 or in UTF-16 with or without a
// byte-order mark. Only the start decides, so that damage further on is reported with its line
// and not run as a raw image.
func decodeText(data []byte) (string, bool) {
	const (
		sniffed  = 256
		shortest = 10 // an empty S-record; anything less could be a few instructions
	)
	encoding := xunicode.UTF8
	switch {
	case len(data) >= 4 && data[1] == 0 && data[3] == 0:
		encoding = xunicode.UTF16(xunicode.LittleEndian, xunicode.IgnoreBOM)
	case len(data) >= 4 && data[0] == 0 && data[2] == 0:
		encoding = xunicode.UTF16(xunicode.BigEndian, xunicode.IgnoreBOM)
	}
	decoder := xunicode.BOMOverride(encoding.NewDecoder())
	head, _, err := transform.Bytes(decoder, data[:min(len(data), sniffed)])
	if err != nil || !looksLikeText(strings.TrimRight(string(head), filler), shortest) {
		return "", false
	}
	text, _, err := transform.Bytes(decoder, data)
	return string(text), err == nil
}

// filler is what DOS editors and XMODEM leave at the end of a file.
const filler = "\x00\x1a"

// looksLikeText allows a few characters beyond ASCII, for a comment in any code page.
func looksLikeText(s string, shortest int) bool {
	ascii, other := 0, 0
	for _, r := range s {
		switch {
		case r >= utf8.RuneSelf:
			other++
		case unicode.IsControl(r) && !unicode.IsSpace(r):
			return false
		default:
			ascii++
		}
	}
	return ascii >= shortest && other <= ascii/4
}

// chunk is the data of one record.
type chunk struct {
	addr uint64
	data []byte
	line int
}

// recordReader gathers what the lines of a HEX or S-record file say.
type recordReader struct {
	img    *Image
	line   int
	chunks []chunk
	base   uint64 // Intel HEX: from the last extended address record
	count  uint64 // S-record: data records since the last header
	ended  bool   // no data has followed the last end record
}

func (r *recordReader) add(addr uint64, data []byte) {
	r.ended = false
	if len(data) > 0 {
		r.chunks = append(r.chunks, chunk{addr, data, r.line})
	}
}

func (img *Image) parseRecords(text string, opts Options) error {
	r := recordReader{img: img}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	for line := range strings.SplitSeq(text, "\n") {
		r.line++
		if err := r.readLine(line); err != nil {
			return fmt.Errorf("line %d: %w", r.line, err)
		}
	}
	switch {
	case img.Format == Raw && opts.HasLoadAddress:
		return img.parseRaw(opts)
	case img.Format == Raw:
		return errors.New("this is text, but neither Intel HEX nor S-records; give the built firmware")
	case len(r.chunks) == 0:
		return fmt.Errorf("the %v file holds no data; build it again", img.Format)
	case !r.ended:
		return fmt.Errorf("the %v file is cut short: it has no end record; copy or build it again", img.Format)
	}
	if err := r.merge(); err != nil {
		return err
	}
	if opts.HasLoadAddress {
		img.move(opts.LoadAddress - img.lowest())
	}
	return nil
}

// readLine skips blank lines, comments, and any title before the first record.
func (r *recordReader) readLine(line string) error {
	line = strings.TrimFunc(line, func(c rune) bool {
		return unicode.IsSpace(c) || c == '\ufeff' || strings.ContainsRune(filler, c)
	})
	if line == "" || line[0] == '#' || line[0] == ';' || strings.HasPrefix(line, "//") {
		return nil
	}
	if r.img.Format == Raw {
		r.img.Format = recordFormat(line)
	}
	switch r.img.Format {
	case IntelHex:
		return r.intelHex(line)
	case SRecord:
		return r.sRecord(line)
	default:
		return nil
	}
}

// recordFormat returns the format whose records begin like line, or Raw.
func recordFormat(line string) Format {
	const digits = 6
	if len(line) <= digits {
		return Raw
	}
	if _, err := hex.DecodeString(line[1 : 1+digits]); err != nil {
		return Raw
	}
	switch line[0] {
	case ':':
		return IntelHex
	case 'S', 's':
		return SRecord
	default:
		return Raw
	}
}

// decodeRecord returns a record's bytes without their checksum. The first byte is a length that
// leaves overhead bytes uncounted, and all the bytes add up to total.
func decodeRecord(digits string, overhead int, total byte) ([]byte, error) {
	if i := strings.IndexFunc(digits, func(c rune) bool { return !unicode.Is(unicode.ASCII_Hex_Digit, c) }); i >= 0 {
		c, _ := utf8.DecodeRuneInString(digits[i:])
		return nil, fmt.Errorf("%q is not a hexadecimal digit; copy or build the file again", c)
	}
	record, err := hex.DecodeString(digits)
	if err != nil || len(record) < 2 || len(record) != int(record[0])+overhead {
		return nil, errors.New("the record is cut short, or is not as long as it says; copy or build the file again")
	}
	body, checksum := record[:len(record)-1], record[len(record)-1]
	want := total
	for _, b := range body {
		want -= b
	}
	if checksum != want {
		return nil, fmt.Errorf("the checksum is %02X but the record's bytes give %02X; copy or build the file again", checksum, want)
	}
	return body, nil
}

func bigEndian(b []byte) uint64 {
	var v uint64
	for _, x := range b {
		v = v<<8 | uint64(x)
	}
	return v
}

// merge joins the chunks into segments. Records may come in any order, and may repeat each other.
func (r *recordReader) merge() error {
	slices.SortStableFunc(r.chunks, func(a, b chunk) int { return cmp.Compare(a.addr, b.addr) })
	segments := []Segment{flatSegment(r.chunks[0].addr, nil)}
	for _, c := range r.chunks {
		if last := segments[len(segments)-1]; c.addr > last.Addr+last.Size {
			segments = append(segments, flatSegment(c.addr, nil))
		}
		s := &segments[len(segments)-1]
		held := s.Data[c.addr-s.Addr:]
		shared := min(len(held), len(c.data))
		if !bytes.Equal(held[:shared], c.data[:shared]) {
			return fmt.Errorf("line %d: another record gives different data for %#x; merge only images that do not overlap", c.line, c.addr)
		}
		s.Data = append(s.Data, c.data[shared:]...)
		s.Size = uint64(len(s.Data))
	}
	r.img.Segments = segments
	return nil
}

func (img *Image) move(offset uint64) {
	for i := range img.Segments {
		img.Segments[i].Addr += offset
		img.Segments[i].Virt += offset
	}
	if img.HasEntry {
		img.Entry += offset
	}
}
