package record

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
)

// ErrCannotBranch is wrapped by the errors of Branch that mean that this
// build's machine is not the one that was recorded.
var ErrCannotBranch = errors.New("this build's devices cannot resume the recording")

// Branch makes a live machine, devices included, in the state at a cursor, and
// a temporary recording that begins there. Of console only Interpret, Output
// and Input count. The cursor's recording must stay open as long as the branch.
func Branch(at *replay.Cursor, console emu.Config) (*Recorder, error) {
	options, err := recordedOptions(at.Recording(), console)
	if err != nil {
		return nil, err
	}
	return begin(options, func(m *emu.Machine, base func() *emu.Segment) error { return resume(m, at, base) })
}

// recordedOptions are those that build a recording's machine again.
func recordedOptions(source *replay.Recording, console emu.Config) (Options, error) {
	options := Options{Machine: console, Tool: source.Header.Tool, Command: source.Header.Command}
	if err := json.Unmarshal(source.Header.Config, &options.Machine); err != nil {
		return options, fmt.Errorf("%w: %w", ErrCannotBranch, err)
	}
	var err error
	eachFile(&options, func(name string, file *emu.File) {
		if err == nil {
			file.Data, err = source.Store().File(name)
		}
	})
	return options, err
}

// resume brings a new machine to the cursor's position, and completes the
// segment that the branch's recording begins with.
func resume(m *emu.Machine, at *replay.Cursor, base func() *emu.Segment) error {
	source, file := at.Recording(), at.Recording().Store()
	if !reflect.DeepEqual(m.View().Machine.Shape, source.Header.Machine.Shape) ||
		!slices.Equal(m.View().Machine.Layout.Fields, source.Header.Machine.Layout.Fields) {
		return fmt.Errorf("%w: the machine has changed", ErrCannotBranch)
	}
	segment, err := file.SegmentAt(at.Position())
	if err != nil {
		return err
	}
	var events []byte
	if _, last, _ := source.Span(); at.Position() < last {
		if events, err = file.Events(segment); err != nil {
			return err
		}
		segment--
	}
	checkpoint, err := source.Checkpoint(segment)
	if err != nil {
		return err
	}
	pages := func(number uint64) []byte {
		page, err := file.Page(segment, number)
		if err != nil {
			m.View().Engine.Fail(err)
		}
		return page
	}
	if err := m.Resume(checkpoint, pages, events, at.Position()); err != nil {
		return fmt.Errorf("%w: %w", ErrCannotBranch, err)
	}
	if !agrees(m, at) {
		return fmt.Errorf("%w: they reach another state at position %d", ErrCannotBranch, at.Position())
	}
	s := base()
	s.Start, s.Events, s.Blocks = at.Position(), nil, nil
	numbers, err := file.Pages(segment)
	if err != nil {
		return err
	}
	changed := s.Pages
	for _, number := range numbers {
		if _, found := slices.BinarySearchFunc(changed, number, func(p engine.Page, n uint64) int { return cmp.Compare(p.Number, n) }); !found {
			s.Pages = append(s.Pages, engine.Page{Number: number, Data: pages(number)})
		}
	}
	s.Console, err = source.Console(0, s.Checkpoint.Printed)
	return cmp.Or(err, m.View().Engine.Err())
}

// agrees compares the CPU that ran last. A recording shows it awake, and may
// show the others' turn begun, a moment before the live machine does.
func agrees(m *emu.Machine, at *replay.Cursor) bool {
	cpu := m.View().Engine.CPU()
	live, replayed := m.View().State(cpu), at.View().State(cpu)
	if live.Header().Status != ir.Running || replayed.Header().Status != ir.Running {
		return true
	}
	return slices.Equal(live.Words, replayed.Words)
}
