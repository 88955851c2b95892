package cortexm

import (
	"encoding/binary"
	"fmt"
	"path/filepath"

	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/semihost"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// A start is the state in which the firmware begins.
type start struct {
	vectors, stack, entry uint32
	// used is the end of the firmware's data below the stack.
	used uint32
	// plain says that it has no vector table, and so no start-up code for the chip.
	plain bool
}

// vectorAlignment is the least that VTOR allows.
const vectorAlignment = 0x80

// load places the firmware. Its vector table is at its lowest address: at 0,
// where a reset looks, or where the chip's boot code would point VTOR. An ELF
// with none, such as a plain newlib program, starts at its entry point.
func load(b board.Builder, image *loader.Image, chip Chip) (start, error) {
	s := start{vectors: uint32(chip.Code), stack: chip.Stack, entry: uint32(chip.Code) | 1}
	if image == nil {
		return s, nil
	}
	if image.BigEndian {
		return s, fmt.Errorf("%s is big-endian, and this Cortex-M is little-endian; build it with -mlittle-endian", image.Name)
	}
	segments := image.Segments
	if len(segments) == 0 {
		segments = []loader.Segment{{Addr: chip.Code, Virt: chip.Code, Data: image.Data, Size: uint64(len(image.Data))}}
	}
	lowest := segments[0]
	for _, segment := range segments {
		size := segment.Size
		if segment.Virt != segment.Addr { // the zeros are where it runs, not where it is stored
			size = uint64(len(segment.Data))
		}
		if err := b.Load("a segment of "+image.Name, segment.Addr, segment.Data, size); size != 0 && err != nil {
			return s, err
		}
		if len(segment.Data) != 0 && (segment.Addr < lowest.Addr || len(lowest.Data) == 0) {
			lowest = segment
		}
	}
	if table, ok := vectorTable(b, lowest); ok {
		s = table
	} else if image.HasEntry {
		s.entry, s.plain = uint32(image.Entry)|1, true
	} else {
		return s, fmt.Errorf("%s does not begin with a vector table (a stack pointer, then the odd address of the reset handler); check --load-address and --machine", image.Name)
	}
	for _, segment := range segments {
		if end := segment.Virt + segment.Size; end <= uint64(s.stack) {
			s.used = max(s.used, uint32(end))
		}
	}
	return s, nil
}

// vectorTable reads the beginning of a segment, if that looks like a table.
func vectorTable(b board.Builder, segment loader.Segment) (start, bool) {
	if len(segment.Data) < 8 || segment.Addr%vectorAlignment != 0 {
		return start{}, false
	}
	s := start{vectors: uint32(segment.Addr), stack: binary.LittleEndian.Uint32(segment.Data), entry: binary.LittleEndian.Uint32(segment.Data[4:])}
	// A reset vector that lacks its Thumb bit is a common mistake, and is to fault as it would on a chip.
	return s, b.ReadMemory(uint64(s.entry&^1), make([]byte, 2)) && (s.entry&1 != 0 || segment.Addr == 0)
}

// program is what semihosting tells the firmware. Its name has no folder, so
// that a run does not depend on where the file is.
func (s start) program(config *board.Config) semihost.Config {
	name := "firmware"
	if config.Image != nil {
		name = filepath.Base(config.Image.Name)
	}
	return semihost.Config{Args: append([]string{name}, config.Args...), FreeStart: (s.used + 7) &^ 7, FreeEnd: s.stack}
}
