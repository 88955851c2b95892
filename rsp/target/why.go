package target

import (
	"strings"

	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/why"
)

// why asks about the current position, and the CPU that stopped last. It moves nothing.
func (t *Target) why(in invocation) error {
	if err := t.now.leaveHead(); err != nil {
		return err
	}
	defer t.now.rejoinHead()
	explanation, err := t.explain(in)
	if err != nil {
		return err
	}
	for line := range strings.Lines(explanation.Text(func(file string) []byte {
		source, _ := t.root.recording.Store().File(replay.SourcePrefix + file) // no line is quoted then
		return source
	})) {
		t.console.say("%s", strings.ReplaceAll(strings.TrimSuffix(line, "\n"), "\t", " "))
	}
	return nil
}

func (t *Target) explain(in invocation) (*why.Explanation, error) {
	if in.args != "" {
		return why.Value(in.ctx, t.now.recording, why.Question{Location: in.args, Position: t.now.position(), CPU: t.last.CPU})
	}
	outcome, err := t.now.outcome()
	if err != nil {
		return nil, err
	}
	return why.Failure(in.ctx, t.now.recording, outcome)
}
