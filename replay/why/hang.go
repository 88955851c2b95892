package why

import (
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
)

// hang explains what each CPU was waiting for.
func (t *tracker) hang(o replay.Outcome) *Explanation {
	const maxCPUs = 4
	var trails []trail
	cpus := t.recording.Header.Machine.Shape.CPUs
	for i := 0; i < cpus && len(trails) < maxCPUs; i++ {
		if tr, found := t.waitOf((o.CPU+i)%cpus, o.Position); found {
			trails = append(trails, tr)
		}
	}
	nothing := &finding{kind: Unknown, text: "No CPU seems to have been waiting for a variable or a device."}
	if o.Kind != replay.Halt {
		nothing.text += " The firmware may only need longer, or be meant to run for ever."
	}
	if len(trails) == 0 {
		return t.explain(trail{}, nothing)
	}
	first := max(0, slices.IndexFunc(trails, func(tr trail) bool { return tr.bug != nil }))
	if trails[first].bug == nil {
		trails[first].bug = t.endlessWait(trails[first])
	}
	if trails[first].bug == nil && trails[first].ending != atDevice && o.Kind != replay.Halt {
		trails[first].bug = nothing
	}
	e := t.conclude(trails[first])
	for _, tr := range slices.Delete(trails, first, first+1) {
		e.Trails = append(e.Trails, t.describe(tr))
	}
	return e
}

// endlessWait finds a loop that tests a variable which it does not change itself.
func (t *tracker) endlessWait(tr trail) *finding {
	i := slices.IndexFunc(tr.links, t.loadsShared)
	if i < 0 || tr.links[i].load().Device {
		return nil
	}
	reader := tr.links[i]
	name := t.placeOf(reader.step, reader.load())
	f := &finding{kind: EndlessWait, steps: []mention{{reader.step, "reads it"}}}
	waits := fmt.Sprintf("CPU %d is waiting for %s to change from %#x", reader.CPU, name, reader.load().Value)
	if i+1 == len(tr.links) {
		f.text = waits + ". Nothing has written it since " + t.beginning() + "."
	} else {
		f.text, f.steps = waits+".", append(f.steps, mention{tr.links[i+1].step, "wrote it last"})
	}
	// A loop that is getting somewhere has not seen the same value before.
	watch := bytesOf(reader.load(), allBits)
	watch.Read, watch.Write = true, false
	earlier, a := t.lastAccess(watch, reader.Position-min(reader.Position, decisionReach), reader.Position)
	if t.asleep(reader.CPU) || earlier != nil && earlier.PC == reader.PC && a.Value == reader.load().Value {
		return f
	}
	return nil
}

// asleep reports whether a CPU is so at the end of the recording.
func (t *tracker) asleep(cpu int) bool {
	return t.seek(t.last) && t.cursor.View().State(cpu).Header().Status == ir.Asleep
}

// waitOf follows the last test of a CPU's main line. It prefers one of shared
// data or a device to the count of a delay loop.
func (t *tracker) waitOf(cpu int, before uint64) (tr trail, found bool) {
	const maxTried = 4
	var last *step
	depth := ^uint64(0)
	for s := range t.back(cpu, before, 2*pageSteps) {
		if depth = min(depth, s.nextDepth); last == nil {
			last = s
		}
	}
	if last == nil {
		return tr, false
	}
	tried := 0
	for l := range t.decisions(cpu, before, depth) {
		candidate := t.trailFrom(fmt.Sprintf("This is what CPU %d last tested, before it slept or looped again.", cpu), l)
		shared := slices.ContainsFunc(candidate.links, t.loadsShared)
		if !found || shared {
			tr, found = candidate, true
		}
		if tried++; shared || tried == maxTried {
			break
		}
	}
	if found && t.asleep(cpu) {
		if missed := t.missedWakeUp(tr, last); missed != nil {
			tr.bug = missed
		}
	}
	return tr, found
}
