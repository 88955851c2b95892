package target

import (
	"bufio"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/record"
)

// talkTo builds a program of its own, and holds a transcript with it in gdb.
func talkTo(t *testing.T, compiler, flags string, args []string, text string) {
	elf := filepath.Join(t.TempDir(), "program.elf")
	// With columns, gdb 13 stops several times in one line when it goes backward.
	emutest.Command(t, compiler, append(strings.Fields(flags), "-O0", "-g", "-gno-column-info", "-o", elf)...)
	for _, mode := range modes {
		t.Run(mode, func(t *testing.T) {
			options := record.Options{Machine: emu.Config{Firmware: emutest.File(t, elf), Args: args}}
			tr := parseTranscript(text, &machine{}, mode)
			tr.check(t, converseInGDB(t, elf, serve(t, openOptions(t, mode, options)), tr.commands))
		})
	}
}

func TestANewlibProgram(t *testing.T) {
	talkTo(t, "arm-none-eabi-gcc", "-mcpu=cortex-a7 --specs=rdimon.specs testdata/firmware/newlib.c", []string{"pass"}, `
> tbreak newlib.c:24
> continue
^9 pass
> reverse-next
printf
> print *list->next
value = 4
> 2x reverse-next
list = push
> next
> reverse-step
push \(list=0x\w+, value=9\)
> backtrace
^#0 +push
^#1 .*main
> tbreak _malloc_r
> reverse-continue
> 2x reverse-finish
malloc\(sizeof
> reverse-finish
list = push
> print i
= 3
> print (int)strcmp("abc", "abd") < 0
= 1
> continue
branch is dropped
^9 pass
[replay] No more reverse-execution history
[live] exited normally
[live] > run first fail
[live] ^9 fail
[live] exited with code 052
`)
}

func TestA32BitKernel(t *testing.T) {
	talkTo(t, "x86_64-linux-gnu-gcc", "-m32 -no-pie -fno-pie -nostdlib -static -fno-asynchronous-unwind-tables "+
		"-T testdata/firmware/link.ld -Wl,--defsym=base=0x100000,--build-id=none,-n testdata/firmware/i386.c", nil, `
> break square if n == 7
> continue
square \(n=7\)
> delete
> backtrace
^#1 .*main
> print square(3)
= 9
> finish
= 49
> reverse-step
square \(n=7\)
> print $eax
= 49
> info all-registers
cr0
`)
}

// TestVSCodeButtons sends what the Native Debug extension sends for the launch
// configuration in docs/debugging.md, and for its reverse buttons.
func TestVSCodeButtons(t *testing.T) {
	m := machineNamed("arm")
	gdb := exec.CommandContext(t.Context(), emutest.Tool(t, "gdb-multiarch"), "-nx", "-q", "--interpreter=mi2")
	in, err := gdb.StdinPipe()
	must(t, err)
	out, err := gdb.StdoutPipe()
	must(t, err)
	elf, address := m.elf(t, "PLAIN"), serve(t, m.open(t, "replay", "PLAIN"))
	must(t, gdb.Start())
	defer func() { _, _ = in.Close(), gdb.Wait() }()
	lines := bufio.NewScanner(out)
	for _, e := range []struct{ command, want string }{
		{"-gdb-set target-async on", `^\^done`},
		{"-gdb-set remotetimeout 100", `^\^done`},
		{"-file-exec-and-symbols " + elf, `^\^done`},
		{"-target-select remote " + address, `^\^connected`},
		{"-break-insert -f cases.c:40", `^\^done`},
		{"-exec-continue", `^\*stopped,reason="breakpoint-hit".*line="40"`},
		{"-exec-step --reverse", `^\*stopped.*line="39"`},
		{"-exec-next --reverse", `^\*stopped,reason="end-stepping-range".*line="3[89]"`},
		{"-stack-list-frames --thread 1", `^\^done.*func="accesses".*func="main"`},
		{"-data-evaluate-expression watched", `^\^done,value="2"`},
		{"-break-insert -f pass", `^\^done`},
		{"-exec-continue --reverse", `^\*stopped,reason="breakpoint-hit".*name="n",value="4"`},
		{"-exec-finish --reverse", `^\*stopped.*func="main"`},
		{"-thread-info", `^\^done.*CPU 3, not started`},
	} {
		_, err := in.Write([]byte(e.command + "\n"))
		must(t, err)
		prefix := strings.ReplaceAll(regexp.MustCompile(`^\^\\.[a-z]+`).FindString(e.want)[1:], `\`, "")
		for lines.Scan() && !strings.HasPrefix(lines.Text(), prefix) && !strings.HasPrefix(lines.Text(), "^error") {
			continue
		}
		if !regexp.MustCompile(e.want).MatchString(lines.Text()) {
			t.Fatalf("%s: got %s", e.command, lines.Text())
		}
	}
}
