package loader

import (
	"errors"
	"fmt"
)

// sRecordAddressBytes gives the size of the address field of each type of S-record.
var sRecordAddressBytes = map[byte]int{'0': 2, '1': 2, '2': 3, '3': 4, '5': 2, '6': 3, '7': 4, '8': 3, '9': 2}

// sRecord reads one line: S and a type digit, then length, address, data and checksum.
func (r *recordReader) sRecord(line string) error {
	if len(line) < 2 || line[0] != 'S' && line[0] != 's' {
		return errors.New("an S-record must begin with S and a digit; remove the line or build the file again")
	}
	kind := line[1]
	width, ok := sRecordAddressBytes[kind]
	if !ok {
		return fmt.Errorf("%q is not a type of S-record; make the file with objcopy -O srec", line[:2])
	}
	record, err := decodeRecord(line[2:], 1, 0xff)
	if err != nil {
		return err
	}
	if len(record) < 1+width {
		return errors.New("the record is too short for its address; copy or build the file again")
	}
	addr, data := bigEndian(record[1:1+width]), record[1+width:]
	switch kind {
	case '0':
		r.count = 0
	case '1', '2', '3':
		r.add(addr, data)
		r.count++
	case '5', '6':
		if addr != r.count%(1<<(8*width)) {
			return fmt.Errorf("the file should have %d data records but has %d; copy or build it again", addr, r.count)
		}
		r.ended = true // srec_cat ends a file this way when it knows no entry
	default:
		r.ended, r.count = true, 0
		if addr != 0 { // the end record is compulsory, so tools write 0 for no entry
			r.setEntry(addr)
		}
	}
	return nil
}
