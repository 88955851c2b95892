package bcm2836

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

const (
	mboxRead        = 0x00
	mboxPeek        = 0x10
	mboxStatus      = 0x18
	mboxConfig      = 0x1c
	mboxWrite       = 0x20
	mboxWriteStatus = 0x38

	mboxEmpty = 1 << 30
	mboxFull  = 1 << 31

	mboxIRQEnable  = 1 << 0
	mboxClear      = 1 << 3
	mboxIRQPending = 1 << 4

	mboxDepth = 8

	channelMask        = 0xf
	channelPower       = 0
	channelFramebuffer = 1
	channelProperties  = 8
)

type mailboxState struct {
	replies    [mboxDepth]uint32
	count      uint32
	irqEnabled bool
}

// Mailbox is the ARM's line to the VideoCore, which answers each message at once.
type Mailbox struct {
	mailboxState
	videoCore *videoCore
	irq       device.Line
}

// NewMailbox makes the mailbox and the firmware behind it.
func NewMailbox(host device.Host, irq device.Line, firmware Firmware) *Mailbox {
	m := &Mailbox{videoCore: newVideoCore(host, firmware), irq: irq}
	device.Keep(host.States(), "bcm2835 mailbox", &m.mailboxState)
	return m
}

// ReadWord implements apb.Peripheral.
func (m *Mailbox) ReadWord(offset uint64) uint32 {
	switch offset {
	case mboxRead:
		return m.take()
	case mboxPeek:
		return m.peek()
	case mboxStatus:
		return m.count | apb.Bit(m.count == 0, mboxEmpty) | apb.Bit(m.count == mboxDepth, mboxFull)
	case mboxConfig:
		return apb.Bit(m.irqEnabled, mboxIRQEnable) | apb.Bit(m.interrupting(), mboxIRQPending)
	case mboxWriteStatus:
		return mboxEmpty
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (m *Mailbox) WriteWord(offset uint64, value uint32) {
	switch offset {
	case mboxConfig:
		m.irqEnabled = value&mboxIRQEnable != 0
		if value&mboxClear != 0 {
			m.count = 0
		}
	case mboxWrite:
		m.deliver(value)
	}
	m.irq(m.interrupting())
}

func (m *Mailbox) interrupting() bool { return m.irqEnabled && m.count > 0 }

// peek returns a channel that does not exist if there is no reply.
func (m *Mailbox) peek() uint32 {
	if m.count == 0 {
		return channelMask
	}
	return m.replies[0]
}

func (m *Mailbox) take() uint32 {
	reply := m.peek()
	if m.count > 0 {
		copy(m.replies[:], m.replies[1:])
		m.count--
		m.irq(m.interrupting())
	}
	return reply
}

func (m *Mailbox) deliver(message uint32) {
	reply, addr := message, physical(message&^channelMask)
	switch message & channelMask {
	case channelPower: // the reply is the set of devices that are on: all that were asked for
	case channelFramebuffer:
		reply = channelFramebuffer | apb.Bit(!m.videoCore.answerFramebuffer(addr), 1<<4)
	case channelProperties:
		m.videoCore.answerProperties(addr)
	default:
		return
	}
	if m.count < mboxDepth {
		m.replies[m.count] = reply
		m.count++
	}
}
