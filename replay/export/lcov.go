package export

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/hindsight-debugger/hindsight/emu/engine"
	"github.com/hindsight-debugger/hindsight/emu/ir"
	"github.com/hindsight-debugger/hindsight/replay"
	"github.com/hindsight-debugger/hindsight/replay/listing"
	"github.com/hindsight-debugger/hindsight/replay/symbols"
)

// LCOV writes line and function coverage as an LCOV tracefile. A line's count
// is that of its instruction that ran most, and a function's that of its first.
func LCOV(ctx context.Context, out io.Writer, r *replay.Recording, options Options) error {
	table := r.Symbols()
	if len(table.Lines()) == 0 {
		return errors.New("the firmware has no line information; build it with -g, or record it with --symbols")
	}
	counts := map[uint64]uint64{}
	err := walk(ctx, r, options, func(*replay.Cursor) func(*replay.Step) bool {
		return func(step *replay.Step) bool {
			if ran(step) {
				counts[step.PC]++
			}
			return true
		}
	})
	if err != nil {
		return err
	}
	files, buffered := coverageOf(table, counts), bufio.NewWriter(out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		files[name].write(buffered, name)
	}
	return buffered.Flush()
}

// ran leaves out an instruction whose condition failed, unless it is a branch.
func ran(step *replay.Step) bool {
	return step.Insn != nil && (step.Ending != engine.Skipped || step.Insn.Ops[len(step.Insn.Ops)-1].Code == ir.JumpIf)
}

type fileCoverage struct {
	lines     map[int]uint64
	functions map[string]functionCoverage
}

type functionCoverage struct {
	line  int
	count uint64
}

func coverageOf(table *symbols.Table, counts map[uint64]uint64) map[string]*fileCoverage {
	files, pcs := map[string]*fileCoverage{}, slices.Sorted(maps.Keys(counts))
	for _, row := range table.Lines() {
		if row.File == "" || row.Line <= 0 || row.Start == row.End && !row.Statement {
			continue
		}
		if files[row.File] == nil {
			files[row.File] = &fileCoverage{map[int]uint64{}, map[string]functionCoverage{}}
		}
		lines := files[row.File].lines
		lines[row.Line] = max(lines[row.Line], counts[row.Start])
		for i, _ := slices.BinarySearch(pcs, row.Start); i < len(pcs) && pcs[i] < row.End; i++ {
			lines[row.Line] = max(lines[row.Line], counts[pcs[i]])
		}
	}
	for _, f := range table.Functions() {
		if file := files[f.File]; file != nil && f.Line > 0 {
			file.functions[f.Name] = functionCoverage{f.Line, max(file.functions[f.Name].count, counts[f.Start])}
		}
	}
	return files
}

func (c *fileCoverage) write(out io.Writer, name string) {
	field := func(text string) string { return strings.ReplaceAll(listing.Printable(text), "\n", " ") }
	fmt.Fprintf(out, "TN:\nSF:%s\n", field(name))
	names, hit := slices.Sorted(maps.Keys(c.functions)), 0
	for _, function := range names {
		fmt.Fprintf(out, "FN:%d,%s\n", c.functions[function].line, field(function))
	}
	for _, function := range names {
		count := c.functions[function].count
		fmt.Fprintf(out, "FNDA:%d,%s\n", count, field(function))
		hit += int(min(count, 1))
	}
	fmt.Fprintf(out, "FNF:%d\nFNH:%d\n", len(names), hit)
	hit = 0
	for _, line := range slices.Sorted(maps.Keys(c.lines)) {
		fmt.Fprintf(out, "DA:%d,%d\n", line, c.lines[line])
		hit += int(min(c.lines[line], 1))
	}
	fmt.Fprintf(out, "LF:%d\nLH:%d\nend_of_record\n", len(c.lines), hit)
}
