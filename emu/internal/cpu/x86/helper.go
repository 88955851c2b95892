package x86

import (
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A helper is the number of a helperFunc. Replay never calls one, so the numbers may change.
type helper uint8

// A helperFunc ends an instruction, with c.ip at the next one. It may change any register: the mode
// word follows. If it returns an exception, the struct called registers is put back and the instruction
// faults.
type helperFunc func(c *CPU, in *invocation) error

// An invocation is what an instruction tells its helper.
type invocation struct {
	args        [3]uint64
	operandSize int
}

var helpers []helperFunc

// newHelper is for the initialiser of a package variable.
func newHelper(f helperFunc) helper {
	helpers = append(helpers, f)
	return helper(len(helpers) - 1)
}

func (t *translator) helperID(h helper) uint64 { return uint64(h) | uint64(t.operandSize)<<8 }

// A snapshot is the state that a fault goes back to.
type snapshot struct {
	registers
	ip, mode uint64
}

// Helper implements cpu.Core.
func (c *CPU) Helper(call engine.Call) {
	c.begin()
	c.saved.ip, c.saved.mode = mode(call.Mode).offset(call.PC), call.Mode
	c.invocation = invocation{call.Args, int(call.Helper >> 8)}
	if err := helpers[helper(call.Helper)](c, &c.invocation); err != nil {
		c.rollBack()
		c.raise(asException(err))
	} else if c.CPL == 3 && mode(call.Mode).cpl() != 3 {
		c.leaveAllHandlers() // A kernel may have left some by switching tasks.
	}
	c.finish()
}

// fault raises an exception for an instruction that has had no effect.
func (c *CPU) fault(err error) {
	c.begin()
	c.raise(asException(err))
	c.finish()
}

func (c *CPU) begin() {
	c.ip = mode(c.Mode).offset(c.PC)
	c.commit()
}

// commit makes the present state the one that a fault goes back to.
func (c *CPU) commit() { c.saved.registers, c.saved.ip, c.saved.mode = c.registers, c.ip, c.Mode }

func (c *CPU) rollBack() { c.registers, c.ip, c.Mode = c.saved.registers, c.saved.ip, c.saved.mode }

func (c *CPU) finish() {
	c.updateMode()
	c.PC = mode(c.Mode).linear(c.ip)
}

func (c *CPU) leaveAllHandlers() {
	for range c.Depth {
		c.host.Leave()
	}
}

// A piece is the part of an access that lies in one page.
type piece struct {
	addr, phys uint64
	size       int
}

// pieces translates an access of up to 8 bytes. The second piece is empty unless it crosses a page.
func (c *CPU) pieces(space ir.Space, addr uint64, size int, access ir.Access) (both [2]piece, err error) {
	for i := 0; size > 0; i++ {
		mapping, err := c.walk(addr, space, access)
		if err != nil {
			return both, err
		}
		part := min(size, int(1<<pageBits-addr%(1<<pageBits)))
		both[i] = piece{addr, mapping.Phys | addr&(1<<mapping.Bits-1), part}
		addr, size = addr+uint64(part), size-part
	}
	return both, nil
}

// read is a helper's load from a linear address. Where there is no memory it gives all ones.
func (c *CPU) read(space ir.Space, addr uint64, size int) (value uint64, err error) {
	both, err := c.pieces(space, addr, size, ir.Read)
	for _, p := range both {
		if err == nil && p.size > 0 {
			part, ok := c.host.Load(p.addr, p.phys, p.size, false)
			if !ok {
				part = mask(p.size)
			}
			value |= part << (8 * (p.addr - addr))
		}
	}
	return value, err
}

// write is a helper's store to a linear address.
func (c *CPU) write(space ir.Space, addr uint64, size int, value uint64) error {
	both, err := c.pieces(space, addr, size, ir.Write)
	for _, p := range both {
		if err == nil && p.size > 0 {
			c.host.Store(p.addr, p.phys, p.size, false, value>>(8*(p.addr-addr)))
		}
	}
	return err
}
