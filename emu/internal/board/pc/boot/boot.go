// Package boot does a boot loader's work for the PC: it finds the protocol that a
// kernel asks for, places the kernel and what it is handed in RAM, and says how
// the first CPU starts.
package boot

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

// Module is a file handed to the kernel.
type Module struct {
	Name string
	Data []byte
}

// Request is what to boot, and on what.
type Request struct {
	Machine     bios.Machine
	Kernel      *loader.Image // nil if a debugger is to load it
	CommandLine string
	Modules     []Module
}

// Entry is the state in which the kernel starts: 32-bit protected mode with flat
// segments, and with paging and interrupts off.
type Entry struct {
	EIP, EAX, EBX, ESI, ESP uint32
	// GDT holds the descriptors for CodeSelector and, after it, for the data segments.
	GDT          uint32
	GDTLimit     uint16
	CodeSelector uint16
}

const (
	loaderName = "Hindsight"
	pageSize   = 4096
	// lowScratch is where boot information goes in conventional memory, above
	// where kernels put the code that starts other CPUs.
	lowScratch = 0x10000
	// bootStack serves kernels that push before they set their own.
	bootStack = 0x7000
)

var le = binary.LittleEndian

var errNoHeader = errors.New("the kernel has no boot header; the pc machine takes Multiboot 1 (a header in the first 8 KiB), " +
	"Multiboot 2 (in the first 32 KiB), the Linux boot protocol (a bzImage), or an ELF with a PVH note")

// Load boots req.Kernel. It calls write for each run of bytes that belongs in
// RAM, which is otherwise zero, starting with what the BIOS leaves there.
func Load(req Request, write func(addr uint64, data []byte)) (Entry, error) {
	b := &booter{Request: req, write: write, ram: req.Machine.LowRAM(), lowest: math.MaxUint64, next: bios.ExtendedMemory}
	b.installBIOS()
	entry, err := b.boot()
	if err == nil {
		err = b.full
	}
	if err != nil {
		return Entry{}, fmt.Errorf("%s: %w", req.Kernel.Name, err)
	}
	b.installGDT(&entry)
	entry.ESP = bootStack
	return entry, nil
}

// Recognises reports whether a flat image has a header that Load takes.
func Recognises(file []byte) bool {
	return multiboot1.find(file) >= 0 || multiboot2.find(file) >= 0 || isLinux(file)
}

// booter hands out RAM upward from the end of the kernel.
type booter struct {
	Request
	write  func(addr uint64, data []byte)
	rsdp   []byte
	ram    uint64 // its size
	lowest uint64 // the kernel's first address
	next   uint64 // the first free address above it
	full   error  // set once something did not fit
}

// installBIOS skips empty pages, which so stay out of the recording.
func (b *booter) installBIOS() {
	memory := b.Machine.FirstMiB()
	b.rsdp = memory[bios.RSDP:][:bios.RSDPSize]
	for at := 0; at < len(memory); at += pageSize {
		if page := memory[at:][:pageSize]; bytes.Count(page, []byte{0}) != pageSize {
			b.write(uint64(at), page)
		}
	}
}

func (b *booter) boot() (Entry, error) {
	if b.Kernel == nil {
		return Entry{EIP: bios.ExtendedMemory, CodeSelector: 0x08}, nil
	}
	file := b.Kernel.Data
	if at := multiboot2.find(file); at >= 0 {
		return b.bootMultiboot2(at)
	}
	if at := multiboot1.find(file); at >= 0 {
		return b.bootMultiboot1(at)
	}
	if isLinux(file) {
		return b.bootLinux()
	}
	if eip, ok := pvhEntry(b.Kernel); ok {
		return b.bootPVH(eip)
	}
	for _, kind := range []headerKind{multiboot2, multiboot1} {
		if hint := kind.nearMiss(file); hint != "" {
			return Entry{}, fmt.Errorf("%w; %s", errNoHeader, hint)
		}
	}
	return Entry{}, errNoHeader
}

