package listing

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

var signalNames = map[int]string{
	journal.SIGILL: "SIGILL", journal.SIGTRAP: "SIGTRAP", journal.SIGBUS: "SIGBUS",
	journal.SIGFPE: "SIGFPE", journal.SIGSEGV: "SIGSEGV",
}

// Cause says why a run ended, with the signal of a fault.
func Cause(o replay.Outcome) string {
	cause := cmp.Or(o.Detail, string(o.Kind))
	if name := signalNames[o.Signal]; name != "" && !strings.Contains(cause, name) {
		cause += " (" + name + ")"
	}
	return cause
}

// Place gives "at 0x8010 in main (blink.c:12)", or as much of it as is known.
func Place(at symbols.Location) string {
	if at.Function == "" && at.File == "" {
		return fmt.Sprintf("at %#x", at.Address)
	}
	return fmt.Sprintf("at %#x in %s", at.Address, at)
}

// Where is the Place at which a run ended. After a jump out of the firmware's
// code it also gives the place of the jump.
func Where(r *replay.Recording, o replay.Outcome) string {
	at := r.Symbols().Locate(uint64(o.PC))
	if origin, found := Origin(r, o); found && origin != at {
		return fmt.Sprintf("%s, after a jump from %s", Place(at), origin)
	}
	return Place(at)
}

// strayLimit is how far back Origin looks. A CPU that has jumped into zeros may
// run a long way through them.
const strayLimit = 1 << 15

// Origin finds the last place in the firmware's own code that the outcome's CPU
// was at. That is the outcome's own place, unless a jump led astray.
func Origin(r *replay.Recording, o replay.Outcome) (at symbols.Location, found bool) {
	table := r.Symbols()
	if at = table.Locate(uint64(o.PC)); at.Function != "" || table == nil || o.Kind != replay.Fault {
		return at, at.Function != ""
	}
	cursor, err := r.NewCursor(replay.Options{})
	if err != nil {
		return at, false
	}
	defer cursor.Close()
	if cursor.Seek(o.Position) != nil {
		return at, false
	}
	for range strayLimit {
		step, err := cursor.Step(replay.Backward)
		if err != nil || step == nil {
			break
		}
		if from := table.Locate(step.PC); step.CPU == o.CPU && from.Function != "" {
			return from, true
		}
	}
	return at, false
}

// maxAbsent is how many addresses Absent names.
const maxAbsent = 12

// Absent gives a sentence for each address, of a peripheral that the machine
// lacks, that the firmware used. Those that it was polling come first.
func Absent(table *symbols.Table, o replay.Outcome) []string {
	var polled, others []string
	for _, a := range o.Absent {
		what := fmt.Sprintf("%s (%s)", a.Addr, a.Window)
		if a.Addr >= arch.Ports {
			what = fmt.Sprintf("port %s", a.Addr-arch.Ports)
		}
		where := Place(table.Locate(uint64(a.PC)))
		if a.Polling {
			polled = append(polled, fmt.Sprintf(
				"The firmware was polling %s, first %s. That peripheral is not modelled, so the value never changes.", what, where))
		} else {
			others = append(others, fmt.Sprintf(
				"Not modelled: %s, first used %s; %s read, %s written.", what, where, Grouped(a.Reads), Grouped(a.Writes)))
		}
	}
	lines := slices.Concat(polled, others)
	if more := len(lines) - maxAbsent; more > 1 {
		lines = append(lines[:maxAbsent], fmt.Sprintf("And %d more addresses, which `hindsight info --json` lists.", more))
	}
	return lines
}
