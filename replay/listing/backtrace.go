package listing

import (
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// Backtrace returns at most limit frames of a CPU at the cursor, innermost first.
func Backtrace(cursor *replay.Cursor, cpu, limit int) []symbols.Frame {
	view := cursor.View()
	state := view.State(cpu)
	psp := state.Layout.Register("psp")
	frames := cursor.Recording().Symbols().Backtrace(symbols.CPU{
		PC: state.Header().PC,
		Register: func(dwarf int) (uint64, bool) {
			n := slices.IndexFunc(state.Layout.Registers, func(r arch.Register) bool { return r.Name != "" && r.DWARF == dwarf })
			return state.Value(n), n >= 0
		},
		Memory:   func(address uint64, data []byte) int { return view.Read(cpu, address, data) },
		MProfile: psp >= 0,
		PSP:      state.Value(psp),
	}, limit)
	if len(frames) == 0 {
		return []symbols.Frame{{Location: symbols.Location{Address: state.Header().PC}}}
	}
	return frames
}

// FunctionAt names the function that really runs at an address, not one that
// was inlined into it.
func FunctionAt(table *symbols.Table, pc uint64) string {
	places := table.Inlined(pc)
	if len(places) == 0 {
		return ""
	}
	return places[len(places)-1].Function
}
