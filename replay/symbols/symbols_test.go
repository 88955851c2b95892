package symbols

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func run(t *testing.T, tool string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil && os.Getenv("CI") == "" {
		t.Skipf("%s is not installed", tool)
	}
	out, err := exec.CommandContext(t.Context(), tool, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", tool, err, out)
	}
	return string(out)
}

// build compiles the sample for Thumb, low enough that the function which the
// linker drops overlaps real code.
func build(t *testing.T, flags string) (file string, image []byte, table *Table) {
	t.Helper()
	file = filepath.Join(t.TempDir(), "sample.elf")
	args := strings.Fields("-mthumb -mcpu=cortex-m3 -nostdlib -ffunction-sections -Wl,--gc-sections,-Ttext=8 testdata/sample.c " + flags)
	run(t, "arm-none-eabi-gcc", append(args, "-o", file)...)
	image, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	if table, err = Open(image); err != nil {
		t.Fatal(err)
	}
	return file, image, table
}

func TestEveryKindOfDebugInformation(t *testing.T) {
	for _, flags := range []string{
		"-gdwarf-2", "-gdwarf-3 -O2 -gz=zlib-gnu", "-gdwarf-4 -mbig-endian", "-gdwarf-5 -O2 -gz",
		"-g -Wl,--compress-debug-sections=zstd",
	} {
		t.Run(flags, func(t *testing.T) {
			_, _, table := build(t, flags)
			checkCode(t, table)
			checkVariables(t, table)
		})
	}
}

func checkCode(t *testing.T, table *Table) {
	t.Helper()
	source, _ := filepath.Abs("testdata/sample.c")
	if files := table.Files(); !slices.Equal(files, []string{filepath.ToSlash(source)}) {
		t.Errorf("files %q", files)
	}
	var functions []string
	for _, f := range table.Functions() {
		functions = append(functions, fmt.Sprint(f.Name, ":", f.Line))
	}
	if got := fmt.Sprint(functions); got != "[leaf:26 _start:34]" {
		t.Errorf("functions %s", got)
	}
	var chains []string
	for _, line := range table.Lines() {
		if line.Line >= 14 && line.Line <= 19 {
			t.Errorf("a line of the dropped function is at %#x", line.Start)
		}
		chains = append(chains, fmt.Sprint(table.Inlined(line.Start)))
	}
	if want := "[store (sample.c:23) leaf (sample.c:30)]"; !slices.Contains(chains, want) {
		t.Errorf("no %s in %q", want, chains)
	}
}

func checkVariables(t *testing.T, table *Table) {
	t.Helper()
	for _, c := range []struct {
		expression, symbol string
		offset, size       uint64
	}{
		{"table", "table", 0, 32}, {"table[3]", "table", 12, 4}, {"state.name[5]", "state", 5, 1},
		{"state.callback", "state", 8, 4}, {"state.path[1]", "state", 24, 12}, {"state.path[1][2].y", "state", 34, 2},
		{"state.whole", "state", 36, 4}, {"calls", "calls.0", 0, 4},
	} {
		symbol, _ := table.Lookup(c.symbol)
		want := Place{symbol.Address + c.offset, c.size}
		if got, err := table.Resolve(c.expression); got != want {
			t.Errorf("%s is at %v (%v), want %v", c.expression, got, err, want)
		}
		if got := table.Name(want); got != c.expression {
			t.Errorf("%s is named %s", c.expression, got)
		}
	}
	for expression, want := range map[string]string{
		"table[8]": "has only 8", "table.x": "not a struct", "state[0]": "not an array", "state.nope": "it has name, callback",
		"nope": "no global", "state->x": "only .field", "3": "does not begin", "table[i]": "needs a number",
	} {
		if _, err := table.Resolve(expression); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", expression, err, want)
		}
	}
}

