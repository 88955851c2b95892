// Package loader reads firmware files: ELF, Intel HEX, Motorola S-record, U-Boot's uImage and raw
// images. It finds the format from the content, never from the file's name, and knows no board.
package loader

import (
	"bytes"
	"debug/elf"
	"errors"
	"fmt"
	"math"
)

// Format is the container that a firmware file uses.
type Format int

// The formats that Parse recognises. A uImage is reported as Raw, with a segment and an entry.
const (
	Raw Format = iota
	ELF
	IntelHex
	SRecord
)

func (f Format) String() string {
	return [...]string{Raw: "raw", ELF: "ELF", IntelHex: "Intel HEX", SRecord: "S-record"}[f]
}

// Arch is the processor family that an image says it was built for.
type Arch int

// Only an ELF file names its architecture; every other format is Unknown.
const (
	Unknown Arch = iota
	ARM          // A or R profile, or a classic ARM
	CortexM      // M profile, according to the build attributes
	SH
	X86   // 32- or 64-bit
	Other // one that we do not emulate: see Image.ArchName
)

// Options are what the user says about a file.
type Options struct {
	// LoadAddress is where a raw image goes. A HEX or S-record image is moved so that its lowest
	// byte is there.
	LoadAddress    uint64
	HasLoadAddress bool
}

// Segment is a run of bytes to place in memory.
type Segment struct {
	Addr uint64 // physical
	Virt uint64 // where the program sees it; equal to Addr except in an ELF
	Data []byte
	Size uint64 // in memory, at least len(Data); the rest is zero. Addr+Size does not wrap
}

// Image is a parsed firmware file.
type Image struct {
	Name   string
	Format Format
	Data   []byte // the file's bytes

	// Segments is empty for a raw image with no load address: the board then places Data.
	Segments []Segment

	// Entry is as the file gives it: virtual in an ELF, and with bit 0 set for Thumb code.
	Entry    uint64
	HasEntry bool

	Arch      Arch
	ArchName  string // for messages, such as "Cortex-M" or "RISC-V"; empty if Arch is Unknown
	BigEndian bool
	UsesFPU   bool      // the ARM build attributes allow floating-point instructions
	UsesDSP   bool      // they allow ARMv7E-M's instructions, which a Cortex-M3 lacks
	Flags     uint32    // the ELF header's e_flags
	Class     elf.Class // ELFCLASSNONE unless Format is ELF

	symbols map[string]uint64
}

// Parse reads the firmware in data. The image keeps data and refers into it. An error is one line
// that begins with name.
func Parse(name string, data []byte, opts Options) (*Image, error) {
	img := &Image{Name: name, Data: data}
	if err := img.parse(opts); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, s := range img.Segments {
		if s.Size > math.MaxUint64-s.Addr {
			return nil, fmt.Errorf("%s: %d bytes at %#x run past the end of the address space", name, s.Size, s.Addr)
		}
	}
	return img, nil
}

func (img *Image) parse(opts Options) error {
	switch {
	case len(bytes.TrimSpace(img.Data)) == 0:
		return errors.New("the file is empty; build the firmware again")
	case bytes.HasPrefix(img.Data, []byte(elf.ELFMAG)):
		return img.parseELF(opts)
	case bytes.HasPrefix(img.Data, []byte(uImageMagic)):
		return img.parseUImage(opts)
	}
	head := DecodeText(img.Data[:min(len(img.Data), sniffedBytes)])
	if img.Format = recordFormat(head); img.Format != Raw {
		return img.parseRecords(DecodeText(img.Data), opts)
	}
	if isProse(head) && !opts.HasLoadAddress {
		return errors.New("this is text, but neither Intel HEX nor S-records; give the built firmware")
	}
	return img.parseRaw(opts)
}

// notFirmware lists files that people pass by mistake and that would otherwise run as raw code.
var notFirmware = []struct{ magic, advice string }{
	{"\x1f\x8b\x08", "the file is compressed with gzip; unpack it first"},
	{"\xfd7zXZ\x00", "the file is compressed with xz; unpack it first"},
	{"\x28\xb5\x2f\xfd", "the file is compressed with zstd; unpack it first"},
	{"PK\x03\x04", "the file is a zip archive; unpack it and give the firmware inside"},
	{"!<arch>\n", "the file is a library or a package; give a linked executable"},
	{"\xcf\xfa\xed\xfe", "the file is a macOS program; build the firmware with a cross compiler"},
	{"\xd0\x0d\xfe\xed", "the file is a device tree or a FIT image; give the kernel, and the tree with --dtb"},
	{"UF2\nWQ]\x9e", "the file is a UF2 image; give the ELF that it was made from"},
}

// A recording is a bbolt file, whose magic number follows the header of its first page.
const (
	boltMagic   = "\xed\xda\x0c\xed"
	boltMagicAt = 16
)

func (img *Image) parseRaw(opts Options) error {
	for _, kind := range notFirmware {
		if bytes.HasPrefix(img.Data, []byte(kind.magic)) {
			return errors.New(kind.advice)
		}
	}
	if len(img.Data) > boltMagicAt && bytes.HasPrefix(img.Data[boltMagicAt:], []byte(boltMagic)) {
		return errors.New("the file is a recording, not firmware; open it with `hindsight gdb` or `hindsight replay`")
	}
	if opts.HasLoadAddress {
		img.Segments = []Segment{flatSegment(opts.LoadAddress, img.Data)}
	}
	return nil
}

func flatSegment(addr uint64, data []byte) Segment {
	return Segment{Addr: addr, Virt: addr, Data: data, Size: uint64(len(data))}
}

// Symbol returns the virtual address of an ELF symbol. A Thumb function's has bit 0 clear.
func (img *Image) Symbol(name string) (uint64, bool) {
	addr, ok := img.symbols[name]
	return addr, ok
}

// Start returns the physical address at which a CPU with translation off should begin: the entry,
// moved by its segment's offset if the image is linked to run elsewhere than it is loaded, or else
// the lowest address loaded. It reports false for a raw image with no load address.
func (img *Image) Start() (uint64, bool) {
	if len(img.Segments) == 0 {
		return 0, false
	}
	if !img.HasEntry {
		return img.lowest(), true
	}
	for _, s := range img.Segments {
		if img.Entry-s.Addr < uint64(len(s.Data)) {
			return img.Entry, true
		}
	}
	for _, s := range img.Segments {
		if offset := img.Entry - s.Virt; offset < uint64(len(s.Data)) {
			return s.Addr + offset, true
		}
	}
	return img.Entry, true
}

func (img *Image) lowest() uint64 {
	lowest := uint64(math.MaxUint64)
	for _, s := range img.Segments {
		lowest = min(lowest, s.Addr)
	}
	return lowest
}
