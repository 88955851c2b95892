package boot_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/boot"
	"github.com/hindsight-debugger/hindsight/emu/internal/loader"
)

const (
	testRAM    = 4 << 20
	sectorSize = 512

	magic1, magic2 uint32 = 0x1badb002, 0xe85250d6
)

var le = binary.LittleEndian

func dwords(values ...uint32) (b []byte) {
	for _, v := range values {
		b = le.AppendUint32(b, v)
	}
	return b
}

// memory reads boot information by the offsets of the specifications.
type memory []byte

func (m memory) dword(at uint32) uint32 { return le.Uint32(m[at:]) }

func (m memory) text(at uint32) string {
	s, _, _ := bytes.Cut(m[at:], []byte{0})
	return string(s)
}

func tryBoot(file []byte) (memory, boot.Entry, error) {
	img, err := loader.Parse("kernel", file, loader.Options{})
	if err != nil {
		return nil, boot.Entry{}, err
	}
	machine := bios.Machine{CPUs: 1, RAM: testRAM}
	ram := make([]byte, testRAM)
	entry, err := boot.Load(boot.Request{
		Machine: machine, Kernel: img, CommandLine: "root=x quiet",
		Modules: []boot.Module{{Name: "one", Data: []byte("first")}, {Name: "two", Data: []byte("second")}},
	}, func(addr uint64, data []byte) { copy(ram[addr:][:len(data)], data) })
	return ram, entry, err
}

func mustBoot(t *testing.T, file []byte) (memory, boot.Entry) {
	t.Helper()
	m, entry, err := tryBoot(file)
	if err != nil {
		t.Fatal(err)
	}
	return m, entry
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %#v, want %#v", what, got, want)
	}
}

