package x86

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A vector is an index into the IDT.
type vector uint8

// The exceptions, by their mnemonics.
const (
	vectorDE  vector = 0
	vectorDB  vector = 1
	vectorNMI vector = 2
	vectorBP  vector = 3
	vectorOF  vector = 4
	vectorBR  vector = 5
	vectorUD  vector = 6
	vectorNM  vector = 7
	vectorDF  vector = 8
	vectorTS  vector = 10
	vectorNP  vector = 11
	vectorSS  vector = 12
	vectorGP  vector = 13
	vectorPF  vector = 14
	vectorMF  vector = 16
	vectorAC  vector = 17
	vectorXM  vector = 19
)

// A severity decides which exceptions make a double fault: one that arises while another is being
// delivered does, unless either is benign or the new one is the more severe.
type severity uint8

const (
	benign severity = iota
	contributory
	paging
	doubleFault
)

var exceptions = [...]struct {
	name     string
	signal   uint8
	hasCode  bool
	severity severity
}{
	vectorDE: {"divide error", journal.SIGFPE, false, contributory},
	vectorDB: {"debug exception", journal.SIGTRAP, false, benign},
	vectorBP: {"breakpoint (int3)", journal.SIGTRAP, false, benign},
	vectorOF: {"overflow", journal.SIGSEGV, false, benign},
	vectorBR: {"bound range exceeded", journal.SIGSEGV, false, benign},
	vectorUD: {"invalid opcode", journal.SIGILL, false, benign},
	vectorNM: {"FPU not available (CR0.TS or CR0.EM is set)", journal.SIGFPE, false, benign},
	vectorDF: {"double fault", journal.SIGSEGV, true, doubleFault},
	vectorTS: {"invalid TSS", journal.SIGSEGV, true, contributory},
	vectorNP: {"segment not present", journal.SIGBUS, true, contributory},
	vectorSS: {"stack fault", journal.SIGBUS, true, contributory},
	vectorGP: {"general protection fault", journal.SIGSEGV, true, contributory},
	vectorPF: {"page fault", journal.SIGSEGV, true, paging},
	vectorMF: {"x87 floating-point error", journal.SIGFPE, false, benign},
	vectorAC: {"alignment check", journal.SIGBUS, true, benign},
	vectorXM: {"SIMD floating-point exception", journal.SIGFPE, false, benign},
}

// The low bits of an error code that names a descriptor.
const (
	codeExternal = 1 << 0
	codeIDT      = 1 << 1
)

// An exception is an event on its way to the IDT, with its description for people.
type exception struct {
	event
	journal.Exception
	severity severity
	address  uint64     // of a page fault
	cause    *exception // the trap whose delivery raised this, if any
}

func (e *exception) Error() string { return e.Name }

func asException(err error) *exception {
	e, ok := errors.AsType[*exception](err)
	if !ok {
		panic(err)
	}
	return e
}

func plainFault(v vector) *exception {
	kind := exceptions[v]
	return &exception{
		event:     event{vector: v, hasCode: kind.hasCode, resume: true},
		Exception: journal.Exception{Class: journal.ClassFault, Signal: kind.signal, Name: kind.name},
		severity:  kind.severity,
	}
}

// newException makes a fault, and says why it arose.
func newException(v vector, code uint64, format string, args ...any) *exception {
	e := plainFault(v)
	e.code, e.Name = code, e.Name+": "+fmt.Sprintf(format, args...)
	return e
}

func selectorFault(v vector, sel selector, what string) error {
	return newException(v, uint64(sel&^3), "selector %#x %s", sel, what)
}

func gateFault(v, gate vector, what string) error {
	return newException(v, uint64(gate)<<3|codeIDT, "vector %d %s", gate, what)
}

func segmentVector(segment int) vector {
	if segment == ss {
		return vectorSS
	}
	return vectorGP
}

// trap makes an exception that comes after its instruction.
func trap(v vector) *exception {
	e := plainFault(v)
	if e.resume = false; v != vectorOF {
		e.Class = journal.ClassBreakpoint
	}
	return e
}

func interrupt(v vector, name string) *exception {
	return &exception{event: event{vector: v}, Exception: journal.Exception{Class: journal.ClassInterrupt, Name: name}}
}

