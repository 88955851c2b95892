// Package i8042 is the PC's keyboard controller, with a US keyboard on its first
// port and nothing on its second.
package i8042

import "github.com/hindsight-debugger/hindsight/emu/internal/device"

// The two registers.
const (
	Data    = 0
	Command = 4 // the status when read
)

const (
	statusOBF, statusSystem, statusCommand, statusUnlocked, statusAux, statusTimeout = 1 << 0, 1 << 2, 1 << 3, 1 << 4, 1 << 5, 1 << 6

	configIRQ1, configIRQ12, configNoKeyboard, configNoAux, configTranslate = 1 << 0, 1 << 1, 1 << 4, 1 << 5, 1 << 6

	outputRunning, outputA20 = 1 << 0, 1 << 1
)

// Commands.
const (
	readRAM, writeRAM               = 0x20, 0x60 // each plus an address; byte 0 is the configuration
	disableAux, enableAux, testAux  = 0xa7, 0xa8, 0xa9
	selfTest, testKeyboard          = 0xaa, 0xab
	disableKeyboard, enableKeyboard = 0xad, 0xae
	readInput                       = 0xc0
	readOutput, writeOutput         = 0xd0, 0xd1
	echoKeyboard, echoAux, writeAux = 0xd2, 0xd3, 0xd4
	pulseOutput                     = 0xf0 // plus the bits to leave alone
)

// output is a byte for the guest, and the status bits that come with it.
type output struct{ data, status uint8 }

type state struct {
	ram         [32]uint8
	outputPort  uint8
	awaiting    uint8 // the command that takes the next data byte
	lastCommand bool  // the last write was a command
	queue       [16]output
	queued      uint8
	lastRead    uint8
	keyboard    keyboard
}

// Controller is the 8042.
type Controller struct {
	state
	host        device.Host
	keys        device.Port
	irq1, irq12 device.Line
}

// New makes a controller as a BIOS leaves it. The console's input is typed on
// its keyboard.
func New(host device.Host, irq1, irq12 device.Line) *Controller {
	c := &Controller{host: host, irq1: irq1, irq12: irq12}
	c.ram[0] = configIRQ1 | statusSystem | configNoAux | configTranslate
	c.outputPort = outputRunning | outputA20
	c.keyboard.reset()
	c.keys = host.Console(c.update)
	device.Keep(host.States(), "8042", &c.state)
	return c
}

func (c *Controller) send(status uint8, data ...uint8) {
	for _, b := range data {
		if int(c.queued) < len(c.queue) {
			c.queue[c.queued] = output{b, status}
			c.queued++
		}
	}
}

func (c *Controller) scanning() bool    { return c.keyboard.scanning && c.ram[0]&configNoKeyboard == 0 }
func (c *Controller) translating() bool { return c.ram[0]&configTranslate != 0 }

func (c *Controller) status() uint8 {
	status := statusUnlocked | c.ram[0]&statusSystem
	if c.lastCommand {
		status |= statusCommand
	}
	if c.queued > 0 {
		status |= statusOBF | c.queue[0].status
	} else if c.scanning() && c.keys.Ready() {
		status |= statusOBF
	}
	return status
}

func (c *Controller) update() {
	source, config := c.status()&(statusOBF|statusAux), c.ram[0]
	c.keys.Listen(c.scanning() && config&configIRQ1 != 0)
	c.irq1(source == statusOBF && config&configIRQ1 != 0)
	c.irq12(source == statusOBF|statusAux && config&configIRQ12 != 0)
}

func (c *Controller) Read(offset uint64, _ int) uint64 {
	if offset != Data {
		return uint64(c.status())
	}
	if c.queued == 0 && c.status()&statusOBF != 0 {
		c.send(0, keystroke(c.keys.Read(), c.translating() || c.keyboard.set == 1)...)
	}
	if c.queued > 0 {
		c.lastRead = c.queue[0].data
		copy(c.queue[:], c.queue[1:])
		c.queued--
	}
	c.irq1(false) // each byte has its own edge
	c.irq12(false)
	c.update()
	return uint64(c.lastRead)
}

func (c *Controller) Write(offset uint64, _ int, value uint64) {
	awaiting := c.awaiting
	c.awaiting, c.lastCommand = 0, offset != Data
	if c.lastCommand {
		c.command(uint8(value))
	} else {
		c.data(awaiting, uint8(value))
	}
	c.update()
}

func (c *Controller) command(b uint8) {
	switch {
	case b&^0x1f == readRAM:
		c.send(0, c.ram[b&0x1f])
	case b&^0x1f == writeRAM, b >= writeOutput && b <= writeAux:
		c.awaiting = b
	case b == disableAux:
		c.ram[0] |= configNoAux
	case b == enableAux:
		c.ram[0] &^= configNoAux
	case b == disableKeyboard:
		c.ram[0] |= configNoKeyboard
	case b == enableKeyboard:
		c.ram[0] &^= configNoKeyboard
	case b == selfTest:
		c.send(0, 0x55)
	case b == testKeyboard, b == testAux:
		c.send(0, 0x00)
	case b == readInput:
		c.send(0, 0x80) // the keyboard is not locked
	case b == readOutput:
		c.send(0, c.outputPort)
	case b >= pulseOutput:
		c.checkReset(b)
	}
}

func (c *Controller) data(command, b uint8) {
	switch {
	case command&^0x1f == writeRAM:
		c.ram[command&0x1f] = b
	case command == writeOutput:
		c.outputPort = b
		c.checkReset(b)
	case command == echoKeyboard:
		c.send(0, b)
	case command == echoAux:
		c.send(statusAux, b)
	case command == writeAux:
		c.send(statusAux|statusTimeout, resend)
	default:
		c.ram[0] &^= configNoKeyboard
		c.send(0, c.keyboard.receive(b, c.translating())...)
	}
}

func (c *Controller) checkReset(outputPort uint8) {
	if outputPort&outputRunning == 0 {
		c.host.Reset("the kernel pulsed the keyboard controller's reset line")
	}
}
