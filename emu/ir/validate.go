package ir

import (
	"errors"
	"fmt"
)

// ErrInvalid is wrapped by every error about IR that breaks a rule.
var ErrInvalid = errors.New("invalid IR")

// phase orders an instruction's ops: the body, then stores, then register
// writes, then at most one jump or helper.
func phase(code Code) int {
	switch code {
	case Store:
		return 1
	case Put:
		return 2
	case JumpIf, Helper:
		return 3
	default:
		return 0
	}
}

// Validate proves that the instruction is safe to run on a state of the given
// number of words: it ends, and every operand, word and option is in range.
func (insn *Insn) Validate(words int) error {
	if len(insn.Bytes) == 0 || len(insn.Bytes) > MaxBytes || len(insn.Ops) > MaxOps {
		return fmt.Errorf("%w at %#x: %d bytes and %d ops", ErrInvalid, insn.PC, len(insn.Bytes), len(insn.Ops))
	}
	for i := range insn.Ops {
		if problem := checkOp(insn.Ops, i, words, HeaderWords); problem != "" {
			return fmt.Errorf("%w at %#x: op %d (%s) %s", ErrInvalid, insn.PC, i, insn.Ops[i].Code, problem)
		}
	}
	return nil
}

// Expr computes a value from a CPU's state, its header included, and has no
// effects. The value is that of the last op.
type Expr []Op

// Validate proves that the expression is safe to evaluate on a state of the
// given number of words.
func (e Expr) Validate(words int) error {
	if len(e) == 0 || len(e) > MaxOps {
		return fmt.Errorf("%w: an expression of %d ops", ErrInvalid, len(e))
	}
	for i, op := range e {
		problem := checkOp(e, i, words, 0)
		if problem == "" && (op.Code == Load || op.Width() == 0) {
			problem = "has an effect"
		}
		if problem != "" {
			return fmt.Errorf("%w in an expression: op %d (%s) %s", ErrInvalid, i, op.Code, problem)
		}
	}
	return nil
}

// checkOp says what is wrong with ops[i], given that those before it are right.
func checkOp(ops []Op, i, words int, firstWord uint64) string {
	op := &ops[i]
	if op.Code >= numCodes {
		return "is unknown to this version"
	}
	if !isSize(op.Size) && (op.Code != Float || op.Size != 10) {
		return "has a bad size"
	}
	if i > 0 && (phase(op.Code) < phase(ops[i-1].Code) || phase(ops[i-1].Code) == phase(JumpIf)) {
		return "is out of order"
	}
	for n, arg := range op.Operands() {
		if int(arg) >= i || ops[arg].Width() == 0 {
			return "uses a value that is not defined"
		}
		if shapes[op.Code].sized>>n&1 != 0 && ops[arg].Width() > op.Size {
			return "has an operand wider than itself"
		}
	}
	if (op.Code == Get || op.Code == Put) && (op.Imm < firstWord || op.Imm >= uint64(min(words, MaxWords))) {
		return "is outside the state"
	}
	if !optionsFit(ops, i) {
		return "has a bad option"
	}
	return ""
}

func isSize(size uint8) bool { return size == 1 || size == 2 || size == 4 || size == 8 }

func optionsFit(ops []Op, i int) bool {
	switch op := &ops[i]; op.Code {
	case Const, Merge:
		return op.Imm <= Mask(op.Size)
	case SignExtend:
		return isSize(op.Aux) && op.Aux <= op.Size
	case Test, Compare:
		return Cond(op.Aux) < numConds
	case Lanes:
		return LaneOp(op.Aux) < numLaneOps
	case Float:
		return FloatOp(op.Aux) < numFloatOps
	case Second:
		return int(op.Args[0]) == i-1 && (ops[i-1].Code == Float || ops[i-1].Code == DivWide)
	case Load, Store:
		return MemOp(op.Aux).AlignMask() < 64
	default:
		return true
	}
}
