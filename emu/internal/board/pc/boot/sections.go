package boot

import (
	"bytes"
	"debug/elf"
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// sectionTable is the kernel's ELF section headers, which Multiboot hands over so
// that a kernel can map itself and print symbols.
type sectionTable struct {
	headers                 []byte
	count, entrySize, names uint32
}

// parseELF returns nil unless img is an ELF file.
func parseELF(img *loader.Image) *elf.File {
	if img.Format != loader.ELF {
		return nil
	}
	f, _ := elf.NewFile(bytes.NewReader(img.Data)) // the loader has accepted it
	return f
}

// fileRange returns nil unless file has size bytes at offset.
func fileRange(file []byte, offset, size uint64) []byte {
	if n := uint64(len(file)); offset > n || size > n-offset {
		return nil
	}
	return file[offset:][:size]
}

// placeSections loads the symbol and string tables and returns the headers with
// their addresses filled in. Debug information stays out of the guest's RAM.
func (b *booter) placeSections() sectionTable {
	f := parseELF(b.Kernel)
	if f == nil {
		return sectionTable{}
	}
	t, addrField := readSectionTable(b.Kernel.Data, f.Class)
	for i, s := range f.Sections[:min(len(f.Sections), int(t.count))] {
		if (s.Type == elf.SHT_SYMTAB || s.Type == elf.SHT_STRTAB) && s.Addr == 0 {
			at := b.place("section "+s.Name, fileRange(b.Kernel.Data, s.Offset, s.FileSize))
			le.PutUint32(t.headers[uint32(i)*t.entrySize+addrField:], at)
		}
	}
	return t
}

// readSectionTable also returns the offset of sh_addr in an entry.
func readSectionTable(file []byte, class elf.Class) (t sectionTable, addrField uint32) {
	var offset uint64
	var err error
	if class == elf.ELFCLASS64 {
		var h elf.Header64
		_, err = binary.Decode(file, le, &h)
		offset, addrField = h.Shoff, 16
		t = sectionTable{count: uint32(h.Shnum), entrySize: uint32(h.Shentsize), names: uint32(h.Shstrndx)}
	} else {
		var h elf.Header32
		_, err = binary.Decode(file, le, &h)
		offset, addrField = uint64(h.Shoff), 12
		t = sectionTable{count: uint32(h.Shnum), entrySize: uint32(h.Shentsize), names: uint32(h.Shstrndx)}
	}
	t.headers = bytes.Clone(fileRange(file, offset, uint64(t.count)*uint64(t.entrySize)))
	if err != nil || t.headers == nil || t.entrySize < addrField+4 {
		return sectionTable{}, 0
	}
	return t, addrField
}
