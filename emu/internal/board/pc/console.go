package pc

import (
	"math/bits"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// A source is one of the devices that share the console.
type source uint8

const (
	com1 source = iota
	com2
	debugPort
	keys
	sources
)

// keyboardDelay keeps input from the keyboard while a kernel starts. It would drain
// the keys before it had shown that it reads a serial port.
const keyboardDelay = device.Second

type consoleState struct {
	serial     source // the serial port that wrote last
	serialUsed bool   // for input
	listening  [sources]bool

	lastByte byte
	heard    uint8 // a bit for each source that lastByte has come from
	echoes   int   // in a row
	returned bool  // a carriage return has followed lastByte
}

// console shares one connection to the user between a PC's devices. Input goes to
// the serial port that wrote last, or to the keyboard if the kernel reads neither.
// A kernel that writes each byte to several devices is heard once.
type console struct {
	consoleState
	host    device.Host
	port    device.Port
	arrived []func()
	wake    *device.Timer
}

func newConsole(host device.Host) *console {
	c := &console{host: host}
	c.wake = host.Clock().NewTimer(c.announce)
	c.port = host.Console(c.announce)
	device.Keep(host.States(), "PC console", &c.consoleState)
	return c
}

func (c *console) announce() {
	if !c.serialUsed && c.host.Clock().Now() < keyboardDelay && c.port.Ready() {
		c.wake.Set(keyboardDelay)
	}
	for _, arrived := range c.arrived {
		arrived()
	}
}

// isEcho reports whether a byte only repeats another device's. One such byte may
// be chance, so it takes two in a row to begin dropping them.
func (c *console) isEcho(from source, b byte) bool {
	const enough = 2
	if b == '\r' && c.echoes == enough { // Only some of the devices may get one, between a byte and its echo.
		again := c.returned
		c.returned = true
		return again
	}
	if c.heard != 0 && c.heard>>from&1 == 0 && b == c.lastByte {
		c.heard, c.echoes = c.heard|1<<from, min(c.echoes+1, enough)
		return c.echoes == enough
	}
	if bits.OnesCount8(c.heard) == 1 && c.echoes < enough {
		c.echoes = 0
	}
	c.lastByte, c.heard, c.returned = b, 1<<from, false
	return false
}

// hostOf is the machine as one of the sharing devices sees it.
func (c *console) hostOf(s source) device.Host { return sharedHost{c.host, tap{c, s}} }

type sharedHost struct {
	device.Host
	tap tap
}

func (h sharedHost) Console(arrived func()) device.Port {
	if arrived != nil {
		h.tap.c.arrived = append(h.tap.c.arrived, arrived)
	}
	return h.tap
}

// A tap is one device's device.Port.
type tap struct {
	c      *console
	source source
}

func (t tap) isSerial() bool { return t.source <= com2 }

func (t tap) Write(b byte) {
	if t.c.isEcho(t.source, b) {
		return
	}
	t.c.port.Write(b)
	if t.isSerial() && t.c.serial != t.source {
		t.c.serial = t.source
		t.c.announce()
	}
}

func (t tap) Ready() bool {
	if t.source == keys {
		return !t.c.serialUsed && t.c.host.Clock().Now() >= keyboardDelay && t.c.port.Ready()
	}
	return t.source == t.c.serial && t.c.port.Ready()
}

func (t tap) Read() byte {
	if !t.Ready() {
		return 0
	}
	t.c.serialUsed = t.c.serialUsed || t.isSerial()
	return t.c.port.Read()
}

func (t tap) Ended() bool { return t.c.port.Ended() }

func (t tap) Listen(on bool) {
	c := t.c
	c.listening[t.source] = on
	c.serialUsed = c.serialUsed || on && t.isSerial()
	c.port.Listen(slices.Contains(c.listening[:keys], true) || c.listening[keys] && !c.serialUsed)
}
