package boot

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
)

// Flags of the Multiboot 1 header. A loader must understand the low sixteen.
const (
	headerKnown        = 0x0007 // align modules, memory information, video mode
	headerRequirements = 0xffff
	headerAddresses    = 1 << 16
)

// Flags of the information structure.
const (
	infoMemory      = 1 << 0
	infoCommandLine = 1 << 2
	infoModules     = 1 << 3
	infoSections    = 1 << 5
	infoMemoryMap   = 1 << 6
	infoLoaderName  = 1 << 9
	infoFramebuffer = 1 << 12
)

// framebuffer is the same in both versions of Multiboot.
type framebuffer struct {
	Addr                 uint64
	Pitch, Width, Height uint32
	BitsPerCell, Type    uint8
	_                    uint16
}

const egaText = 2

var textScreen = framebuffer{
	Addr: bios.TextBuffer, Pitch: 2 * bios.Columns, Width: bios.Columns, Height: bios.Rows,
	BitsPerCell: 16, Type: egaText,
}

type multiboot1Info struct {
	Flags, MemLower, MemUpper, BootDevice, Cmdline uint32
	ModsCount, ModsAddr                            uint32
	ShdrNum, ShdrSize, ShdrAddr, ShdrShndx         uint32
	MmapLength, MmapAddr                           uint32
	_                                              [3]uint32 // drives, configuration table
	BootLoaderName                                 uint32
	_                                              [5]uint32 // APM, VBE
	Framebuffer                                    framebuffer
	_                                              [4]uint8 // the rest of color_info
}

func (b *booter) bootMultiboot1(headerOffset int) (Entry, error) {
	const bootloaderMagic = 0x2badb002
	eip, sections, err := b.placeMultiboot1Kernel(headerOffset)
	if err != nil {
		return Entry{}, err
	}
	modules := b.placeModules()
	info := b.placeLow(func(base uint32) []byte { return b.multiboot1Info(base, modules, sections) })
	// The selectors are QEMU's, on which kernels come to rely without noticing.
	return Entry{EIP: eip, EAX: bootloaderMagic, EBX: info, CodeSelector: 0x08}, nil
}

func (b *booter) placeMultiboot1Kernel(headerOffset int) (eip uint32, sections sectionTable, err error) {
	header := b.Kernel.Data[headerOffset:]
	flags := le.Uint32(header[4:])
	switch unknown := flags & headerRequirements &^ headerKnown; {
	case unknown != 0:
		return 0, sections, fmt.Errorf("the Multiboot 1 header requires flags %#x, which the specification does not define", unknown)
	case flags&headerAddresses == 0:
		eip, err = b.placeSegments()
		return eip, b.placeSections(), err
	case len(header) < 32:
		return 0, sections, errors.New("the file ends inside its Multiboot 1 header; copy or build it again")
	}
	return le.Uint32(header[28:]), sections, b.placeByAddresses(readLoadAddresses(header[12:]), headerOffset)
}

func (b *booter) multiboot1Info(base uint32, modules []placedModule, sections sectionTable) []byte {
	info := multiboot1Info{
		Flags:    infoMemory | infoCommandLine | infoModules | infoMemoryMap | infoLoaderName | infoFramebuffer,
		MemLower: bios.ConventionalKiB, MemUpper: b.extendedKiB(),
		Framebuffer: textScreen,
	}
	k := block{base: base, bytes: encode(info)}
	info.Cmdline = k.add(cString(b.CommandLine))
	info.BootLoaderName = k.add(cString(loaderName))

	var list []byte
	for _, m := range modules {
		list = append(list, dwords(m.start, m.end, k.add(cString(m.name)), 0)...)
	}
	info.ModsCount, info.ModsAddr = uint32(len(modules)), k.add(list)

	var memoryMap []byte
	for _, r := range b.Machine.MemoryMap() {
		entry := encode(r)
		memoryMap = slices.Concat(memoryMap, dwords(uint32(len(entry))), entry)
	}
	info.MmapLength, info.MmapAddr = uint32(len(memoryMap)), k.add(memoryMap)

	if sections.count > 0 {
		info.Flags |= infoSections
		info.ShdrNum, info.ShdrSize, info.ShdrShndx = sections.count, sections.entrySize, sections.names
		info.ShdrAddr = k.add(sections.headers)
	}
	copy(k.bytes, encode(info))
	return k.bytes
}
