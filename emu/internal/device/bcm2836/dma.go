package bcm2836

import (
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/internal/device/apb"
)

const (
	dmaChannels      = 15
	dmaChannelStride = 0x100
	dmaOwnIRQs       = 11 // the channels above these share the next interrupt

	dmaCS        = 0x00
	dmaConblkAd  = 0x04
	dmaTI        = 0x08 // the loaded control block is from here to dmaNextConbk
	dmaNextConbk = 0x1c
	dmaIntStatus = 0xfe0
	dmaEnable    = 0xff0

	csActive   = 1 << 0
	csEnd      = 1 << 1
	csInt      = 1 << 2
	csError    = 1 << 8
	csSettings = 0x30ff0000
	csAbort    = 1 << 30
	csReset    = 1 << 31

	tiIntEn      = 1 << 0
	tiTDMode     = 1 << 1
	tiDestInc    = 1 << 4
	tiDestWide   = 1 << 5
	tiDestDREQ   = 1 << 6
	tiDestIgnore = 1 << 7
	tiSrcInc     = 1 << 8
	tiSrcWide    = 1 << 9
	tiSrcDREQ    = 1 << 10
	tiSrcIgnore  = 1 << 11
	tiPermap     = 0x1f << 16

	// A control block takes this long, and a nanosecond for each byte.
	dmaSetupTime = device.Microsecond
	// dmaChunk is how much is copied at a time: a multiple of every transfer width.
	dmaChunk = 4096
)

// The words of a control block.
const (
	cbTI = iota
	cbSource
	cbDest
	cbLength
	cbStride
	cbNext
	cbWords
)

type dmaChannel struct {
	cs, blockAddr uint32
	block         [cbWords]uint32
}

type dmaState struct {
	channels [dmaChannels]dmaChannel
	enable   uint32
}

// DMA is the DMA controller, for transfers from RAM to RAM. One that waits for a peripheral's
// request waits for ever, and one that touches anything but RAM stops with an error.
type DMA struct {
	dmaState
	host   device.Host
	timers [dmaChannels]*device.Timer
	irqs   [dmaOwnIRQs + 1]device.Line
}

// NewDMA makes a controller with all channels enabled and idle.
func NewDMA(host device.Host, interrupts *Interrupts) *DMA {
	d := &DMA{dmaState: dmaState{enable: 1<<dmaChannels - 1}, host: host}
	device.Keep(host.States(), "bcm2835 DMA", &d.dmaState)
	for n := range d.timers {
		d.timers[n] = host.Clock().NewTimer(func() { d.finishBlock(n) })
	}
	for n := range d.irqs {
		d.irqs[n] = interrupts.Line(IRQDMA + IRQ(n))
	}
	return d
}

// ReadWord implements apb.Peripheral.
func (d *DMA) ReadWord(offset uint64) uint32 {
	switch n, register := offset/dmaChannelStride, offset%dmaChannelStride; {
	case offset == dmaIntStatus:
		return d.interrupting()
	case offset == dmaEnable:
		return d.enable
	case n >= dmaChannels:
		return 0
	case register == dmaCS:
		d.host.Clock().Polled(device.Millisecond)
		return d.channels[n].cs
	case register == dmaConblkAd:
		return d.channels[n].blockAddr
	case register <= dmaNextConbk:
		return d.channels[n].block[(register-dmaTI)/4]
	}
	return 0
}

// WriteWord implements apb.Peripheral.
func (d *DMA) WriteWord(offset uint64, value uint32) {
	switch n, register := offset/dmaChannelStride, offset%dmaChannelStride; {
	case offset == dmaEnable:
		d.enable = value & (1<<dmaChannels - 1)
	case n >= dmaChannels:
	case register == dmaCS:
		d.control(int(n), value)
	case register == dmaConblkAd:
		d.channels[n].blockAddr = value
	case register == dmaNextConbk:
		d.channels[n].block[cbNext] = value
	}
}

func (d *DMA) control(n int, value uint32) {
	c := &d.channels[n]
	wasActive := c.cs&csActive != 0
	c.cs = c.cs&(csEnd|csInt|csError)&^(value&(csEnd|csInt)) | value&(csActive|csSettings)
	switch {
	case value&csReset != 0:
		*c = dmaChannel{}
		d.startBlock(n)
	case value&csAbort != 0:
		c.blockAddr = c.block[cbNext]
		d.startBlock(n)
	case wasActive != (value&csActive != 0):
		d.startBlock(n)
	}
	d.update()
}

