package target

import (
	"cmp"
	"errors"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/record"
)

// launch is what it takes to start a live machine.
type launch struct {
	options record.Options
	// upload is what debuggers wrote before the first instruction. It is part of
	// the program, so that "load" and then "run" runs what was loaded.
	upload []func(*emu.Machine) error
}

// start builds the live machine. If that fails the target is as it was.
func (t *Target) start() error {
	options := t.launch.options
	options.Machine.Output = t.liveOutput()
	recorder, err := record.New(options)
	if err != nil {
		return err
	}
	for _, change := range t.launch.upload {
		if err := change(recorder.Machine()); err != nil {
			return errors.Join(err, recorder.Close())
		}
	}
	root, err := t.liveTimeline(recorder)
	if err != nil {
		return err
	}
	return t.begin(root)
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
	if len(args) > 0 {
		t.launch.options.Machine.Args = args
	}
	old := t.root
	if err := cmp.Or(old.live.sync(), t.start()); err != nil {
		return err
	}
	return old.close()
}

// Attach implements rsp.Process. The target is still where the client left it.
func (t *Target) Attach() error { return nil }
