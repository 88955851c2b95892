// Package ir defines the micro-ops that every guest instruction is translated
// into, with a builder, a validator and the encoding that recordings use.
//
// An instruction is a straight line of ops, each of which defines one value of
// up to 64 bits; a 128-bit value is a pair. It sees the CPU's state and memory
// as they were before it began. Its stores and register writes come last, and
// happen only if none of its accesses faults, so a faulting instruction leaves
// no trace. Recordings store these ops, so their numbers and meanings never
// change; new ones are appended.
package ir

// Code says what an Op does.
type Code uint8

// The codes. A, B, C and D stand for the values of an op's operands. Unless a
// comment says otherwise, operands are at most Size bytes wide, and the result
// is cut to Size bytes and zero-extended.
const (
	Const Code = iota // Imm
	Get               // word Imm of the state
	Add
	Sub
	Mul
	MulHighU // the upper half of the double-width product
	MulHighS
	DivU // 0 if B is 0
	DivS // 0 if B is 0; the lowest number divided by -1 is itself
	RemU // A if B is 0
	RemS // A if B is 0
	And
	Or
	Xor
	Shl // B has any width; counts past the width give 0
	Shr // as Shl
	Sar // as Shl, but counts past the width give the sign
	Ror // B has any width, and is taken modulo the width
	Truncate
	SignExtend // A, as a signed number of Aux bytes
	LeadingZeros
	TrailingZeros
	OnesCount
	ReverseBytes
	ReverseBits
	Merge    // the bits of B where Imm is 1, of A elsewhere
	Select   // B if A, of any width, is not 0; else C
	AddFlags // the Flags of A+B+(C&1)
	SubFlags // the Flags of A-B-(C&1); Carry means a borrow
	Test     // 1 if the Flags in A meet Cond Aux, else 0
	Compare  // Test of SubFlags(A, B, 0)
	DivWide  // the 128 bits A:B divided by C, unsigned; Second is the remainder; both 0 unless A < C
	Lanes    // LaneOp Aux on the lanes, each of Size bytes, of two 64-bit values
	Float    // FloatOp Aux on A, B and C under the FloatEnv in D; Second is the new FloatEnv
	Second   // the second result of the op before
	Load     // Size bytes at address A, accessed as MemOp Aux says
	SkipIf   // if A is not 0, the instruction ends here with no effect
	TrapIf   // if A is not 0, it ends here with no effect but that of helper Imm, given B, C and D
	Store    // writes B at address A, accessed as MemOp Aux says, if C is not 0
	Put      // sets word Imm of the state to A
	JumpIf   // if A is not 0, execution goes on at pc B in mode C
	Helper   // if A is not 0, helper Imm runs last, given B, C and D
	numCodes
)

// Op is one micro-op. Operands are the indexes of earlier ops of the same
// instruction.
type Op struct {
	Code Code
	Size uint8 // in bytes
	Aux  uint8
	Args [4]uint16
	Imm  uint64
}

// Operands returns those of Args that the op uses.
func (op *Op) Operands() []uint16 { return op.Args[:shapes[op.Code].operands] }

// Width is the number of bytes that the op's value can fill, 0 if it has none.
func (op *Op) Width() uint8 {
	switch op.Code {
	case Test, Compare:
		return 1
	case AddFlags, SubFlags:
		return 2
	case DivWide, Lanes, Float, Second:
		return 8
	case SkipIf, TrapIf, Store, Put, JumpIf, Helper:
		return 0
	default:
		return op.Size
	}
}

// Mask has the low size bytes set.
func Mask(size uint8) uint64 { return 1<<(8*uint(size)) - 1 }

func (c Code) String() string {
	if c >= numCodes {
		return "unknown"
	}
	return shapes[c].name
}

// shape is what the validator and the encoding know of a code.
type shape struct {
	name     string
	operands int
	sized    uint8 // bit n: operand n is at most Size bytes wide
	hasImm   bool
}

var shapes = [numCodes]shape{
	Const:         {"const", 0, 0, true},
	Get:           {"get", 0, 0, true},
	Add:           {"add", 2, 3, false},
	Sub:           {"sub", 2, 3, false},
	Mul:           {"mul", 2, 3, false},
	MulHighU:      {"mulhighu", 2, 3, false},
	MulHighS:      {"mulhighs", 2, 3, false},
	DivU:          {"divu", 2, 3, false},
	DivS:          {"divs", 2, 3, false},
	RemU:          {"remu", 2, 3, false},
	RemS:          {"rems", 2, 3, false},
	And:           {"and", 2, 3, false},
	Or:            {"or", 2, 3, false},
	Xor:           {"xor", 2, 3, false},
	Shl:           {"shl", 2, 1, false},
	Shr:           {"shr", 2, 1, false},
	Sar:           {"sar", 2, 1, false},
	Ror:           {"ror", 2, 1, false},
	Truncate:      {"truncate", 1, 0, false},
	SignExtend:    {"signextend", 1, 0, false},
	LeadingZeros:  {"leadingzeros", 1, 1, false},
	TrailingZeros: {"trailingzeros", 1, 1, false},
	OnesCount:     {"onescount", 1, 1, false},
	ReverseBytes:  {"reversebytes", 1, 1, false},
	ReverseBits:   {"reversebits", 1, 1, false},
	Merge:         {"merge", 2, 3, true},
	Select:        {"select", 3, 6, false},
	AddFlags:      {"addflags", 3, 3, false},
	SubFlags:      {"subflags", 3, 3, false},
	Test:          {"test", 1, 0, false},
	Compare:       {"compare", 2, 3, false},
	DivWide:       {"divwide", 3, 0, false},
	Lanes:         {"lanes", 2, 0, false},
	Float:         {"float", 4, 0, false},
	Second:        {"second", 1, 0, false},
	Load:          {"load", 1, 0, false},
	SkipIf:        {"skipif", 1, 0, false},
	TrapIf:        {"trapif", 4, 0, true},
	Store:         {"store", 3, 2, false},
	Put:           {"put", 1, 0, true},
	JumpIf:        {"jumpif", 3, 0, false},
	Helper:        {"helper", 4, 0, true},
}
