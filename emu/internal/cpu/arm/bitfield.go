package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

func clz(t *translator, op opcode) { t.setD(op, t.r(op, 'm').LeadingZeros()) }

func rbit(t *translator, op opcode) { t.setD(op, t.r(op, 'm').ReverseBits()) }

func rev(t *translator, op opcode) { t.setD(op, t.r(op, 'm').ReverseBytes()) }

func rev16(t *translator, op opcode) { t.setD(op, t.r(op, 'm').ReverseBytes().RorK(16)) }

func revsh(t *translator, op opcode) { t.setD(op, t.r(op, 'm').ReverseBytes().SarK(16)) }

// extractField is SBFX and UBFX.
func extractField(t *translator, op opcode) {
	low, width := int(op.field('i')), int(op.field('w'))+1
	switch {
	case low+width > 32:
		t.undefined()
	case op.flag('U'):
		t.setD(op, t.r(op, 'n').Field(low, width))
	default:
		t.setD(op, t.r(op, 'n').ShlK(32-low-width).SarK(32-width))
	}
}

// insertField is BFI, and BFC if Rn is the PC.
func insertField(t *translator, op opcode) {
	low, high := int(op.field('i')), int(op.field('w'))
	switch width := high - low + 1; {
	case width <= 0:
		t.undefined()
	case op.field('n') == pc:
		t.setD(op, t.r(op, 'd').AndK(^((1<<width - 1) << low)))
	default:
		t.setD(op, t.r(op, 'd').Insert(t.r(op, 'n'), low, width))
	}
}

func (t *translator) rotatedByBytes(op opcode) ir.Value {
	if !op.flag('r') {
		return t.r(op, 'm')
	}
	return t.r(op, 'm').RorK(8 * int(op.field('r')))
}

// extend is SXTB, SXTH, UXTB and UXTH, and unless Rn is the PC their adding forms.
func extend(t *translator, op opcode) {
	v := widen(t.rotatedByBytes(op).Resize(1<<op.field('z')), 4, !op.flag('U'))
	if op.field('n') != pc {
		v = t.r(op, 'n').Add(v)
	}
	t.setD(op, v)
}

// extendBytes is SXTB16 and UXTB16, and unless Rn is the PC their adding forms.
func extendBytes(t *translator, op opcode) {
	v := t.rotatedByBytes(op).AndK(0x00ff00ff)
	if !op.flag('U') {
		v = lanes(ir.LaneSar, 2, v.ShlK(8), t.k(8))
	}
	if op.field('n') != pc {
		v = lanes(ir.LaneAdd, 2, t.r(op, 'n'), v)
	}
	t.setD(op, v)
}

// pack is PKHBT and PKHTB.
func pack(t *translator, op opcode) {
	shifted, _ := shiftedRegister(t, op)
	fromM := uint64(0xffff0000)
	if op.field('y') == asr {
		fromM = 0x0000ffff
	}
	t.setD(op, t.r(op, 'n').Merge(shifted, fromM))
}
