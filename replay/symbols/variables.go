package symbols

import (
	"cmp"
	"debug/dwarf"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// Place is a range of memory. Size is 0 if it is not known.
type Place struct {
	Address, Size uint64
}

// global is a variable at a fixed address. That includes a function's statics.
type global struct {
	name    string
	address uint64
	entry   *dwarf.Entry
}

type globalIndex struct {
	byName    map[string]global
	byAddress []global
}

var (
	namePattern     = regexp.MustCompile(`^[\pL_$][\pL\pN_$]*(::[\pL\pN_$]+)*`)
	selectorPattern = regexp.MustCompile(`^(?:\.([\pL\pN_$]+)|\[(\w+)\])`)
)

// Resolve finds a global variable or a part of one, written as in C: "ticks",
// "state.callback", "table[3].next". Without debug information only whole symbols
// can be found. A bit field gives the bytes that hold it.
func (t *Table) Resolve(expression string) (Place, error) {
	if t == nil {
		return Place{}, errors.New("the firmware has no symbols; give an address")
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	expression = strings.Join(strings.Fields(expression), "")
	name := namePattern.FindString(expression)
	if name == "" {
		return Place{}, fmt.Errorf("%q does not begin with a variable's name", expression)
	}
	d := t.debug()
	if g, ok := d.readGlobals(t).byName[name]; ok {
		var place Place
		err := fmt.Errorf("the debug information of %s is damaged", name)
		guard(func() { place, err = d.selectParts(d.objectOf(g), expression, len(name)) })
		return place, err
	}
	if s, ok := t.symbols().lookup(expression); ok {
		return Place{s.Address, s.Size}, nil
	}
	if _, ok := t.symbols().lookup(name); ok {
		return Place{}, fmt.Errorf("the type of %s is not known; build the firmware with -g", name)
	}
	return Place{}, fmt.Errorf("the firmware has no global variable named %s", name)
}

// selectParts applies the fields and indexes of expression[at:] to o.
func (d *debugInfo) selectParts(o object, expression string, at int) (Place, error) {
	for at < len(expression) {
		done, rest := expression[:at], expression[at:]
		match := selectorPattern.FindStringSubmatch(rest)
		if match == nil {
			return Place{}, fmt.Errorf("cannot read %q after %s; only .field and [number] may follow a variable", rest, done)
		}
		var err error
		if match[1] != "" {
			o, err = d.selectField(o, match[1])
		} else {
			o, err = d.selectElement(o, match[2])
		}
		if err != nil {
			return Place{}, fmt.Errorf("%s %w", done, err)
		}
		at += len(match[0])
	}
	return o.Place, nil
}

func (d *debugInfo) selectField(o object, name string) (object, error) {
	var names []string
	for _, f := range d.fields(o) {
		if f.name == name {
			return f.object, nil
		}
		names = append(names, f.name)
	}
	if len(names) == 0 {
		return o, errors.New("is not a struct or union")
	}
	return o, fmt.Errorf("has no field %s; it has %s", name, strings.Join(names, ", "))
}

func (d *debugInfo) selectElement(o object, digits string) (object, error) {
	index, err := strconv.ParseUint(digits, 0, 32)
	switch {
	case len(o.dimensions) == 0:
		return o, errors.New("is not an array")
	case err != nil:
		return o, fmt.Errorf("needs a number as its index, not %s", digits)
	case o.dimensions[0] != 0 && index >= o.dimensions[0]:
		return o, fmt.Errorf("has only %d elements", o.dimensions[0])
	}
	return d.element(o, index), nil
}

// Name is the reverse of Resolve. It names the smallest part of a variable that
// holds all of a place, as in "state.callback" or "buffer[3]+1", and falls back
// on a symbol and offset. It returns "" if nothing is there.
func (t *Table) Name(place Place) string {
	if t == nil {
		return ""
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	var name string
	if s, ok := t.symbols().at(place.Address); ok {
		name = withOffset(s.Name, place.Address-s.Address)
	}
	d := t.debug()
	globals := d.readGlobals(t).byAddress
	if i := sort.Search(len(globals), func(i int) bool { return globals[i].address > place.Address }); i > 0 {
		guard(func() {
			if o := d.objectOf(globals[i-1]); o.holds(Place{place.Address, 1}) {
				name = d.namePart(globals[i-1].name, o, place)
			}
		})
	}
	return name
}

func (d *debugInfo) namePart(name string, o object, place Place) string {
	for range maxDepth {
		var inner object
		var selector string
		if len(o.dimensions) > 0 {
			index := (place.Address - o.Address) / max(d.element(o, 0).Size, 1)
			inner, selector = d.element(o, index), fmt.Sprintf("[%d]", index)
		}
		for _, f := range d.fields(o) {
			if f.holds(place) {
				inner, selector = f.object, "."+f.name
				break
			}
		}
		if !inner.holds(place) {
			break
		}
		o, name = inner, name+selector
	}
	return withOffset(name, place.Address-o.Address)
}

func withOffset(name string, offset uint64) string {
	if offset == 0 {
		return name
	}
	return fmt.Sprintf("%s+%d", name, offset)
}

func (p Place) holds(inner Place) bool {
	offset := inner.Address - p.Address
	return offset < p.Size && inner.Size <= p.Size-offset
}

func (d *debugInfo) readGlobals(t *Table) *globalIndex {
	if d.globals != nil {
		return d.globals
	}
	x := &globalIndex{byName: map[string]global{}}
	for _, u := range d.units {
		guard(func() {
			d.walk(u.entry, func(entry *dwarf.Entry, depth int) bool {
				if address, ok := t.fixedAddress(entry); ok {
					x.add(global{text(d.declaring(entry, dwarf.AttrName), dwarf.AttrName), address, entry}, depth == 0)
				}
				return true
			})
		})
	}
	slices.SortStableFunc(x.byAddress, func(a, b global) int { return cmp.Compare(a.address, b.address) })
	d.globals = x
	return x
}

// add lets a variable at file scope win a name from one inside a function.
func (x *globalIndex) add(g global, fileScope bool) {
	if g.name == "" {
		return
	}
	if _, taken := x.byName[g.name]; !taken || fileScope {
		x.byName[g.name] = g
	}
	x.byAddress = append(x.byAddress, g)
}

// fixedAddress returns the address of a variable whose location is a constant.
func (t *Table) fixedAddress(entry *dwarf.Entry) (uint64, bool) {
	if entry.Tag != dwarf.TagVariable {
		return 0, false
	}
	location, _ := entry.Val(dwarf.AttrLocation).([]byte)
	if len(location) == 0 {
		return 0, false
	}
	if location[0] == opAddr && len(location) == 1+t.addressSize() {
		if address := t.reader(location[1:]).address(); address != 0 {
			return address, true
		}
	} else if location[0] != opAddrx {
		return 0, false
	}
	// Address 0 may mean that the linker dropped it, and clang's DWARF 5 keeps
	// addresses in a table that debug/dwarf does not offer. The symbol settles both.
	s, ok := t.symbols().lookup(cmp.Or(text(entry, dwarf.AttrLinkageName), text(entry, dwarf.AttrName)))
	return s.Address, ok
}
