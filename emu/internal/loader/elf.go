package loader

import (
	"bytes"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"strings"
)

func (img *Image) parseELF(opts Options) (err error) {
	// debug/elf documents that it may panic on a malformed file.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the ELF file is damaged (%v); copy or build it again", cause)
		}
	}()
	f, err := elf.NewFile(bytes.NewReader(img.Data))
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the ELF file is cut short after %d bytes; copy or build it again", len(img.Data))
	}
	if err != nil {
		return fmt.Errorf("the ELF file is damaged (%w); copy or build it again", err)
	}
	if err := checkRunnable(f); err != nil {
		return err
	}
	if opts.HasLoadAddress {
		return errors.New("an ELF file gives its own addresses; leave out --load-address")
	}
	img.Format = ELF
	img.Class = f.Class
	img.BigEndian = f.Data == elf.ELFDATA2MSB
	img.Entry, img.HasEntry = f.Entry, true
	img.Flags = headerFlags(f, img.Data)
	img.identify(f)
	img.readSymbols(f)
	return img.readSegments(f)
}

// headerFlags returns e_flags, which debug/elf does not keep. It is at the same offset in both
// byte orders, after three address-sized fields.
func headerFlags(f *elf.File, data []byte) uint32 {
	if f.Class == elf.ELFCLASS64 {
		return f.ByteOrder.Uint32(data[48:])
	}
	return f.ByteOrder.Uint32(data[36:])
}

func checkRunnable(f *elf.File) error {
	switch {
	case f.Type == elf.ET_REL:
		return errors.New("this is an object file; link it, and give the executable")
	case f.Type == elf.ET_CORE:
		return errors.New("this is a core dump; give the firmware's executable")
	case needsLinux(f):
		return errors.New("this is a Linux program, which needs a kernel under it; " +
			"build for bare metal (with arm-none-eabi-gcc, or -ffreestanding -nostdlib -static)")
	}
	return nil
}

// needsLinux reports whether f links to shared libraries or carries glibc's start-up code. An
// interpreter alone proves nothing: linkers give one to position-independent kernels too.
func needsLinux(f *elf.File) bool {
	libraries, _ := f.ImportedLibraries() // a damaged list is as good as none
	return len(libraries) > 0 || f.Section(".note.ABI-tag") != nil
}

var otherMachines = map[elf.Machine]string{
	elf.EM_AARCH64: "AArch64",
	elf.EM_RISCV:   "RISC-V",
	elf.EM_MIPS:    "MIPS",
	elf.EM_PPC:     "PowerPC",
	elf.EM_PPC64:   "PowerPC",
	elf.EM_XTENSA:  "Xtensa",
}

func (img *Image) identify(f *elf.File) {
	switch f.Machine {
	case elf.EM_ARM:
		img.Arch, img.ArchName = ARM, "ARM"
		attrs := armAttributes(img.sectionBytes(f.SectionByType(shtARMAttributes)), f.ByteOrder)
		if attrs.isMProfile() {
			img.Arch, img.ArchName = CortexM, "Cortex-M"
		}
		img.UsesFPU, img.UsesDSP = attrs[tagFPArch] != 0, attrs[tagCPUArch] == v7EM
	case elf.EM_SH:
		img.Arch, img.ArchName = SH, "SuperH"
	case elf.EM_386, elf.EM_X86_64:
		img.Arch, img.ArchName = X86, "x86"
	default:
		img.Arch, img.ArchName = Other, otherMachines[f.Machine]
		if img.ArchName == "" {
			img.ArchName = strings.TrimPrefix(f.Machine.String(), "EM_")
		}
	}
}

// fileRange returns size bytes of the file from offset, if it has them.
func (img *Image) fileRange(offset, size uint64) ([]byte, bool) {
	if n := uint64(len(img.Data)); offset > n || size > n-offset {
		return nil, false
	}
	return img.Data[offset:][:size:size], true
}

func (img *Image) sectionBytes(s *elf.Section) []byte {
	if s == nil {
		return nil
	}
	data, _ := img.fileRange(s.Offset, s.FileSize)
	return data
}

