package bios

import (
	"math/bits"
	"slices"
)

// aml is an encoded term of the ACPI Machine Language, or a resource descriptor.
type aml = []byte

const (
	nameOp       = 0x08
	bytePrefix   = 0x0a
	dwordPrefix  = 0x0c
	stringPrefix = 0x0d
	scopeOp      = 0x10
	bufferOp     = 0x11
	packageOp    = 0x12
	extOpPrefix  = 0x5b
	deviceOp     = 0x82
)

// sized returns opcode, a PkgLength, and body. The length counts its own bytes.
func sized(opcode aml, body ...aml) aml {
	content := slices.Concat(body...)
	n := len(content)
	switch {
	case n+1 < 1<<6:
		return slices.Concat(opcode, aml{byte(n + 1)}, content)
	case n+2 < 1<<12:
		n += 2
		return slices.Concat(opcode, aml{1<<6 | byte(n&0xf), byte(n >> 4)}, content)
	default:
		n += 3
		return slices.Concat(opcode, aml{2<<6 | byte(n&0xf), byte(n >> 4), byte(n >> 12)}, content)
	}
}

func name(path string, value aml) aml { return slices.Concat(aml{nameOp}, aml(path), value) }

func text(s string) aml { return slices.Concat(aml{stringPrefix}, aml(s), aml{0}) }

func integer(v uint32) aml {
	switch {
	case v <= 1:
		return aml{byte(v)} // ZeroOp and OneOp
	case v <= 0xff:
		return aml{bytePrefix, byte(v)}
	default:
		return le.AppendUint32(aml{dwordPrefix}, v)
	}
}

// pnpID is EisaId("PNPxxxx").
func pnpID(product uint16) aml {
	const pnp = 0x41d0 // three letters of five bits
	return integer(bits.ReverseBytes32(pnp<<16 | uint32(product)))
}

func scope(path string, terms ...aml) aml {
	return sized(aml{scopeOp}, aml(path), slices.Concat(terms...))
}

func device(path string, terms ...aml) aml {
	return sized(aml{extOpPrefix, deviceOp}, aml(path), slices.Concat(terms...))
}

func packageOf(elements ...aml) aml {
	return sized(aml{packageOp}, aml{byte(len(elements))}, slices.Concat(elements...))
}

// The first byte of each resource descriptor.
const (
	irqTag        = 0x22
	ioPortTag     = 0x47
	endTag        = 0x79
	dwordSpaceTag = 0x87
	wordSpaceTag  = 0x88
)

// Fields of the address space descriptors.
const (
	memorySpace, ioSpace, busSpace = 0, 1, 2

	fixedBounds = 0x0c // _MIF and _MAF; a producer with positive decoding
)

// resources is ResourceTemplate.
func resources(descriptors ...aml) aml {
	content := append(slices.Concat(descriptors...), endTag, 0)
	return sized(aml{bufferOp}, integer(uint32(len(content))), content)
}

func irq(line uint) aml { return le.AppendUint16(aml{irqTag}, 1<<line) }

func ioPorts(base uint16, count byte) aml {
	const decode16, alignment = 1, 1
	return slices.Concat(aml{ioPortTag, decode16}, encode([]uint16{base, base}), aml{alignment, count})
}

func busNumbers(first, last uint16) aml { return wordSpace(busSpace, 0, first, last) }

func ioWindow(first, last uint16) aml {
	const entireRange = 3
	return wordSpace(ioSpace, entireRange, first, last)
}

func wordSpace(space, flags byte, first, last uint16) aml {
	return append(aml{wordSpaceTag, 13, 0, space, fixedBounds, flags},
		encode([]uint16{0, first, last, 0, last - first + 1})...)
}

func memoryWindow(first, last uint32) aml {
	const readWrite = 1
	return append(aml{dwordSpaceTag, 23, 0, memorySpace, fixedBounds, readWrite},
		encode([]uint32{0, first, last, 0, last - first + 1})...)
}