// startBlock loads the control block of channel n, if it is active and has one.
func (d *DMA) startBlock(n int) {
	c := &d.channels[n]
	d.timers[n].Stop()
	if c.cs&csActive == 0 || c.blockAddr == 0 {
		c.cs &^= csActive
		return
	}
	var raw [4 * cbWords]byte
	if !d.host.ReadMemory(physical(c.blockAddr), raw[:]) {
		c.fail()
		return
	}
	for i := range c.block {
		c.block[i] = binary.LittleEndian.Uint32(raw[4*i:])
	}
	if ti := c.block[cbTI]; ti&(tiSrcDREQ|tiDestDREQ) == 0 || ti&tiPermap == 0 {
		rows, length := c.shape()
		d.timers[n].Set(d.host.Clock().Now() + dmaSetupTime + device.Time(rows*length))
	}
}

func (c *dmaChannel) fail() { c.cs = c.cs&^csActive | csError }

// shape returns the number of rows in the loaded block, and the bytes in each.
func (c *dmaChannel) shape() (rows, length uint32) {
	length = c.block[cbLength] & (1<<30 - 1)
	if c.block[cbTI]&tiTDMode == 0 {
		return 1, length
	}
	return length>>16 + 1, length & 0xffff // one more row than the data sheet says
}

func (d *DMA) finishBlock(n int) {
	c := &d.channels[n]
	rows, length := c.shape()
	for range rows {
		if !d.copyRow(&c.block, length) {
			c.fail()
			return
		}
		if c.block[cbTI]&tiTDMode != 0 {
			c.block[cbSource] += uint32(int16(c.block[cbStride]))
			c.block[cbDest] += uint32(int16(c.block[cbStride] >> 16))
		}
	}
	c.cs |= csEnd | apb.Bit(c.block[cbTI]&tiIntEn != 0, csInt)
	c.block[cbLength], c.blockAddr = 0, c.block[cbNext]
	d.startBlock(n)
	d.update()
}

func (d *DMA) copyRow(block *[cbWords]uint32, length uint32) bool {
	var buffer [dmaChunk]byte
	for length > 0 {
		chunk := buffer[:min(length, dmaChunk)]
		if !d.fetch(block, chunk) || !d.store(block, chunk) {
			return false
		}
		length -= uint32(len(chunk))
	}
	return true
}

// transferWidth is the number of bytes at an address that does not increment.
func transferWidth(wide bool) int {
	if wide {
		return 16
	}
	return 4
}

// fetch leaves chunk as it is, all zeros, if the source is to be ignored.
func (d *DMA) fetch(block *[cbWords]uint32, chunk []byte) bool {
	ti, addr := block[cbTI], physical(block[cbSource])
	switch {
	case ti&tiSrcIgnore != 0:
		return true
	case ti&tiSrcInc != 0:
		block[cbSource] += uint32(len(chunk))
		return !isPeripheral(block[cbSource]) && d.host.ReadMemory(addr, chunk)
	}
	width := min(transferWidth(ti&tiSrcWide != 0), len(chunk))
	ok := !isPeripheral(block[cbSource]) && d.host.ReadMemory(addr, chunk[:width])
	for i := width; i < len(chunk); i++ {
		chunk[i] = chunk[i-width]
	}
	return ok
}

func (d *DMA) store(block *[cbWords]uint32, chunk []byte) bool {
	ti, addr := block[cbTI], physical(block[cbDest])
	switch {
	case ti&tiDestIgnore != 0:
		return true
	case isPeripheral(block[cbDest]):
		return false
	case ti&tiDestInc != 0:
		block[cbDest] += uint32(len(chunk))
		return d.host.WriteMemory(addr, chunk)
	}
	width := transferWidth(ti&tiDestWide != 0)
	return d.host.WriteMemory(addr, chunk[(len(chunk)-1)/width*width:])
}

// isPeripheral reports whether a bus address is in the peripherals' window, which hides some RAM.
func isPeripheral(bus uint32) bool { return bus>>24 == 0x7e }

func (d *DMA) interrupting() (channels uint32) {
	for n := range d.channels {
		channels |= apb.Bit(d.channels[n].cs&csInt != 0, 1<<n)
	}
	return channels
}

func (d *DMA) update() {
	channels := d.interrupting()
	for n := range dmaOwnIRQs {
		d.irqs[n](channels>>n&1 != 0)
	}
	d.irqs[dmaOwnIRQs](channels>>dmaOwnIRQs != 0)
}
