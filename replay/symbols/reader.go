package symbols

import "encoding/binary"

// reader takes DWARF's encodings from a slice. Past the end it gives zeros and sets failed.
type reader struct {
	data        []byte
	at          int
	order       binary.ByteOrder
	addressSize int
	failed      bool
}

func (t *Table) reader(data []byte) *reader {
	return &reader{data: data, order: t.file.ByteOrder, addressSize: t.addressSize()}
}

func (r *reader) more() bool { return !r.failed && r.at < len(r.data) }

func (r *reader) bytes(n uint64) []byte {
	if n > uint64(len(r.data)-r.at) {
		r.failed = true
		return nil
	}
	r.at += int(n)
	return r.data[r.at-int(n) : r.at]
}

func (r *reader) rest() []byte { return r.bytes(uint64(len(r.data) - r.at)) }

// block reads bytes that follow their length.
func (r *reader) block() []byte { return r.bytes(r.uleb()) }

func (r *reader) unsigned(size int) uint64 {
	switch b := r.bytes(uint64(size)); len(b) {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(r.order.Uint16(b))
	case 4:
		return uint64(r.order.Uint32(b))
	case 8:
		return r.order.Uint64(b)
	default:
		r.failed = true
		return 0
	}
}

func (r *reader) signed(size int) int64 {
	unused := 64 - 8*size
	return int64(r.unsigned(size)<<unused) >> unused
}

func (r *reader) byte() byte      { return byte(r.unsigned(1)) }
func (r *reader) address() uint64 { return r.unsigned(r.addressSize) }

func (r *reader) uleb() uint64 {
	value, _ := r.leb()
	return value
}

func (r *reader) sleb() int64 {
	value, bits := r.leb()
	unused := 64 - min(bits, 64)
	return int64(value<<unused) >> unused
}

func (r *reader) leb() (value uint64, bits int) {
	for {
		b := r.byte()
		value |= uint64(b&0x7f) << bits
		bits += 7
		if b < 0x80 {
			return value, bits
		}
	}
}

func (r *reader) text() string {
	start := r.at
	for r.byte() != 0 {
		continue
	}
	return string(r.data[start:max(start, r.at-1)])
}
