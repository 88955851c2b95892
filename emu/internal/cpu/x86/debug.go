package x86

import (
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// debugState is the guest's own debug registers. While one is armed the CPU runs an instruction at a
// time, and the IR compares each access with them.
type debugState struct {
	DR [8]uint64
	// These follow from DR, and bound the addresses that each breakpoint watches.
	WatchStart, WatchReadEnd, WatchWriteEnd [breakpoints]uint64
	// DataHits has a bit for each breakpoint that an access has hit, until #DB reports it.
	DataHits uint64
}

const (
	wordDR            = int(unsafe.Offsetof(state{}.DR) / 8)
	wordWatchStart    = int(unsafe.Offsetof(state{}.WatchStart) / 8)
	wordWatchReadEnd  = int(unsafe.Offsetof(state{}.WatchReadEnd) / 8)
	wordWatchWriteEnd = int(unsafe.Offsetof(state{}.WatchWriteEnd) / 8)
	wordDataHits      = int(unsafe.Offsetof(state{}.DataHits) / 8)
)

const breakpoints = 4

// The bits of DR6 and DR7. The fixed ones always read as 1.
const (
	dr6Hits     = 1<<breakpoints - 1
	dr6BD       = 1 << 13
	dr6BS       = 1 << 14
	dr6Fixed    = 0xffff0ff0
	dr6Writable = 0xe00f

	dr7Enables  = 0xff
	dr7GD       = 1 << 13
	dr7Fixed    = 0x400
	dr7Writable = 0xffff23ff
)

// The values of DR7's R/W fields.
const (
	breakOnFetch  = 0
	breakOnWrite  = 1
	breakOnAccess = 3
)

// breakpoint returns what DR7 says of one.
func (s *debugState) breakpoint(n int) (enabled bool, kind, length uint64) {
	fields := s.DR[7] >> (16 + 4*n)
	return s.DR[7]>>(2*n)&3 != 0, fields & 3, [4]uint64{1, 2, 8, 4}[fields>>2&3]
}

func (s *debugState) updateWatches() {
	for n := range breakpoints {
		enabled, kind, length := s.breakpoint(n)
		s.WatchStart[n], s.WatchReadEnd[n], s.WatchWriteEnd[n] = s.DR[n]&^(length-1), 0, 0
		if enabled && kind&breakOnWrite != 0 {
			s.WatchWriteEnd[n] = s.WatchStart[n] + length
		}
		if enabled && kind == breakOnAccess {
			s.WatchReadEnd[n] = s.WatchStart[n] + length
		}
	}
}

// codeHits has a bit for each breakpoint on the next instruction.
func (s *state) codeHits() (hits uint64) {
	if mode(s.Mode)&(modeArmed|modeRF) != modeArmed || s.Status != ir.Running {
		return 0
	}
	for n := range breakpoints {
		if enabled, kind, _ := s.breakpoint(n); enabled && kind == breakOnFetch && s.DR[n] == s.PC {
			hits |= 1 << n
		}
	}
	return hits
}

// maxWatched keeps a deeply nested ENTER within the IR's limit on ops.
const maxWatched = 24

func (t *translator) watch(addr ir.Value, size int, access ir.Access) {
	if t.watched++; t.watched > maxWatched {
		return
	}
	hits, ends := t.Get(wordDataHits, 1), wordWatchReadEnd
	if access == ir.Write {
		ends = wordWatchWriteEnd
	}
	for n := range breakpoints {
		hit := addr.Is(ir.LessU, t.Get(ends+n, 8)).And(addr.AddK(uint64(size)).Is(ir.GreaterU, t.Get(wordWatchStart+n, 8)))
		hits = hits.Or(hit.ShlK(n))
	}
	t.Put(wordDataHits, hits)
}

// raiseDebug raises #DB between instructions, for breakpoints or a single step.
func (c *CPU) raiseDebug(hits uint64) {
	if c.DR[6] = c.DR[6]&^dr6Hits | hits; mode(c.Mode)&modeStepped != 0 {
		c.DR[6] |= dr6BS
	}
	c.DR[7] &^= dr7GD
	c.DataHits = 0
	c.raise(trap(vectorDB))
}

// debugRegister returns the number in the nth operand, if it exists and may be used. DR4 and DR5 are
// DR6 and DR7 unless CR4.DE is set.
func (t *translator) debugRegister(operand int) (n int, ok bool) {
	switch n = t.register(operand); {
	case n > 7:
		t.fault(vectorUD)
		return n, false
	case n == 4 || n == 5:
		t.faultIf(t.Get(wordCR4, 1).AndK(cr4DE), vectorUD)
		n += 2
	}
	ok = t.privileged()
	t.helperInsteadIf(t.Get(wordDR+7, 2).AndK(dr7GD), helperGeneralDetect)
	return n, ok
}

var helperGeneralDetect = newHelper(func(c *CPU, _ *invocation) error {
	c.DR[6] |= dr6BD
	c.DR[7] &^= dr7GD
	return newException(vectorDB, 0, "DR7.GD guards the debug registers")
})

func movFromDR(t *translator) {
	if n, ok := t.debugRegister(1); ok {
		t.write(0, t.Get(wordDR+n, t.operandBytes(0)))
	}
}

func movToDR(t *translator) {
	if n, ok := t.debugRegister(0); ok {
		t.helper(helperWriteDR, t.Const(1, uint64(n)), t.read(1))
	}
}

var helperWriteDR = newHelper(func(c *CPU, in *invocation) error {
	n, value := in.args[0], in.args[1]
	switch {
	case n >= breakpoints && value>>32 != 0:
		return controlFault("DR6 or DR7", value, setsReserved)
	case n == 6:
		value = value&dr6Writable | dr6Fixed
	case n == 7:
		value = value&dr7Writable | dr7Fixed
	}
	c.DR[n] = value
	c.updateWatches()
	return nil
})
