package export

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/hindsight-debugger/hindsight/replay"
)

// Perfetto writes Trace Event JSON: a track for each CPU, and a slice for each
// call and each exception. A timestamp is a position, so that a microsecond in
// the viewer is one instruction.
func Perfetto(ctx context.Context, out io.Writer, r *replay.Recording, options Options) error {
	t := &traceWriter{out: bufio.NewWriterSize(out, 64<<10), quoted: map[string][]byte{}}
	fmt.Fprintf(t.out, `{"traceEvents":[`+"\n"+`{"ph":"M","pid":1,"name":"process_name","args":{"name":%s}}`,
		t.quote(cmp.Or(r.Header.Firmware, r.Header.Machine.Name)))
	for cpu := range r.Header.Machine.Shape.CPUs {
		t.event(`{"ph":"M","pid":1,"tid":%d,"name":"thread_name","args":{"name":"CPU %d"}}`, cpu+1, cpu)
	}
	var calls *stacks
	err := walk(ctx, r, options, func(cursor *replay.Cursor) func(*replay.Step) bool {
		calls = newStacks(cursor, t.begin, t.end)
		return func(step *replay.Step) bool {
			calls.before(step)
			calls.after(step)
			return t.err == nil
		}
	})
	if err != nil {
		return err
	}
	for cpu := range calls.frames {
		calls.cut(cpu, 0, options.To)
	}
	outcome, err := r.Outcome()
	if outcome.Position >= options.From && outcome.Position <= options.To {
		t.event(`{"ph":"i","s":"t","pid":1,"tid":%d,"ts":%d,"name":%s}`,
			outcome.CPU+1, outcome.Position, t.quote(string(outcome.Kind)+": "+outcome.Detail))
	}
	fmt.Fprint(t.out, "\n]}\n")
	return cmp.Or(err, t.out.Flush())
}

// A traceWriter numbers tracks from 1, because viewers take thread 0 for an idle task.
type traceWriter struct {
	out    *bufio.Writer
	quoted map[string][]byte
	err    error
}

func (t *traceWriter) begin(cpu int, f frame, position uint64) {
	category := "call"
	if f.exception {
		category = "exception"
	}
	t.event(`{"ph":"B","pid":1,"tid":%d,"ts":%d,"cat":"%s","name":%s}`, cpu+1, position, category, t.quote(f.name))
}

func (t *traceWriter) end(cpu int, position uint64) {
	t.event(`{"ph":"E","pid":1,"tid":%d,"ts":%d}`, cpu+1, position)
}

func (t *traceWriter) event(format string, args ...any) {
	_, t.err = fmt.Fprintf(t.out, ",\n"+format, args...)
}

func (t *traceWriter) quote(text string) []byte {
	if t.quoted[text] == nil {
		t.quoted[text], _ = json.Marshal(text) // any string can be encoded
	}
	return t.quoted[text]
}
