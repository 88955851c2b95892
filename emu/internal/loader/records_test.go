package loader_test

import (
	"encoding/binary"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// Both samples put 01..06 at 0x08000000 and AA at 0x08000010, and start at 0x08000001.
const (
	sampleHex = ":020000040800F2\n:0400000001020304F2\n:020004000506EF\n:01001000AA45\n:0400000508000001EE\n:00000001FF\n"
	sampleS   = "S005000066771D\nS3090800000001020304E4\nS307080000040506E1\nS30608000010AA37\nS5030003F9\nS70508000001F1\n"
)

var sampleSegments = []loader.Segment{flatSegment(0x08000000, []byte{1, 2, 3, 4, 5, 6}), flatSegment(0x08000010, []byte{0xaa})}

func flatSegment(addr uint64, data []byte) loader.Segment {
	return loader.Segment{Addr: addr, Virt: addr, Data: data, Size: uint64(len(data))}
}

func mustParse(t *testing.T, data []byte, opts loader.Options) *loader.Image {
	t.Helper()
	img, err := loader.Parse("fw.dat", data, opts)
	if err != nil {
		t.Fatal(err)
	}
	return img
}

func wantError(t *testing.T, data []byte, opts loader.Options, want string) {
	t.Helper()
	_, err := loader.Parse("fw.dat", data, opts)
	if err == nil {
		t.Fatalf("no error, want %q", want)
	}
	if msg := err.Error(); !strings.HasPrefix(msg, "fw.dat: ") || !strings.Contains(msg, want) || strings.Contains(msg, "\n") {
		t.Errorf("error is %q, want one line with the file's name and %q", msg, want)
	}
}

func inUTF16(order unicode.Endianness, bom unicode.BOMPolicy) func(string) string {
	return func(s string) string {
		encoded, _ := unicode.UTF16(order, bom).NewEncoder().String(strings.ReplaceAll(s, "\n", "\r\n"))
		return encoded
	}
}

func TestRecordsAsPeopleSaveThem(t *testing.T) {
	spellings := map[string]func(string) string{
		"plain":             func(s string) string { return s },
		"CRLF":              strings.NewReplacer("\n", "\r\n").Replace,
		"CR":                strings.NewReplacer("\n", "\r").Replace,
		"lower case":        strings.ToLower,
		"byte-order mark":   func(s string) string { return "\ufeff" + s },
		"UTF-16LE":          inUTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          inUTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE unmarked": inUTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE unmarked": inUTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"blank lines":       func(s string) string { return "\n\n" + strings.ReplaceAll(s, "\n", " \n\n\t") },
		"no last newline":   strings.TrimSpace,
		"XMODEM padding":    func(s string) string { return s + strings.Repeat("\x1a", 200) },
		"title and comment": func(s string) string { return "Ger\xe4t 1.2\n" + s + "; built on Monday\n" },
		"long title":        func(s string) string { return "; " + strings.Repeat("温室", 100) + "\n" + s },
		"joined with cat":   func(s string) string { return s + s },
	}
	for format, sample := range map[loader.Format]string{loader.IntelHex: sampleHex, loader.SRecord: sampleS} {
		for name, spell := range spellings {
			t.Run(format.String()+"/"+name, func(t *testing.T) {
				img := mustParse(t, []byte(spell(sample)), loader.Options{})
				if img.Format != format || !img.HasEntry || img.Entry != 0x08000001 {
					t.Errorf("format %v, entry %#x", img.Format, img.Entry)
				}
				if diff := cmp.Diff(sampleSegments, img.Segments); diff != "" {
					t.Error(diff)
				}
			})
		}
	}
}

func TestLoadAddressMovesRecords(t *testing.T) {
	img := mustParse(t, []byte(sampleHex), loader.Options{LoadAddress: 0x8000, HasLoadAddress: true})
	if img.Segments[0].Addr != 0x8000 || img.Segments[1].Addr != 0x8010 || img.Entry != 0x8001 {
		t.Errorf("segments %x, entry %#x", img.Segments, img.Entry)
	}
}

func TestRaw(t *testing.T) {
	for _, data := range []string{"\xfe\xff\xff\xea", ":\x00\xa0\xe3\xfe\xff\xff\xea\x00\x00\x00\x00", "\x00\x10\x00 \x09\x00\x00\x00\xfe\xe7\x00\xbf", "S1\x00\xe3"} {
		img := mustParse(t, []byte(data), loader.Options{})
		if _, placed := img.Start(); img.Format != loader.Raw || placed {
			t.Errorf("%q: format %v, placed %v", data, img.Format, placed)
		}
		img = mustParse(t, []byte(data), loader.Options{LoadAddress: 0x100, HasLoadAddress: true})
		if diff := cmp.Diff([]loader.Segment{flatSegment(0x100, []byte(data))}, img.Segments); diff != "" {
			t.Error(diff)
		}
	}
	wantError(t, []byte{1, 2, 3, 4}, loader.Options{LoadAddress: 1<<64 - 2, HasLoadAddress: true}, "past the end of the address space")
}

func uImage(payload []byte) []byte {
	header := [16]uint32{0: 0x27051956, 3: uint32(len(payload)), 4: 0x8000, 5: 0x8004, 6: crc32.ChecksumIEEE(payload)}
	data, _ := binary.Append(nil, binary.BigEndian, header)
	return append(data, payload...)
}

func TestUImage(t *testing.T) {
	payload := []byte{1, 2, 3, 4, 5, 6, 7, 8}
	data := uImage(payload)
	img := mustParse(t, data, loader.Options{})
	if diff := cmp.Diff([]loader.Segment{flatSegment(0x8000, payload)}, img.Segments); diff != "" || img.Entry != 0x8004 {
		t.Errorf("entry %#x\n%s", img.Entry, diff)
	}
	wantError(t, data[:len(data)-1], loader.Options{}, "cut short")
	data[len(data)-1]++
	wantError(t, data, loader.Options{}, "checksum")
}

func TestBadFiles(t *testing.T) {
	for _, c := range []struct{ name, data, want string }{
		{"empty", "", "the file is empty"},
		{"blank", "\n\r\n", "the file is empty"},
		{"source", "int main(void) { return 0; }\n", "neither Intel HEX nor S-records"},
		{"gzip", "\x1f\x8b\x08\x00\x00\x00", "gzip"},
		{"HEX checksum", strings.Replace(sampleHex, "0506EF", "0507EF", 1), "line 3: the checksum is EF but the record's bytes give EE"},
		{"HEX digit", strings.Replace(sampleHex, "AA45", "AG45", 1), "line 4: 'G' is not a hexadecimal digit"},
		{"HEX NUL", strings.Replace(sampleHex, "AA45", "A\x0045", 1), "line 4: "},
		{"HEX cut in a line", sampleHex[:25], "line 2: the record is cut short"},
		{"HEX cut at a line", sampleHex[:36], "no end record"},
		{"HEX type", ":0100000901F5\n", "line 1: a record of type 09"},
		{"HEX no data", ":00000001FF\n", "holds no data"},
		{"HEX overlap", ":0100000001FE\n:0100000002FD\n:00000001FF\n", "line 2: another record gives different data for 0x0"},
		{"HEX first line damaged", ":0X" + sampleHex[3:], "line 1: 'X'"},
		{"HEX first colon lost", sampleHex[1:], "line 1: "},
		{"S checksum", strings.Replace(sampleS, "AA37", "AA38", 1), "line 4: the checksum is 38"},
		{"S line lost", strings.Replace(sampleS, "S30608000010AA37\n", "", 1), "should have 3 data records but has 2"},
		{"S cut at a line", sampleS[:38], "no end record"},
		{"S stray line", sampleS + "hello\n", "line 7: an S-record must begin"},
	} {
		t.Run(c.name, func(t *testing.T) { wantError(t, []byte(c.data), loader.Options{}, c.want) })
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sampleHex))
	f.Add([]byte(sampleS))
	f.Add([]byte(inUTF16(unicode.LittleEndian, unicode.UseBOM)(sampleHex)))
	f.Add(uImage([]byte{1, 2, 3, 4}))
	f.Add(demoELF(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		img, err := loader.Parse("fw", data, loader.Options{})
		if err != nil {
			return
		}
		for _, s := range img.Segments {
			if s.Size < uint64(len(s.Data)) || s.Addr+s.Size < s.Addr || len(s.Data) > len(data) {
				t.Errorf("segment at %#x has size %d and %d bytes of data", s.Addr, s.Size, len(s.Data))
			}
		}
		if _, placed := img.Start(); !placed && img.Format != loader.Raw {
			t.Errorf("a %v image has no start", img.Format)
		}
	})
}
