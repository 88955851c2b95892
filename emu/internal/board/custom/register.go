package custom

import (
	"github.com/hindsight-debugger/hindsight/emu/internal/device"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// register is a [[register]]: a constant, but for the bits that its keys single out.
type register struct {
	span
	value, writable, inputReady uint64
	follows                     []follower
}

// follower makes a status bit show a control bit, as a ready flag follows its enable.
type follower struct{ bit, leader uint64 }

func registerSize(t *table) uint64 { return uint64(t.choice("size", "4", "2", "1")[0] - '0') }

func (d *description) readRegister(t *table) *register {
	t.allow("name", "address", "size", "value", "writable", "status", "input-ready")
	size := registerSize(t)
	fits := aWord
	if size < 4 {
		fits = between(0, ir.Mask(uint8(size)))
	}
	r := &register{
		span:  d.place(t, "register", size),
		value: t.number("value", 0, fits), writable: t.number("writable", 0, fits), inputReady: t.number("input-ready", 0, fits),
	}
	if r.base%size != 0 {
		t.fail("address", "the address of %s is no multiple of its size, %d; give size = 1 or 2 for a narrow register", r.name, size)
	}
	for _, status := range t.tables("status", 32) {
		status.allow("bit", "follows")
		status.require("bit", "follows")
		aBit := between(0, 8*size-1)
		r.follows = append(r.follows, follower{status.number("bit", 0, aBit), status.number("follows", 0, aBit)})
	}
	return r
}

// lanes finds the part of a register that a narrower access reaches.
type lanes struct {
	size      uint64
	bigEndian bool
}

func (l lanes) shift(offset uint64, size int) uint64 {
	if l.bigEndian {
		return 8 * (l.size - min(l.size, offset+uint64(size)))
	}
	return 8 * offset
}

// liveRegister is a register in a machine.
type liveRegister struct {
	*register
	lanes   lanes
	current uint64
	console device.Port
}

func (r *register) build(host device.Host, console device.Port, bigEndian bool) device.Device {
	live := &liveRegister{r, lanes{r.size, bigEndian}, r.value, console}
	device.Keep(host.States(), "register", &live.current)
	return live
}

func (r *liveRegister) Read(offset uint64, size int) uint64 {
	value := r.current
	for _, f := range r.follows {
		value = value&^(1<<f.bit) | r.current>>f.leader&1<<f.bit
	}
	if r.inputReady != 0 && r.console.Ready() {
		value |= r.inputReady
	}
	return value >> r.lanes.shift(offset, size)
}

func (r *liveRegister) Write(offset uint64, size int, value uint64) {
	shift := r.lanes.shift(offset, size)
	mask := r.writable & (ir.Mask(uint8(size)) << shift)
	r.current = r.current&^mask | value<<shift&mask
}

// dataRegister is a [[console]]: a write prints its low byte, and a read takes a byte of input.
type dataRegister struct{ console device.Port }

func (d dataRegister) Read(uint64, int) uint64 { return uint64(d.console.Read()) }

func (d dataRegister) Write(_ uint64, _ int, value uint64) { d.console.Write(byte(value)) }