// readSymbols keeps the defined symbols, a global one in preference to a local one of the same
// name. A stripped file or a damaged table gives none.
func (img *Image) readSymbols(f *elf.File) {
	for _, s := range f.Sections {
		if (s.Type == elf.SHT_SYMTAB || s.Type == elf.SHT_STRTAB) && s.Flags&elf.SHF_COMPRESSED != 0 {
			return // no linker does this, and it could unpack to any size
		}
	}
	symbols, _ := f.Symbols()
	img.symbols = make(map[string]uint64, len(symbols))
	for _, s := range symbols {
		kind := elf.ST_TYPE(s.Info)
		if s.Name == "" || s.Section == elf.SHN_UNDEF || kind == elf.STT_FILE || kind == elf.STT_SECTION {
			continue
		}
		if _, seen := img.symbols[s.Name]; seen && elf.ST_BIND(s.Info) == elf.STB_LOCAL {
			continue
		}
		if f.Machine == elf.EM_ARM && kind == elf.STT_FUNC {
			s.Value &^= 1
		}
		img.symbols[s.Name] = s.Value
	}
}

func (img *Image) readSegments(f *elf.File) error {
	physical := hasPhysicalAddresses(f)
	loaded := 0
	for _, p := range f.Progs {
		if p.Type != elf.PT_LOAD || p.Memsz == 0 {
			continue
		}
		data, ok := img.fileRange(p.Off, p.Filesz)
		if !ok && p.Filesz > 0 {
			return fmt.Errorf("the ELF file is cut short after %d bytes, inside the segment for %#x; copy or build it again",
				len(img.Data), p.Paddr)
		}
		s := Segment{Addr: p.Vaddr, Virt: p.Vaddr, Data: data, Size: max(p.Memsz, p.Filesz)}
		if physical {
			s.Addr = p.Paddr
		}
		if img.Arch == CortexM && s.Addr != s.Virt {
			s.Size = p.Filesz // start-up code copies it from flash, where .bss takes no room
		}
		if p.Off == 0 {
			s.skip(headerPadding(f, p))
		}
		if s.Size > 0 {
			img.Segments = append(img.Segments, s)
			loaded += len(s.Data)
		}
	}
	if loaded == 0 {
		return errors.New("the ELF file has no code to load; if it holds only debug information, give it with --symbols")
	}
	img.keepFillOffData()
	return nil
}

// hasPhysicalAddresses reports false for a linker that leaves every p_paddr zero.
func hasPhysicalAddresses(f *elf.File) bool {
	loads := 0
	for _, p := range f.Progs {
		if p.Type == elf.PT_LOAD {
			if p.Paddr != 0 {
				return true
			}
			loads++
		}
	}
	return loads == 1
}

// headerPadding returns how many bytes of p, which starts with the ELF header, come before its
// first section. Linkers put them there to align the file, often at an address that has no memory
// or holds something else, and neither objcopy nor gdb's load places them.
func headerPadding(f *elf.File, p *elf.Prog) uint64 {
	padding, found := p.Filesz, false
	for _, s := range f.Sections {
		if s.Flags&elf.SHF_ALLOC == 0 || s.Size == 0 {
			continue
		}
		found = true
		if s.Type != elf.SHT_NOBITS {
			padding = min(padding, s.Offset)
		}
	}
	if !found {
		return 0
	}
	return padding
}

func (s *Segment) skip(n uint64) {
	s.Addr += n
	s.Virt += n
	s.Size -= n
	s.Data = s.Data[n:]
}

// maxSegmentsCompared bounds the quadratic work of keepFillOffData.
const maxSegmentsCompared = 1024

// keepFillOffData ends each segment's zero fill where another segment's data begins. An image
// that is copied out of ROM packs its load addresses with no room for .bss.
func (img *Image) keepFillOffData() {
	segments := img.Segments[:min(len(img.Segments), maxSegmentsCompared)]
	for i := range segments {
		s := &segments[i]
		for _, other := range segments {
			if offset := other.Addr - s.Addr; len(other.Data) > 0 && offset >= uint64(len(s.Data)) && offset < s.Size {
				s.Size = offset
			}
		}
	}
}
