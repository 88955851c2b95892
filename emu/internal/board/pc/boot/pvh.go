package boot

import (
	"debug/elf"

	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// pvhEntry returns the address in the kernel's XEN_ELFNOTE_PHYS32_ENTRY note. An
// uncompressed vmlinux has one.
func pvhEntry(img *loader.Image) (uint32, bool) {
	const phys32Entry, noteHeaderSize = 18, 12
	f := parseELF(img)
	if f == nil {
		return 0, false
	}
	for _, p := range f.Progs {
		if p.Type != elf.PT_NOTE {
			continue
		}
		for notes := fileRange(img.Data, p.Off, p.Filesz); len(notes) >= noteHeaderSize; {
			nameSize, descSize, kind := uint64(le.Uint32(notes)), uint64(le.Uint32(notes[4:])), le.Uint32(notes[8:])
			descAt := noteHeaderSize + alignUp(nameSize, 4)
			name, desc := fileRange(notes, noteHeaderSize, nameSize), fileRange(notes, descAt, descSize)
			if string(name) == "Xen\x00" && kind == phys32Entry && len(desc) >= 4 {
				return le.Uint32(desc), true
			}
			notes = notes[min(descAt+alignUp(descSize, 4), uint64(len(notes))):]
		}
	}
	return 0, false
}

// startInfo is struct hvm_start_info, version 1.
type startInfo struct {
	Magic, Version, Flags, NrModules uint32
	Modlist, Cmdline, RSDP, Memmap   uint64
	MemmapEntries, _                 uint32
}

func (b *booter) bootPVH(eip uint32) (Entry, error) {
	if _, err := b.placeSegments(); err != nil {
		return Entry{}, err
	}
	modules := b.placeModules()
	at := b.placeLow(func(base uint32) []byte {
		info := startInfo{Magic: 0x336ec578, Version: 1, NrModules: uint32(len(modules)), RSDP: bios.RSDP}
		k := block{base: base, bytes: encode(info)}
		var list []uint64
		for _, m := range modules {
			list = append(list, uint64(m.start), uint64(m.end-m.start), uint64(k.add(cString(m.name))), 0)
		}
		info.Modlist = uint64(k.add(encode(list)))
		info.Cmdline = uint64(k.add(cString(b.CommandLine)))
		info.Memmap, info.MemmapEntries = uint64(k.add(b.paddedMemoryMap())), uint32(len(b.Machine.MemoryMap()))
		copy(k.bytes, encode(info))
		return k.bytes
	})
	return Entry{EIP: eip, EBX: at, CodeSelector: 0x08}, nil
}
