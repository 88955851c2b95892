package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// vfpRows are the instructions of coprocessors 10 and 11. Field z is the
// manual's sz: 1 for double precision. A register's number is split between a
// small letter and its capital.
var vfpRows = []row{
	{".... 1110 0D00 nnnn dddd 101z NpM0 mmmm", vfp(vfpMultiplyAccumulate)},       // VMLA, VMLS
	{".... 1110 0D01 nnnn dddd 101z NpM0 mmmm | a=1", vfp(vfpMultiplyAccumulate)}, // VNMLS, VNMLA
	{".... 1110 0D10 nnnn dddd 101z NrM0 mmmm", vfp(vfpBinary(ir.FloatMul))},      // VMUL, VNMUL
	{".... 1110 0D11 nnnn dddd 101z N0M0 mmmm", vfp(vfpBinary(ir.FloatAdd))},
	{".... 1110 0D11 nnnn dddd 101z N1M0 mmmm", vfp(vfpBinary(ir.FloatSub))},
	{".... 1110 1D00 nnnn dddd 101z N0M0 mmmm", vfp(vfpBinary(ir.FloatDiv))},
	{".... 1110 1D01 nnnn dddd 101z NpM0 mmmm | a=1", vfp(vfpFused)}, // VFNMS, VFNMA
	{".... 1110 1D10 nnnn dddd 101z NpM0 mmmm", vfp(vfpFused)},       // VFMA, VFMS
	{".... 1110 1D11 iiii dddd 101z 0000 iiii", vfp(vfpMoveImmediate)},
	{".... 1110 1D11 0000 dddd 101z 01M0 mmmm", vfp(vfpMove)},
	{".... 1110 1D11 0000 dddd 101z 11M0 mmmm", vfp(vfpAbs)},
	{".... 1110 1D11 0001 dddd 101z 01M0 mmmm | r=1", vfp(vfpMove)}, // VNEG
	{".... 1110 1D11 0001 dddd 101z 11M0 mmmm", vfp(vfpSqrt)},
	{".... 1110 1D11 0100 dddd 101z E1M0 mmmm", vfp(vfpCompare)},
	{".... 1110 1D11 0101 dddd 101z E100 0000", vfp(vfpCompare)}, // with zero

	{".... 1110 1D11 0010 dddd 1010 T1M0 mmmm", vfp(vcvtFromHalf)},
	{".... 1110 1D11 0011 dddd 1010 T1M0 mmmm", vfp(vcvtToHalf)},
	{".... 1110 1D11 0111 dddd 1010 11M0 mmmm | z=1", vfp(vcvtToDouble)},
	{".... 1110 1D11 0111 dddd 1011 11M0 mmmm | z=1", vfp(vcvtToSingle)},
	{".... 1110 1D11 1000 dddd 101z S1M0 mmmm", vfp(vcvtFromInteger)},
	{".... 1110 1D11 110S dddd 101z Z1M0 mmmm", vfp(vcvtToInteger)},
	{".... 1110 1D11 101U dddd 101z x1I0 iiii", vfp(vcvtFromFixed)},
	{".... 1110 1D11 111U dddd 101z x1I0 iiii", vfp(vcvtToFixed)},

	{".... 1110 000L nnnn tttt 1010 N001 0000", vfpTransfer(vmovSingle)},
	{".... 1100 010L uuuu tttt 1010 00M1 mmmm", vfpTransfer(vmovTwoSingles)},
	{".... 1100 010L uuuu tttt 1011 00M1 mmmm", vfpTransfer(vmovDouble)},
	{".... 1110 00xL nnnn tttt 1011 N001 0000 | e=4", vfpTransfer(vmovScalar)},
	{".... 1110 00x0 nnnn tttt 1011 Nx11 0000 | e=2", neonTransfer(vmovScalar)},
	{".... 1110 01x0 nnnn tttt 1011 Nxx1 0000 | e=1", neonTransfer(vmovScalar)},
	{".... 1110 U0x1 nnnn tttt 1011 Nx11 0000 | e=2 L=1", neonTransfer(vmovScalar)},
	{".... 1110 U1x1 nnnn tttt 1011 Nxx1 0000 | e=1 L=1", neonTransfer(vmovScalar)},
	{".... 1110 10Q0 dddd tttt 1011 D001 0000 | z=2", neonTransfer(neon(size32, vdupCore))},
	{".... 1110 10Q0 dddd tttt 1011 D011 0000 | z=1", neonTransfer(neon(size16, vdupCore))},
	{".... 1110 11Q0 dddd tttt 1011 D001 0000 | z=0", neonTransfer(neon(size8, vdupCore))},
	{".... 1110 1110 0001 tttt 1010 0001 0000", vfpTransfer(vmsrFPSCR)},
	{".... 1110 1111 0001 tttt 1010 0001 0000", vfpTransfer(vmrsFPSCR)},
	{".... 1110 111L rrrr tttt 1010 0001 0000", moveFloatSystemRegister},

	{".... 1101 UD0L nnnn dddd 101z iiii iiii | i*4", vfpTransfer(vldrVstr)},
	{".... 1100 1DWL nnnn dddd 101z iiii iiii | U=1", vfpTransfer(vldmVstm)}, // and VPOP
	{".... 1101 0D1L nnnn dddd 101z iiii iiii | W=1", vfpTransfer(vldmVstm)}, // and VPUSH
}

