package loader

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
)

// shtARMAttributes is the section in which an ARM toolchain says which CPU it built for.
const shtARMAttributes elf.SectionType = 0x70000003

const (
	tagFile           = 1
	tagCPURawName     = 4
	tagCPUName        = 5
	tagCPUArch        = 6
	tagCPUArchProfile = 7
	tagFPArch         = 10
	tagCompatibility  = 32
)

// Values of tagCPUArch, with v6S-M between them.
const v6M, v7EM = 11, 13

// attributes maps the tags that have a numeric value.
type attributes map[uint64]uint64

func (a attributes) isMProfile() bool {
	if profile := a[tagCPUArchProfile]; profile != 0 {
		return profile == 'M'
	}
	return a[tagCPUArch] >= v6M && a[tagCPUArch] <= v7EM
}

// armAttributes returns the public attributes of the whole file, as far as they can be read.
func armAttributes(section []byte, order binary.ByteOrder) attributes {
	rest, ok := bytes.CutPrefix(section, []byte("A"))
	for ok && len(rest) > 4 {
		size := uint64(order.Uint32(rest))
		if size <= 4 || size > uint64(len(rest)) {
			break
		}
		const scopeHeader = 5 // a tag byte and a size
		body, public := bytes.CutPrefix(rest[4:size], []byte("aeabi\x00"))
		if public && len(body) > scopeHeader && body[0] == tagFile {
			end := min(uint64(order.Uint32(body[1:])), uint64(len(body)))
			return parseAttributes(body[scopeHeader:max(end, scopeHeader)])
		}
		rest = rest[size:]
	}
	return nil
}

func parseAttributes(data []byte) attributes {
	attrs := attributes{}
	r := bytes.NewBuffer(data)
	for {
		tag, err := binary.ReadUvarint(r)
		if err != nil {
			return attrs
		}
		isString := tag == tagCPURawName || tag == tagCPUName || tag > tagCompatibility && tag%2 == 1
		if !isString {
			attrs[tag], err = binary.ReadUvarint(r)
		}
		if err == nil && (isString || tag == tagCompatibility) {
			_, err = r.ReadBytes(0)
		}
		if err != nil {
			return attrs
		}
	}
}
