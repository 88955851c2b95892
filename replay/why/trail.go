package why

import (
	"maps"
	"slices"

	"github.com/hindsight-debugger/hindsight/emu/engine"
)

const (
	// maxEffort bounds the seeks and searches that trails may cost, and maxLinks
	// the length of one.
	maxEffort = 400
	maxLinks  = 1 << 14
	// A trail goes through so many computations, and so many of several inputs.
	maxComputations, maxForks = 12, 3
)

// An ending is why a trail goes no further.
type ending int

const (
	atConstant ending = iota
	atStackPointer
	atHelper
	atComputation
	inLoop
	tooLong
	atStart
	atDevice
)

// A trail is links, the newest first. It has none if nothing wrote the value.
type trail struct {
	subject string
	links   []*link
	ending  ending
	// This is the first mistake that the links show, or nil.
	bug *finding
}

// A route is what a trail has been through so far.
type route struct {
	links        []*link
	computations map[uint64]bool // by pc
	forks        int
}

func (t *tracker) trailFrom(subject string, l *link) trail {
	if l == nil {
		return trail{subject: subject, ending: atStart}
	}
	tr := t.follow(route{computations: map[uint64]bool{}}, l)
	tr.subject = subject
	return tr
}

func (t *tracker) follow(r route, l *link) trail {
	for {
		if l.computed && len(l.inputs) > 0 {
			if r.computations[l.PC] {
				return t.finish(append(r.links, l), inLoop)
			}
			r.computations[l.PC] = true
		}
		if len(l.inputs) > 1 && r.forks < maxForks {
			return t.fork(r, l)
		}
		r.links = append(r.links, l)
		if len(l.inputs) > 1 || len(r.computations) > maxComputations {
			return t.finish(r.links, atComputation)
		}
		var end ending
		if l, end = t.next(r.links); l == nil {
			return t.finish(r.links, end)
		}
	}
}

// next gives the link before the last of some, or else why there is none.
func (t *tracker) next(links []*link) (*link, ending) {
	l := links[len(links)-1]
	switch load := l.load(); {
	case len(l.inputs) == 0 && l.opaque:
		return nil, atHelper
	case len(l.inputs) == 0:
		return nil, atConstant
	case load != nil && load.Device:
		return nil, atDevice
	case load == nil && l.inputs[0].word == t.words.stackPointer(l.Mode) && (l.store != nil || l.word != l.inputs[0].word):
		return nil, atStackPointer
	case t.effort >= maxEffort || len(links) >= maxLinks:
		return nil, tooLong
	}
	older := t.writer(l.CPU, l.inputs[0], l.Position)
	if older == nil && l.load() != nil && t.inCode(l.load().Virt) {
		return nil, atConstant // from a literal pool
	}
	return older, atStart
}

// fork follows each input of a link, and keeps the trail that tells most.
func (t *tracker) fork(r route, l *link) (best trail) {
	bestScore := -1
	for i := range l.inputs[:min(len(l.inputs), 3)] {
		branch := *l
		branch.inputs = slices.Clone(l.inputs)
		branch.inputs[0], branch.inputs[i] = branch.inputs[i], branch.inputs[0]
		links := append(slices.Clone(r.links), &branch)
		var tr trail
		if older, end := t.next(links); older == nil {
			tr = t.finish(links, end)
		} else {
			tr = t.follow(route{links, maps.Clone(r.computations), r.forks + 1}, older)
		}
		if score := t.interest(tr, len(r.links)); score > bestScore {
			best, bestScore = tr, score
		}
	}
	return best
}

// interest scores the part of a trail from a fork on. A bug counts most, and
// then whatever can vary from run to run. Of an address and an offset that add
// up to a bad pointer, the offset is at fault if the address is sound.
func (t *tracker) interest(tr trail, fork int) (score int) {
	links := tr.links[fork:]
	for _, trait := range []bool{
		tr.bug != nil && tr.bug.steps[0].Position <= links[0].Position,
		tr.ending == atDevice,
		!t.isAddress(links[0].inputs[0].value),
		slices.ContainsFunc(links, t.loadsShared),
		tr.ending > atStackPointer,
		slices.ContainsFunc(links[1:], func(l *link) bool { return l.computed }),
	} {
		if score <<= 1; trait {
			score++
		}
	}
	return score
}

func (t *tracker) finish(links []*link, end ending) trail {
	tr := trail{links: links, ending: end}
	tr.bug = t.diagnose(tr)
	return tr
}

// loadsShared reports whether a link's value comes from a device, or from a
// variable that is not on the stack.
func (t *tracker) loadsShared(l *link) bool {
	a := l.load()
	return a != nil && !t.onStack(l.step, a) && !t.inCode(a.Virt)
}

func (t *tracker) storesShared(l *link) bool { return l.store != nil && !t.onStack(l.step, l.store) }

const (
	// redZone is how far below the stack pointer a leaf function may keep data.
	redZone = 128
	// stackReach is how far above it data is taken to be on the stack.
	stackReach = 16 << 10
)

func (t *tracker) onStack(s *step, a *engine.Access) bool {
	if a.Device || a.Virt+redZone-s.sp > stackReach {
		return false
	}
	// A stack may itself be an array, with other variables beside it.
	variable, named := t.table.SymbolAt(a.Virt)
	return !named || variable.Size == 0 || s.sp-variable.Address <= variable.Size
}

func (t *tracker) inCode(address uint64) bool { return t.table.Locate(address).Function != "" }

// isAddress reports whether a value points into a function or a variable.
func (t *tracker) isAddress(value uint64) bool {
	const nullPage = 0x100
	symbol, found := t.table.SymbolAt(value)
	return found && value >= nullPage && (symbol.Size > 0 || value == symbol.Address)
}
