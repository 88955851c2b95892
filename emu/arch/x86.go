package arch

import (
	"encoding/binary"
	"fmt"

	"golang.org/x/arch/x86/x86asm"
)

func init() {
	register(&Arch{
		Name: "x86-64", GDB: "i386:x86-64", Triple: "x86_64-unknown-none", PC: "rip", SP: "rsp",
		Disassemble: disassembleX86, Translate: translateX86, Mode: describeX86,
	})
}

// The bits of the mode word that a debugger reads.
const (
	x86Code32 = 1 << 13
	x86Code64 = 1 << 14
)

// The bits of registers and page-table entries, with the manual's names.
const (
	x86CR0PE    = 1 << 0
	x86CR0PG    = 1 << 31
	x86CR4PSE   = 1 << 4
	x86CR4PAE   = 1 << 5
	x86EFERLMA  = 1 << 10
	x86RFLAGSVM = 1 << 17

	x86EntryP     = 1 << 0
	x86EntryPS    = 1 << 7
	x86EntryFrame = 1<<52 - 1<<12
)

func x86CodeBits(mode uint64) int {
	switch {
	case mode&x86Code64 != 0:
		return 64
	case mode&x86Code32 != 0:
		return 32
	}
	return 16
}

// x86Unlisted names the instructions that x86asm does not know.
var x86Unlisted = map[string]string{
	"\xf3\x0f\x1e\xfa": "endbr64", "\xf3\x0f\x1e\xfb": "endbr32", "\x0f\x01\xca": "clac", "\x0f\x01\xcb": "stac", "\xd6": "salc",
}

func disassembleX86(pc, mode uint64, code []byte, _ bool) string {
	if name, ok := x86Unlisted[string(code)]; ok {
		return name
	}
	inst, err := x86asm.Decode(code, x86CodeBits(mode))
	if err != nil || inst.Op == 0 {
		return "(bad)"
	}
	return x86asm.GNUSyntax(inst, pc, nil)
}

func describeX86(s State) string {
	bits, ring := x86CodeBits(s.Header().Mode), s.Word("CPL")
	switch {
	case bits == 64:
		return fmt.Sprintf("long mode, ring %d", ring)
	case s.Word("EFER")&x86EFERLMA != 0:
		return fmt.Sprintf("%d-bit compatibility mode, ring %d", bits, ring)
	case s.Word("CR0")&x86CR0PE == 0:
		return "real mode"
	case s.Word("RFLAGS")&x86RFLAGSVM != 0:
		return "virtual-8086 mode"
	}
	return fmt.Sprintf("%d-bit protected mode, ring %d", bits, ring)
}

func translateX86(s State, read ReadPhysical, addr uint64) (phys uint64, ok bool) {
	cr3, cr4 := s.Word("CR3"), s.Word("CR4")
	switch {
	case s.Word("CR0")&x86CR0PG == 0:
		return addr, true
	case s.Word("EFER")&x86EFERLMA != 0:
		phys, ok = walkX86(read, cr3&x86EntryFrame, addr, 39, 30)
		return phys, ok && uint64(int64(addr<<16)>>16) == addr
	case addr>>32 != 0:
		return 0, false
	case cr4&x86CR4PAE != 0:
		return walkX86(read, cr3&0xffffffe0, addr, 30, 21)
	}
	return walkX86Narrow(read, cr3&0xfffff000, addr, cr4&x86CR4PSE != 0)
}

// walkX86 follows 8-byte entries. The first table is indexed from address bit shift, and the largest
// page has largest bits.
func walkX86(read ReadPhysical, table, addr uint64, shift, largest int) (phys uint64, ok bool) {
	for ; ; shift -= 9 {
		entry := x86Entry(read, table+addr>>shift&511*8, 8)
		if entry&x86EntryP == 0 {
			return 0, false
		}
		if table = entry & x86EntryFrame; shift == 12 || shift <= largest && entry&x86EntryPS != 0 {
			return table>>shift<<shift | addr&(1<<shift-1), true
		}
	}
}

// walkX86Narrow follows 4-byte entries. A 4 MiB page has address bits 32 to 39 in bits 13 to 20.
func walkX86Narrow(read ReadPhysical, directory, addr uint64, largePages bool) (phys uint64, ok bool) {
	entry := x86Entry(read, directory+addr>>22*4, 4)
	if entry&x86EntryP == 0 {
		return 0, false
	}
	if largePages && entry&x86EntryPS != 0 {
		return entry>>13&0xff<<32 | entry>>22<<22 | addr&(1<<22-1), true
	}
	entry = x86Entry(read, entry&x86EntryFrame+addr>>12&1023*4, 4)
	return entry&x86EntryFrame | addr&0xfff, entry&x86EntryP != 0
}

// x86Entry reads an entry, which is 0 outside memory.
func x86Entry(read ReadPhysical, at uint64, size int) uint64 {
	var entry [8]byte
	if !read(at, entry[:size]) {
		return 0
	}
	return binary.LittleEndian.Uint64(entry[:])
}
