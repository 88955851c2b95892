package loader

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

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
	begun  bool   // the title, if any, is over
	ended  bool   // no data has followed the last end record
}

func (r *recordReader) add(addr uint64, data []byte) {
	r.ended = false
	if len(data) > 0 {
		r.chunks = append(r.chunks, chunk{addr, data, r.line})
	}
}

// parseRecords reads text in the format that img.Format names.
func (img *Image) parseRecords(text string, opts Options) error {
	r := recordReader{img: img}
	for line := range strings.SplitSeq(text, "\n") {
		r.line++
		if err := r.readLine(line); err != nil {
			return fmt.Errorf("line %d: %w", r.line, err)
		}
	}
	switch {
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
	r.begun = r.begun || recordStart.MatchString(line)
	switch {
	case !r.begun:
		return nil
	case r.img.Format == IntelHex:
		return r.intelHex(line)
	default:
		return r.sRecord(line)
	}
}

// recordStart tells a record, even a damaged one, from a title.
var recordStart = regexp.MustCompile(`^(:|[Ss][0-9]|.?[[:xdigit:]]{8,}$)`)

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
