package superh

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/internal/board"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// Endian is a byte order, spelled as on the command line.
type Endian string

// The byte orders.
const (
	Little Endian = "little"
	Big    Endian = "big"
)

var compilerFlags = map[Endian]string{Little: "-ml", Big: "-mb"}

// chooseEndian gives the machine's byte order, and checks it against the firmware's.
func chooseEndian(machine string, wired Endian, config *board.Config) (Endian, error) {
	asked := Endian(config.Endian)
	if wired != "" && asked != "" && asked != wired {
		return "", fmt.Errorf("the byte order of %s is fixed, %s-endian; leave out --endian, or use sh7708 or sh7709a", machine, wired)
	}
	image, chosen := config.Image, cmp.Or(wired, asked, Little)
	if image == nil {
		return chosen, nil
	}
	switch built := endianOf(image); {
	case built == "" || built == chosen:
		return chosen, nil
	case wired != "":
		return "", fmt.Errorf("%s has the wrong byte order: it is %s-endian and %s is %s-endian; build it with %s, or use sh7708 or sh7709a",
			image.Name, built, machine, wired, compilerFlags[wired])
	case asked == "" && image.Format == loader.ELF:
		return built, nil
	default:
		return "", fmt.Errorf("%s has the wrong byte order: it is %s-endian and %s is set to %s-endian; give --endian %s",
			image.Name, built, machine, chosen, built)
	}
}

// endianOf is what an ELF file says, or else what the code plainly shows, or else empty.
func endianOf(image *loader.Image) Endian {
	if image.Format == loader.ELF {
		if image.BigEndian {
			return Big
		}
		return Little
	}
	var little, big int
	segments, _ := place(image)
	for _, s := range segments {
		little += emptySlots(s.Data, binary.LittleEndian)
		big += emptySlots(s.Data, binary.BigEndian)
	}
	// Data has a few by chance, in either order.
	const margin = 4
	switch {
	case little > margin*big:
		return Little
	case big > margin*little:
		return Big
	}
	return ""
}

// emptySlots counts the delayed branches that are followed by NOP, which all real code has.
func emptySlots(code []byte, order binary.ByteOrder) (count int) {
	const nop, rts, rte, jsr, jmp, bra, bsr = 0x0009, 0x000b, 0x002b, 0x400b, 0x402b, 0xa, 0xb
	for ; len(code) >= 4; code = code[2:] {
		op := order.Uint16(code)
		branches := op == rts || op == rte || op&0xf0ff == jsr || op&0xf0ff == jmp || op>>12 == bra || op>>12 == bsr
		if branches && order.Uint16(code[2:]) == nop {
			count++
		}
	}
	return count
}

// withFPU names the CPUs that have floating point, by their numbers in an ELF file's flags.
var withFPU = map[uint32]string{8: "sh3e", 9: "sh4", 11: "sh2e", 12: "sh4a", 13: "sh2a", 23: "sh2a-or-sh4", 24: "sh2a-or-sh3e"}

func refuseFloat(image *loader.Image) error {
	const machineMask = 0x1f
	if name := withFPU[image.Flags&machineMask]; name != "" {
		return fmt.Errorf("%s holds SH4 floating-point code (it is marked %s), and the SH3 has no FPU; "+
			"build it and its libraries with -m3 or -m4-nofpu", image.Name, name)
	}
	return nil
}
