package jit

import "github.com/hindsight-debugger/hindsight/emu/ir"

// kind says how a value is computed. Sizes are 4 or 8 unless a comment says otherwise.
type kind uint8

const (
	constant kind = iota // imm
	word                 // the low size bytes, 1 to 8, of word imm of the frame as the trace found it
	loaded               // by a step
	pointer              // the host's address that a step has checked

	add // args[0] + args[1]<<aux
	sub
	mul
	mulHighU // size 8
	mulHighS
	divU // of args[2]:args[0], or of args[0] alone, by args[1]; a guard has ruled out a fault
	divS
	remU
	remS
	and
	or
	xor
	shl // by less than the width, as are the next two
	shr
	sar
	ror        // by a constant
	signExtend // from aux bytes
	leadingZeros
	trailingZeros
	onesCount
	reverseBytes
	merge // args[1] where imm is 1, else args[0]

	flagsWord // of the probe
	holds     // 1 if the probe meets cond, else 0
	choice    // args[3] if the probe meets cond, else args[4]

	lanes     // the host's instruction imm, or in threaded code ir.LaneOp aux
	hostFloat // ir.FloatOp aux on plain numbers, as the host computes it
)

// probe is a host instruction that sets the flags from args[0], args[1] and,
// as the carry, args[2]. Its size may be 1 or 2 too.
type probe struct {
	op   probeOp
	size uint8
}

type probeOp uint8

const (
	probeSub probeOp = iota
	probeAdd
	probeAnd
)

// formula is what makes a value the same as another.
type formula struct {
	kind  kind
	size  uint8
	aux   uint8
	cond  ir.Cond
	probe probe
	args  [5]*value
	imm   uint64
}

// value is a number in SSA form, zero-extended to 64 bits.
type value struct {
	formula
	id int
	// possible has every bit that may be 1.
	possible uint64

	// computed: the main path computes it. Otherwise each exit that needs it does.
	computed bool
	// sunk is the least depth that sink has had left on reaching it.
	sunk int
	// last is the last step that needs it, and uses are those that do so on
	// the main path, the latest first.
	last int
	uses []int
	// wanted counts what the exit being emitted still needs it for.
	wanted int
}

func (v *value) isConstant() bool { return v.kind == constant }

// is reports whether v is the constant k.
func (v *value) is(k uint64) bool { return v.kind == constant && v.imm == k }

// stepKind says what a step does.
type stepKind uint8

const (
	define stepKind = iota // compute value
	guard                  // leave by exit if value, of the kind holds, is 1
	check                  // leave by exit unless group is in the TLB
	load                   // value = memory at access
	store                  // memory at access = value
	commit                 // word of the state = value, from now on
	finish                 // leave by exit
)

type step struct {
	kind   stepKind
	value  *value
	word   int
	group  *group
	access *access
	exit   *exit
}

// exit is a way out of the trace.
type exit struct {
	// done is the number of instructions that have run.
	done     int
	pc, mode *value
	// interpret: the instruction at pc, which is in the trace, is for the interpreter.
	interpret bool
}

// program is a trace in SSA form.
type program struct {
	steps  []step
	values []*value
	length int // in instructions
}

// assignment is the committed value of a word of the state.
type assignment struct {
	word  int
	value *value
}

func assign(list []assignment, word int, v *value) []assignment {
	for i := range list {
		if list[i].word == word {
			list[i].value = v
			return list
		}
	}
	return append(list, assignment{word, v})
}

func assigned(list []assignment, word int) *value {
	for _, a := range list {
		if a.word == word {
			return a.value
		}
	}
	return nil
}
