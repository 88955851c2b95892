package record

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"regexp"
	"time"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/replay"
)

// lineMatcher passes the console's output on, and finds the first line that
// gives a verdict. A match waits for the end of its line, so that the whole
// message is recorded and `$` means what it says; a prompt, which has no end,
// counts once the console has gone quiet.
type lineMatcher struct {
	output     io.Writer
	pass, fail []*regexp.Regexp
	machine    *emu.Machine

	line []byte
	// match is the line's verdict so far, if it has a kind.
	match verdict
	// ended: the matching line is over. Otherwise it counts at quietAt.
	ended   bool
	quietAt uint64
}

const (
	// maxLine is the length past which a line's start is forgotten.
	maxLine = 1024
	// The console is quiet after quietSteps, or if the machine is waiting for
	// input, after quietTime.
	quietSteps = 1 << 18
	quietTime  = time.Second
)

func (l *lineMatcher) Write(p []byte) (int, error) {
	for _, b := range p {
		if !l.ended {
			l.add(b)
		}
	}
	if l.output == nil {
		return len(p), nil
	}
	return l.output.Write(p)
}

func (l *lineMatcher) add(b byte) {
	if b == '\n' {
		l.line, l.ended = l.line[:0], l.match.kind != ""
	} else {
		l.line = append(l.line[max(len(l.line)-maxLine, 0):], b)
		l.match = l.judge(bytes.Trim(l.line, "\r"))
	}
	if l.match.kind != "" {
		l.quietAt = l.machine.Position() + quietSteps
		l.machine.Pause()
	}
}

func (l *lineMatcher) judge(line []byte) verdict {
	for i, patterns := range [][]*regexp.Regexp{l.fail, l.pass} {
		for _, pattern := range patterns {
			if pattern.Match(line) {
				return verdict{[]replay.OutcomeKind{replay.Fail, replay.Pass}[i], fmt.Sprintf("the console printed %q", line)}
			}
		}
	}
	return verdict{}
}

// run is the machine's Run, cut short when a matching line goes quiet.
func (l *lineMatcher) run(ctx context.Context, until uint64) emu.Stop {
	if l.match.kind == "" {
		return l.machine.Run(ctx, until)
	}
	waiting, cancel := context.WithTimeout(ctx, quietTime)
	defer cancel()
	stop := l.machine.Run(waiting, min(until, l.quietAt))
	l.ended = l.ended || stop.Kind == emu.Cancelled || l.machine.Position() >= l.quietAt
	return stop
}

// verdict is that of a matching line that is over, as any is when the run is.
func (l *lineMatcher) verdict(runIsOver bool) (verdict, bool) {
	return l.match, l.match.kind != "" && (l.ended || runIsOver)
}