// The precisions, as sizes in bytes.
const (
	halfPrecision   = 2
	singlePrecision = 4
	doublePrecision = 8
)

// vfpTransfer wraps an instruction that needs the unit to be enabled.
func vfpTransfer(h handler) handler {
	return func(t *translator, op opcode) {
		if t.floatEnabled() {
			h(t, op)
		}
	}
}

// neonTransfer is vfpTransfer for what exists only beside NEON.
func neonTransfer(h handler) handler {
	return func(t *translator, op opcode) {
		if t.model.mProfile {
			t.undefined()
		} else if t.floatEnabled() {
			h(t, op)
		}
	}
}

// vfp wraps an instruction that computes. The M profile has single precision only.
func vfp(h func(t *translator, op opcode, size int)) handler {
	return func(t *translator, op opcode) {
		if t.model.mProfile && op.flag('z') {
			t.undefined()
		} else if t.floatEnabled() {
			h(t, op, op.precision())
		}
	}
}

func (op opcode) precision() int { return singlePrecision << op.field('z') }

// floatRegister is the number of the S or D register that a field names. The
// bit under the capital letter is an S register's lowest and a D register's highest.
func (op opcode) floatRegister(name byte, size int) uint32 {
	four, fifth := op.field(name), op.field(name-'a'+'A')
	if size == singlePrecision {
		return four<<1 | fifth
	}
	return fifth<<4 | four
}

// floatWord is the word that holds an S or D register. Naming one that the
// core lacks makes the instruction undefined.
func (t *translator) floatWord(n uint32, size int) int {
	if n >= 32 || n >= 16 && size == doublePrecision && t.model.mProfile {
		t.undefined()
		return wordD
	}
	return wordD + int(n)*size/8
}

// floatReg reads Sn or Dn.
func (t *translator) floatReg(n uint32, size int) ir.Value {
	word := t.floatWord(n, size)
	if size == singlePrecision && n%2 == 1 {
		return element(t.b.Get(word, 8), size, 1)
	}
	return t.b.Get(word, size)
}

// setFloatReg writes Sn or Dn from the low bytes of v.
func (t *translator) setFloatReg(n uint32, size int, v ir.Value) {
	word := t.floatWord(n, size)
	if size == singlePrecision {
		v = withElement(t.b.Get(word, 8), size, int(n%2), v)
	}
	t.put(word, v)
}

// f reads the S or D register that a field names.
func (t *translator) f(op opcode, name byte, size int) ir.Value {
	return t.floatReg(op.floatRegister(name, size), size)
}

// setF writes the S or D register that field d names.
func (t *translator) setF(op opcode, size int, v ir.Value) {
	t.setFloatReg(op.floatRegister('d', size), size, v)
}

// element is one of the elements, each of size bytes, of a vector.
func element(vector ir.Value, size, index int) ir.Value {
	return vector.ShrK(8 * size * index).Resize(size)
}

// withElement is a vector with one element replaced by the low bytes of v.
func withElement(vector ir.Value, size, index int, v ir.Value) ir.Value {
	return vector.Insert(v, 8*size*index, 8*size)
}
