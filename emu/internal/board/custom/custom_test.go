package custom_test

import (
	"encoding/binary"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/hindsight-debugger/hindsight/emu"
	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/cpu/sh3/sh3test"
)

// documented is the manual's examples: an STM32F4, and an SH3 board.
func documented(t *testing.T) (stm32f4, sh3 string) {
	page := string(emutest.File(t, "../../../../docs/machines/own-boards.md").Data)
	var examples []string
	for _, rest := range strings.Split(page, "```toml\n")[1:] {
		example, _, _ := strings.Cut(rest, "```")
		examples = append(examples, example)
	}
	if len(examples) != 2 {
		t.Fatalf("the manual has %d examples", len(examples))
	}
	return examples[0], examples[1]
}

func boardFile(text string) emu.File { return emu.File{Name: "board.toml", Data: []byte(text)} }

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestSTM32F4RunsHoweverTheFileIsSaved(t *testing.T) {
	firmware := filepath.Join(t.TempDir(), "stm32f4.elf")
	emutest.Command(t, "arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16", "-O1", "-nostdlib",
		"-T", "testdata/stm32f4.ld", "testdata/stm32f4.c", "-o", firmware)
	emutest.Command(t, "arm-none-eabi-objcopy", "-O", "binary", firmware, firmware+".bin")
	plain, _ := documented(t)
	windows := "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n")
	for name, text := range map[string]string{
		"plain": plain, "BOM and CRLF": windows, "Latin-1 comment": "# \xb5C\n" + plain,
		"UTF-16LE": inUTF16(windows, binary.LittleEndian), "UTF-16BE": inUTF16(windows, binary.BigEndian),
		"UTF-16 with no BOM": inUTF16(plain, binary.LittleEndian),
	} {
		for _, image := range []string{firmware, firmware + ".bin"} {
			input := emu.NewInput(strings.NewReader("echo\n"))
			r := emutest.Run(t, emu.Config{Board: boardFile(text), Firmware: emutest.File(t, image), Input: input}, 100_000_000)
			if r.Kind != emu.Halted || r.Console != "6ECHO\n" {
				t.Errorf("%s: printed %q and ended with %+v", name, r.Console, r.Stop)
			}
			if absent := r.Machine.Absent(); len(absent) != 1 || absent[0].Phys != 0x40023840 {
				t.Errorf("%s: only RCC_APB1ENR is left out, but the run names %+v", name, absent)
			}
		}
	}
}

func TestSH3BoardHasItsDevices(t *testing.T) {
	// The program prints the low byte of the switches, and sleeps until the UART can send. The
	// handler prints its event code divided by 32.
	program := sh3test.Assemble(t, `
		mov.l switches,r1; mov.b @(1,r1),r0; mov.l uart,r8; mov.b r0,@(1,r8)
		mov #2,r0; mov.w r0,@(2,r8)
		mov.l vectors,r0; ldc r0,vbr; mov.l unmasked,r0; ldc r0,sr; sleep
		.balign 4
	switches: .long 0xb0000000
	uart: .long 0xb0100000
	unmasked: .long 0x40000000
	vectors: .long handler-0x600
	handler: mov #-40,r0; mov.l @r0,r0; mov #-5,r1; shld r1,r0; mov.w r0,@r8; 1: bra 1b; nop`, "big", sh3test.Origin)
	_, text := documented(t)
	r := emutest.Run(t, emu.Config{Board: boardFile(text), Firmware: program}, 1000)
	if want := string([]byte{0x41, (0x200 + (15-8)*0x20) / 32}); r.Console != want {
		t.Errorf("printed %q, want %q; %+v", r.Console, want, r.Stop)
	}
}

func TestMistakesAreReportedWithTheirLine(t *testing.T) {
	const ram = "[[memory]]\naddress = 0x20000000\nsize = '64K'\n"
	const m3, sh = "cpu = 'cortex-m3'\n" + ram, "cpu = 'sh7708'\n" + ram // four lines each
	for text, want := range map[string]string{
		"":                               `:1: the top of the file lacks the key "cpu"`,
		"\ncpu = cortex-m3":              ":2: this is not valid TOML",
		"\ncpu = “sh3”":                  ":2: this is not valid TOML: U+201C",
		"\n\ncpu = 'z80'":                `:3: cpu is "z80"; choose one of cortex-m3`,
		"cpu = 'sh3'\ncpu = 'sh3'":       ":2: ",
		"cpu = 'sh3'":                    ":1: the board has no RAM",
		"cpu = 'sh3'\nmemory = 5":        ":2: memory is a table",
		"cpu = ['sh3', 'sh3']":           ":1: cpu takes a single value",
		"\nendian = 'big'\n" + m3:        `:2: unknown key "endian"`,
		"clock = 0\n" + m3:               `:1: clock is "0"; give a frequency`,
		"clock = '8 MiB'\n" + m3:         `:1: clock is "8 MiB"`,
		m3 + "[[memory]]\nadress = 0":    `:6: unknown key "adress"; this memory takes name, address`,
		m3 + "[[memory]]\nsize = 4":      `:5: this memory lacks the key "address"`,
		m3 + "[[memories]]":              `:5: unknown key "memories"`,
		m3 + ram:                         ":6: ram at 0x20000000-0x2000ffff overlaps ram on line 2",
		m3 + "[console]\naddress = -4":   `:6: address is "-4"`,
		m3 + "[console]\naddress='0800'": `:6: address is "0800"`,

		m3 + "[[memory]]\nsize = '1GiB'\naddress = 0xf0000000":                   ":7: ram runs past the end",
		m3 + "[[memory]]\nsize = 16\naddress = 0xe000e000":                       ":7: ram reaches the CPU's own registers",
		m3 + "[[memory]]\nmirror-of = 'flash'\naddress = 0":                      `:6: no memory above is named "flash"`,
		m3 + "[[memory]]\nmirror-of = 'ram'\naddress = 8":                        ":7: a mirror must be",
		m3 + "[[device]]\nkind = 'usart'":                                        `:6: kind is "usart"; choose one of 16550`,
		m3 + "[[device]]\nkind = 'pl011'\naddress = 0\ninterrupt = 240":          `:8: interrupt is "240"; give a number from 0 to 239`,
		sh + "[[device]]\nkind = 'pl011'\naddress = 0x100000\ninterrupt='irq1'":  `:8: interrupt is "irq1"`,
		m3 + "[[register]]\naddress = 2":                                         ":6: the address of register is no multiple",
		m3 + "[[register]]\naddress = 0\nsize = 1\nvalue = 256":                  `:8: value is "256"`,
		m3 + "[[register]]\naddress = 0\nstatus = [\n{ bit = 32, follows = 0 }]": `:8: bit is "32"`,
	} {
		_, err := emu.New(emu.Config{Board: boardFile(text)})
		if err == nil || !strings.Contains(err.Error(), "board.toml"+want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestDamagedFilesBuildOrAreRefused(t *testing.T) {
	stm32f4, sh3 := documented(t)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 600 {
		text := []byte([]string{stm32f4, sh3}[i%2])
		for range 1 + random.IntN(3) {
			const replacements = "0123456789f[]{}=\"#\n ."
			text[random.IntN(len(text))] = replacements[random.IntN(len(replacements))]
		}
		m, err := emu.New(emu.Config{Board: boardFile(string(text)), Interpret: true})
		if err == nil {
			m.Close()
		} else if !strings.HasPrefix(err.Error(), "board.toml:") {
			t.Fatalf("%v does not give a line of\n%s", err, text)
		}
	}
}
