package bios

import (
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/device/acpipm"
)

// dsdt returns the AML of the Differentiated System Description Table.
func (m Machine) dsdt() []byte {
	return slices.Concat(
		name("_S5_", packageOf(integer(acpipm.SoftOff), integer(acpipm.SoftOff), integer(0), integer(0))),
		scope(`\_SB_`, append(m.processors(), hostBridge())...),
	)
}

func (m Machine) processors() []aml {
	var devices []aml
	for cpu := range m.CPUs {
		devices = append(devices, device(fmt.Sprintf("C%03X", cpu),
			name("_HID", text("ACPI0007")),
			name("_UID", integer(uint32(cpu)))))
	}
	return devices
}

func hostBridge() aml {
	return device("PCI0",
		name("_HID", pnpID(0x0a03)),
		name("_UID", integer(0)),
		name("_CRS", resources(
			busNumbers(0, 0xff),
			ioPorts(PCIConfig, 8),
			ioWindow(0, PCIConfig-1),
			ioWindow(PCIConfig+8, 0xffff),
			memoryWindow(videoMemory, 0xbffff),
			memoryWindow(LowRAMLimit, IOAPIC-1))),
		legacyDevice("KBD_", 0x0303, 0, ioPorts(KeyboardData, 1), ioPorts(KeyboardCommand, 1), irq(KeyboardIRQ)),
		legacyDevice("RTC_", 0x0b00, 0, ioPorts(RTC, 2), irq(RTCIRQ)),
		legacyDevice("COM1", 0x0501, 1, ioPorts(COM1, 8), irq(COM1IRQ)),
		legacyDevice("COM2", 0x0501, 2, ioPorts(COM2, 8), irq(COM2IRQ)))
}

func legacyDevice(path string, product uint16, uid uint32, descriptors ...aml) aml {
	return device(path,
		name("_HID", pnpID(product)),
		name("_UID", integer(uid)),
		name("_CRS", resources(descriptors...)))
}
