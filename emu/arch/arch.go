// Package arch is what a debugger needs of an architecture: its registers, a
// page-table walk and a disassembler.
//
// It reads a CPU's state only through the Layout stored in a recording, by the
// names of fields. Those names, and the mode bits that a disassembler reads,
// are therefore part of the file format.
package arch

// Arch is an architecture.
type Arch struct {
	// Name is what a Layout calls it: "arm", "cortex-m", "sh3", "x86-64".
	Name string
	// GDB is gdb's name for it, and Triple LLVM's, for a little-endian target.
	GDB, Triple string
	// PC, SP and Link name the program counter, the stack pointer and the
	// register, if any, that a call leaves its return address in.
	PC, SP, Link string
	// WatchBefore says that gdb expects a watchpoint to be reported before the
	// instruction that sets it off, not after.
	WatchBefore bool

	// Disassemble gives one instruction as text. It accepts any bytes.
	Disassemble func(pc, mode uint64, code []byte, bigEndian bool) string
	// Translate maps a virtual address as the CPU would for a privileged read,
	// but ignores permissions and changes nothing. The result holds at least
	// to the end of the aligned MinPage bytes. It accepts any state.
	Translate func(state State, read ReadPhysical, addr uint64) (phys uint64, ok bool)
	// Mode describes the CPU's mode in a few words: "SVC, Thumb", "long mode, ring 3".
	Mode func(state State) string

	// mapped names the fields of the state that are also 32-bit little-endian
	// registers at physical addresses.
	mapped map[uint64]string
}

// MinPage is the smallest unit of any architecture's translation.
const MinPage = 1024

// ReadPhysical fills p from physical memory, or reports false.
type ReadPhysical func(addr uint64, p []byte) bool

// known is filled by each architecture's file.
var known = map[string]*Arch{}

func register(a *Arch) { known[a.Name] = a }

// Named finds an architecture, or returns nil.
func Named(name string) *Arch { return known[name] }
