package armdis

import (
	"fmt"
	"math/bits"
	"strings"
)

var (
	registerNames  = [16]string{"r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11", "r12", "sp", "lr", "pc"}
	conditionNames = [16]string{"eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", "al", "<und>"}
	shiftNames     = [4]string{"lsl", "lsr", "asr", "ror"}
)

// operands are the functions that templates name.
var operands = map[string]func(instruction) string{
	"cond":     instruction.condition,
	"s/cond":   instruction.flagsOrCondition,
	"bcond":    func(in instruction) string { return conditionNames[in.field('C')] },
	"it":       instruction.ifThen,
	"armimm":   instruction.armImmediate,
	"thumbimm": instruction.thumbImmediate,
	"imm16":    func(in instruction) string { return fmt.Sprint(in.field('h')<<12 | in.field('i')) },
	"hex":      func(in instruction) string { return fmt.Sprintf("%#x", in.field('i')) },
	"amount":   func(in instruction) string { return fmt.Sprint(in.shiftAmount()) },
	"shift":    instruction.shift,
	"rotation": instruction.rotation,
	"width":    func(in instruction) string { return fmt.Sprint(int(in.field('w')) - int(in.field('i')) + 1) },
	"t+1":      func(in instruction) string { return registerNames[(in.field('t')+1)&15] },
	"list": func(in instruction) string {
		return registerList(in.field('r') | in.field('L')<<14 | in.field('P')<<15)
	},
	"[t]":       func(in instruction) string { return registerList(1 << in.field('t')) },
	"back":      instruction.writeBackUnlessLoaded,
	"[imm]":     func(in instruction) string { return in.address(in.immediateOffset(1)) },
	"[imm*2]":   func(in instruction) string { return in.address(in.immediateOffset(2)) },
	"[imm*4]":   func(in instruction) string { return in.address(in.immediateOffset(4)) },
	"[reg]":     func(in instruction) string { return in.address(in.registerOffset()) },
	"[],imm":    func(in instruction) string { return in.postIndexed(in.immediateOffset(1)) },
	"[],reg":    func(in instruction) string { return in.postIndexed(in.registerOffset()) },
	"target*2":  func(in instruction) string { return in.target(in.signed('i') * 2) },
	"target*4":  func(in instruction) string { return in.target(in.signed('i')*4 + int32(in.field('H'))*2) },
	"forward":   func(in instruction) string { return in.target(int32(in.field('i')) * 2) },
	"target20":  instruction.conditionalTarget,
	"target24":  instruction.longTarget,
	"masks":     instruction.interruptMasks,
	"psrfields": instruction.statusFields,
	"banked":    instruction.bankedRegister,
	"sysm":      instruction.specialRegister,
	"barrier":   instruction.barrierOption,
	"option":    func(in instruction) string { return fmt.Sprintf("{%d}", in.field('i')) },
}

func (in instruction) condition() string {
	if in.cond == always && !in.inIT {
		return ""
	}
	return conditionNames[in.cond]
}

// flagsOrCondition is for 16-bit instructions, which set the flags only outside an IT block.
func (in instruction) flagsOrCondition() string {
	if in.inIT {
		return in.condition()
	}
	return "s"
}

func (in instruction) ifThen() string {
	first, mask := in.field('C'), in.field('k')
	text := "it"
	for ; mask&7 != 0; mask = mask << 1 & 15 {
		if mask>>3 == first&1 {
			text += "t"
		} else {
			text += "e"
		}
	}
	return text + " " + conditionNames[first]
}

// armImmediate spells the rotation out when an assembler would choose another.
func (in instruction) armImmediate() string {
	imm8, rotation := in.field('i')&0xff, int(in.field('i')>>8*2)
	v := bits.RotateLeft32(imm8, -rotation)
	for smaller := 0; smaller < rotation; smaller += 2 {
		if bits.RotateLeft32(v, smaller) <= 0xff {
			return fmt.Sprintf("#%d, %d", imm8, rotation)
		}
	}
	return fmt.Sprintf("#%d", int32(v))
}

func (in instruction) thumbImmediate() string {
	imm := in.field('i')
	if imm>>10 != 0 {
		return fmt.Sprintf("#%d", bits.RotateLeft32(0x80|imm&0x7f, -int(imm>>7)))
	}
	return fmt.Sprintf("#%d", imm&0xff*[4]uint32{1, 0x00010001, 0x01000100, 0x01010101}[imm>>8])
}

// shiftType is field y; a one-bit field Y chooses between LSL and ASR.
func (in instruction) shiftType() uint32 { return in.field('y') | in.field('Y')<<1 }

func (in instruction) shiftAmount() uint32 {
	if in.field('j') == 0 && in.shiftType() != 0 {
		return 32
	}
	return in.field('j')
}

func (in instruction) shift() string {
	switch kind, amount := in.shiftType(), in.shiftAmount(); {
	case amount == 0:
		return ""
	case amount == 32 && shiftNames[kind] == "ror":
		return ", rrx"
	default:
		return fmt.Sprintf(", %s #%d", shiftNames[kind], amount)
	}
}

