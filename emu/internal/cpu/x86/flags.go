package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// The bits of RFLAGS.
const (
	flagCF    = 1 << 0
	flagFixed = 1 << 1 // always set
	flagPF    = 1 << 2
	flagAF    = 1 << 4
	flagZF    = 1 << 6
	flagSF    = 1 << 7
	flagTF    = 1 << 8
	flagIF    = 1 << 9
	flagDF    = 1 << 10
	flagOF    = 1 << 11
	flagIOPL  = 3 << 12
	flagNT    = 1 << 14
	flagRF    = 1 << 16
	flagVM    = 1 << 17
	flagAC    = 1 << 18
	flagVIF   = 1 << 19
	flagVIP   = 1 << 20
	flagID    = 1 << 21

	// lowFlags sit one byte higher in the IR's flags word, and OF is its bit 0.
	lowFlags    = flagCF | flagPF | flagAF | flagZF | flagSF
	statusFlags = lowFlags | flagOF
	systemFlags = flagTF | flagIF | flagDF | flagIOPL | flagNT | flagVM | flagAC | flagVIF | flagVIP | flagID

	bitOF    = 11
	bitCarry = 8 // of the IR's flags word
)

func (s *state) rflags() uint64 { return s.RFLAGS | s.Flags>>8&lowFlags | s.Flags&1<<bitOF }

// setRFLAGS drops RF, which lives in the mode word.
func (s *state) setRFLAGS(v uint64) {
	s.RFLAGS = v&systemFlags | flagFixed
	s.Flags = v&lowFlags<<8 | v>>bitOF&1
}

func (s *state) iopl() uint64 { return s.RFLAGS & flagIOPL >> 12 }

// writableFlags are those that POPF and IRET may change at a privilege level.
func writableFlags(cpl, iopl, operandSize int) uint64 {
	bits := uint64(statusFlags | flagTF | flagDF | flagNT | flagAC | flagID)
	if cpl <= iopl {
		bits |= flagIF
	}
	if cpl == 0 {
		bits |= flagIOPL
	}
	return bits & mask(operandSize)
}

// flags is the status flags, as the IR's flags word.
func (t *translator) flags() ir.Value { return t.Get(wordFlags, 2) }

func (t *translator) setFlags(flags ir.Value) { t.Put(wordFlags, flags) }

// mergeFlags takes only the bits under mask from flags.
func (t *translator) mergeFlags(flags ir.Value, mask uint64) {
	t.setFlags(t.flags().Merge(flags, mask))
}

// carry is CF, as one byte.
func (t *translator) carry() ir.Value { return t.flags().Test(ir.LessU) }

// condition is whether the flags meet the condition in the opcode.
func (t *translator) condition() ir.Value { return t.flags().Test(ir.Cond(t.opcodeByte & 15)) }

// asCarry turns a value that is 0 or 1 into the carry of a flags word.
func asCarry(bit ir.Value) ir.Value { return bit.Resize(2).ShlK(bitCarry) }

// signBit is 1 if v is negative, else 0, which is also the overflow of a flags word.
func signBit(v ir.Value) ir.Value { return v.ShrK(8*v.Size() - 1).Resize(2) }

// rflagsOf puts RFLAGS together from the two words that hold it.
func rflagsOf(b *ir.Builder) ir.Value {
	flags := b.Get(wordFlags, 4)
	return b.Get(wordRFLAGS, 4).Or(flags.ShrK(8).AndK(lowFlags)).Or(flags.AndK(1).ShlK(bitOF))
}

func lahf(t *translator) { t.setHighByte(rax, t.flags().ShrK(8).AndK(lowFlags).OrK(flagFixed)) }
func sahf(t *translator) { t.mergeFlags(t.reg(rax, 2), lowFlags<<8) }
func salc(t *translator) { t.setReg(rax, t.carry().Neg()) }
func cmc(t *translator)  { t.setFlags(t.flags().XorK(ir.FlagCarry)) }
func clc(t *translator)  { t.setFlags(t.flags().AndK(^uint64(ir.FlagCarry))) }
func stc(t *translator)  { t.setFlags(t.flags().OrK(ir.FlagCarry)) }

func (t *translator) setSystemFlag(bit uint64)   { t.Put(wordRFLAGS, t.Get(wordRFLAGS, 4).OrK(bit)) }
func (t *translator) clearSystemFlag(bit uint64) { t.Put(wordRFLAGS, t.Get(wordRFLAGS, 4).AndK(^bit)) }

func cld(t *translator) {
	if t.mode&modeDF != 0 {
		t.clearSystemFlag(flagDF)
		t.nextMode &^= modeDF
	}
}

func std(t *translator) {
	t.setSystemFlag(flagDF)
	t.nextMode |= modeDF
}

// ioPrivileged reports whether CPL <= IOPL, and raises #GP if not.
func (t *translator) ioPrivileged() bool {
	if t.mode.cpl() > t.mode.iopl() {
		t.faultBecause(t.always(), vectorGP, notIOPrivileged)
	}
	return t.mode.cpl() <= t.mode.iopl()
}

func cli(t *translator) {
	if t.ioPrivileged() {
		t.clearSystemFlag(flagIF)
	}
}

func sti(t *translator) {
	if t.ioPrivileged() {
		t.setSystemFlag(flagIF)
		t.nextMode |= modeShadow.when(t.mode&(modeShadow|modeTF) == 0)
	}
}

func pushf(t *translator) {
	if t.mode&modeVM == 0 || t.ioPrivileged() {
		t.push(rflagsOf(t.Builder).AndK(^uint64(flagVM)).Resize(t.operandSize))
	}
}

// popf stays in the IR unless it changes a flag that the mode word depends on.
func popf(t *translator) {
	if t.mode&modeVM != 0 && !t.ioPrivileged() {
		return
	}
	writable := writableFlags(t.mode.cpl(), t.mode.iopl(), t.operandSize)
	popped, old := t.pop(t.operandSize).Resize(4), t.Get(wordRFLAGS, 4)
	changed := popped.Xor(old).AndK(writable & (flagTF | flagDF | flagIOPL | flagAC))
	t.helperInsteadIf(changed, helperPOPF, popped, t.reg(rsp, 8), t.Const(4, writable))
	t.Put(wordRFLAGS, old.Merge(popped, writable&systemFlags))
	t.setFlags(popped.AndK(lowFlags).ShlK(8).Or(popped.Field(bitOF, 1)))
	t.Mark(ir.Poll)
}

var helperPOPF = newHelper(func(c *CPU, in *invocation) error {
	popped, writable := in.args[0], in.args[2]
	c.GPR[rsp] = in.args[1]
	c.setRFLAGS(c.rflags()&^writable | popped&writable)
	return nil
})

func clac(t *translator) { t.changeAC(false) }
func stac(t *translator) { t.changeAC(true) }

func (t *translator) changeAC(set bool) {
	if t.mode.cpl() != 0 {
		t.fault(vectorUD)
		return
	}
	if !set {
		t.clearSystemFlag(flagAC)
		t.nextMode &^= modeUserAccess
		return
	}
	t.setSystemFlag(flagAC)
	smap := t.Get(wordCR4, 4).AndK(cr4SMAP)
	t.JumpIf(smap, t.Const(8, t.mode.linear(t.nextIP)), t.Const(8, uint64(t.nextMode|modeUserAccess)))
}
