package journal

import (
	"encoding/binary"
	"errors"

	"github.com/hindsight-debugger/hindsight/emu/engine"
)

// ErrMalformed means that bytes are not what they were read as.
var ErrMalformed = errors.New("malformed data")

func appendNumbers(data []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		data = binary.AppendUvarint(data, n)
	}
	return data
}

func appendSigned(data []byte, n uint64) []byte { return binary.AppendVarint(data, int64(n)) }

func appendBytes[Bytes []byte | string](data []byte, b Bytes) []byte {
	return append(appendNumbers(data, uint64(len(b))), b...)
}

func appendScreen(data []byte, s *engine.Screen) []byte {
	data = appendNumbers(data, uint64(s.Format), s.Addr, uint64(s.Width), uint64(s.Height), uint64(s.Pitch))
	if s.Format == engine.ScreenIndexed8 {
		for _, colour := range s.Palette {
			data = append(data, colour[:]...)
		}
	}
	return data
}

// input gives zeros once it has failed.
type input struct {
	data []byte
	err  error
}

func (in *input) fail() { in.data, in.err = nil, ErrMalformed }

func (in *input) finish() error {
	if len(in.data) > 0 {
		in.fail()
	}
	return in.err
}

func (in *input) byte() (b byte) {
	if len(in.data) == 0 {
		in.fail()
		return 0
	}
	b, in.data = in.data[0], in.data[1:]
	return b
}

func (in *input) number() uint64 {
	n, size := binary.Uvarint(in.data)
	if size <= 0 {
		in.fail()
		return 0
	}
	in.data = in.data[size:]
	return n
}

func (in *input) signed() uint64 {
	zigzag := in.number()
	return zigzag>>1 ^ -(zigzag & 1)
}

func (in *input) below(limit uint64) uint64 {
	n := in.number()
	if n >= limit {
		in.fail()
		return 0
	}
	return n
}

// count reads the length of a list whose items take at least itemSize bytes.
func (in *input) count(itemSize int) int {
	n := in.number()
	if n > uint64(len(in.data)/itemSize) {
		in.fail()
		return 0
	}
	return int(n)
}

func (in *input) bytes() []byte {
	n := in.count(1)
	b := in.data[:n:n]
	in.data = in.data[n:]
	return b
}

// maxScreenSide bounds what a reader must allocate for a picture.
const maxScreenSide = 8192

func (in *input) screen() *engine.Screen {
	s := &engine.Screen{
		Format: engine.ScreenFormat(in.below(256)), Addr: in.number(),
		Width: uint32(min(in.number(), maxScreenSide)), Height: uint32(min(in.number(), maxScreenSide)), Pitch: uint32(in.number()),
	}
	if s.Format == engine.ScreenIndexed8 {
		for i := range s.Palette {
			s.Palette[i] = [3]byte{in.byte(), in.byte(), in.byte()}
		}
	}
	return s
}
