package target

import (
	"errors"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/record"
)

// launch is what it takes to start a live machine.
type launch struct {
	options record.Options
	// upload is the edits that are part of the program, so that "load" and then
	// "run" runs what was loaded: those made before the first instruction.
	upload []edit
	// recent is the later edits since the last resume. They replace upload at a
	// restart if they write both memory and the pc, as "load" does.
	recent []edit
}

// edit is a debugger's write.
type edit struct {
	memory, pc bool
	apply      func(*emu.Machine) error
}

func (l *launch) noteEdit(e edit, atStart bool) {
	switch {
	case l == nil:
	case atStart:
		l.upload = append(l.upload, e)
	default:
		l.recent = append(l.recent, e)
	}
}

func (l *launch) noteRun() {
	if l != nil {
		l.recent = nil
	}
}

func (l *launch) adoptLoad() {
	if slices.ContainsFunc(l.recent, func(e edit) bool { return e.memory }) && slices.ContainsFunc(l.recent, func(e edit) bool { return e.pc }) {
		l.upload = l.recent
	}
	l.recent = nil
}

// start builds the live machine.
func (t *Target) start(options record.Options) error {
	options.Machine.Output = t.liveOutput()
	recorder, err := record.New(options)
	if err != nil {
		return err
	}
	for _, e := range t.launch.upload {
		if err := e.apply(recorder.Machine()); err != nil {
			return errors.Join(err, recorder.Close())
		}
	}
	root, err := t.liveTimeline(recorder)
	if err != nil {
		return err
	}
	if err := t.begin(root); err != nil {
		return errors.Join(err, root.close())
	}
	return nil
}

// Restart implements rsp.Process. A live machine is built anew, and its recording
// replaces the last. A replay goes to its start.
func (t *Target) Restart(args []string) error {
	if err := t.discardAll(); err != nil {
		return err
	}
	if t.launch == nil {
		return t.Goto("start")
	}
	t.launch.adoptLoad()
	options := t.launch.options
	if len(args) > 0 {
		options.Machine.Args = args
	}
	// The file is locked until the old run is closed, and there must be a machine
	// whatever fails. So one with no file stands in between.
	for _, path := range slices.Compact([]string{"", options.Path}) {
		old := t.root
		options.Path = path
		if err := t.start(options); err != nil {
			return err
		}
		if err := old.close(); err != nil {
			return err
		}
	}
	t.launch.options = options
	return nil
}

// Attach implements rsp.Process. The target is still where the client left it.
func (t *Target) Attach() error { return nil }
