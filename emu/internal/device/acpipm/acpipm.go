// Package acpipm is ACPI's fixed power-management hardware: the PM1 event and
// control registers, the PM timer, a GPE block, and the SMI command port.
package acpipm

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// Offsets of the registers.
const (
	Event   = 0 // PM1_STS, then PM1_EN
	enable  = 2
	Control = 4
	Timer   = 8
	// GPE0 is two bytes of status and two of enables. Nothing raises these events,
	// but ACPICA's users expect a block.
	GPE0      = 12
	gpeEnable = 14
	// BlockSize is the number of consecutive ports that those take.
	BlockSize = 16
	// SMICommand is a byte at a port of its own.
	SMICommand = BlockSize
)

// Registers names the block's registers.
var Registers = map[uint64]string{
	Event: "PM1_STS", enable: "PM1_EN", Control: "PM1_CNT", Timer: "PM_TMR", GPE0: "GPE0_STS", gpeEnable: "GPE0_EN",
}

// What a kernel writes.
const (
	// EnableACPI and DisableACPI go to SMICommand.
	EnableACPI, DisableACPI = 0xf1, 0xf0
	// SoftOff is the SLP_TYP that turns the machine off. Other types are ignored.
	SoftOff = 0
)

const (
	tmrSTS         = 1 << 0 // and TMR_EN
	enableWritable = 0x0521 // timer, global lock, power button, RTC

	sciEN, slpTYPShift, slpEN = 1 << 0, 10, 1 << 13
	controlWritable           = 0x1c03

	timerHz, timerBits = 3579545, 24
)

type state struct {
	enable, control, gpeEnable uint16
	carries                    uint64 // changes of the timer's top bit, when TMR_STS was last cleared
}

// PM is the registers.
type PM struct {
	state
	host  device.Host
	alarm *device.Timer
	sci   device.Line
}

// New makes the hardware, in legacy mode.
func New(host device.Host, sci device.Line) *PM {
	p := &PM{host: host, sci: sci}
	p.alarm = host.Clock().NewTimer(p.update)
	device.Keep(host.States(), "ACPI PM", &p.state)
	return p
}

func (p *PM) ticks() uint64 { return p.host.Clock().Now().Ticks(timerHz) }

func (p *PM) status() uint16 {
	if p.ticks()>>(timerBits-1) != p.carries {
		return tmrSTS
	}
	return 0
}

func (p *PM) update() {
	armed := p.enable&tmrSTS != 0 && p.control&sciEN != 0
	p.sci(armed && p.status() != 0)
	if armed && p.status() == 0 {
		p.alarm.Set(device.Span((p.carries+1)<<(timerBits-1), timerHz))
	} else {
		p.alarm.Stop()
	}
}

func (p *PM) Read(offset uint64, size int) uint64 {
	var group uint64
	switch offset &^ 3 {
	case Event:
		group = uint64(p.status()) | uint64(p.enable)<<16
	case Control:
		group = uint64(p.control)
	case Timer:
		group = p.ticks() % (1 << timerBits)
	case GPE0:
		group = uint64(p.gpeEnable) << 16
	}
	return group >> (offset & 3 * 8) & (1<<(8*size) - 1)
}

func (p *PM) Write(offset uint64, size int, value uint64) {
	for i := range uint64(size) {
		p.writeByte(offset+i, uint8(value>>(8*i)))
	}
	p.update()
}

func (p *PM) writeByte(offset uint64, b uint8) {
	shift := offset & 1 * 8
	bits, kept := uint16(b)<<shift, ^(uint16(0xff) << shift)
	switch register := offset &^ 1; {
	case register == Event && bits&tmrSTS != 0:
		p.carries = p.ticks() >> (timerBits - 1)
	case register == enable:
		p.enable = p.enable&kept | bits&enableWritable
	case register == gpeEnable:
		p.gpeEnable = p.gpeEnable&kept | bits
	case register == Control:
		p.control = p.control&kept | bits&controlWritable
		if bits&slpEN != 0 && bits>>slpTYPShift&7 == SoftOff {
			p.host.Exit(0)
		}
	case offset == SMICommand && b == EnableACPI:
		p.control |= sciEN
	case offset == SMICommand && b == DisableACPI:
		p.control &^= sciEN
	}
}