func TestLinesAgreeWithAddr2line(t *testing.T) {
	file, _, table := build(t, "-g")
	args := []string{"-f", "-s", "-e", file}
	var got []string
	for _, f := range table.Functions() {
		for pc := f.Start; pc < f.End; pc += 2 {
			args = append(args, fmt.Sprintf("%#x", pc))
			l := table.Locate(pc)
			got = append(got, l.Function, fmt.Sprintf("%s:%d", filepath.Base(l.File), l.Line))
		}
	}
	// addr2line is misled by the dropped function, so give it a build that keeps it, at the end.
	args[3], _, _ = build(t, "-g -Dunused=__attribute__((section(\".far\")))unused -Wl,--no-gc-sections")
	var want []string
	for line := range strings.Lines(run(t, "arm-none-eabi-addr2line", args...)) {
		want = append(want, strings.Fields(line)[0])
	}
	if len(got) == 0 || !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestWithoutDebugInformation(t *testing.T) {
	_, _, table := build(t, "")
	leaf, _ := table.Lookup("leaf")
	array, _ := table.Resolve("table")
	if got := table.Locate(leaf.Address+2).String() + " " + table.Name(Place{array.Address + 4, 4}); got != "leaf table+4" {
		t.Errorf("got %s", got)
	}
	_, _, stripped := build(t, "-s")
	for _, table := range []*Table{stripped, nil} {
		if _, err := table.Resolve("table"); err == nil || table.Locate(16).String() != "0x10" || table.Lines() != nil {
			t.Error("a table with no symbols found some")
		}
	}
}

// stackOf returns a CPU whose stack, at 0x1000, holds words.
func stackOf(pc, lr uint64, words ...uint32) CPU {
	stack, _ := binary.Append(nil, binary.LittleEndian, words)
	return CPU{
		PC: pc, MProfile: true,
		Register: func(n int) (uint64, bool) { return map[int]uint64{13: 0x1000, 14: lr}[n], true },
		Memory: func(address uint64, data []byte) int {
			return copy(data, stack[min(address-0x1000, uint64(len(stack))):])
		},
	}
}

func TestBacktraceThroughAnExceptionAndAWildJump(t *testing.T) {
	_, _, table := build(t, "-g -O2")
	leaf, _ := table.Lookup("leaf")
	start, _ := table.Lookup("_start")
	cpu := stackOf(leaf.Address, 0xfffffff9, 0, 0, 0, 0, 0, uint32(start.Address+9), 0xdead0000, 0)
	var names []string
	for _, frame := range table.Backtrace(cpu, 10) {
		names = append(names, frame.Function)
	}
	if want := []string{"leaf", "", "_start"}; !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
}

func TestBacktraceThroughEHFrame(t *testing.T) {
	file := filepath.Join(t.TempDir(), "sample.elf")
	run(t, "x86_64-linux-gnu-gcc", "-O0", "-nostdlib", "-static", "-fcf-protection=none", "testdata/sample.c", "-o", file)
	image, _ := os.ReadFile(file)
	table, err := Open(image)
	if err != nil {
		t.Fatal(err)
	}
	leaf, _ := table.Lookup("leaf")
	start, _ := table.Lookup("_start")
	// After "push %rbp" only the frame description says where the return address is.
	const rsp = 7
	cpu := stackOf(leaf.Address+1, 0, 0, 0, uint32(start.Address+9), 0)
	cpu.Register = func(n int) (uint64, bool) { return 0x1000, n == rsp }
	if got := fmt.Sprint(table.Backtrace(cpu, 10)); got != "[leaf _start]" {
		t.Errorf("got %s", got)
	}
}

func askEverything(image []byte) (answers int) {
	table, err := Open(image)
	if err != nil {
		return 0
	}
	place, _ := table.Resolve("state.path[1][2].y")
	answers = len(table.Name(place)) + len(table.Files()) + len(table.Lines())
	for _, f := range table.Functions() {
		answers += len(table.Backtrace(stackOf(f.Start+4, 17, 17, 17, 17, 17), 20))
	}
	return answers
}

func TestDamagedFilesNeitherPanicNorHang(t *testing.T) {
	_, image, _ := build(t, "-g -O2 -Wl,-n")
	random := rand.New(rand.NewPCG(1, 2))
	whole, changed := askEverything(image), 0
	for range 5000 {
		damaged := slices.Clone(image)
		for range 1 + random.IntN(8) {
			damaged[random.IntN(len(damaged))] = byte(random.Uint32() >> random.IntN(32))
		}
		if askEverything(damaged) != whole {
			changed++
		}
	}
	if changed < 500 {
		t.Errorf("the damage changed only %d answers, so it missed what matters", changed)
	}
}
