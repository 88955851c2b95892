package why

import (
	"fmt"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/engine/journal"
	"github.com/hindsight-debugger/hindsight/replay"
)

// A party is a CPU at one depth of handlers. Only different parties can race.
type party struct {
	cpu   int
	depth uint64
}

func (s *step) party() party { return party{s.CPU, s.depth} }

// A touch is an access to a variable.
type touch struct {
	party
	position uint64
	write    bool
}

// A race is the positions of one party's read, another's write, and the first
// one's write.
type race struct{ read, lost, write uint64 }

// A search for races stops after so many accesses, or so many steps back.
const maxTouches, raceReach = 1 << 18, 1 << 28

// lostUpdate finds a store that undid another party's. For a variable that is
// updated from its own value, every earlier update counts too.
func (t *tracker) lostUpdate(h handover) *finding {
	const maxTried = 8
	w := h.writer
	if w == nil || !t.storesShared(w) || w.store.Device {
		return nil
	}
	watch := bytesOf(w.store, allBits)
	if !slices.ContainsFunc(h.older, func(l *link) bool { return readsFrom(l, watch) }) {
		return t.blindOverwrite(w, watch)
	}
	races, known := t.races[watch]
	if !known {
		races = racesAmong(t.touches(watch, w.Position+1))
		t.races[watch] = races
	}
	races = slices.DeleteFunc(slices.Clone(races), func(r race) bool { return r.write > w.Position })
	for _, r := range slices.Backward(races[max(0, len(races)-maxTried):]) {
		if l := t.storeLink(watch, r.write+1); l != nil && t.derives(l, r.read, maxComputations) {
			return t.raceFinding(l, r)
		}
	}
	return nil
}

func readsFrom(l *link, watch engine.Watch) bool {
	return slices.ContainsFunc(l.inputs, func(in input) bool {
		return in.load != nil && !in.load.Device && watch.Overlaps(in.load.Offset, uint64(in.load.Size))
	})
}

// derives reports whether a link's value depends on the load at a position.
func (t *tracker) derives(l *link, load uint64, reach int) bool {
	if l == nil || l.Position <= load || reach <= 0 {
		return l != nil && l.Position == load
	}
	return slices.ContainsFunc(l.inputs, func(in input) bool {
		return t.derives(t.writer(l.CPU, in, l.Position), load, reach-len(l.inputs))
	})
}

// blindOverwrite finds a party that looked at a variable, and then replaced
// what another wrote meanwhile and nobody saw, as when a flag is cleared late.
func (t *tracker) blindOverwrite(w *link, watch engine.Watch) *finding {
	const reach = 1 << 20
	if w.store.Old == w.store.Value {
		return nil
	}
	from, reads := w.Position-min(w.Position, reach), engine.Watch{Addr: watch.Addr, Size: watch.Size, Read: true, InMemory: true}
	other, _ := t.lastAccess(watch, from, w.Position)
	if other == nil || other.party() == w.party() {
		return nil
	}
	// The other party's own read, if it updates the variable, is passed over.
	read, _ := t.lastAccess(reads, from, w.Position)
	if read != nil && read.party() == other.party() && read.Position <= other.Position {
		read, _ = t.lastAccess(reads, from, read.Position)
	}
	if read == nil || read.party() != w.party() || read.Position > other.Position {
		return nil
	}
	return t.raceFinding(w, race{read.Position, other.Position, w.Position})
}

func (t *tracker) raceFinding(w *link, r race) *finding {
	read, lost := t.stepAt(r.read), t.stepAt(r.lost)
	if read == nil || lost == nil {
		return nil
	}
	name := t.placeOf(w.step, w.store)
	return &finding{
		kind: LostUpdate,
		text: fmt.Sprintf("An update of %s was lost: %s wrote it between a read and a write by %s.", name, t.who(lost), t.who(w.step)),
		steps: []mention{
			{w.step, fmt.Sprintf("replaces %#x with %#x", w.store.Old, w.store.Value)},
			{lost, "makes the update that is lost"}, {read, "reads the old value"},
		},
	}
}

func (t *tracker) who(s *step) string {
	switch several := t.recording.Header.Machine.Shape.CPUs > 1; {
	case several && s.depth > 0:
		return fmt.Sprintf("a handler on CPU %d", s.CPU)
	case several:
		return fmt.Sprintf("CPU %d", s.CPU)
	case s.depth > 0:
		return "a handler"
	default:
		return "the main program"
	}
}

// touches lists the last accesses to a variable before a position, in order.
func (t *tracker) touches(watch engine.Watch, before uint64) (all []touch) {
	const longest = 1 << 22
	watch.Read = true
	oldest := max(t.first, before-min(before, raceReach))
	for length := uint64(1 << 16); before > oldest && len(all) < maxTouches; length = min(2*length, longest) {
		from := before - min(before-oldest, length)
		var stretch []touch
		if t.concurrent(from, before) && t.seek(from) {
			e := t.cursor.View().Engine
			_, err := t.cursor.Search(t.ctx, replay.Forward, before, replay.Query{Watches: []engine.Watch{watch}, Accept: func(hit *replay.Hit) bool {
				for _, a := range hit.Accesses {
					stretch = append(stretch, touch{party{hit.CPU, e.Header(hit.CPU).Depth}, hit.Position, a.Access.Write})
				}
				return false
			}})
			t.ok(err)
		}
		all, before = append(stretch, all...), from
	}
	return all
}

// concurrent reports whether more than one party may have run between two positions.
func (t *tracker) concurrent(from, to uint64) (several bool) {
	file := t.recording.Store()
	first, err := file.SegmentAt(from)
	if !t.ok(err) {
		return false
	}
	last, err := file.SegmentAt(to - 1)
	for segment := first; t.ok(err) && segment <= last && !several; segment++ {
		err = t.recording.Events(segment, func(ev *journal.Event, _ int) bool {
			several = ev.Kind == journal.Switch || ev.Kind == journal.Interrupt
			return !several
		})
	}
	return several
}

func racesAmong(touches []touch) (races []race) {
	reads := map[party]uint64{}
	var written touch
	for _, now := range touches {
		if !now.write {
			reads[now.party] = now.position
			continue
		}
		if read, found := reads[now.party]; found && written.position > read && written.party != now.party {
			races = append(races, race{read, written.position, now.position})
		}
		written = now
		delete(reads, now.party)
	}
	return races
}

// missedWakeUp finds a value that a CPU tested before it went to sleep, and
// that another party has changed since.
func (t *tracker) missedWakeUp(tr trail, sleep *step) *finding {
	i := slices.IndexFunc(tr.links, t.loadsShared)
	if i < 0 || tr.links[i].load().Device {
		return nil
	}
	l := tr.links[i]
	s, store := t.lastAccess(bytesOf(l.load(), allBits), l.Position+1, t.last)
	if s == nil || s.party() == l.party() || store.Value == l.load().Value {
		return nil
	}
	name := t.placeOf(l.step, l.load())
	return &finding{
		kind: MissedWakeUp,
		text: fmt.Sprintf("A wake-up was missed: %s changed %s after %s had tested it and decided to sleep.", t.who(s), name, t.who(l.step)),
		steps: []mention{
			{l.step, fmt.Sprintf("finds %#x in %s", l.load().Value, name)},
			{s, fmt.Sprintf("sets it to %#x", store.Value)}, {sleep, "goes to sleep"},
		},
	}
}
