// Package journal encodes what a segment holds beside code and pages: its
// events, its summary and its checkpoint. docs/format.md describes the bytes.
package journal

import (
	"encoding/binary"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// Kind says what an Event is. The numbers are stored, so new kinds are appended.
type Kind uint8

// Each question that the engine asks its world is answered by any number of
// effects and then one of these.
const (
	Done    Kind = iota // the helper, the device write or the interrupt's entry is over
	Value               // a device read gave Value
	Mapped              // the address maps as Mapping says
	Abandon             // the instruction has faulted
)

// The effects.
const (
	Set       Kind = iota + Abandon + 1 // word Word of CPU's state becomes Value
	Accessed                            // the world made Access
	Flush                               // CPU forgets all its mappings
	FlushPage                           // CPU forgets those that hold the address Value
	Output                              // the console printed the byte Value
	Input                               // Data was typed, at guest time Value; none means the end of input
	Enter                               // the current CPU entered a handler for Exception
	Leave                               // it returned from a handler
	Unhandled                           // it met Exception, which nothing handles
	Show                                // the display is now Screen
	Switch                              // CPU becomes the current one
	// Interrupt takes a position of its own: effects follow, and then Done.
	Interrupt
)

// Event is something that the IR cannot compute. Its Kind says which of the
// other fields count.
type Event struct {
	Kind     Kind
	Position uint64
	// Between: the event comes before the step at Position and is part of the
	// state there. Otherwise it is part of that step.
	Between bool

	CPU, Word int
	Value     uint64
	Mapping   engine.Mapping
	Access    engine.Access
	Exception Exception
	Screen    *engine.Screen
	Data      []byte
}

// Class sorts exceptions by their cause.
type Class uint8

// The classes.
const (
	ClassInterrupt Class = iota
	ClassCall            // asked for by the instruction, as a system call is
	ClassFault
	ClassBreakpoint
)

// Exception is an interrupt, a trap or a fault.
type Exception struct {
	Class Class
	// Signal is the Unix signal that stands for a fault or a breakpoint, as on Linux.
	Signal uint8
	// Name is for people: "IRQ", "data abort: write to 0x00000004".
	Name string
}

// The signals that exceptions have.
const (
	SIGILL  = 4
	SIGTRAP = 5
	SIGBUS  = 7
	SIGFPE  = 8
	SIGSEGV = 11
)

// The bits of an event's first byte, above its Kind.
const (
	kindMask   = 0x3f
	tagBetween = 0x40
	tagLater   = 0x80 // the distance from the last event's position follows
)

// The bits of an access's first byte, above its size less one.
const (
	accessWrite = 8 << iota
	accessDevice
	accessBigEndian
	accessSpaceShift = 6
)

// context is what events are coded against.
type context struct {
	position, value, virt uint64
}

// Writer encodes a segment's events.
type Writer struct {
	data []byte
	last context
}

// Reset begins a segment at a position, and returns the last one's events.
func (w *Writer) Reset(position uint64) []byte {
	data := w.data
	w.data, w.last = make([]byte, 0, len(data)), context{position: position}
	return data
}

// Len is the size of the events so far.
func (w *Writer) Len() int { return len(w.data) }

// Write adds an event, which is no earlier than the last.
func (w *Writer) Write(ev *Event) {
	tag := byte(ev.Kind)
	if ev.Between {
		tag |= tagBetween
	}
	if ev.Position == w.last.position {
		w.data = append(w.data, tag)
	} else {
		w.data = binary.AppendUvarint(append(w.data, tag|tagLater), ev.Position-w.last.position)
		w.last.position = ev.Position
	}
	switch ev.Kind {
	case Value:
		w.data, w.last.value = appendSigned(w.data, ev.Value-w.last.value), ev.Value
	case Mapped:
		w.data = appendNumbers(w.data, uint64(ev.Mapping.Bits), ev.Mapping.Phys>>ev.Mapping.Bits)
	case Set:
		w.data = appendNumbers(w.data, uint64(ev.CPU), uint64(ev.Word), ev.Value)
	case Accessed:
		w.access(&ev.Access)
	case Flush, Switch:
		w.data = appendNumbers(w.data, uint64(ev.CPU))
	case FlushPage:
		w.data = appendNumbers(w.data, uint64(ev.CPU), ev.Value)
	case Output:
		w.data = append(w.data, byte(ev.Value))
	case Input:
		w.data = appendBytes(appendNumbers(w.data, ev.Value), ev.Data)
	case Enter, Unhandled:
		w.data = appendBytes(append(w.data, byte(ev.Exception.Class), ev.Exception.Signal), ev.Exception.Name)
	case Show:
		w.data = appendScreen(w.data, ev.Screen)
	default:
	}
}

func (w *Writer) access(a *engine.Access) {
	first := a.Size - 1 | byte(a.Space)<<accessSpaceShift
	for i, set := range [...]bool{a.Write, a.Device, a.BigEndian} {
		if set {
			first |= accessWrite << i
		}
	}
	w.data = appendSigned(appendSigned(append(w.data, first), a.Virt-w.last.virt), a.Phys-a.Virt)
	w.last.virt = a.Virt
	if a.Write || a.Device {
		w.data = appendNumbers(w.data, a.Value)
	}
}

// Reader decodes a segment's events.
type Reader struct {
	in    input
	last  context
	shape *engine.Shape
}

// NewReader reads the events of the segment that starts at a position.
func NewReader(data []byte, position uint64, shape *engine.Shape) *Reader {
	return &Reader{input{data: data}, context{position: position}, shape}
}

// Err is ErrMalformed if Next has met bytes that are no event.
func (r *Reader) Err() error { return r.in.err }

// Next overwrites those fields of ev that the next event has. It reports false
// at the end, and after an error. CPU and Word are in range.
func (r *Reader) Next(ev *Event) bool {
	in := &r.in
	if len(in.data) == 0 {
		return false
	}
	tag := in.byte()
	if tag&tagLater != 0 {
		r.last.position += in.below(^r.last.position)
	}
	ev.Kind, ev.Position, ev.Between = Kind(tag&kindMask), r.last.position, tag&tagBetween != 0
	switch ev.Kind {
	case Done, Abandon, Leave, Interrupt:
	case Value:
		r.last.value += in.signed()
		ev.Value = r.last.value
	case Mapped:
		ev.Mapping.Bits = uint8(in.below(64))
		ev.Mapping.Phys = in.number() << ev.Mapping.Bits
	case Set:
		ev.CPU, ev.Word, ev.Value = r.cpu(), int(in.below(uint64(r.shape.Words))), in.number()
	case Accessed:
		r.access(&ev.Access)
	case Flush, Switch:
		ev.CPU = r.cpu()
	case FlushPage:
		ev.CPU, ev.Value = r.cpu(), in.number()
	case Output:
		ev.Value = uint64(in.byte())
	case Input:
		ev.Value, ev.Data = in.number(), in.bytes()
	case Enter, Unhandled:
		ev.Exception = Exception{Class(in.byte()), in.byte(), string(in.bytes())}
	case Show:
		ev.Screen = in.screen()
	default:
		in.fail()
	}
	return in.err == nil
}

func (r *Reader) cpu() int { return int(r.in.below(uint64(r.shape.CPUs))) }

func (r *Reader) access(a *engine.Access) {
	first := r.in.byte()
	r.last.virt += r.in.signed()
	*a = engine.Access{
		Virt: r.last.virt, Phys: r.last.virt + r.in.signed(), Size: first&7 + 1, Space: ir.Space(first >> accessSpaceShift),
		Write: first&accessWrite != 0, Device: first&accessDevice != 0, BigEndian: first&accessBigEndian != 0,
	}
	if a.Write || a.Device {
		a.Value = r.in.number()
	}
}
