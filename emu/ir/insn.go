package ir

import (
	"fmt"
	"strings"
)

// Limits of one instruction and of one CPU.
const (
	MaxOps   = 2048
	MaxBytes = 16
	MaxWords = 1024
)

// Header is how every CPU's state begins. The state is a sequence of 64-bit
// words; Get and Put reach those after the header.
type Header struct {
	// PC is the virtual address of the next instruction.
	PC uint64
	// Mode holds all that decoding depends on besides the address and the
	// bytes. Its low two bits are the FetchSpace.
	Mode   uint64
	Status Status
	// Depth counts the exception handlers that the CPU has entered and not left.
	Depth uint64
}

// HeaderWords is the size of a Header.
const HeaderWords = 4

// Status says whether a CPU is executing.
type Status uint64

// The statuses.
const (
	Running Status = iota
	Asleep
	NotStarted
)

// Marks tell the machine and the queries what an instruction is for. They do
// not change what it computes.
type Marks uint8

// The marks.
const (
	// Call and Return apply when the instruction takes its jump.
	Call Marks = 1 << iota
	Return
	// Poll says that the instruction may unmask an interrupt.
	Poll
	// Spin says that the instruction, when it takes its jump, closes a loop
	// that changes nothing, which only an interrupt can end.
	Spin
)

// Insn is a guest instruction with its meaning. Within one recording, PC, Mode
// and Bytes determine the rest.
type Insn struct {
	PC, Mode uint64
	Bytes    []byte
	// NextPC and NextMode are where execution goes on unless a jump is taken.
	NextPC, NextMode uint64
	Marks            Marks
	Ops              []Op
}

// String lists the ops, one a line.
func (insn *Insn) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%#x mode %#x: % x\n", insn.PC, insn.Mode, insn.Bytes)
	for i, op := range insn.Ops {
		fmt.Fprintf(&text, "%4d = %s/%d %v aux %#x imm %#x\n", i, op.Code, op.Size, op.Operands(), op.Aux, op.Imm)
	}
	return text.String()
}