// placeKernel copies data to addr and reserves size bytes there.
func (b *booter) placeKernel(addr uint64, data []byte, size uint64) error {
	if addr > b.ram || size > b.ram-addr {
		advice := "give more with --ram"
		if addr >= bios.LowRAMLimit {
			advice = "give it a physical address in the linker script, with AT()"
		}
		return fmt.Errorf("the segment of %d bytes at %#x is outside RAM (0 to %#x); %s", size, addr, b.ram, advice)
	}
	b.write(addr, data)
	b.lowest, b.next = min(b.lowest, addr), max(b.next, addr+size)
	return nil
}

// placeSegments loads the kernel by its program headers and returns its entry.
func (b *booter) placeSegments() (uint32, error) {
	for _, s := range b.Kernel.Segments {
		if err := b.placeKernel(s.Addr, s.Data, s.Size); err != nil {
			return 0, err
		}
	}
	entry, ok := b.Kernel.Start()
	if !ok {
		return 0, errors.New("the kernel is not an ELF file, so its Multiboot header must give load addresses")
	}
	return uint32(entry), nil
}

func alignUp(n, to uint64) uint64 { return (n + to - 1) &^ (to - 1) }

// place copies data to the next free page and returns its address.
func (b *booter) place(what string, data []byte) uint32 {
	at := alignUp(b.next, pageSize)
	b.next = at + uint64(len(data))
	if b.next <= b.ram {
		b.write(at, data)
	} else if b.full == nil {
		b.full = fmt.Errorf("%s does not fit in %d MiB of RAM after the kernel; give more with --ram", what, b.ram>>20)
	}
	return uint32(at)
}

// placeLow places boot information that holds pointers into itself. It prefers
// conventional memory, since many kernels allocate from the end of their image
// before they have read it.
func (b *booter) placeLow(build func(base uint32) []byte) uint32 {
	info := build(lowScratch)
	if lowScratch+uint64(len(info)) <= min(b.lowest, bios.ConventionalKiB<<10) {
		b.write(lowScratch, info)
		return lowScratch
	}
	return b.place("the boot information", build(uint32(alignUp(b.next, pageSize))))
}

// placedModule is a module in RAM.
type placedModule struct {
	name       string
	start, end uint32
}

func (b *booter) placeModules() []placedModule {
	var placed []placedModule
	for _, m := range b.Modules {
		start := b.place("module "+m.Name, m.Data)
		placed = append(placed, placedModule{m.Name, start, start + uint32(len(m.Data))})
	}
	return placed
}

func (b *booter) extendedKiB() uint32 {
	return uint32((b.Machine.LowRAM() - bios.ExtendedMemory) >> 10)
}

func (b *booter) installGDT(e *Entry) {
	const flatCode, flatData = 0x00cf9b000000ffff, 0x00cf93000000ffff
	e.GDT, e.GDTLimit = bios.Spare, e.CodeSelector+15
	b.write(bios.Spare+uint64(e.CodeSelector), encode([]uint64{flatCode, flatData}))
}

// block is a structure followed by what it points to.
type block struct {
	base  uint32
	bytes []byte
}

// add appends data on an 8-byte boundary and returns its address.
func (k *block) add(data []byte) uint32 {
	k.bytes = padTo8(k.bytes)
	at := k.base + uint32(len(k.bytes))
	k.bytes = append(k.bytes, data...)
	return at
}

func padTo8(b []byte) []byte { return append(b, make([]byte, -len(b)&7)...) }

func cString(s string) []byte { return append([]byte(s), 0) }

func dwords(values ...uint32) []byte { return encode(values) }

// encode lays out fixed-size values in little-endian order with no padding.
func encode[T any](v T) []byte {
	b, err := binary.Append(nil, le, v)
	if err != nil {
		panic(err)
	}
	return b
}

// paddedMemoryMap returns the map in the 24-byte entries of Multiboot 2 and PVH.
func (b *booter) paddedMemoryMap() []byte {
	var entries []byte
	for _, r := range b.Machine.MemoryMap() {
		entries = padTo8(append(entries, encode(r)...))
	}
	return entries
}
