package superh

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// console shares one of the machine's ports among the UARTs and the stub. Firmware here prints
// through the stub while it reads from a UART, so input cannot simply follow output: it goes to the
// UART that last wrote or enabled its receive interrupt, and if that one is not listening, to
// whichever asks.
type console struct {
	consoleState
	device.Port
	uarts  []*uart
	clock  *device.Clock
	settle *device.Timer
}

// characterTime is ten bits at 115,200 baud.
const characterTime = 87 * device.Microsecond

type consoleState struct {
	owner int
	// These have a bit for each UART whose receive interrupt is enabled, or ever has been.
	listening, heard uint64
	// settling holds input back for a character's time after a receive interrupt is first enabled, as the
	// wire would. The real stub enables its own before it has set up its table of handlers.
	settling bool
}

func newConsole(host device.Host) *console {
	c := &console{clock: host.Clock()}
	device.Keep(host.States(), "sh3 console", &c.consoleState)
	c.Port = host.Console(func() { c.tellAllBut(nil) })
	c.settle = c.clock.NewTimer(func() {
		c.settling = false
		c.tellAllBut(nil)
	})
	return c
}

func (c *console) connect(arrived func()) device.Port {
	u := &uart{console: c, index: len(c.uarts), arrived: arrived}
	c.uarts = append(c.uarts, u)
	return u
}

// tellAllBut lets the other UARTs know that input may have come or gone.
func (c *console) tellAllBut(except *uart) {
	for _, u := range c.uarts {
		if u != except && u.arrived != nil {
			u.arrived()
		}
	}
}

// Read is the stub's, which needs no turn.
func (c *console) Read() byte {
	defer c.tellAllBut(nil)
	return c.Port.Read()
}

// uart is one UART's device.Port.
type uart struct {
	*console
	index   int
	arrived func()
}

func (u *uart) claim() {
	if u.owner != u.index {
		u.owner = u.index
		u.tellAllBut(nil)
	}
}

func (u *uart) Write(b byte) {
	u.Port.Write(b)
	u.claim()
}

func (u *uart) Ready() bool {
	return !u.settling && (u.owner == u.index || u.listening>>u.owner&1 == 0) && u.Port.Ready()
}

func (u *uart) Read() byte {
	if !u.Ready() {
		return 0
	}
	defer u.tellAllBut(u)
	return u.Port.Read()
}

func (u *uart) Listen(on bool) {
	if on == (u.listening>>u.index&1 != 0) {
		return
	}
	u.listening ^= 1 << u.index
	u.Port.Listen(u.listening != 0)
	if on {
		u.owner = u.index
	}
	if on && u.heard>>u.index&1 == 0 {
		u.heard, u.settling = u.heard|1<<u.index, true
		u.settle.Set(u.clock.Now() + characterTime)
	}
	u.tellAllBut(u)
}
