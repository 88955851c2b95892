package bios

import "slices"

// What the interrupt controllers' own registers report.
const (
	ioAPICID         = 0
	ioAPICVersion    = 0x20
	localAPICVersion = 0x14
)

// Entry types of the MP configuration table.
const (
	mpProcessor = iota
	mpBus
	mpIOAPIC
	mpIOInterrupt
	mpLocalInterrupt
)

const mpRevision = 4 // MultiProcessor Specification 1.4

// installMP writes the floating pointer and, after it, the configuration table.
func (m Machine) installMP(ram []byte) {
	const pointerSize, headerSize = 16, 44

	// Zero feature bytes mean that there is a table, and virtual wire mode.
	pointer := slices.Concat([]byte("_MP_"), encode(uint32(mpTables+pointerSize)),
		[]byte{pointerSize / 16, mpRevision, 0}, make([]byte, 5))
	pointer[10] = checksum(pointer)

	entries := m.mpEntries()
	body := slices.Concat(entries...)
	config := slices.Concat(
		[]byte("PCMP"), encode(uint16(headerSize+len(body))), []byte{mpRevision, 0},
		[]byte(oemID+"  "+"HINDSIGHT PC"), make([]byte, 6), // no OEM table
		encode(uint16(len(entries))), encode(uint32(LocalAPIC)), make([]byte, 4), // no extended table
		body)
	config[7] = checksum(config)

	copy(ram[mpTables:], append(pointer, config...))
}

func (m Machine) mpEntries() [][]byte {
	const (
		enabled, bootstrap   = 1, 2
		pciBus, isaBus       = 0, 1
		vectored, nmi, exInt = 0, 1, 3
		cascadeIRQ           = 2
	)
	var entries [][]byte
	for cpu := range byte(m.CPUs) {
		flags := byte(enabled)
		if cpu == 0 {
			flags |= bootstrap
		}
		entries = append(entries, append([]byte{mpProcessor, cpu, localAPICVersion, flags},
			encode([]uint32{m.Signature, m.Features, 0, 0})...))
	}
	entries = append(entries,
		append([]byte{mpBus, pciBus}, "PCI   "...),
		append([]byte{mpBus, isaBus}, "ISA   "...),
		le.AppendUint32([]byte{mpIOAPIC, ioAPICID, ioAPICVersion, enabled}, IOAPIC))

	connect := func(entry, kind byte, flags uint16, irq, apic, pin byte) {
		entries = append(entries, slices.Concat([]byte{entry, kind}, encode(flags), []byte{isaBus, irq, apic, pin}))
	}
	for irq := range byte(16) {
		switch irq {
		case 0:
			connect(mpIOInterrupt, vectored, conformsToBus, irq, ioAPICID, TimerPin)
		case cascadeIRQ:
		case SCIIRQ:
			connect(mpIOInterrupt, vectored, levelActiveHigh, irq, ioAPICID, irq)
		default:
			connect(mpIOInterrupt, vectored, conformsToBus, irq, ioAPICID, irq)
		}
	}
	connect(mpLocalInterrupt, exInt, conformsToBus, 0, 0, 0)
	connect(mpLocalInterrupt, nmi, conformsToBus, 0, allProcessors, 1)
	return entries
}
