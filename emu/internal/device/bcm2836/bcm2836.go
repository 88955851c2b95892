// Package bcm2836 has the peripherals of the Raspberry Pi 2's chip, and the services that its
// VideoCore firmware offers through the mailbox. Register names follow "BCM2835 ARM Peripherals"
// and, for the per-core controller, "Quad-A7 control".
package bcm2836

// Cores is the number of Cortex-A7 cores.
const Cores = 4

// PeripheralBase is where the ARM sees the peripherals, which hide the last 16 MiB of RAM.
const PeripheralBase = 0x3f000000

// Clock rates in Hz, as the boot firmware sets them.
const (
	crystalHz = 19_200_000
	armHz     = 900_000_000
	coreHz    = 250_000_000
)

// password must be in the top byte of each write to the power and clock managers.
const (
	password     = 0x5a000000
	passwordMask = 0xff000000
)

// physical turns an address on the VideoCore's bus, where RAM appears four times with different
// caching, into the ARM's.
func physical(bus uint32) uint64 { return uint64(bus & 0x3fffffff) }
