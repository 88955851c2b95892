package why

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay/listing"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// A finding is a Cause before it is put into words.
type finding struct {
	kind  Kind
	text  string
	steps []mention
	// index, if set, is the use of a bad index, whose history matters too.
	index *link
}

type mention struct {
	*step
	role string
}

// A handover is a value's stay in memory, with what came before it.
type handover struct {
	// reader is nil if the question was about the memory itself, and writer if
	// nothing wrote it.
	reader, writer *link
	older          []*link
}

// diagnose looks for the pattern of a bug at each place where a trail passes
// through memory, the newest first.
func (t *tracker) diagnose(tr trail) *finding {
	const maxHandovers = 12
	var handovers []handover
	if tr.links[0].store != nil && tr.links[0].use == "" {
		handovers = append(handovers, handover{writer: tr.links[0], older: tr.links})
	}
	for i, l := range tr.links {
		switch a := l.load(); {
		case a == nil || a.Device:
		case i+1 < len(tr.links):
			handovers = append(handovers, handover{l, tr.links[i+1], tr.links[i+1:]})
		case tr.ending == atStart || tr.ending == atConstant:
			handovers = append(handovers, handover{reader: l})
		}
	}
	for _, h := range handovers[:min(len(handovers), maxHandovers)] {
		for _, check := range []func(handover) *finding{t.badIndex, t.useAfterFree, t.staleStack, t.overrun, t.lostUpdate} {
			if f := check(h); f != nil {
				return f
			}
		}
	}
	return nil
}

// badIndex finds a load from beyond the array that its address was made from.
func (t *tracker) badIndex(h handover) *finding {
	if h.reader == nil {
		return nil
	}
	array, index := t.strayFrom(h.reader.step, h.reader.load())
	if index == nil {
		return nil
	}
	return &finding{
		kind: BadIndex, index: index, steps: []mention{{h.reader.step, "reads outside " + array}},
		text: fmt.Sprintf("An index outside %s made the program read %s.", array, t.placeOf(h.reader.step, h.reader.load())),
	}
}

// strayFrom finds the sum of an array's address and an index that an access was
// made with, if the access is outside that array.
func (t *tracker) strayFrom(s *step, a *engine.Access) (array string, index *link) {
	const reach = 6
	if a.Op < 0 {
		return "", nil
	}
	l := useOf(s, "", s.Insn.Ops[a.Op].Args[0])
	for range reach {
		if l == nil || len(l.inputs) == 0 || l.load() != nil || l.inputs[0].word == t.words.stackPointer(l.Mode) {
			break
		}
		for _, base := range t.bases(l) {
			array = t.arrayStartingAt(base)
			variable, _ := t.table.SymbolAt(base)
			rest := slices.DeleteFunc(slices.Clone(l.inputs), func(in input) bool { return in.value == base })
			// A compiler may reach a variable from another's address, by a constant
			// offset, so the sum itself must be the address.
			if array != "" && len(rest) == 1 && l.value == a.Virt && a.Virt-variable.Address >= variable.Size && !t.isAddress(rest[0].value) {
				return array, &link{step: l.step, use: "indexes " + array + " with", value: rest[0].value, inputs: rest}
			}
		}
		if len(l.inputs) > 1 {
			break
		}
		l = t.writer(l.CPU, l.inputs[0], l.Position)
	}
	return "", nil
}

// bases are the values that a link may have added an index to.
func (t *tracker) bases(l *link) (bases []uint64) {
	if len(l.inputs) == 2 {
		return []uint64{l.inputs[0].value, l.inputs[1].value}
	}
	for _, op := range l.Insn.Ops {
		if op.Code == ir.Const && op.Imm != l.inputs[0].value {
			bases = append(bases, op.Imm)
		}
	}
	return bases
}

func (t *tracker) arrayStartingAt(address uint64) string {
	if variable, found := t.table.SymbolAt(address); found && variable.Address == address && t.isAddress(address) {
		if array, _, indexed := strings.Cut(t.table.Name(symbols.Place{Address: address, Size: 1}), "["); indexed && array == variable.Name {
			return array
		}
	}
	return ""
}

// arrayAt names the innermost array that holds a byte.
func (t *tracker) arrayAt(address uint64) string {
	name := t.table.Name(symbols.Place{Address: address, Size: 1})
	return name[:max(strings.LastIndexByte(name, '['), 0)]
}

// overrun finds a store that has an index outside its array, or whose
// instruction also wrote the last element of an array just before the place.
func (t *tracker) overrun(h handover) *finding {
	w := h.writer
	if w == nil || !t.storesShared(w) || w.opaque {
		return nil
	}
	victim := w.store
	if h.reader != nil {
		victim = h.reader.load()
	}
	array, index := t.strayFrom(w.step, w.store)
	if index == nil {
		array = t.arrayBefore(h, victim)
	}
	if array == "" {
		return nil
	}
	name := t.placeOf(w.step, victim)
	return &finding{
		kind: Overrun, index: index, steps: []mention{{w.step, "overwrites " + name}},
		text: fmt.Sprintf("A write meant for %s went outside it and overwrote %s.", array, name),
	}
}

// arrayBefore names the array that ends just before a victim, if the victim's
// writer came from there.
func (t *tracker) arrayBefore(h handover, victim *engine.Access) string {
	const padding, unrolled = 8, 64
	w := h.writer
	copier := copying.MatchString(t.table.Locate(w.PC).Function)
	if t.clears(w) || t.copiesWhole(h, victim, copier) {
		return ""
	}
	for gap := uint64(1); gap <= padding && gap <= victim.Offset; gap++ {
		array := t.arrayAt(victim.Virt - gap)
		if array == "" {
			continue
		}
		if strings.HasPrefix(t.table.Name(symbols.Place{Address: victim.Virt, Size: 1}), array+"[") {
			break
		}
		s, _ := t.lastAccess(engine.Watch{Addr: victim.Offset - gap, Size: 1, Write: true, InMemory: true}, t.first, w.Position+1)
		if s != nil && (s.PC == w.PC && s.Position != w.Position || copier && w.Position-s.Position < unrolled) && t.wasSet(w) {
			return array
		}
		break
	}
	return ""
}

