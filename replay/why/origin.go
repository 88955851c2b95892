package why

import (
	"cmp"
	"fmt"
	"slices"
)

// origin is the cause of a trail: its bug, or else where its value came from.
// The first links, up to settled, only carry the value or adjust it for its use.
func (t *tracker) origin(tr trail, settled int) *finding {
	if tr.bug != nil {
		return tr.bug
	}
	if len(tr.links) == 0 {
		return &finding{kind: Initial, text: "Nothing has written it since " + t.beginning() + "."}
	}
	// What start-up code has only cleared is as good as never written.
	if i := slices.IndexFunc(tr.links, t.clears); i > 0 {
		tr.links, tr.ending, settled = tr.links[:i], atStart, min(settled, i)
	}
	last := tr.links[len(tr.links)-1]
	blame := func(kind Kind, l *link, role, text string) *finding {
		return &finding{kind: kind, text: text, steps: []mention{{l.step, role}}}
	}
	if tr.ending == atDevice {
		return blame(Device, last, "reads it", fmt.Sprintf("The value comes from %#x, read from %s.", last.load().Value, t.placeOf(last.step, last.load())))
	}
	if i := slices.IndexFunc(tr.links[settled:], func(l *link) bool { return l.computed && len(l.inputs) > 0 }); i >= 0 && !t.buildsConstant(tr, settled+i) {
		return blame(Computed, tr.links[settled+i], "computes it", "The value was computed.")
	}
	switch a := last.load(); {
	case tr.ending == atStart && a != nil && a.Value == 0 && t.first == 0:
		return blame(Uninitialised, last, "reads it", fmt.Sprintf("The program read %s, which nothing had set: it is still 0.", t.placeOf(last.step, a)))
	case tr.ending == atStart:
		return blame(Initial, last, "reads it", "The value has been there since "+t.beginning()+".")
	case tr.ending == tooLong:
		return blame(Unknown, last, "is as far as the search went", "The value is older than the search reaches.")
	case tr.ending == atHelper && !last.helped():
		return blame(Device, last, "is the instruction just before", "A device or a debugger wrote the value.")
	case tr.ending == atHelper:
		return blame(Computed, last, "gets it", "The value comes from the CPU itself, or from the host through a call such as semihosting.")
	case tr.ending != atConstant:
		return blame(Computed, last, "computes it", "The value was computed.")
	}
	// A compiler may load a constant far from the line that stores it.
	var store *link
	for _, l := range tr.links {
		if t.storesShared(l) {
			store = l
		}
	}
	return blame(Constant, cmp.Or(store, last), "sets it", "The value is a constant of the program.")
}

// buildsConstant reports whether a trail, from a link on, only puts a constant
// together in registers, as a compiler does with one too wide for an instruction.
func (t *tracker) buildsConstant(tr trail, from int) bool {
	return tr.ending == atConstant && !slices.ContainsFunc(tr.links[from:], func(l *link) bool {
		return l.store != nil || len(l.inputs) > 1 || l.load() != nil && !t.inCode(l.load().Virt)
	})
}

func (t *tracker) beginning() string {
	if t.first > 0 {
		return fmt.Sprintf("position %d, where the recording begins", t.first)
	}
	return "the firmware was loaded"
}
