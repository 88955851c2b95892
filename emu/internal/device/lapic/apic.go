package lapic

import (
	"math/bits"

	"github.com/hindsight-debugger/hindsight/emu/internal/device"
)

// The entries of the local vector table, in the order of their registers.
const (
	lvtTimer = iota
	lvtThermal
	lvtPerformance
	lvtLINT0
	lvtLINT1
	lvtError
	lvtEntries
)

const (
	svrEnable = 1 << 8

	esrSendIllegalVector    = 1 << 5
	esrReceiveIllegalVector = 1 << 6
	esrIllegalRegister      = 1 << 7

	firstVector = 16
)

// vectorSet is the IRR, the ISR or the TMR.
type vectorSet [8]uint32

func (s *vectorSet) has(v uint8) bool { return s[v/32]>>(v%32)&1 != 0 }

func (s *vectorSet) set(v uint8, on bool) {
	s[v/32] &^= 1 << (v % 32)
	if on {
		s[v/32] |= 1 << (v % 32)
	}
}

// highest returns 0 for an empty set.
func (s *vectorSet) highest() uint8 {
	for i := len(s) - 1; i >= 0; i-- {
		if s[i] != 0 {
			return uint8(32*i + bits.Len32(s[i]) - 1)
		}
	}
	return 0
}

// registers is what INIT resets.
type registers struct {
	irr, isr, tmr        vectorSet
	lvt                  [lvtEntries]uint32
	ldr, dfr, svr        uint32
	esr, errors          uint32 // errors become visible at the next write of the ESR
	icr                  uint64
	tpr                  uint8
	extINT               bool // an ExtINT message waits
	initialCount, divide uint32
	startCount           uint32 // the timer's count at time started
	started, due         device.Time
}

type state struct {
	registers
	base  uint64 // IA32_APIC_BASE
	id    uint32
	lint0 bool
}

// APIC is one CPU's local APIC.
type APIC struct {
	state
	bus   *Bus
	core  Core
	index uint32
	clock *device.Clock
	alarm *device.Timer
}

func (a *APIC) reset() {
	a.registers = registers{dfr: 0xffffffff, svr: 0xff, due: device.Never}
	a.maskLVT()
	if a.x2APIC() {
		a.ldr = a.x2APICLogicalID()
	}
	a.alarm.Stop()
}

func (a *APIC) maskLVT() {
	for i := range a.lvt {
		a.lvt[i] |= masked
	}
}

func (a *APIC) enabled() bool { return a.svr&svrEnable != 0 }

func class(priority uint8) uint8 { return priority & 0xf0 }

func (a *APIC) ppr() uint8 {
	if inService := class(a.isr.highest()); inService > class(a.tpr) {
		return inService
	}
	return a.tpr
}

// TPR returns the task priority, whose upper four bits are CR8.
func (a *APIC) TPR() uint8 { return a.tpr }

// SetTPR sets the task priority.
func (a *APIC) SetTPR(priority uint8) {
	a.tpr = priority
	a.update()
}

func (a *APIC) accept(m Message) bool {
	switch m.mode() {
	case modeFixed, modeLowest:
		return a.enabled() && a.request(m.vector(), m.Command&levelTriggered != 0)
	case modeNMI:
		a.core.NMI()
	case modeINIT:
		a.reset()
		a.update()
		a.core.Init()
	case modeStartup:
		a.core.Startup(m.vector())
	case modeExtINT:
		a.extINT = true
		a.update()
	}
	return true
}

func (a *APIC) request(vector uint8, level bool) bool {
	if vector < firstVector {
		a.fail(esrReceiveIllegalVector)
		return false
	}
	a.irr.set(vector, true)
	a.tmr.set(vector, level)
	a.update()
	return true
}

// signal raises a local interrupt source. ExtINT is a level, which update follows.
func (a *APIC) signal(source int) {
	if m := (Message{Command: a.lvt[source] &^ levelTriggered}); m.Command&masked == 0 && m.mode() != modeExtINT {
		a.accept(m)
	}
}

func (a *APIC) fail(cause uint32) {
	armed := a.errors == 0
	a.errors |= cause
	if armed {
		a.signal(lvtError)
	}
}

// picPending reports whether the 8259 is asking, and is listened to.
func (a *APIC) picPending() bool {
	virtualWire := a.lvt[lvtLINT0]&(masked|7<<modeShift) == modeExtINT<<modeShift
	bypassed := a.base&(baseEnable|baseBSP) == baseBSP
	return a.extINT || (a.lint0 && (virtualWire || bypassed))
}

func (a *APIC) vectorPending() bool { return class(a.irr.highest()) > class(a.ppr()) }

func (a *APIC) update() { a.core.SetINTR(a.picPending() || a.vectorPending()) }

// Acknowledge returns the vector of the interrupt that the CPU is taking.
func (a *APIC) Acknowledge() uint8 {
	defer a.update()
	if a.picPending() {
		a.extINT = false
		return a.bus.AcknowledgePIC()
	}
	if !a.vectorPending() {
		return uint8(a.svr)
	}
	vector := a.irr.highest()
	a.irr.set(vector, false)
	a.isr.set(vector, true)
	if vector == uint8(a.lvt[lvtTimer]) {
		a.schedule()
	}
	return vector
}

func (a *APIC) endOfInterrupt() {
	vector := a.isr.highest()
	a.isr.set(vector, false)
	if a.tmr.has(vector) {
		a.bus.EOI(vector)
	}
}
