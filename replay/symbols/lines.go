package symbols

import (
	"cmp"
	"debug/dwarf"
	"maps"
	"path"
	"slices"
	"sort"
	"strings"
)

// Line is a row of the line table: the code in [Start, End) came from a line.
// The range is empty where several lines begin at one instruction.
type Line struct {
	Start, End uint64
	File       string
	Line       int
	// Statement marks the rows where the compiler recommends a breakpoint.
	Statement bool
}

// Lines returns the whole line table, sorted by address.
func (t *Table) Lines() []Line {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	var lines []Line
	d := t.debug()
	for _, u := range d.units {
		d.readLines(u)
		lines = append(lines, u.lines...)
	}
	sortLines(lines)
	return lines
}

// Files returns the sorted paths of the source files and headers that the debug
// information names, as they were on the machine that built the firmware.
func (t *Table) Files() []string {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	files := map[string]bool{}
	d := t.debug()
	for _, u := range d.units {
		d.readLines(u)
		for _, name := range u.files {
			if name != "" && !strings.HasSuffix(name, ">") { // gcc lists <built-in>
				files[name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(files))
}

// BuildFolders returns the folders that the compiler ran in. A debugger finds
// "../src/main.c" only if its folder exists.
func (t *Table) BuildFolders() []string {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	folders := map[string]bool{}
	for _, u := range t.debug().units {
		folders[u.folder()] = true
	}
	return slices.Sorted(maps.Keys(folders))
}

func (u *unit) folder() string {
	return strings.ReplaceAll(text(u.entry, dwarf.AttrCompDir), `\`, "/")
}

func sortLines(lines []Line) {
	slices.SortStableFunc(lines, func(a, b Line) int { return cmp.Compare(a.Start, b.Start) })
}

// lineAt prefers, as gdb does, the last statement among the rows that begin at one address.
func (d *debugInfo) lineAt(u *unit, address uint64) (Line, bool) {
	d.readLines(u)
	i := sort.Search(len(u.lines), func(i int) bool { return u.lines[i].Start > address }) - 1
	if i < 0 || address >= u.lines[i].End {
		return Line{}, false
	}
	for j := i; j >= 0 && u.lines[j].Start == u.lines[i].Start; j-- {
		if u.lines[j].Statement {
			return u.lines[j], true
		}
	}
	return u.lines[i], true
}

func (d *debugInfo) readLines(u *unit) {
	if u.linesRead {
		return
	}
	u.linesRead = true
	guard(func() {
		reader, err := d.data.LineReader(u.entry)
		if err != nil || reader == nil {
			return
		}
		paths := map[*dwarf.LineFile]string{}
		for _, file := range reader.Files() {
			paths[file] = u.path(file)
			u.files = append(u.files, paths[file])
		}
		var sequence []Line
		for row := (dwarf.LineEntry{}); reader.Next(&row) == nil; {
			if len(sequence) > 0 {
				sequence[len(sequence)-1].End = row.Address
			}
			if !row.EndSequence {
				sequence = append(sequence, Line{Start: row.Address, File: paths[row.File], Line: row.Line, Statement: row.IsStmt})
				continue
			}
			d.addSequence(u, sequence, row.Address)
			sequence = sequence[:0]
		}
	})
	sortLines(u.lines)
}

func (d *debugInfo) addSequence(u *unit, sequence []Line, end uint64) {
	if len(sequence) == 0 || d.symbols.discarded(sequence[0].Start, end) {
		return
	}
	for _, line := range sequence {
		// A row at the very end would hide the first row of the next function.
		if line.Line > 0 && line.Start < end && line.Start <= line.End {
			u.lines = append(u.lines, line)
		}
	}
}

// path completes a file's name. debug/dwarf leaves the relative directories of
// DWARF 5 relative.
func (u *unit) path(file *dwarf.LineFile) string {
	if file == nil {
		return ""
	}
	name := strings.ReplaceAll(file.Name, `\`, "/")
	directory := u.folder()
	if isAbsolute(name) || !isAbsolute(directory) {
		return path.Clean(name)
	}
	return path.Join(directory, name)
}

// isAbsolute takes Unix and Windows paths alike, whatever the host.
func isAbsolute(name string) bool {
	return path.IsAbs(name) || len(name) > 2 && name[1:3] == ":/"
}

func (u *unit) file(number int64) string {
	if number < 0 || number >= int64(len(u.files)) {
		return ""
	}
	return u.files[number]
}
