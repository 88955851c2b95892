package arch

import (
	"encoding/binary"
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/arch/internal/shdis"
)

func init() {
	register(&Arch{
		Name: "sh3", GDB: "sh3", Triple: "sh-unknown-elf", PC: "pc", SP: "r15", Link: "pr",
		Disassemble: disassembleSH3, Translate: translateSH3, Mode: modeSH3,
	})
}

// The bits of the SH3's mode word.
const (
	sh3User  = 1 << 2
	sh3Bank1 = 1 << 3
	sh3Slot  = 1 << 4
)

func disassembleSH3(pc, _ uint64, code []byte, bigEndian bool) string {
	switch {
	case len(code) < shdis.Size:
		return fmt.Sprintf(".byte %#x", code)
	case bigEndian:
		return shdis.Text(binary.BigEndian.Uint16(code), uint32(pc))
	}
	return shdis.Text(binary.LittleEndian.Uint16(code), uint32(pc))
}

func modeSH3(state State) string {
	text, mode := "privileged, bank 0", state.Header().Mode
	if mode&sh3User != 0 {
		text = "user"
	} else if mode&sh3Bank1 != 0 {
		text = "privileged, bank 1"
	}
	if mode&sh3Slot != 0 {
		text += ", in a delay slot"
	}
	return text
}

// translateSH3 searches the TLB: the tables behind it are the firmware's own business.
func translateSH3(state State, _ ReadPhysical, addr uint64) (uint64, bool) {
	const (
		p1, p3, p4 = 0x80000000, 0xc0000000, 0xe0000000
		physical   = 1<<29 - 1
		sets, ways = 32, 4

		mmucrAT, mmucrIX, mmucrSV = 1 << 0, 1 << 1, 1 << 8
		ptehASID, entryVPN        = 0xff, 0xfffe0c00
		ptelSH, ptelSZ, ptelV     = 1 << 1, 1 << 4, 1 << 8
	)
	mmucr, asid := state.Word("MMUCR"), state.Word("PTEH")&ptehASID
	high, low := state.Field("TLBHigh"), state.Field("TLBLow")
	switch {
	case addr >= p4:
		return addr, addr>>32 == 0
	case mmucr&mmucrAT == 0 || addr >= p1 && addr < p3:
		return addr & physical, true
	case len(high) < sets*ways || len(low) < sets*ways:
		return 0, false
	}
	set := addr >> 12
	if mmucr&mmucrIX != 0 {
		set ^= asid
	}
	for way := range uint64(ways) {
		entry, inPage := set%sets*ways+way, uint64(1<<10-1)
		if low[entry]&ptelSZ != 0 {
			inPage = 1<<12 - 1
		}
		ours := high[entry]&ptehASID == asid || low[entry]&ptelSH != 0 || mmucr&mmucrSV != 0
		if ours && low[entry]&ptelV != 0 && (high[entry]^addr)&entryVPN&^inPage == 0 {
			return low[entry]&physical&^inPage | addr&inPage, true
		}
	}
	return 0, false
}