// link builds a higher-half kernel, loaded at 1 MiB, whose entry holds "START".
func link(t *testing.T, bits, header string) []byte {
	t.Helper()
	dir := t.TempDir()
	files := map[string]string{
		"k.s":  header + "\n.text\n.globl _start\n_start: .asciz \"START\"\n.bss\n.skip 0x3000\n",
		"k.ld": "ENTRY(_start) SECTIONS { . = 0xc0100000; .text : AT(0x100000) { *(.text) } .note : { *(.note.Xen) } .bss : { *(.bss) } }",
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.CommandContext(t.Context(), emutest.Tool(t, "x86_64-linux-gnu-gcc"),
		bits, "-nostdlib", "-static", "-Wl,--build-id=none", "-T", "k.ld", "k.s", "-o", "k")
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	file, err := os.ReadFile(filepath.Join(dir, "k"))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func header1(flags uint32, fields ...uint32) []byte {
	return append(dwords(magic1, flags, -(magic1+flags)), dwords(fields...)...)
}

func header2(tags ...uint32) []byte {
	length := uint32(24 + 4*len(tags))
	return slices.Concat(dwords(magic2, 0, length, -(magic2+length)), dwords(tags...), dwords(0, 8))
}

func bzImage() []byte {
	file := append(make([]byte, 2*sectorSize), "START\x00"...)
	file[0x1f1] = 1
	copy(file[0x200:], "\xeb\x66HdrS\x0c\x02")
	file[0x211] = 1
	le.PutUint32(file[0x214:], 0x100000)
	le.PutUint32(file[0x22c:], 0x2fffff)
	le.PutUint32(file[0x238:], 255)
	return file
}

func TestMultiboot1(t *testing.T) {
	m, e := mustBoot(t, link(t, "-m32", ".long 0x1badb002, 3, -(0x1badb002+3)"))
	equal(t, "EAX", e.EAX, 0x2badb002)
	equal(t, "entry", m.text(e.EIP), "START")
	equal(t, "flags", m.dword(e.EBX), 0x126d)
	equal(t, "mem_lower", m.dword(e.EBX+4), 639)
	equal(t, "mem_upper", m.dword(e.EBX+8), 3072)
	equal(t, "cmdline", m.text(m.dword(e.EBX+16)), "root=x quiet")
	equal(t, "mods_count", m.dword(e.EBX+20), 2)
	second := m.dword(e.EBX+24) + 16
	equal(t, "module", string(m[m.dword(second):m.dword(second+4)]), "second")
	equal(t, "module alignment", m.dword(second)%4096, 0)
	equal(t, "module string", m.text(m.dword(second+8)), "two")
	sections := m.dword(e.EBX + 36)
	names := m.dword(sections + 40*m.dword(e.EBX+40) + 12)
	equal(t, "first section", m.text(names+m.dword(sections+40)), ".text")
	last := m.dword(e.EBX+48) + m.dword(e.EBX+44) - 24
	equal(t, "last range", string(m[last:last+24]), string(dwords(20, 0x100000, 0, 0x300000, 0, 1)))
	equal(t, "loader", m.text(m.dword(e.EBX+64)), "Hindsight")
	equal(t, "framebuffer", m.dword(e.EBX+88), 0xb8000)
}

func TestAddressFieldsLoadAFlatImage(t *testing.T) {
	for name, header := range map[string][]byte{
		"Multiboot 1": header1(1<<16, 0x200008, 0x200000, 0, 0x280000, 0x200000),
		"Multiboot 2": header2(2, 24, 0x200008, 0x200000, 0, 0x280000, 3, 12, 0x200000, 0),
	} {
		m, e := mustBoot(t, append([]byte("skipped\x00START\x00\x00\x00"), header...))
		equal(t, name+" entry", m.text(e.EIP), "START")
		equal(t, name+" module after .bss", m.text(0x280000), "first")
	}
}

func TestMultiboot2(t *testing.T) {
	m, e := mustBoot(t, link(t, "-m64", ".long 0xe85250d6, 0, 24, 0x100000000-(0xe85250d6+24), 0, 8"))
	equal(t, "EAX", e.EAX, 0x36d76289)
	equal(t, "entry", m.text(e.EIP), "START")
	tags, at := map[uint32]uint32{}, e.EBX+8
	for ; m.dword(at) != 0; at += (m.dword(at+4) + 7) &^ 7 {
		tags[m.dword(at)] = at + 8
	}
	equal(t, "total_size", m.dword(e.EBX), at+8-e.EBX)
	equal(t, "command line", m.text(tags[1]), "root=x quiet")
	equal(t, "module", string(m[m.dword(tags[3]):m.dword(tags[3]+4)]), "second")
	equal(t, "module string", m.text(tags[3]+8), "two")
	equal(t, "map", string(m[tags[6]:][:32]), string(dwords(24, 0, 0, 0, 0x9fc00, 0, 1, 0)))
	equal(t, "RSDT", string(m[m.dword(tags[14]+16):][:4]), "RSDT")
	sections := tags[9] + 12
	names := m.dword(sections + 64*m.dword(tags[9]+8) + 16)
	equal(t, "first section", m.text(names+m.dword(sections+64)), ".text")
}

func TestLinux(t *testing.T) {
	m, e := mustBoot(t, bzImage())
	equal(t, "entry", m.text(e.EIP), "START")
	equal(t, "__BOOT_CS", le.Uint64(m[e.GDT+0x10:]), 0x00cf9b000000ffff)
	equal(t, "__BOOT_DS", le.Uint64(m[e.GDT+0x18:]), 0x00cf93000000ffff)
	equal(t, "command line", m.text(m.dword(e.ESI+0x228)), "root=x quiet")
	equal(t, "ramdisk_image", m.dword(e.ESI+0x218), 0x2ff000)
	equal(t, "initrd", string(m[0x2ff000:][:m.dword(e.ESI+0x21c)]), "first\x00\x00\x00second")
	equal(t, "e820_entries", m[e.ESI+0x1e8], 4)
	equal(t, "last range", string(m[e.ESI+0x2d0+60:][:20]), string(dwords(0x100000, 0, 0x300000, 0, 1)))
}

func TestPVH(t *testing.T) {
	m, e := mustBoot(t, link(t, "-m64", `.section .note.Xen, "a", @note; .balign 4; .long 4, 4, 18; .asciz "Xen"; .long 0x100000`))
	equal(t, "entry", m.text(e.EIP), "START")
	equal(t, "magic", m.dword(e.EBX), 0x336ec578)
	equal(t, "module", m.text(m.dword(m.dword(e.EBX+16))), "first")
	equal(t, "command line", m.text(m.dword(e.EBX+24)), "root=x quiet")
	equal(t, "RSDP", string(m[m.dword(e.EBX+32):][:8]), "RSD PTR ")
	equal(t, "first range", m.dword(m.dword(e.EBX+40)+8), 0x9fc00)
}

func TestMistakesAreNamed(t *testing.T) {
	for want, file := range map[string][]byte{
		"takes Multiboot 1":            {0x90, 0xf4},
		"offset 0x0 has a wrong check": dwords(magic1, 0, 0),
		"is not aligned to 8":          append(dwords(0), header2()...),
		"offset 0x2000 is too far":     append(make([]byte, 0x2000), header1(0)...),
		"must give load addresses":     header1(0),
		"requires flags 0x8":           header1(8),
		"ends inside":                  header1(1 << 16),
		"contradict":                   header1(1<<16, 0x100000, 0x200000, 0, 0, 0),
		"ends before":                  header1(1<<16, 0x100000, 0x100000, 0x200000, 0, 0),
		"outside RAM":                  header1(1<<16, 0x100000, 0x100000, 0, 0x800000, 0),
		"with AT()":                    header1(1<<16, 0xc0100000, 0xc0100000, 0, 0, 0),
		"module one does not fit":      header1(1<<16, 0x100000, 0x100000, 0, testRAM, 0),
		"run past its length":          header2(3, 100),
		"requires tag 99":              header2(99, 8),
		"information tag 77":           header2(1, 12, 77, 0),
		"needs an entry":               header2(2, 24, 0, 0, 0, 0),
		"cut short":                    bzImage()[:2*sectorSize],
	} {
		if _, _, err := tryBoot(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDamagedKernelsBootInRAMOrGetOneLine(t *testing.T) {
	kernels := [][]byte{
		header1(1<<16, 0x100000, 0x100000, 0, 0, 0x100000),
		header2(2, 24, 0x200000, 0x200000, 0, 0x280000, 3, 12, 0x200000, 0),
		bzImage(),
	}
	rapid.Check(t, func(t *rapid.T) {
		file := bytes.Clone(rapid.SampledFrom(kernels).Draw(t, "kernel"))
		for range 4 {
			file[rapid.IntRange(min(len(file)-20, 0x1f1), min(len(file), 0x264)-1).Draw(t, "at")] = rapid.Byte().Draw(t, "byte")
		}
		_, e, err := tryBoot(file)
		if (err == nil && max(e.EBX, e.ESI) >= testRAM) || (err != nil && strings.Contains(err.Error(), "\n")) {
			t.Fatalf("entry %+v, error %v", e, err)
		}
	})
}
