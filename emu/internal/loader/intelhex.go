package loader

import (
	"errors"
	"fmt"
	"strings"
)

// Intel HEX record types.
const (
	hexData = iota
	hexEndOfFile
	hexExtendedSegmentAddress
	hexStartSegmentAddress
	hexExtendedLinearAddress
	hexStartLinearAddress
)

// intelHex reads one line: a colon, then length, 16-bit offset, type, data and checksum. Records
// after an end record count too, since people join images with cat.
func (r *recordReader) intelHex(line string) error {
	digits, ok := strings.CutPrefix(line, ":")
	if !ok {
		return errors.New("an Intel HEX record must begin with a colon; remove the line or build the file again")
	}
	const overhead = 5
	record, err := decodeRecord(digits, overhead, 0)
	if err != nil {
		return err
	}
	offset, kind, data := bigEndian(record[1:3]), record[3], record[4:]
	switch {
	case kind == hexData:
		r.add(r.base+offset, data)
	case kind == hexEndOfFile:
		r.ended, r.base = true, 0
	case kind == hexExtendedSegmentAddress && len(data) == 2:
		r.base = bigEndian(data) << 4
	case kind == hexExtendedLinearAddress && len(data) == 2:
		r.base = bigEndian(data) << 16
	case kind == hexStartSegmentAddress && len(data) == 4:
		r.setEntry(bigEndian(data[:2])<<4 + bigEndian(data[2:]))
	case kind == hexStartLinearAddress && len(data) == 4:
		r.setEntry(bigEndian(data))
	default:
		return fmt.Errorf("a record of type %02X with %d bytes is not Intel HEX; make the file with objcopy -O ihex", kind, len(data))
	}
	return nil
}

// setEntry keeps the first entry: in joined images, that is the boot loader's.
func (r *recordReader) setEntry(addr uint64) {
	if !r.img.HasEntry {
		r.img.Entry, r.img.HasEntry = addr, true
	}
}