// copying matches the C library's functions that copy in unrolled loops.
var copying = regexp.MustCompile(`st[rp]n?c(py|at)|mem(cpy|move)`)

// copiesWhole reports whether a value that was copied piecemeal, or by the
// library, had once been stored in one piece. That is a copy of a structure,
// which rightly crosses its fields.
func (t *tracker) copiesWhole(h handover, victim *engine.Access, copier bool) bool {
	i := slices.IndexFunc(h.older[1:], t.storesShared)
	if copier {
		i = slices.IndexFunc(h.older[1:], func(l *link) bool { return l.store != nil })
	}
	if i < 0 || !copier && h.writer.store.Size >= victim.Size {
		return false
	}
	original := h.older[1+i]
	return !original.opaque && original.store.Size == victim.Size
}

// wasSet reports whether a store replaced something, as the start-up code's
// copy of initialised data does not.
func (t *tracker) wasSet(l *link) bool {
	if l.store.Old != 0 {
		return true
	}
	s, _ := t.lastAccess(bytesOf(l.store, allBits), t.first, l.Position)
	return s != nil || !startUp.MatchString(t.table.Locate(l.PC).Function)
}

// startUp matches the functions that prepare memory before main.
var startUp = regexp.MustCompile(`(?i)start|reset|crt|bss|data|zero|^_*(aeabi_)?mem(set|clr|cpy)`)

// clears reports whether a link is start-up code's clearing of a variable.
func (t *tracker) clears(l *link) bool { return l.store != nil && l.store.Value == 0 && !t.wasSet(l) }

// The names that allocators give their functions.
var (
	freeing    = regexp.MustCompile(`(^|_)k?free(_r)?$|[a-z]Free$|^operator delete|^_Zd[la]Pv`)
	allocating = regexp.MustCompile(`(?i)alloc|^operator new|^_Zn[wa]`)
)

// useAfterFree finds a load, outside the allocator, of what the allocator wrote
// to a block while freeing it.
func (t *tracker) useAfterFree(h handover) *finding {
	if h.reader == nil || h.writer == nil || !t.storesShared(h.writer) || !slices.ContainsFunc(t.table.Functions(), func(f symbols.Function) bool {
		return freeing.MatchString(f.Name)
	}) {
		return nil
	}
	// A scalar variable is the allocator's own, not a block.
	if variable, found := t.table.SymbolAt(h.writer.store.Virt); found && variable.Size > 0 && t.arrayAt(h.writer.store.Virt) == "" {
		return nil
	}
	free := t.within(h.writer.step, freeing.MatchString)
	if free == "" || t.within(h.reader.step, func(name string) bool { return name == free || allocating.MatchString(name) }) != "" {
		return nil
	}
	return &finding{
		kind: UseAfterFree, steps: []mention{{h.reader.step, "reads the freed block"}, {h.writer.step, "frees it"}},
		text: fmt.Sprintf("The program read %s after it was freed, and found what the allocator had put there.", t.placeOf(h.reader.step, h.reader.load())),
	}
}

// within names the innermost function that matches, of those that a step is inside.
func (t *tracker) within(s *step, matches func(function string) bool) string {
	for _, frame := range t.backtrace(s) {
		if matches(frame.Function) {
			return frame.Function
		}
	}
	return ""
}

func (t *tracker) backtrace(s *step) []symbols.Frame {
	const frames = 24
	if !t.seek(s.Position) {
		return nil
	}
	return listing.Backtrace(t.cursor, s.CPU, frames)
}

// staleStack finds a load from the stack of what no live function put there.
func (t *tracker) staleStack(h handover) *finding {
	r := h.reader
	if r == nil || r.opaque || !t.onStack(r.step, r.load()) || h.writer == nil && t.first > 0 {
		return nil
	}
	f := &finding{
		kind: Uninitialised, steps: []mention{{r.step, "reads it"}},
		text: fmt.Sprintf("The program read a local variable, at %#x, that it had not set.", r.load().Virt),
	}
	switch {
	case h.writer == nil, h.writer.store.Value == 0 && !t.onStack(h.writer.step, h.writer.store) && t.clears(h.writer):
		return f
	case t.frameDied(h.writer, r):
		f.steps = append(f.steps, mention{h.writer.step, "left the value behind"})
		return f
	}
	return nil
}

// frameDied reports whether the function or handler that stored to the stack
// returned, and gave the place up, before it was read.
func (t *tracker) frameDied(writer, reader *link) bool {
	const reach = 1 << 17
	if writer.CPU != reader.CPU || !t.onStack(writer.step, writer.store) {
		return false
	}
	calls := 0
	for position := writer.Position + 1; position < min(reader.Position, writer.Position+reach); position++ {
		switch s := t.stepAt(position); {
		case s == nil:
			return false
		case s.CPU != writer.CPU || s.depth != writer.depth:
		case s.marked(ir.Call):
			calls++
		case s.marked(ir.Return) && calls > 0:
			calls--
		case s.marked(ir.Return) && s.sp > writer.store.Virt:
			// A much higher stack pointer, or one that a handler changes, is another thread's.
			return s.sp-writer.sp < stackReach && writer.depth == 0
		}
	}
	return false
}
