package superh

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// console shares one of the machine's ports among the UARTs and the stub. Firmware here prints
// through the stub while it reads from a UART, so input cannot simply follow output: it goes to the
// UART that last wrote or enabled its receive interrupt, and if that one is not listening, to
// whichever asks.
type console struct {
	consoleState
	device.Port
	uarts []*uart
}

type consoleState struct {
	owner     int
	listening uint64 // a bit for each UART
}

func newConsole(host device.Host) *console {
	c := &console{}
	device.Keep(host.States(), "sh3 console", &c.consoleState)
	c.Port = host.Console(func() { c.tellAllBut(nil) })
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
	return (u.owner == u.index || u.listening>>u.owner&1 == 0) && u.Port.Ready()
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
	u.tellAllBut(u)
}
