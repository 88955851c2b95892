// Package bios writes what a PC's BIOS leaves in memory for a kernel: the data
// area, the interrupt vectors, the ACPI tables, the MP table and the memory map.
// It has no services; a real-mode call returns "function not supported".
package bios

import "encoding/binary"

// The first MiB of a PC.
const (
	dataArea     = 0x400
	extendedArea = 0x9fc00 // EBDA: the last KiB of conventional memory
	videoMemory  = 0xa0000
	romArea      = 0xe0000

	// TextBuffer is the colour text screen, Rows by Columns cells of two bytes.
	TextBuffer = 0xb8000
	Columns    = 80
	Rows       = 25

	// ConventionalKiB is the memory that a kernel may use from address 0.
	ConventionalKiB = extendedArea >> 10
	// ExtendedMemory is where usable RAM resumes.
	ExtendedMemory = 1 << 20
	// HighMemory is where the RAM that does not fit below the devices resumes.
	HighMemory = 1 << 32
)

// Places in the ROM area.
const (
	acpiTables = romArea
	// RSDP is the address of the ACPI root pointer, which is RSDPSize bytes long.
	RSDP     = 0xf0000
	RSDPSize = 20
	mpTables = 0xf0040
	// Spare is 256 reserved bytes for a boot protocol's descriptor table.
	Spare       = 0xf8000
	hardwareISR = 0xfff53
	softwareISR = 0xff859
	resetCode   = 0xfe05b
	resetVector = 0xffff0
)

// Where the tables say that the devices are. The board wires them to match.
const (
	LocalAPIC = 0xfee00000
	IOAPIC    = 0xfec00000

	COM1, COM1IRQ = 0x3f8, 4
	COM2, COM2IRQ = 0x2f8, 3

	KeyboardData, KeyboardCommand, KeyboardIRQ = 0x60, 0x64, 1
	RTC, RTCIRQ                                = 0x70, 8
	// TimerPin is the I/O APIC input of IRQ 0. Every other IRQ keeps its number.
	TimerPin = 2

	PMBase, SCIIRQ = 0x600, 9
	SMICommand     = 0xb2
	ResetControl   = 0xcf9
	PCIConfig      = 0xcf8
	CRTC           = 0x3d4

	// LowRAMLimit is the most RAM that lies below 4 GiB; PCI space follows it.
	LowRAMLimit = 0xc0000000
)

// Machine is what the tables depend on.
type Machine struct {
	CPUs int
	RAM  uint64 // bytes, at least 1 MiB
	// Signature and Features are EAX and EDX of CPUID leaf 1.
	Signature, Features uint32
}

// LowRAM returns the size of the RAM that starts at address 0.
func (m Machine) LowRAM() uint64 { return min(m.RAM, LowRAMLimit) }

// HighRAM returns the size of the RAM that starts at HighMemory.
func (m Machine) HighRAM() uint64 { return m.RAM - m.LowRAM() }

// RangeType is the type of an E820 entry. Every boot protocol uses these numbers.
type RangeType uint32

// The types of range.
const (
	Available RangeType = 1
	Reserved  RangeType = 2
)

// Range is an entry of the memory map, laid out as INT 15h, AX=E820h returns it.
type Range struct {
	Base, Length uint64
	Type         RangeType
}

// MemoryMap returns the map in order of address.
func (m Machine) MemoryMap() []Range {
	ranges := []Range{
		{0, extendedArea, Available},
		{extendedArea, videoMemory - extendedArea, Reserved},
		{romArea, ExtendedMemory - romArea, Reserved},
		{ExtendedMemory, m.LowRAM() - ExtendedMemory, Available},
	}
	if m.HighRAM() > 0 {
		ranges = append(ranges, Range{HighMemory, m.HighRAM(), Available})
	}
	return ranges
}

// FirstMiB returns the contents of memory from address 0.
func (m Machine) FirstMiB() []byte {
	ram := make([]byte, ExtendedMemory)
	installVectors(ram)
	installDataArea(ram)
	clearScreen(ram)
	m.installACPI(ram)
	m.installMP(ram)
	return ram
}

var le = binary.LittleEndian

// encode lays out fixed-size values in little-endian order with no padding.
func encode[T any](v T) []byte {
	b, err := binary.Append(nil, le, v)
	if err != nil {
		panic(err)
	}
	return b
}

// checksum returns the byte that makes b sum to zero.
func checksum(b []byte) byte {
	var sum byte
	for _, c := range b {
		sum -= c
	}
	return sum
}
