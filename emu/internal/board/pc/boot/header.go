package boot

import (
	"bytes"
	"errors"
	"fmt"
)

// headerKind says how to find one of the two Multiboot headers.
type headerKind struct {
	name      string
	magic     uint32
	within    int // bytes from the start of the file
	alignment int
	summed    int // dwords that add up to zero
}

var (
	multiboot1 = headerKind{name: "Multiboot 1", magic: 0x1badb002, within: 8 << 10, alignment: 4, summed: 3}
	multiboot2 = headerKind{name: "Multiboot 2", magic: 0xe85250d6, within: 32 << 10, alignment: 8, summed: 4}
)

// find returns the offset of the header, or -1.
func (k headerKind) find(file []byte) int {
	for at := 0; at < min(k.within, len(file)); at += k.alignment {
		if k.isHeader(file[at:]) {
			return at
		}
	}
	return -1
}

func (k headerKind) isHeader(b []byte) bool {
	if len(b) < 4*k.summed || le.Uint32(b) != k.magic {
		return false
	}
	var sum uint32
	for i := range k.summed {
		sum += le.Uint32(b[4*i:])
	}
	return sum == 0
}

// nearMiss says what is wrong with the first magic number in a file that has no
// usable header.
func (k headerKind) nearMiss(file []byte) string {
	at := bytes.Index(file, dwords(k.magic))
	if at < 0 {
		return ""
	}
	problem := "is too far into the file: link its section first, with -z max-page-size=0x1000"
	switch {
	case !k.isHeader(file[at:]):
		problem = "has a wrong checksum"
	case at%k.alignment != 0:
		problem = fmt.Sprintf("is not aligned to %d bytes", k.alignment)
	}
	return fmt.Sprintf("the %s header at offset %#x %s", k.name, at, problem)
}

// loadAddresses are the address fields that both Multiboot headers may have.
type loadAddresses struct{ header, load, loadEnd, bssEnd uint32 }

func readLoadAddresses(b []byte) loadAddresses {
	return loadAddresses{le.Uint32(b), le.Uint32(b[4:]), le.Uint32(b[8:]), le.Uint32(b[12:])}
}

// placeByAddresses loads the file as a flat image whose header is at headerOffset.
func (b *booter) placeByAddresses(a loadAddresses, headerOffset int) error {
	const wholeFile = 0xffffffff
	if a.load == wholeFile {
		a.load = a.header - uint32(headerOffset)
	}
	if a.load > a.header || a.header-a.load > uint32(headerOffset) || (a.loadEnd != 0 && a.loadEnd < a.load) {
		return fmt.Errorf("the Multiboot header's addresses contradict each other (header_addr %#x, load_addr %#x, load_end_addr %#x)",
			a.header, a.load, a.loadEnd)
	}
	data := b.Kernel.Data[uint32(headerOffset)-(a.header-a.load):]
	if a.loadEnd != 0 {
		// A linker leaves an empty last section, and the padding before it, out of the file.
		size := uint64(a.loadEnd - a.load)
		if size >= uint64(len(data))+pageSize && len(b.Kernel.Segments) == 0 {
			return errors.New("the file ends before the Multiboot header's load_end_addr; copy or build it again")
		}
		data = data[:min(size, uint64(len(data)))]
	}
	end := max(uint64(a.load)+uint64(len(data)), uint64(a.loadEnd), uint64(a.bssEnd))
	return b.placeKernel(uint64(a.load), data, end-uint64(a.load))
}
