package bios

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/acpipm"
)

// What the FADT tells a kernel to write, and where the PM registers are.
const (
	pm1Event    = PMBase + acpipm.Event
	pm1Control  = PMBase + acpipm.Control
	pmTimer     = PMBase + acpipm.Timer
	gpe0        = PMBase + acpipm.GPE0
	cmosCentury = 0x32
	fullReset   = 0x06
)

const oemID = "HINDST"

// installACPI writes an ACPI 1.0 root pointer, the form that every kernel reads,
// and the tables under it.
func (m Machine) installACPI(ram []byte) {
	next := uint32(acpiTables)
	place := func(table []byte) uint32 {
		const alignment = 64 // the FACS needs it
		at := next
		copy(ram[at:], table)
		next = (at + uint32(len(table)) + alignment - 1) &^ (alignment - 1)
		return at
	}
	facsAt := place(facs())
	dsdtAt := place(table("DSDT", 2, m.dsdt()))
	fadtAt := place(table("FACP", 3, fadt(facsAt, dsdtAt)))
	madtAt := place(table("APIC", 1, m.madt()))
	rsdtAt := place(table("RSDT", 1, encode([]uint32{fadtAt, madtAt})))

	rsdp := le.AppendUint32([]byte("RSD PTR \x00"+oemID+"\x00"), rsdtAt)
	rsdp[8] = checksum(rsdp)
	copy(ram[RSDP:], rsdp)
}

// table puts the standard header before body.
func table(signature string, revision byte, body []byte) []byte {
	const headerSize, checksumAt = 36, 9
	t := slices.Concat(
		[]byte(signature), encode(uint32(headerSize+len(body))), []byte{revision, 0},
		[]byte(oemID+"HINDPC  "), encode(uint32(1)), // OEM, its table ID and revision
		[]byte("HIND"), encode(uint32(1)), // creator and its revision
		body)
	t[checksumAt] = checksum(t)
	return t
}

func facs() []byte {
	t := make([]byte, 64)
	copy(t, "FACS")
	le.PutUint32(t[4:], uint32(len(t)))
	return t
}

// genericAddress is the Generic Address Structure.
type genericAddress struct {
	Space, BitWidth, BitOffset, AccessSize uint8
	Address                                uint64
}

func ioRegister(port uint64, bytes uint8) genericAddress {
	const systemIO = 1
	return genericAddress{Space: systemIO, BitWidth: 8 * bytes, Address: port}
}

// fadtBody is revision 3 of the Fixed ACPI Description Table, after its header.
type fadtBody struct {
	FirmwareCtrl, DSDT                            uint32
	IntModel, PreferredProfile                    uint8
	SCIInt                                        uint16
	SMICmd                                        uint32
	ACPIEnable, ACPIDisable, S4BIOSReq, PStateCnt uint8
	PM1aEvt, PM1bEvt, PM1aCnt, PM1bCnt            uint32
	PM2Cnt, PMTmr, GPE0, GPE1                     uint32
	PM1EvtLen, PM1CntLen, PM2CntLen, PMTmrLen     uint8
	GPE0Len, GPE1Len, GPE1Base, CSTCnt            uint8
	PLvl2Lat, PLvl3Lat, FlushSize, FlushStride    uint16
	DutyOffset, DutyWidth, DayAlrm, MonAlrm       uint8
	Century                                       uint8
	IAPCBootArch                                  uint16
	_                                             uint8
	Flags                                         uint32
	ResetReg                                      genericAddress
	ResetValue                                    uint8
	_                                             [3]uint8
	XFirmwareCtrl, XDSDT                          uint64
	XPM1aEvt, XPM1bEvt, XPM1aCnt, XPM1bCnt        genericAddress
	XPM2Cnt, XPMTmr, XGPE0, XGPE1                 genericAddress
}

func fadt(facs, dsdt uint32) []byte {
	const (
		legacyDevices, has8042 = 1 << 0, 1 << 1

		wbinvd, procC1, slpButton, fixRTC, resetRegSup = 1 << 0, 1 << 2, 1 << 5, 1 << 6, 1 << 10

		noC2, noC3 = 101, 1001 // latencies above the limits mean "not supported"
	)
	return encode(fadtBody{
		FirmwareCtrl: facs, DSDT: dsdt, XDSDT: uint64(dsdt),
		SCIInt: SCIIRQ, SMICmd: SMICommand, ACPIEnable: acpipm.EnableACPI, ACPIDisable: acpipm.DisableACPI,
		PM1aEvt: pm1Event, PM1EvtLen: 4, XPM1aEvt: ioRegister(pm1Event, 4),
		PM1aCnt: pm1Control, PM1CntLen: 2, XPM1aCnt: ioRegister(pm1Control, 2),
		PMTmr: pmTimer, PMTmrLen: 4, XPMTmr: ioRegister(pmTimer, 4),
		GPE0: gpe0, GPE0Len: 4, XGPE0: ioRegister(gpe0, 4),
		PLvl2Lat: noC2, PLvl3Lat: noC3,
		Century:      cmosCentury,
		IAPCBootArch: legacyDevices | has8042,
		Flags:        wbinvd | procC1 | slpButton | fixRTC | resetRegSup,
		ResetReg:     ioRegister(ResetControl, 1), ResetValue: fullReset,
	})
}

// The MPS INTI flags, which the MADT and the MP table share.
const (
	conformsToBus   uint16 = 0
	levelActiveHigh uint16 = 0xd
)

const allProcessors = 0xff

// madt returns the body of the Multiple APIC Description Table. A CPU's index is
// both its processor UID and its APIC ID.
func (m Machine) madt() []byte {
	const (
		localAPIC, ioAPIC, sourceOverride, localAPICNMI = 0, 1, 2, 4

		pcatCompat, enabled = 1, 1
		isaBus              = 0
	)
	body := encode([]uint32{LocalAPIC, pcatCompat})
	add := func(kind byte, fields ...[]byte) {
		entry := slices.Concat(fields...)
		body = append(append(body, kind, byte(2+len(entry))), entry...)
	}
	for cpu := range byte(m.CPUs) {
		add(localAPIC, []byte{cpu, cpu}, encode(uint32(enabled)))
	}
	add(ioAPIC, []byte{ioAPICID, 0}, encode([]uint32{IOAPIC, 0}))
	add(sourceOverride, []byte{isaBus, 0}, encode(uint32(TimerPin)), encode(conformsToBus))
	add(sourceOverride, []byte{isaBus, SCIIRQ}, encode(uint32(SCIIRQ)), encode(levelActiveHigh))
	add(localAPICNMI, []byte{allProcessors}, encode(conformsToBus), []byte{1}) // on LINT1
	return body
}
