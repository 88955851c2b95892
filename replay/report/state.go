package report

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/arch"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay/listing"
)

const (
	maxFrames       = 32
	unknownFunction = "??" // as in gdb
)

type cpuState struct {
	Index     int
	Chosen    bool // the outcome names it
	Summary   string
	Frames    []frame
	Registers []pair
}

type frame struct{ Function, Line, Address string }

// addCPUs shows each CPU before the failing step, the failing CPU first.
func (b *builder) addCPUs() error {
	if err := b.cursor.Seek(b.at); err != nil {
		return err
	}
	view := b.cursor.View()
	if pc := view.Machine.Layout.Register(view.Arch().PC); pc >= 0 {
		b.Wide = view.Machine.Layout.Registers[pc].Bits > 32
	}
	for cpu := range view.Machine.Shape.CPUs {
		state := view.State(cpu)
		if state.Header().Status == ir.NotStarted {
			b.Unstarted = append(b.Unstarted, cpu)
			continue
		}
		c := cpuState{Index: cpu, Chosen: cpu == b.CPU, Frames: b.frames(cpu), Registers: registers(state)}
		top := c.Frames[0]
		where := "in " + top.Function
		if top.Function == unknownFunction {
			where = "at " + top.Address
		}
		c.Summary = fmt.Sprintf("%s %s; %s", activity(state.Header()), where, line(view.Arch().Mode(state)))
		if c.Chosen {
			b.CPUs = slices.Insert(b.CPUs, 0, c)
		} else {
			b.CPUs = append(b.CPUs, c)
		}
	}
	return b.cursor.Err()
}

func activity(header ir.Header) string {
	switch {
	case header.Status == ir.Asleep:
		return "asleep"
	case header.Depth > 0:
		return "handling an exception"
	}
	return "running"
}

func (b *builder) frames(cpu int) (frames []frame) {
	for _, f := range listing.Backtrace(b.cursor, cpu, maxFrames) {
		shown := frame{Function: line(cmp.Or(f.Function, unknownFunction)), Address: fmt.Sprintf("%#x", f.Address)}
		if f.File != "" {
			shown.Line = line(fmt.Sprintf("%s:%d", path.Base(f.File), f.Line))
		}
		if f.Inlined {
			shown.Address = "inlined"
		}
		frames = append(frames, shown)
	}
	return frames
}

// maxRegisterDigits leaves out the vector registers, which would fill the page.
const maxRegisterDigits = 16

// registers gives the general registers, and those others that are not zero.
func registers(state arch.State) (list []pair) {
	const general = 17 // on every architecture they come first, with the pc
	for n, register := range state.Layout.Registers {
		digits := listing.Digits(state, n)
		if register.Name != "" && len(digits) <= maxRegisterDigits && (n < general || strings.Trim(digits, "0") != "") {
			list = append(list, pair{line(register.Name), digits})
		}
	}
	return list
}

// NotStarted is a sentence about the CPUs that never ran, or empty.
func (p *page) NotStarted() string {
	if len(p.Unstarted) == 0 {
		return ""
	}
	return "Not started: CPU " + strings.ReplaceAll(strings.Trim(fmt.Sprint(p.Unstarted), "[]"), " ", ", ") + "."
}
