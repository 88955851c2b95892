package boot

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
)

// Tags of the Multiboot 2 header. Those after the entry address ask for consoles,
// alignment, UEFI services and relocation, and need nothing of a BIOS machine.
const (
	headerTagEnd       = 0
	headerTagRequests  = 1
	headerTagAddresses = 2
	headerTagEntry     = 3
	headerTagLast      = 10
)

// Tags of the boot information.
const (
	tagEnd         = 0
	tagCommandLine = 1
	tagLoaderName  = 2
	tagModule      = 3
	tagMemory      = 4
	tagMemoryMap   = 6
	tagFramebuffer = 8
	tagSections    = 9
	tagOldRSDP     = 14
	tagLoadBase    = 21 // the last one defined
)

const tagHeaderSize = 8

type multiboot2Header struct {
	addresses *loadAddresses
	entry     *uint32
}

var errBadTags = errors.New("the Multiboot 2 header's tags run past its length; align each tag to 8 bytes and close the list with an end tag")

func parseMultiboot2Header(header []byte) (h multiboot2Header, err error) {
	const fixedSize = 16
	if architecture := le.Uint32(header[4:]); architecture != 0 {
		return h, fmt.Errorf("the Multiboot 2 header is for architecture %d, and the pc machine is 0 (i386)", architecture)
	}
	length := min(uint64(le.Uint32(header[8:])), uint64(len(header)))
	for at := uint64(fixedSize); at+tagHeaderSize <= length; {
		kind, flags, size := le.Uint16(header[at:]), le.Uint16(header[at+2:]), uint64(le.Uint32(header[at+4:]))
		if kind == headerTagEnd {
			break
		}
		if size < tagHeaderSize || at+size > length {
			return h, errBadTags
		}
		if err := h.readTag(kind, flags&1 != 0, header[at+tagHeaderSize:at+size]); err != nil {
			return h, err
		}
		at += alignUp(size, 8)
	}
	return h, nil
}

func (h *multiboot2Header) readTag(kind uint16, optional bool, body []byte) error {
	switch {
	case kind == headerTagAddresses && len(body) >= 16:
		h.addresses = new(readLoadAddresses(body))
	case kind == headerTagEntry && len(body) >= 4:
		h.entry = new(le.Uint32(body))
	case kind == headerTagAddresses || kind == headerTagEntry:
		return fmt.Errorf("tag %d of the Multiboot 2 header is too short", kind)
	case optional:
	case kind == headerTagRequests:
		for ; len(body) >= 4; body = body[4:] {
			if request := le.Uint32(body); request > tagLoadBase {
				return fmt.Errorf("the Multiboot 2 header requires information tag %d, which the specification does not define", request)
			}
		}
	case kind > headerTagLast:
		return fmt.Errorf("the Multiboot 2 header requires tag %d, which the specification does not define", kind)
	}
	return nil
}

func (b *booter) bootMultiboot2(headerOffset int) (Entry, error) {
	const bootloaderMagic = 0x36d76289
	eip, sections, err := b.placeMultiboot2Kernel(headerOffset)
	if err != nil {
		return Entry{}, err
	}
	// The selectors, and the information after the modules, are as GRUB has them.
	info := b.place("the boot information", b.multiboot2Info(b.placeModules(), sections))
	return Entry{EIP: eip, EAX: bootloaderMagic, EBX: info, CodeSelector: 0x10}, nil
}

func (b *booter) placeMultiboot2Kernel(headerOffset int) (eip uint32, sections sectionTable, err error) {
	h, err := parseMultiboot2Header(b.Kernel.Data[headerOffset:])
	switch {
	case err != nil:
	case h.addresses == nil:
		eip, err = b.placeSegments()
		sections = b.placeSections()
	case h.entry == nil:
		err = errors.New("the Multiboot 2 header has an address tag, so it needs an entry address tag too")
	default:
		err = b.placeByAddresses(*h.addresses, headerOffset)
	}
	if h.entry != nil {
		eip = *h.entry
	}
	return eip, sections, err
}

func (b *booter) multiboot2Info(modules []placedModule, sections sectionTable) []byte {
	const mapEntrySize, mapEntryVersion = 24, 0
	info := make([]byte, 8) // total size, reserved
	add := func(tag uint32, fields ...[]byte) {
		body := slices.Concat(fields...)
		info = padTo8(slices.Concat(info, dwords(tag, uint32(tagHeaderSize+len(body))), body))
	}
	add(tagCommandLine, cString(b.CommandLine))
	add(tagLoaderName, cString(loaderName))
	for _, m := range modules {
		add(tagModule, dwords(m.start, m.end), cString(m.name))
	}
	add(tagMemory, dwords(bios.ConventionalKiB, b.extendedKiB()))
	add(tagMemoryMap, dwords(mapEntrySize, mapEntryVersion), b.paddedMemoryMap())
	add(tagFramebuffer, encode(textScreen))
	if sections.count > 0 {
		add(tagSections, dwords(sections.count, sections.entrySize, sections.names), sections.headers)
	}
	add(tagOldRSDP, b.rsdp)
	add(tagLoadBase, dwords(uint32(b.lowest)))
	add(tagEnd)
	le.PutUint32(info, uint32(len(info)))
	return info
}
