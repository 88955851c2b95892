package bios_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hindsight-debugger/hindsight/emu/emutest"
	"github.com/hindsight-debugger/hindsight/emu/internal/board/pc/bios"
)

var le = binary.LittleEndian

func checksum(b []byte) (sum byte) {
	for _, c := range b {
		sum += c
	}
	return sum
}

func installed(cpus int) []byte {
	return bios.Machine{CPUs: cpus, RAM: 64 << 20}.FirstMiB()
}

// scan finds a structure in the ROM area as kernels do.
func scan(t *testing.T, ram []byte, signature string, size int) []byte {
	t.Helper()
	for at := 0xe0000; at < 0x100000; at += 16 {
		if bytes.HasPrefix(ram[at:], []byte(signature)) && checksum(ram[at:at+size]) == 0 {
			return ram[at : at+size]
		}
	}
	t.Fatalf("no %q with a good checksum", signature)
	return nil
}

// writeTables follows the pointers from the RSDP and saves each table in dir.
func writeTables(t *testing.T, ram []byte, dir string) (files []string) {
	t.Helper()
	follow := func(pointer []byte) []byte {
		at := ram[le.Uint32(pointer):]
		table := at[:le.Uint32(at[4:])]
		file := string(table[:4]) + ".dat"
		if err := os.WriteFile(filepath.Join(dir, file), table, 0o600); err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
		return table
	}
	rsdt := follow(scan(t, ram, "RSD PTR ", 20)[16:])
	for pointers := rsdt[36:]; len(pointers) > 0; pointers = pointers[4:] {
		if table := follow(pointers); string(table[:4]) == "FACP" {
			follow(table[36:])
			follow(table[40:])
		}
	}
	return files
}

var complaint = regexp.MustCompile(`(?im)^.*(error|warning|incorrect|invalid|\bAE_[A-Z]+).*$`)

// harmless includes acpiexec's tests of itself, which use the GPEs of its own built-in FADT.
var harmless = regexp.MustCompile(`0 Errors, 0 Warnings|Unexpected AE_BAD_\w+ from \w+ \(aetests-\d+\)`)

func runClean(t *testing.T, dir, tool string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), emutest.Tool(t, tool), args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	text := harmless.ReplaceAllString(string(out), "")
	if err != nil || complaint.MatchString(text) {
		t.Fatalf("%s %v: %v\n%s", tool, args, err, out)
	}
	return text
}

func wantAll(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, p := range patterns {
		if !regexp.MustCompile(p).MatchString(text) {
			t.Errorf("no match for %q in\n%s", p, text)
		}
	}
}

func TestIASLDisassemblesAndRecompilesEveryTable(t *testing.T) {
	for _, cpus := range []int{1, 64} {
		dir := t.TempDir()
		var all string
		for _, file := range writeTables(t, installed(cpus), dir) {
			runClean(t, dir, "iasl", "-d", file)
			source := strings.TrimSuffix(file, "dat") + "dsl"
			runClean(t, dir, "iasl", source)
			text, err := os.ReadFile(filepath.Join(dir, source))
			if err != nil {
				t.Fatal(err)
			}
			all += string(text)
		}
		wantAll(t, all, `PM Timer Block Address : 00000608`, `RTC Century Index : 32`,
			`Value to cause reset : 06`, `Address : FEC00000`, `EisaId \("PNP0A03"\)`)
		for _, each := range []string{"[Processor Local APIC]", "ACPI0007"} {
			if n := strings.Count(all, each); n != cpus {
				t.Errorf("%d of %s for %d CPUs", n, each, cpus)
			}
		}
	}
}

func TestACPICALoadsAndEvaluatesTheNamespace(t *testing.T) {
	dir := t.TempDir()
	writeTables(t, installed(4), dir)
	out := runClean(t, dir, "acpiexec", "-b", `evaluate \_S5; evaluate \_SB.PCI0.COM2._CRS; predefined`,
		"FACP.dat", "APIC.dat", "DSDT.dat")
	wantAll(t, out, `1 ACPI AML tables successfully acquired and loaded`, `Contains 4 Elements`, `47 01 F8 02 F8 02 01 08 22 08 00`)
}

func TestMPTableListsEveryCPUAndRoutesTheTimer(t *testing.T) {
	ram := installed(64)
	config := ram[le.Uint32(scan(t, ram, "_MP_", 16)[4:]):]
	config = config[:le.Uint16(config[4:])]
	if string(config[:4]) != "PCMP" || checksum(config) != 0 || le.Uint32(config[36:]) != 0xfee00000 {
		t.Fatalf("bad header % x", config[:44])
	}
	cpus, pins, rest := 0, map[byte]byte{}, config[44:]
	for range le.Uint16(config[34:]) {
		size := 8
		switch rest[0] {
		case 0: // processor
			if int(rest[1]) != cpus || (rest[3] == 3) != (cpus == 0) {
				t.Errorf("CPU %d: % x", cpus, rest[:4])
			}
			cpus, size = cpus+1, 20
		case 3: // I/O interrupt
			pins[rest[5]] = rest[7]
		}
		rest = rest[size:]
	}
	if cpus != 64 || len(rest) != 0 || pins[0] != 2 || pins[4] != 4 {
		t.Errorf("%d CPUs, %d bytes left over, pins %v", cpus, len(rest), pins)
	}
}

func TestDataAreaLeadsToTheEBDA(t *testing.T) {
	ram := installed(1)
	ebda, kib := int(le.Uint16(ram[0x40e:]))<<4, int(le.Uint16(ram[0x413:]))
	if ebda != 0x9fc00 || kib != 639 || le.Uint16(ram[0x400:]) != 0x3f8 || le.Uint16(ram[0x463:]) != 0x3d4 {
		t.Errorf("data area: % x", ram[0x400:0x490])
	}
}

func TestMemoryMapMovesLargeRAMAboveTheDevices(t *testing.T) {
	got := bios.Machine{RAM: 4 << 30}.MemoryMap()[3:]
	want := []bios.Range{{Base: 0x100000, Length: 0xbff00000, Type: 1}, {Base: 1 << 32, Length: 1 << 30, Type: 1}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
