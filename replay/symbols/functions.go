package symbols

import (
	"cmp"
	"debug/dwarf"
	"fmt"
	"path"
	"slices"
	"sort"
)

// Location says where an instruction is in the program. A field that is not
// known is empty.
type Location struct {
	Address  uint64
	Function string
	File     string
	Line     int
}

// String gives as much as is known, as in "main (blink.c:12)", or else the address.
func (l Location) String() string {
	name := l.Function
	if name == "" {
		name = fmt.Sprintf("%#x", l.Address)
	}
	if l.File == "" {
		return name
	}
	return fmt.Sprintf("%s (%s:%d)", name, path.Base(l.File), l.Line)
}

// Function is the code in [Start, End). A function that the compiler split has
// one for each part.
type Function struct {
	Name       string
	Start, End uint64
	File       string // of its declaration
	Line       int
}

// scope is a range of a function's code, with the calls inlined into it.
type scope struct {
	Function
	inlined []inlinedCall // outer calls come first
}

type inlinedCall struct {
	name   string
	ranges [][2]uint64
	file   string // of the call
	line   int
}

// Locate returns the line of an address and its innermost function, inlined or not.
func (t *Table) Locate(address uint64) Location {
	return t.Inlined(address)[0]
}

// Inlined returns the result of Locate, followed by the place of each call that
// was inlined to put the code there. The last is in the function that really runs.
func (t *Table) Inlined(address uint64) []Location {
	if t == nil {
		return []Location{{Address: address}}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.inlined(address)
}

func (t *Table) inlined(address uint64) []Location {
	chain := []Location{{Address: address}}
	if s, ok := t.symbols().at(address); ok && s.Code {
		chain[0].Function = s.Name
	}
	d := t.debug()
	u := d.unitAt(address)
	if u == nil {
		return chain
	}
	if s := d.scopeAt(u, address); s != nil {
		chain[0].Function = cmp.Or(s.Name, chain[0].Function)
		for _, call := range s.inlined {
			if slices.ContainsFunc(call.ranges, func(r [2]uint64) bool { return r[0] <= address && address < r[1] }) {
				caller := &chain[len(chain)-1]
				caller.File, caller.Line = call.file, call.line
				chain = append(chain, Location{Address: address, Function: call.name})
			}
		}
		slices.Reverse(chain)
	}
	if line, ok := d.lineAt(u, address); ok {
		chain[0].File, chain[0].Line = line.File, line.Line
	}
	return chain
}

// Functions returns every function that has code of its own, sorted by address:
// those of the debug information, and those that only the symbol table has.
func (t *Table) Functions() []Function {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	var functions []Function
	d := t.debug()
	for _, u := range d.units {
		d.readScopes(u)
		for _, s := range u.scopes {
			functions = append(functions, s.Function)
		}
	}
	for _, s := range slices.Backward(t.symbols().sized) {
		if s.Code {
			functions = append(functions, Function{Name: s.Name, Start: s.Address, End: s.end})
		}
	}
	slices.SortStableFunc(functions, func(a, b Function) int { return cmp.Compare(a.Start, b.Start) })
	return slices.CompactFunc(functions, func(a, b Function) bool { return a.Start == b.Start })
}

func (d *debugInfo) scopeAt(u *unit, address uint64) *scope {
	d.readScopes(u)
	i := sort.Search(len(u.scopes), func(i int) bool { return u.scopes[i].Start > address })
	if i == 0 || address >= u.scopes[i-1].End {
		return nil
	}
	return &u.scopes[i-1]
}

// subprogram is a function's entry and those of the calls inlined into it.
type subprogram struct {
	entry   *dwarf.Entry
	inlined []*dwarf.Entry
}

func (d *debugInfo) readScopes(u *unit) {
	if u.scopesRead {
		return
	}
	u.scopesRead = true
	d.readLines(u)
	guard(func() {
		subprograms, prefixes := d.findSubprograms(u)
		name := func(entry *dwarf.Entry) string {
			entry = d.declaring(entry, dwarf.AttrName)
			return prefixes[entry.Offset] + text(entry, dwarf.AttrName)
		}
		for _, s := range subprograms {
			d.addScopes(u, s, name)
		}
	})
	slices.SortStableFunc(u.scopes, func(a, b scope) int { return cmp.Compare(a.Start, b.Start) })
}

// findSubprograms also returns the C++ or Rust qualifier of each, as in "Uart::".
func (d *debugInfo) findSubprograms(u *unit) (found []*subprogram, prefixes map[dwarf.Offset]string) {
	const maxPrefix = 256
	type context struct {
		prefix string
		owner  *subprogram
	}
	prefixes = map[dwarf.Offset]string{}
	var stack [maxDepth + 2]context
	d.walk(u.entry, func(entry *dwarf.Entry, depth int) bool {
		inner := stack[depth]
		switch entry.Tag {
		case dwarf.TagNamespace, dwarf.TagClassType, dwarf.TagStructType:
			if name := text(entry, dwarf.AttrName); name != "" && len(inner.prefix)+len(name) < maxPrefix {
				inner.prefix += name + "::"
			}
		case dwarf.TagSubprogram:
			prefixes[entry.Offset] = inner.prefix
			inner.owner = &subprogram{entry: entry}
			found = append(found, inner.owner)
		case dwarf.TagInlinedSubroutine:
			if inner.owner != nil {
				inner.owner.inlined = append(inner.owner.inlined, entry)
			}
		default:
		}
		stack[depth+1] = inner
		return true
	})
	return found, prefixes
}

func (d *debugInfo) addScopes(u *unit, s *subprogram, name func(*dwarf.Entry) string) {
	ranges, _ := d.data.Ranges(s.entry)
	if len(ranges) == 0 {
		return
	}
	var calls []inlinedCall
	for _, entry := range s.inlined {
		call := inlinedCall{
			name: name(entry),
			file: u.file(number(entry, dwarf.AttrCallFile)),
			line: int(number(entry, dwarf.AttrCallLine)),
		}
		call.ranges, _ = d.data.Ranges(entry)
		calls = append(calls, call)
	}
	function := Function{
		Name: name(s.entry),
		File: u.file(number(d.declaring(s.entry, dwarf.AttrDeclFile), dwarf.AttrDeclFile)),
		Line: int(number(d.declaring(s.entry, dwarf.AttrDeclLine), dwarf.AttrDeclLine)),
	}
	for _, r := range ranges {
		if !d.symbols.discarded(r[0], r[1]) {
			function.Start, function.End = r[0], r[1]
			if d.thumb { // the assembler leaves the Thumb bit in
				function.Start, function.End = r[0]&^1, r[1]&^1
			}
			u.scopes = append(u.scopes, scope{function, calls})
		}
	}
}
