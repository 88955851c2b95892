package jit

import (
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The host computes a float only where all conventions agree and the FloatEnv
// cannot change: rounding is to nearest, the inexact flag is already set, and
// each operand is plain, that is 0 or so far from the format's limits that no
// result can overflow or be tiny. All else is for the interpreter.

// The greatest exponents, up or down, of plain singles and doubles.
const (
	plainSingle = 60
	plainDouble = 500
)

func floatSupported(op, scale *ir.Op) bool {
	if op.Size != 4 && op.Size != 8 {
		return false
	}
	switch ir.FloatOp(op.Aux) {
	case ir.FloatAdd, ir.FloatSub, ir.FloatMul, ir.FloatDiv, ir.FloatSqrt, ir.FloatMulAdd, ir.FloatCompare, ir.FloatCompareSignaling:
		return true
	case ir.FloatToSingle:
		return op.Size == 8
	case ir.FloatToDouble:
		return op.Size == 4
	case ir.FloatFromInt32, ir.FloatFromUint32, ir.FloatFromInt64, ir.FloatTruncInt32, ir.FloatTruncUint32, ir.FloatTruncInt64:
		return scale.Code == ir.Const && scale.Imm == 0
	default:
		return false
	}
}

func (l *lowering) float(op *ir.Op, args [4]*value) *value {
	which, size := ir.FloatOp(op.Aux), op.Size
	controls, wanted := ir.FloatRounding|ir.FloatInexact|ir.FloatX87, ir.FloatInexact
	if which == ir.FloatCompare || which == ir.FloatCompareSignaling || which == ir.FloatToDouble ||
		size == 8 && (which == ir.FloatFromInt32 || which == ir.FloatFromUint32) {
		controls, wanted = ir.FloatX87, 0 // these are exact
	}
	l.second = l.truncate(4, args[3])
	l.leaveIf(l.compare(ir.NotEqual, 4, l.withK(and, 4, l.second, uint64(controls)), l.constant(uint64(wanted))), l.redo)

	f := formula{kind: hostFloat, size: size, aux: op.Aux}
	reach := map[uint8]uint64{4: plainSingle, 8: plainDouble}[size]
	operands, resultSize := 1, size
	switch which {
	case ir.FloatFromInt32:
		f.args[0], operands = l.signExtend(4, 8, l.truncate(4, args[0])), 0
	case ir.FloatFromUint32:
		f.args[0], operands = l.truncate(4, args[0]), 0
	case ir.FloatFromInt64:
		f.args[0], operands = args[0], 0
	case ir.FloatToSingle:
		reach, resultSize = plainSingle, 4
	case ir.FloatToDouble, ir.FloatTruncInt32, ir.FloatTruncUint32, ir.FloatTruncInt64:
		resultSize = 8
	case ir.FloatSqrt:
		l.leaveIf(l.compare(ir.Negative, size, l.truncate(size, args[0]), l.constant(0)), l.redo)
	case ir.FloatDiv:
		l.leaveIf(l.compare(ir.Equal, size, l.magnitude(size, l.truncate(size, args[1])), l.constant(0)), l.redo)
		operands = 2
	case ir.FloatMulAdd:
		operands = 3
	default:
		operands = 2
	}
	for n := range operands {
		f.args[n] = l.truncate(size, args[n])
		l.requirePlain(size, reach, f.args[n])
	}
	return l.inRange(which, l.make(f, ir.Mask(resultSize)))
}

// magnitude is a float without its sign, shifted left by one.
func (l *lowering) magnitude(size uint8, x *value) *value { return l.binary(add, size, x, x) }

func (l *lowering) requirePlain(size uint8, reach uint64, x *value) {
	bias, shift := uint64(127), 24
	if size == 8 {
		bias, shift = 1023, 53
	}
	magnitude := l.magnitude(size, x)
	l.leaveIf(l.compare(ir.GreaterEqualU, size, magnitude, l.constant((bias+reach)<<shift)), l.redo)
	l.leaveIf(l.compare(ir.LessU, size, l.withK(sub, size, magnitude, 1), l.constant((bias-reach)<<shift-1)), l.redo)
}

// inRange narrows the host's 64-bit result of a conversion to an integer.
func (l *lowering) inRange(which ir.FloatOp, result *value) *value {
	switch which {
	case ir.FloatTruncInt32:
		l.leaveIf(l.compare(ir.NotEqual, 8, result, l.signExtend(4, 8, l.truncate(4, result))), l.redo)
		return l.truncate(4, result)
	case ir.FloatTruncUint32:
		l.leaveIf(l.withK(shr, 8, result, 32), l.redo)
		return l.truncate(4, result)
	case ir.FloatTruncInt64:
		l.leaveIf(l.compare(ir.Equal, 8, result, l.constant(1<<63)), l.redo)
	default:
	}
	return result
}

// scalarOpcodes are in the map 0F, with the prefix F3 for singles and F2 for doubles.
var scalarOpcodes = map[ir.FloatOp]amd64.VEX{
	ir.FloatAdd: 0x58, ir.FloatSub: 0x5c, ir.FloatMul: 0x59, ir.FloatDiv: 0x5e, ir.FloatSqrt: 0x51,
	ir.FloatToSingle: 0x5a, ir.FloatToDouble: 0x5a,
	ir.FloatFromInt32: 0x2a, ir.FloatFromUint32: 0x2a, ir.FloatFromInt64: 0x2a,
	ir.FloatTruncInt32: 0x2c, ir.FloatTruncUint32: 0x2c, ir.FloatTruncInt64: 0x2c,
}

func (e *emitter) float(v *value) {
	const vfmadd213 = 0x0102a9
	which, size := ir.FloatOp(v.aux), v.size
	opcode := (2+amd64.VEX(size/8))<<16 | 1<<8 | scalarOpcodes[which]
	var last amd64.Reg
	for n, arg := range v.args {
		if arg != nil {
			last = amd64.Reg(n)
			e.ToXMM(8, last, amd64.R(e.reg(arg)))
		}
	}
	switch which {
	case ir.FloatCompare, ir.FloatCompareSignaling:
		e.CompareFloats(size, 0, 1)
		e.Set(amd64.Below, amd64.RAX)
		e.Set(amd64.Equal, amd64.RDX)
		e.Lea(4, amd64.RAX, amd64.Operand{Memory: true, Base: amd64.RAX, Index: amd64.RDX, Scale: 1})
		e.Load(1, e.result(v, v.args[0]), amd64.R(amd64.RAX))
		return
	case ir.FloatTruncInt32, ir.FloatTruncUint32, ir.FloatTruncInt64:
		e.Vex(opcode, true, e.result(v, v.args[0]), 0, amd64.R(0))
		return
	case ir.FloatFromInt32, ir.FloatFromUint32, ir.FloatFromInt64:
		e.Vex(opcode, true, 0, 0, amd64.R(e.reg(v.args[0])))
	case ir.FloatMulAdd:
		e.Vex(vfmadd213, size == 8, 0, 1, amd64.R(2))
	default:
		e.Vex(opcode, false, 0, 0, amd64.R(last))
	}
	if v.possible == allBits {
		e.FromXMM(8, amd64.R(e.result(v, v.args[0])), 0)
	} else {
		e.FromXMM(4, amd64.R(e.result(v, v.args[0])), 0)
	}
}