// raise enters the handler of an exception or an interrupt, or of whatever that attempt leads to.
func (c *CPU) raise(e *exception) {
	first, obstacle := e, (*exception)(nil)
	if e.cause != nil {
		first, obstacle = e.cause, e
	}
	e.resume = e.resume || mode(c.Mode)&modeRF != 0
	c.Mode &^= uint64(modeShadow | modeStepped | modeRF)
	c.noteAddress(e)
	for {
		c.commit()
		err := c.deliver(e.event)
		if err == nil {
			c.host.Enter(story(first, obstacle, e))
			return
		}
		c.rollBack()
		next := asException(err)
		if obstacle == nil {
			obstacle = next
		}
		if e.severity == doubleFault {
			c.host.Unhandled(tripleFault(first, obstacle))
			return
		}
		c.noteAddress(next)
		if next.severity == contributory {
			next.code |= codeExternal
		}
		if next.severity != benign && next.severity <= e.severity {
			next = plainFault(vectorDF)
		}
		e = next
	}
}

func (c *CPU) noteAddress(e *exception) {
	if e.severity == paging {
		c.CR2 = e.address
	}
}

// story describes the entry to the handler of last by what began it.
func story(first, obstacle, last *exception) journal.Exception {
	if obstacle == nil {
		return first.Exception
	}
	told := last.Exception
	if first.Class == journal.ClassFault {
		told.Signal = first.Signal
	}
	if told.Name = first.Name + "; on the way to its handler, " + obstacle.Name; last != obstacle {
		told.Name += "; then " + last.Name
	}
	return told
}

func tripleFault(first, obstacle *exception) journal.Exception {
	told := first.Exception
	if first.Class == journal.ClassInterrupt {
		told = obstacle.Exception
	}
	_, why, _ := strings.Cut(obstacle.Name, ": ")
	told.Name = fmt.Sprintf("%s; triple fault (%s)", first.Name, why)
	return told
}

// helperFault raises the fault that the IR found.
var helperFault = newHelper(func(c *CPU, in *invocation) error {
	e := plainFault(vector(in.args[0]))
	if why := reason(in.args[1]); why != unexplained {
		e.Name += ": " + reasons[why]
	}
	return e
})

// A reason tells the user why the IR raised a fault.
type reason uint8

const (
	unexplained reason = iota
	notRing0
	notIOPrivileged
	portDenied
	outsideSegment
	unknownOpcode
	notAligned16
	sseDisabled
)

var reasons = [...]string{
	notRing0:        "the instruction is for ring 0",
	notIOPrivileged: "IOPL does not allow the instruction",
	portDenied:      "neither IOPL nor the TSS allows the port",
	outsideSegment:  "the segment's limit or type does not allow the access",
	unknownOpcode:   "undefined, or from an extension that CPUID does not announce",
	notAligned16:    "the operand is not aligned to 16 bytes",
	sseDisabled:     "MMX and SSE need CR0.EM clear, and SSE needs CR4.OSFXSR set",
}

// helperTrap serves INT3, INTO and INT1. Only the last needs no permission from its gate.
var helperTrap = newHelper(func(c *CPU, in *invocation) error {
	e := trap(vector(in.args[0]))
	if e.software = e.vector != vectorDB; !e.software {
		c.DR[6], c.DataHits = c.DR[6]|c.DataHits, 0
	}
	err := c.enterByInstruction(e)
	if err != nil {
		asException(err).cause = e
	}
	return err
})

var helperINT = newHelper(func(c *CPU, in *invocation) error {
	v := vector(in.args[0])
	return c.enterByInstruction(&exception{
		event:     event{vector: v, software: true},
		Exception: journal.Exception{Class: journal.ClassCall, Name: fmt.Sprintf("int %#x", v)},
	})
})

func (c *CPU) enterByInstruction(e *exception) error {
	c.Mode &^= uint64(modeStepped)
	err := c.deliver(e.event)
	if err == nil {
		c.host.Enter(e.Exception)
	}
	return err
}

// blameStack turns the #GP for an address that is not canonical into #SS, if the access was through SS.
func (c *CPU) blameStack(err error, addr uint64, access ir.Access) error {
	if canonical(addr) || access == ir.Fetch {
		return err
	}
	var code []byte
	for i := range uint64(maxLength) {
		if mapping, err := c.walk(c.PC+i, ir.FetchSpace(c.Mode), ir.Fetch); err == nil {
			code = append(code, byte(c.readPhysical(mapping.Phys|(c.PC+i)&(1<<mapping.Bits-1), 1)))
		}
		if in, cut := decode(code, 8); cut == nil {
			if in.isMemory && in.address.segment == ss || !in.isMemory && in.has(attrD64|attrF64) {
				return newException(vectorSS, 0, "the address %#x is not canonical", addr)
			}
			break
		}
	}
	return err
}
