package arch

import (
	"encoding/binary"
	"fmt"

	"github.com/hindsight-debugger/hindsight/emu/arch/internal/armdis"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

func init() {
	register(&Arch{
		Name: "arm", GDB: "arm", Triple: "armv7-none-eabi", PC: "pc", SP: "sp", Link: "lr", WatchBefore: true,
		Disassemble: disassembleARM, Translate: translateARM, Mode: modeARM,
	})
	register(&Arch{
		Name: "cortex-m", GDB: "arm", Triple: "thumbv7em-none-eabi", PC: "pc", SP: "sp", Link: "lr", WatchBefore: true,
		Disassemble: func(pc, mode uint64, code []byte, _ bool) string {
			return disassembleARM(pc, mode|armThumb, code, false)
		},
		Translate: func(_ State, _ ReadPhysical, addr uint64) (uint64, bool) { return addr, addr>>32 == 0 },
		Mode:      modeCortexM,
		// gdb needs FPCCR and FPCAR to unwind a frame that has floating-point registers.
		mapped: map[uint64]string{
			0xe000ed08: "VTOR", 0xe000ed14: "CCR", 0xe000ed28: "CFSR", 0xe000ed2c: "HFSR", 0xe000ed30: "DFSR", 0xe000ed34: "MMFAR",
			0xe000ed38: "BFAR", 0xe000ed88: "CPACR", 0xe000ef34: "FPCCR", 0xe000ef38: "FPCAR", 0xe000ef3c: "FPDSCR",
		},
	})
}

// The fields of an ARM mode word.
const (
	armThumb          = 1 << 2
	armITShift        = 8
	armProcessorShift = 16
	armProcessStack   = 1 << 24
)

func disassembleARM(pc, mode uint64, code []byte, _ bool) string {
	if text, length := armdis.Disassemble(code, uint32(pc), mode&armThumb != 0, uint8(mode>>armITShift)); length != 0 {
		return text
	}
	return "(bad)"
}

var armModes = [32]string{
	0x10: "User", 0x11: "FIQ", 0x12: "IRQ", 0x13: "SVC", 0x16: "Monitor", 0x17: "Abort", 0x1a: "Hyp", 0x1b: "Undefined", 0x1f: "System",
}

func modeARM(state State) string {
	mode := state.Header().Mode
	if mode&armThumb != 0 {
		return armModes[mode>>armProcessorShift&0x1f] + ", Thumb"
	}
	return armModes[mode>>armProcessorShift&0x1f] + ", ARM"
}

var cortexMExceptions = [16]string{
	2: "NMI", 3: "HardFault", 4: "MemManage", 5: "BusFault", 6: "UsageFault", 11: "SVCall", 12: "DebugMonitor", 14: "PendSV", 15: "SysTick",
}

func modeCortexM(state State) string {
	mode, text := state.Header().Mode, "Thread"
	if n := state.Word("IPSR"); n >= uint64(len(cortexMExceptions)) {
		return fmt.Sprint("Handler, IRQ ", n-uint64(len(cortexMExceptions)))
	} else if n != 0 {
		return "Handler, " + cortexMExceptions[n]
	}
	if ir.FetchSpace(mode) == ir.SpaceUser {
		text += ", unprivileged"
	}
	if mode&armProcessStack != 0 {
		text += ", process stack"
	}
	return text
}

// armTables reads page tables in the byte order that SCTLR.EE gives them.
type armTables struct {
	read  ReadPhysical
	order binary.ByteOrder
}

// entry is 0, and so invalid, where there is no memory.
func (t armTables) entry(phys uint64, size int) uint64 {
	var bytes [8]byte
	switch {
	case !t.read(phys, bytes[:size]):
		return 0
	case size == 4:
		return uint64(t.order.Uint32(bytes[:]))
	}
	return t.order.Uint64(bytes[:])
}

func translateARM(state State, read ReadPhysical, addr uint64) (uint64, bool) {
	const sctlrM, sctlrEE, ttbcrEAE = 1 << 0, 1 << 25, 1 << 31
	inHyp := ir.FetchSpace(state.Header().Mode) == ir.SpaceOther
	sctlr, ttbcr, tables := state.Word("SCTLR"), state.Word("TTBCR"), armTables{read, binary.LittleEndian}
	if inHyp {
		sctlr = state.Word("HSCTLR")
	}
	if sctlr&sctlrEE != 0 {
		tables.order = binary.BigEndian
	}
	low, high := 32-ttbcr&7, 32-ttbcr>>16&7 // the address bits of each TTBR's range
	switch long := ttbcr&ttbcrEAE != 0; {
	case addr>>32 != 0 || sctlr&sctlrM == 0:
		return addr, addr>>32 == 0
	case inHyp:
		return tables.walkLong(state.Word("HTTBR"), 32-state.Word("HTCR")&7, addr)
	case !long && addr>>low == 0:
		return tables.walkShort(state.Word("TTBR0")&^(1<<(low-18)-1), addr)
	case !long:
		return tables.walkShort(state.Word("TTBR1")&^0x3fff, addr)
	case high < 32 && uint32(^addr)>>high == 0, high == 32 && addr>>low != 0:
		return tables.walkLong(state.Word("TTBR1"), high, addr&(1<<high-1))
	}
	return tables.walkLong(state.Word("TTBR0"), low, addr)
}

// within is addr's place in the block of 1<<bits bytes that base lies in.
func within(base, addr uint64, bits int) uint64 { return base>>bits<<bits | addr&(1<<bits-1) }

func (t armTables) walkShort(table, addr uint64) (uint64, bool) {
	const section, supersection, largePage = 1 << 1, 1 << 18, 1
	first := t.entry(table&0xffffffff|addr>>20<<2, 4)
	switch {
	case first&3 == 0:
		return 0, false
	case first&section != 0 && first&supersection != 0:
		return within(first|first>>20&0xf<<32|first>>5&0xf<<36, addr, 24), true
	case first&section != 0:
		return within(first, addr, 20), true
	}
	second := t.entry(first&^0x3ff|addr>>12&0xff<<2, 4)
	if second&3 == largePage {
		return within(second, addr, 16), true
	}
	return within(second, addr, 12), second&3 != 0
}

// walkLong starts at a table that translates the given bits of an address.
func (t armTables) walkLong(table, bits, addr uint64) (uint64, bool) {
	const valid, next, physical = 1 << 0, 1 << 1, 1<<40 - 1
	if addr>>bits != 0 {
		return 0, false
	}
	shift := 30
	if bits <= 30 {
		shift = 21
	}
	for indexBits := int(bits) - shift; ; indexBits, shift = 9, shift-9 {
		table = t.entry(within(table&physical, addr>>shift<<3, indexBits+3), 8)
		if table&valid == 0 || table&next == 0 || shift == 12 {
			return within(table&physical, addr, shift), table&valid != 0 && (table&next != 0) == (shift == 12)
		}
	}
}
