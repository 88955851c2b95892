package custom

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// file is a TOML document that remembers where everything stands, which the library's decoder does
// not. It keeps the first mistake that is reported, so its readers need not check each step.
type file struct {
	name string
	top  *table
	err  error
}

type table struct {
	file *file
	// kind is the name in its header, and empty for the top of the file.
	kind    string
	line    int
	entries []entry
}

// entry is a key with its value: text, or a table. A key with an array has an entry for each element.
type entry struct {
	key, text string
	table     *table
	line      int
}

func parseFile(name, text string) (*file, error) {
	var invalid *toml.DecodeError
	if err := toml.Unmarshal([]byte(text), new(struct{})); errors.As(err, &invalid) {
		line, _ := invalid.Position()
		return nil, fmt.Errorf("%s:%d: this is not valid TOML: %s", name, line, explain(invalid, text))
	} else if err != nil {
		return nil, fmt.Errorf("%s is not valid TOML: %w", name, err)
	}
	f := &file{name: name}
	f.top = &table{file: f, line: 1}
	var parser unstable.Parser
	parser.Reset([]byte(text))
	for current := f.top; parser.NextExpression(); {
		node := parser.Expression()
		key, line := keyOf(&parser, node)
		if node.Kind == unstable.KeyValue {
			current.add(&parser, key, line, node.Value())
		} else {
			current = f.top.addTable(key, line)
		}
	}
	return f, nil
}

// explain names a character such as a curly quote or a no-break space, of which the library sees
// only the first byte.
func explain(invalid *toml.DecodeError, text string) string {
	line, column := invalid.Position()
	if lines := strings.Split(text, "\n"); line <= len(lines) && column >= 1 && column <= len(lines[line-1]) {
		if r, _ := utf8.DecodeRuneInString(lines[line-1][column-1:]); r >= utf8.RuneSelf {
			return fmt.Sprintf("%#U cannot stand here; type it again in ASCII", r)
		}
	}
	return strings.TrimPrefix(invalid.Error(), "toml: ")
}

func keyOf(parser *unstable.Parser, node *unstable.Node) (key string, line int) {
	var parts []string
	for it := node.Key(); it.Next(); {
		parts, line = append(parts, string(it.Node().Data)), parser.Shape(it.Node().Raw).Start.Line
	}
	return strings.Join(parts, "."), line
}

func (t *table) addTable(key string, line int) *table {
	inner := &table{file: t.file, kind: key, line: line}
	t.entries = append(t.entries, entry{key: key, table: inner, line: line})
	return inner
}

func (t *table) add(parser *unstable.Parser, key string, line int, value *unstable.Node) {
	switch value.Kind {
	case unstable.Array:
		for it := value.Children(); it.Next(); {
			t.add(parser, key, line, it.Node())
		}
	case unstable.InlineTable:
		inner := t.addTable(key, parser.Shape(value.Raw).Start.Line)
		for it := value.Children(); it.Next(); {
			key, line := keyOf(parser, it.Node())
			inner.add(parser, key, line, it.Node().Value())
		}
	default:
		t.entries = append(t.entries, entry{key: key, text: string(value.Data), line: line})
	}
}

// fail reports a mistake at a key's line, or at the table's if it lacks the key.
func (t *table) fail(key, format string, args ...any) {
	line := t.line
	if i := slices.IndexFunc(t.entries, func(e entry) bool { return e.key == key }); i >= 0 {
		line = t.entries[i].line
	}
	if t.file.err == nil {
		t.file.err = fmt.Errorf("%s:%d: %s", t.file.name, line, fmt.Sprintf(format, args...))
	}
}

func (t *table) all(key string) (found []entry) {
	for _, e := range t.entries {
		if e.key == key {
			found = append(found, e)
		}
	}
	return found
}

func (t *table) has(key string) bool { return len(t.all(key)) > 0 }

func (t *table) where() string {
	if t.kind == "" {
		return "the top of the file"
	}
	return "this " + t.kind
}

// allow reports any key but those given. It comes before the values are read, since a misspelt key
// is the cause of a missing one.
func (t *table) allow(keys ...string) {
	for _, e := range t.entries {
		if !slices.Contains(keys, e.key) {
			t.fail(e.key, "unknown key %q; %s takes %s", e.key, t.where(), strings.Join(keys, ", "))
		}
	}
}

func (t *table) require(keys ...string) {
	for _, key := range keys {
		if !t.has(key) {
			t.fail(key, "%s lacks the key %q; add it", t.where(), key)
		}
	}
}

func (t *table) tables(key string, most int) (tables []*table) {
	for _, e := range t.all(key) {
		switch {
		case e.table == nil:
			t.fail(key, "%s is a table; begin each with [[%s]]", key, key)
		case len(tables) == most:
			e.table.fail("", "there may be at most %d of %s", most, key)
		default:
			tables = append(tables, e.table)
		}
	}
	return tables
}

func (t *table) text(key, otherwise string) string {
	switch found := t.all(key); {
	case len(found) == 0:
	case len(found) > 1 || found[0].table != nil:
		t.fail(key, "%s takes a single value", key)
	default:
		return strings.TrimSpace(found[0].text)
	}
	return otherwise
}

// choice is one of choices, in any case, or the first of them.
func (t *table) choice(key string, choices ...string) string {
	text := strings.ToLower(t.text(key, choices[0]))
	if !slices.Contains(choices, text) {
		t.fail(key, "%s is %q; choose one of %s", key, text, strings.Join(choices, ", "))
		return choices[0]
	}
	return text
}

// units are the suffixes that a number may have, with their factors.
type units map[string]uint64

var (
	inBytes = units{"k": 1 << 10, "kb": 1 << 10, "kib": 1 << 10, "m": 1 << 20, "mb": 1 << 20, "mib": 1 << 20, "g": 1 << 30, "gb": 1 << 30, "gib": 1 << 30}
	inHertz = units{"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
)

// limits say what a number may be. Its examples go into messages.
type limits struct {
	least, most uint64
	units       units
	examples    string
}

func between(least, most uint64) limits {
	return limits{least: least, most: most, examples: fmt.Sprintf("a number from %d to %d", least, most)}
}

func (t *table) number(key string, otherwise uint64, l limits) uint64 {
	if !t.has(key) {
		return otherwise
	}
	text := t.text(key, "")
	n, ok := parseNumber(text, l.units)
	if !ok || n < l.least || n > l.most {
		t.fail(key, "%s is %q; give %s", key, text, l.examples)
		return l.least
	}
	return n
}

// parseNumber reads an integer as TOML writes it, or a decimal number with a unit, such as "33.2 MHz".
func parseNumber(text string, units units) (n uint64, ok bool) {
	text = strings.ToLower(strings.TrimPrefix(text, "+"))
	if n, err := strconv.ParseUint(text, 0, 64); err == nil {
		// A leading zero would mean octal, which nobody intends for an address.
		return n, len(text) < 2 || text[0] != '0' || text[1] > '9' && text[1] != '_'
	}
	digits := strings.TrimRight(text, "bghikmz")
	factor := units[text[len(digits):]]
	x, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if err != nil || factor == 0 || !(x >= 0 && x < 1<<32) {
		return 0, false
	}
	return uint64(x*float64(factor) + 0.5), true
}
