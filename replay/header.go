package replay

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/hindsight-debugger/hindsight/emu/arch"
)

// Header says what was recorded, and how.
type Header struct {
	// Tool is the version of Hindsight that made the recording.
	Tool string `json:"tool"`
	// Command is the command line that made it.
	Command []string `json:"command"`
	// Firmware is the name that the user gave; empty if a debugger loaded it.
	Firmware string       `json:"firmware"`
	Seed     uint64       `json:"seed"`
	Machine  arch.Machine `json:"machine"`
	// Config is an emu.Config, from which a branch builds its machine.
	Config json.RawMessage `json:"config"`
}

// The names of the files in a recording.
const (
	FirmwareFile = "firmware"
	// SymbolsFile is there only if the firmware is not itself the ELF file.
	SymbolsFile = "symbols"
	// SourcePrefix comes before the path that the debug information gives a source file.
	SourcePrefix = "source:"
)

// OutcomeKind says how a run ended.
type OutcomeKind string

// The kinds of outcome.
const (
	Exit        OutcomeKind = "exit"
	Pass        OutcomeKind = "pass"
	Halt        OutcomeKind = "halt"
	Fail        OutcomeKind = "fail"
	Fault       OutcomeKind = "fault"
	Limit       OutcomeKind = "limit"
	Interrupted OutcomeKind = "interrupted"
	Incomplete  OutcomeKind = "incomplete"
)

// Outcome says how a run ended, and where.
type Outcome struct {
	Kind OutcomeKind `json:"kind"`
	// Status is the exit status of the command that recorded it.
	Status int `json:"status"`
	// Position, CPU and PC are those of the failure: the instruction that first
	// faulted, or that exited, or else the next that would have run.
	Position uint64 `json:"position"`
	CPU      int    `json:"cpu"`
	PC       Hex    `json:"pc"`
	// Signal is the Unix signal of a Fault.
	Signal int `json:"signal,omitempty"`
	// Detail says it in words.
	Detail string         `json:"detail,omitempty"`
	Absent []AbsentAccess `json:"absent,omitempty"`
}

// AbsentAccess is an address, of a peripheral that the machine lacks, that the
// firmware used.
type AbsentAccess struct {
	Window string `json:"window"`
	Addr   Hex    `json:"addr"`
	// PC is where it was first accessed.
	PC     Hex    `json:"pc"`
	Reads  uint64 `json:"reads"`
	Writes uint64 `json:"writes"`
	// Polling says that the firmware was reading it again and again at the end.
	Polling bool `json:"polling,omitempty"`
}

// Hex is an address or a value, which text and JSON show in hexadecimal.
type Hex uint64

func (h Hex) String() string { return fmt.Sprintf("%#x", uint64(h)) }

// MarshalText implements encoding.TextMarshaler.
func (h Hex) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hex) UnmarshalText(text []byte) error {
	value, err := strconv.ParseUint(string(text), 0, 64)
	*h = Hex(value)
	return err
}
