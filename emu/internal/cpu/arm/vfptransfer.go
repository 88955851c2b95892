package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// In the transfers, field L is 1 for a load, or a move to a core register.

// setCore writes the core register that a field names, which cannot be the PC.
func (t *translator) setCore(op opcode, name byte, v ir.Value) {
	if op.field(name) == pc {
		t.undefined()
	} else {
		t.setReg(op.field(name), v)
	}
}

func (t *translator) moveSingle(op opcode, core byte, n uint32) {
	if op.flag('L') {
		t.setCore(op, core, t.floatReg(n, singlePrecision))
	} else {
		t.setFloatReg(n, singlePrecision, t.r(op, core))
	}
}

func vmovSingle(t *translator, op opcode) {
	t.moveSingle(op, 't', op.floatRegister('n', singlePrecision))
}

func vmovTwoSingles(t *translator, op opcode) {
	m := op.floatRegister('m', singlePrecision)
	t.moveSingle(op, 't', m)
	t.moveSingle(op, 'u', m+1)
}

func vmovDouble(t *translator, op opcode) {
	m := op.floatRegister('m', doublePrecision)
	if !op.flag('L') {
		t.setFloatReg(m, doublePrecision, join(t.r(op, 'u'), t.r(op, 't')))
		return
	}
	v := t.floatReg(m, doublePrecision)
	t.setCore(op, 't', element(v, 4, 0))
	t.setCore(op, 'u', element(v, 4, 1))
}

// vmovScalar moves element x, of e bytes, of a D register.
func vmovScalar(t *translator, op opcode) {
	n, size, index := op.floatRegister('n', doublePrecision), int(op.field('e')), int(op.field('x'))
	vector := t.floatReg(n, doublePrecision)
	if op.flag('L') {
		t.setCore(op, 't', extendTo(4, !op.flag('U'), element(vector, size, index)))
	} else {
		t.setFloatReg(n, doublePrecision, withElement(vector, size, index, t.r(op, 't')))
	}
}

func vmsrFPSCR(t *translator, op opcode) {
	v := t.r(op, 't')
	if t.model.mProfile {
		v = v.AndK(^uint64(1 << fpscrQC))
	}
	t.setFPSCR(v)
}

func vmrsFPSCR(t *translator, op opcode) {
	if op.field('t') == pc { // APSR_nzcv
		t.put(wordFlags, t.b.Get(wordFPFlags, 2).XorK(ir.FlagCarry))
	} else {
		t.setReg(op.field('t'), fpscrValue(t.b))
	}
}

// The numbers by which VMRS and VMSR name the other system registers.
const (
	vmrsFPSID = 0
	vmrsMVFR1 = 6
	vmrsMVFR0 = 7
	vmrsFPEXC = 8
)

// floatIdentification is the Cortex-A7's.
var floatIdentification = map[uint32]uint32{vmrsFPSID: 0x41023075, vmrsMVFR0: 0x10110222, vmrsMVFR1: 0x11111111}

// moveFloatSystemRegister needs privilege and the CPACR's leave, but not
// FPEXC.EN. The M profile has these registers in memory instead.
func moveFloatSystemRegister(t *translator, op opcode) {
	r := op.field('r')
	switch id, isID := floatIdentification[r]; {
	case t.model.mProfile, !t.mode.privileged(), !t.mode.is(modeFloatAccess):
		t.undefined()
	case r == vmrsFPEXC && op.flag('L'):
		t.setCore(op, 't', t.get(wordFPEXC))
	case r == vmrsFPEXC:
		enable := t.r(op, 't').AndK(fpexcEN)
		t.put(wordFPEXC, enable)
		t.jumpTo(t.k(t.next), enable.Select(t.modeValue(t.nextMode|modeFloatOn), t.modeValue(t.nextMode&^modeFloatOn)))
	case isID && op.flag('L'):
		t.setCore(op, 't', t.k(id))
	case r != vmrsFPSID: // which ignores writes
		t.undefined()
	}
}

// transferFloat loads or stores an S or D register, at a word boundary.
func (t *translator) transferFloat(op opcode, n uint32, addr ir.Value) {
	if size := op.precision(); op.flag('L') {
		t.setFloatReg(n, size, t.load(t.memory(4), addr, size))
	} else {
		t.store(t.memory(4), addr, t.floatReg(n, size))
	}
}

func vldrVstr(t *translator, op opcode) {
	offset := uint64(op.field('i'))
	if !op.flag('U') {
		offset = -offset
	}
	t.transferFloat(op, op.floatRegister('d', op.precision()), t.base(op.field('n')).AddK(offset))
}

// vldmVstm counts words in field i. FLDMX and FSTMX have an odd count, and
// step over a word that they do not touch.
func vldmVstm(t *translator, op opcode) {
	size, bytes := op.precision(), 4*uint64(op.field('i'))
	first, count := op.floatRegister('d', size), uint32(bytes)/uint32(size)
	if count == 0 || first+count > 32 || op.flag('W') && op.field('n') == pc {
		t.undefined()
		return
	}
	t.skipUnlessPassed()
	base := t.base(op.field('n'))
	lowest, moved := uint64(0), bytes
	if !op.flag('U') {
		lowest, moved = -bytes, -bytes
	}
	for i := range count {
		t.transferFloat(op, first+i, base.AddK(lowest+uint64(i)*uint64(size)))
	}
	if op.flag('W') {
		t.setReg(op.field('n'), base.AddK(moved))
	}
}
