// Package listing puts what a cursor shows into words: steps with their effects
// under the debugger's register names, backtraces, and text from the guest.
package listing

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// An Entry is one step. Its JSON form is a line of `hindsight dump --json`.
type Entry struct {
	Position uint64     `json:"position"`
	CPU      int        `json:"cpu"`
	PC       replay.Hex `json:"pc"`
	// Bytes are the instruction's, in memory order. An interrupt's entry has none.
	Bytes string `json:"bytes"`
	Asm   string `json:"asm"`
	// Regs are the registers written, the program counter aside.
	Regs   Registers `json:"regs"`
	Reads  []Access  `json:"reads"`
	Writes []Access  `json:"writes"`
	// Notes tell of exceptions and of the console.
	Notes    []string `json:"notes,omitempty"`
	Function string   `json:"function,omitempty"`
	File     string   `json:"file,omitempty"`
	Line     int      `json:"line,omitempty"`
}

// An Access is a read or write of memory or of a device's register.
type Access struct {
	Addr  replay.Hex `json:"addr"`
	Size  int        `json:"size"`
	Value replay.Hex `json:"value"`
	// Device is empty for RAM and ROM. Register is its name there, or its offset.
	Device   string `json:"device,omitempty"`
	Register string `json:"register,omitempty"`
}

// Location is where the step is in the program.
func (e *Entry) Location() symbols.Location {
	return symbols.Location{Address: uint64(e.PC), Function: e.Function, File: e.File, Line: e.Line}
}

// Effects gives all that the step did on one line, as in
// "r0=0x2a [0x8000]4->0x2a" for a load and "[0x8000]4<-0x2a" for a store.
func (e *Entry) Effects() string {
	var parts []string
	for _, r := range e.Regs {
		parts = append(parts, r.Name+"="+r.Value)
	}
	for _, a := range e.Reads {
		parts = append(parts, a.text("->"))
	}
	for _, a := range e.Writes {
		parts = append(parts, a.text("<-"))
	}
	for _, note := range e.Notes {
		parts = append(parts, "("+note+")")
	}
	return strings.Join(parts, " ")
}

func (a Access) text(arrow string) string {
	place := a.Addr.String()
	if a.Device != "" {
		place = strings.TrimSpace(place + " " + a.Device + " " + a.Register)
	}
	return fmt.Sprintf("[%s]%d%s%s", place, a.Size, arrow, a.Value)
}

// A Lister describes the steps of one cursor.
type Lister struct {
	view    arch.View
	symbols *symbols.Table
	readers [][]int  // for each word of state, the registers that depend on it
	scratch []uint64 // a CPU's state, to try things on
}

// New returns a Lister for a cursor.
func New(cursor *replay.Cursor) *Lister {
	view := cursor.View()
	return &Lister{view: view, symbols: cursor.Recording().Symbols(), readers: registersByWord(view)}
}

// Describe needs the cursor to be just after the step, as it is during Walk.
func (l *Lister) Describe(step *replay.Step) Entry {
	at := l.symbols.Locate(step.PC)
	e := Entry{
		Position: step.Position, CPU: step.CPU, PC: replay.Hex(step.PC), Regs: l.written(step),
		Reads: []Access{}, Writes: []Access{}, Function: at.Function, File: at.File, Line: at.Line,
	}
	switch {
	case step.Interrupt:
		e.Asm = "(interrupt)"
	case step.Insn == nil:
		e.Asm = "(cannot fetch)"
	default:
		e.Bytes = hex.EncodeToString(step.Insn.Bytes)
		e.Asm = l.view.Arch().Disassemble(step.PC, step.Mode, step.Insn.Bytes, l.view.Machine.Layout.BigEndian)
	}
	for i := range step.Accesses {
		if a := &step.Accesses[i]; a.Write {
			e.Writes = append(e.Writes, l.access(a))
		} else {
			e.Reads = append(e.Reads, l.access(a))
		}
	}
	for i := range step.Notes {
		e.Notes = append(e.Notes, note(&step.Notes[i]))
	}
	return e
}

func (l *Lister) access(a *engine.Access) Access {
	access := Access{Addr: replay.Hex(a.Virt), Size: int(a.Size), Value: replay.Hex(a.Value)}
	if !a.Device {
		return access
	}
	access.Device = "unknown device"
	if window := l.view.Machine.WindowAt(a.Phys); window != nil {
		offset := a.Phys - window.Base
		if access.Device, access.Register = window.Name, window.Registers[offset]; access.Register == "" {
			access.Register = fmt.Sprintf("+%#x", offset)
		}
	}
	return access
}

func note(ev *journal.Event) string {
	switch ev.Kind {
	case journal.Enter:
		return "enters the handler for " + ev.Exception.Name
	case journal.Leave:
		return "leaves the handler"
	case journal.Unhandled:
		return "unhandled: " + ev.Exception.Name
	case journal.Output:
		return fmt.Sprintf("prints %q", []byte{byte(ev.Value)})
	}
	if len(ev.Data) == 0 {
		return "the input ends"
	}
	return fmt.Sprintf("%q is typed", ev.Data)
}