func (in instruction) rotation() string {
	if in.field('r') == 0 {
		return ""
	}
	return fmt.Sprintf(", ror #%d", in.field('r')*8)
}

func registerList(set uint32) string {
	var names []string
	for ; set != 0; set &= set - 1 {
		names = append(names, registerNames[bits.TrailingZeros32(set)])
	}
	return "{" + strings.Join(names, ", ") + "}"
}

func (in instruction) writeBackUnlessLoaded() string {
	if in.field('r')>>in.field('n')&1 != 0 {
		return ""
	}
	return "!"
}

func (in instruction) sign() string {
	if in.has('U') && in.field('U') == 0 {
		return "-"
	}
	return ""
}

func (in instruction) immediateOffset(scale uint32) string {
	return fmt.Sprintf("#%s%d", in.sign(), in.field('i')*scale)
}

func (in instruction) registerOffset() string {
	return in.sign() + registerNames[in.field('m')] + in.shift()
}

func (in instruction) postIndexed(offset string) string {
	return fmt.Sprintf("[%s], %s", registerNames[in.field('n')], offset)
}

// address applies the fields P and W; without them it is a plain offset.
func (in instruction) address(offset string) string {
	base := registerNames[in.field('n')]
	switch {
	case in.has('P') && in.field('P') == 0:
		return in.postIndexed(offset)
	case in.field('W') == 1:
		return fmt.Sprintf("[%s, %s]!", base, offset)
	case offset == "#0":
		return "[" + base + "]"
	}
	return fmt.Sprintf("[%s, %s]", base, offset)
}

func (in instruction) target(offset int32) string {
	return fmt.Sprintf("%#x", in.pc+uint32(offset))
}

func (in instruction) conditionalTarget() string {
	return in.target(in.signed('S')<<20 | int32(in.field('K')<<19|in.field('J')<<18|in.field('i')<<1))
}

// longTarget serves B.W, BL and BLX. The last, with bit 12 clear, counts from a word boundary.
func (in instruction) longTarget() string {
	if in.bits&(1<<12) == 0 {
		in.pc &^= 3
	}
	s := in.field('S')
	i1, i2 := in.field('J')^s^1, in.field('K')^s^1
	return in.target(in.signed('S')<<24 | int32(i1<<23|i2<<22|in.field('i')<<1))
}

// letters returns those of names, most significant first, whose bit is set.
func letters(names string, set uint32) string {
	var text []byte
	for i := range len(names) {
		if set>>(len(names)-1-i)&1 != 0 {
			text = append(text, names[i])
		}
	}
	return string(text)
}

func (in instruction) interruptMasks() string { return letters("aif", in.field('f')) }

func (in instruction) statusFields() string { return letters("fsxc", in.field('f')) }

var bankedNames = map[uint32]string{
	0: "R8_usr", 1: "R9_usr", 2: "R10_usr", 3: "R11_usr", 4: "R12_usr", 5: "SP_usr", 6: "LR_usr",
	8: "R8_fiq", 9: "R9_fiq", 10: "R10_fiq", 11: "R11_fiq", 12: "R12_fiq", 13: "SP_fiq", 14: "LR_fiq",
	16: "LR_irq", 17: "SP_irq", 18: "LR_svc", 19: "SP_svc", 20: "LR_abt", 21: "SP_abt", 22: "LR_und", 23: "SP_und",
	28: "LR_mon", 29: "SP_mon", 30: "ELR_hyp", 31: "SP_hyp",
	46: "SPSR_fiq", 48: "SPSR_irq", 50: "SPSR_svc", 52: "SPSR_abt", 54: "SPSR_und", 60: "SPSR_mon", 62: "SPSR_hyp",
}

func (in instruction) bankedRegister() string {
	return nameOrNumber(bankedNames, in.field('R')<<5|in.field('M')<<4|in.field('b'))
}

var specialNames = map[uint32]string{
	0: "APSR", 1: "IAPSR", 2: "EAPSR", 3: "PSR", 5: "IPSR", 6: "EPSR", 7: "IEPSR", 8: "MSP", 9: "PSP",
	16: "PRIMASK", 17: "BASEPRI", 18: "BASEPRI_MAX", 19: "FAULTMASK", 20: "CONTROL",
}

func (in instruction) specialRegister() string { return nameOrNumber(specialNames, in.field('i')) }

var barrierNames = map[uint32]string{15: "sy", 14: "st", 11: "ish", 10: "ishst", 7: "nsh", 6: "nshst", 3: "osh", 2: "oshst"}

func (in instruction) barrierOption() string { return nameOrNumber(barrierNames, in.field('i')) }

func nameOrNumber(names map[uint32]string, n uint32) string {
	if name, ok := names[n]; ok {
		return name
	}
	return fmt.Sprintf("#%d", n)
}
