package rsp

// expression is the bytecode of one of gdb's agent expressions.
type expression []byte

// The opcodes that can occur in a condition, by the names in gdb's manual. The
// others are for tracepoints and floating point, and fail.
const (
	opAdd          = 0x02
	opSub          = 0x03
	opMul          = 0x04
	opDivSigned    = 0x05
	opDivUnsigned  = 0x06
	opRemSigned    = 0x07
	opRemUnsigned  = 0x08
	opLsh          = 0x09
	opRshSigned    = 0x0a
	opRshUnsigned  = 0x0b
	opLogNot       = 0x0e
	opBitAnd       = 0x0f
	opBitOr        = 0x10
	opBitXor       = 0x11
	opBitNot       = 0x12
	opEqual        = 0x13
	opLessSigned   = 0x14
	opLessUnsigned = 0x15
	opExt          = 0x16
	opRef8         = 0x17
	opRef16        = 0x18
	opRef32        = 0x19
	opRef64        = 0x1a
	opIfGoto       = 0x20
	opGoto         = 0x21
	opConst8       = 0x22
	opConst16      = 0x23
	opConst32      = 0x24
	opConst64      = 0x25
	opReg          = 0x26
	opEnd          = 0x27
	opDup          = 0x28
	opPop          = 0x29
	opZeroExt      = 0x2a
	opSwap         = 0x2b
	opPick         = 0x32
	opRot          = 0x33
)

const (
	maxStack = 256
	// maxSteps ends an expression that loops. gdb's own only jump forward, so none
	// that fits in a packet takes this many.
	maxSteps = maxPacket
)

// evaluator runs expressions without allocating, since a search may ask millions of times.
type evaluator struct {
	machine Description
	scratch []byte // room for any register or memory operand

	state  State
	cpu    int
	code   expression
	pc     int
	stack  []uint64
	failed bool
}

func newEvaluator(machine Description) *evaluator {
	size := 8
	for _, r := range machine.Registers {
		size = max(size, r.Size)
	}
	return &evaluator{machine: machine, scratch: make([]byte, size), stack: make([]uint64, 0, maxStack)}
}

// evaluate fails on bad bytecode, a division by zero or state that cannot be read.
func (e *evaluator) evaluate(code expression, state State, cpu int) (value uint64, ok bool) {
	e.state, e.cpu, e.code = state, cpu, code
	e.pc, e.stack, e.failed = 0, e.stack[:0], false
	for steps := 0; steps < maxSteps && !e.failed; steps++ {
		op := byte(e.operand(1))
		if op == opEnd {
			value = e.pop()
			return value, !e.failed
		}
		e.execute(op)
	}
	return 0, false
}

func (e *evaluator) execute(op byte) {
	switch op {
	case opConst8, opConst16, opConst32, opConst64:
		e.push(e.operand(1 << (op - opConst8)))
	case opRef8, opRef16, opRef32, opRef64:
		e.push(e.load(e.pop(), 1<<(op-opRef8)))
	case opReg:
		e.push(e.register(int(e.operand(2))))
	case opLogNot:
		e.push(truth(e.pop() == 0))
	case opBitNot:
		e.push(^e.pop())
	case opExt:
		unused := 64 - min(e.operand(1), 64)
		e.push(uint64(int64(e.pop()<<unused) >> unused))
	case opZeroExt:
		e.push(e.pop() & (1<<e.operand(1) - 1))
	case opGoto:
		e.jumpIf(true)
	case opIfGoto:
		e.jumpIf(e.pop() != 0)
	case opDup:
		e.pick(0)
	case opPick:
		e.pick(int(e.operand(1)))
	case opPop:
		e.pop()
	case opSwap:
		e.rotate(2)
	case opRot:
		e.rotate(3)
	default:
		b, a := e.pop(), e.pop()
		e.push(e.binary(op, a, b))
	}
}

func (e *evaluator) binary(op byte, a, b uint64) uint64 {
	switch op {
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMul:
		return a * b
	case opLsh:
		return a << b
	case opRshSigned:
		return uint64(int64(a) >> b)
	case opRshUnsigned:
		return a >> b
	case opBitAnd:
		return a & b
	case opBitOr:
		return a | b
	case opBitXor:
		return a ^ b
	case opEqual:
		return truth(a == b)
	case opLessSigned:
		return truth(int64(a) < int64(b))
	case opLessUnsigned:
		return truth(a < b)
	default:
		return e.divide(op, a, b)
	}
}

func (e *evaluator) divide(op byte, a, b uint64) uint64 {
	if b == 0 {
		return e.fail()
	}
	switch op {
	case opDivSigned:
		return uint64(int64(a) / int64(b))
	case opDivUnsigned:
		return a / b
	case opRemSigned:
		return uint64(int64(a) % int64(b))
	case opRemUnsigned:
		return a % b
	default:
		return e.fail()
	}
}

func truth(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func (e *evaluator) fail() uint64 {
	e.failed = true
	return 0
}

// operand takes bytes from the code, which is big-endian on every target.
func (e *evaluator) operand(size int) uint64 {
	if e.pc+size > len(e.code) {
		return e.fail()
	}
	e.pc += size
	return decodeInteger(e.code[e.pc-size:e.pc], true)
}

func (e *evaluator) jumpIf(taken bool) {
	if target := e.operand(2); taken {
		e.pc = int(target)
	}
}

func (e *evaluator) push(value uint64) {
	if len(e.stack) == maxStack {
		e.fail()
		return
	}
	e.stack = append(e.stack, value)
}

func (e *evaluator) pop() uint64 {
	if len(e.stack) == 0 {
		return e.fail()
	}
	value := e.stack[len(e.stack)-1]
	e.stack = e.stack[:len(e.stack)-1]
	return value
}

func (e *evaluator) pick(depth int) {
	if depth >= len(e.stack) {
		e.fail()
		return
	}
	e.push(e.stack[len(e.stack)-1-depth])
}

// rotate moves the top of the stack below the n-1 items under it.
func (e *evaluator) rotate(n int) {
	if n > len(e.stack) {
		e.fail()
		return
	}
	items := e.stack[len(e.stack)-n:]
	top := items[n-1]
	copy(items[1:], items)
	items[0] = top
}

func (e *evaluator) load(address uint64, size int) uint64 {
	// gdb adds offsets in 64 bits and leaves the sum to wrap at the target's width.
	address &= 1<<(8*e.machine.AddressSize) - 1
	data := e.scratch[:size]
	if e.state.ReadMemory(e.cpu, address, data) < size {
		return e.fail()
	}
	return decodeInteger(data, e.machine.BigEndian)
}

func (e *evaluator) register(n int) uint64 {
	if n >= len(e.machine.Registers) {
		return e.fail()
	}
	value := e.scratch[:e.machine.Registers[n].Size]
	if !e.state.ReadRegister(e.cpu, n, value) {
		return e.fail()
	}
	return decodeInteger(value, e.machine.BigEndian)
}
