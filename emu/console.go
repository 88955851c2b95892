package emu

import (
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
)

type console struct {
	consoleState
	ports   []*port
	printed uint64
	// script, if not nil, replaces the input with what a recording got.
	script []journal.Event
	one    [1]byte
}

type consoleState struct {
	// Typed, from Next to End, has been logged and waits for the guest.
	Typed     [256]byte
	Next, End uint16
	Ended     bool
	Claimed   bool   // some port has been used; until then all see the input
	Active    uint8  // the port that gets input
	Listening uint64 // a bit for each port
}

// port is a device.Port.
type port struct {
	m       *Machine
	index   uint8
	arrived func()
	shared  bool // it never claims the input, and always sees it
}

func (m *Machine) connect(arrived func()) *port {
	if arrived == nil {
		arrived = func() {}
	}
	p := &port{m: m, index: uint8(len(m.console.ports)), arrived: arrived}
	m.console.ports = append(m.console.ports, p)
	return p
}

func (p *port) Write(b byte) {
	m, c := p.m, &p.m.console
	c.printed++
	m.log.console = append(m.log.console, b)
	m.event(journal.Output).Value = uint64(b)
	m.emit()
	if m.config.Output != nil {
		c.one[0] = b
		_, _ = m.config.Output.Write(c.one[:])
	}
	p.claim()
}

// claim makes the port the one that gets input.
func (p *port) claim() {
	if c := &p.m.console; !p.shared && (!c.Claimed || c.Active != p.index) {
		if c.Claimed, c.Active = true, p.index; c.waiting() {
			c.announce()
		}
	}
}

func (c *console) announce() {
	for _, p := range c.ports {
		p.arrived()
	}
}

func (p *port) Ready() bool {
	c := &p.m.console
	return c.waiting() && (p.shared || !c.Claimed || c.Active == p.index)
}

func (p *port) Read() (b byte) {
	if c := &p.m.console; p.Ready() {
		b = c.Typed[c.Next%uint16(len(c.Typed))]
		c.Next++
		if !p.shared {
			c.Claimed, c.Active = true, p.index
		}
	}
	return b
}

func (c *consoleState) listens() bool {
	return c.Listening>>c.Active&1 != 0 || !c.Claimed && c.Listening != 0
}

func (p *port) Ended() bool { return p.m.console.Ended && !p.m.console.waiting() }

func (p *port) Listen(on bool) {
	if p.m.console.Listening &^= 1 << p.index; on {
		p.m.console.Listening |= 1 << p.index
	}
}

func (c *consoleState) waiting() bool { return c.Next < c.End }

// pollInput gives the guest more input if it has taken the last, and reports
// whether there was news.
func (m *Machine) pollInput() bool {
	c := &m.console
	if c.waiting() || c.Ended || len(c.ports) == 0 {
		return false
	}
	n, ended := m.takeInput(c.Typed[:])
	if n == 0 && !ended {
		return false
	}
	c.Next, c.End, c.Ended = 0, uint16(n), ended
	ev := m.event(journal.Input)
	ev.Value, ev.Data = uint64(m.now()), c.Typed[:n]
	m.emit()
	c.announce()
	return true
}

func (m *Machine) takeInput(p []byte) (n int, ended bool) {
	c := &m.console
	if c.script == nil {
		return m.config.Input.take(p)
	}
	if len(c.script) == 0 || c.script[0].Position > m.Position() || c.script[0].Value > uint64(m.now()) {
		return 0, false
	}
	n = copy(p, c.script[0].Data)
	c.script = c.script[1:]
	return n, n == 0
}
