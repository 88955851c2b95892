package symbols

import "debug/elf"

// CPU is the stopped CPU that a backtrace starts from.
type CPU struct {
	PC uint64
	// Register returns a register by its DWARF number.
	Register func(number int) (value uint64, ok bool)
	// Memory reads at a virtual address and returns how many bytes it could read.
	Memory func(address uint64, data []byte) int
	// MProfile marks a Cortex-M, whose exception frames are unwound too, and PSP is
	// its process stack pointer.
	MProfile bool
	PSP      uint64
}

// Frame is one call in a backtrace. In a caller, Address is where it will go on
// and the line is that of the call.
type Frame struct {
	Location
	// Inlined says that the function was inlined into the next frame's.
	Inlined bool
}

// convention is an architecture's stack, in DWARF register numbers.
type convention struct {
	sp uint64
	// link holds the return address on entry. With none, a call pushes it, and fp
	// may chain the frames.
	link, fp uint64
}

const noLink = trackedRegisters

var conventions = map[elf.Machine]convention{
	elf.EM_ARM:    {sp: 13, link: 14},
	elf.EM_SH:     {sp: 15, link: 17},
	elf.EM_X86_64: {sp: 7, link: noLink, fp: 6},
	elf.EM_386:    {sp: 4, link: noLink, fp: 5},
}

// value is a number that may be unknown.
type value struct {
	n     uint64
	known bool
}

func (v value) plus(offset int64) value { return value{v.n + uint64(offset), v.known} }

// activation is the state of one function on the stack.
type activation struct {
	pc        uint64
	registers [trackedRegisters]value
	// calling says that pc is a return address, and not where the CPU was stopped
	// or interrupted.
	calling bool
}

// inside returns an address in the instruction that is under way. A return
// address can be past the end of its function.
func (a *activation) inside() uint64 {
	if a.calling {
		return a.pc - 1
	}
	return a.pc
}

func (a *activation) register(number uint64) value {
	if number >= trackedRegisters {
		return value{}
	}
	return a.registers[number]
}

type unwinder struct {
	convention
	table *Table
	cpu   CPU
}

// Backtrace returns at most limit frames, the innermost first. It follows
// .debug_frame and .eh_frame. Where they have nothing it assumes a function that
// has only just been called, which is true after a wild jump, or on x86 a chain
// of frame pointers. It stops at a return address that is not in the firmware's code.
func (t *Table) Backtrace(cpu CPU, limit int) []Frame {
	if t == nil {
		return []Frame{{Location: Location{Address: cpu.PC}}}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	c, supported := conventions[t.file.Machine]
	u := unwinder{c, t, cpu}
	a := activation{pc: cpu.PC}
	for number := range a.registers {
		a.registers[number].n, a.registers[number].known = cpu.Register(number)
	}
	var frames []Frame
	for more := true; more && len(frames) < limit; {
		chain := t.inlined(a.inside())
		for i, location := range chain {
			location.Address = a.pc
			frames = append(frames, Frame{location, i < len(chain)-1})
		}
		if more = supported; more {
			a, more = u.caller(a)
		}
	}
	return frames[:min(len(frames), max(limit, 0))]
}

func (u *unwinder) caller(a activation) (activation, bool) {
	up, returnAddress := u.unwind(a)
	up.pc, up.calling = u.table.wrap(returnAddress.n), true
	if !returnAddress.known {
		return up, false
	}
	if u.cpu.MProfile && up.pc >= excReturnBase {
		return u.popException(up)
	}
	if u.table.file.Machine == elf.EM_ARM {
		up.pc &^= 1
	}
	// A link register that a function did not save leads back to the function itself.
	stuck := up.registers[u.sp] == a.registers[u.sp] && (a.calling || up.pc == a.pc)
	return up, !stuck && u.table.isCode(up.inside())
}

func (u *unwinder) unwind(a activation) (up activation, returnAddress value) {
	if f, ok := u.table.fdeAt(a.inside()); ok {
		if rules, ok := u.table.rowAt(f, a.inside()); ok {
			up = u.apply(rules, &a)
			return up, up.register(f.returnRegister)
		}
	}
	up = a
	word := int64(u.table.addressSize())
	sp, fp := a.registers[u.sp], a.registers[u.fp]
	switch {
	case u.link != noLink:
		return up, a.registers[u.link]
	case !a.calling && u.table.isCode(u.load(sp).n):
		up.registers[u.sp] = sp.plus(word)
		return up, u.load(sp)
	case fp.n >= sp.n:
		up.registers[u.sp], up.registers[u.fp] = fp.plus(2*word), u.load(fp)
		return up, u.load(fp.plus(word))
	default:
		return up, value{}
	}
}

func (u *unwinder) apply(rules row, a *activation) activation {
	cfa := u.find(rules.cfa, a, value{})
	up := *a
	up.registers[u.sp] = cfa
	for number, r := range rules.registers {
		if r.kind != sameValue {
			up.registers[number] = u.find(r, a, cfa)
		}
	}
	return up
}

func (u *unwinder) find(r rule, a *activation, cfa value) value {
	switch r.kind {
	case atOffset:
		return u.load(cfa.plus(r.offset))
	case isOffset:
		return cfa.plus(r.offset)
	case inRegister:
		return a.register(r.register).plus(r.offset)
	case atExpression:
		return u.load(u.evaluate(r.expression, a, cfa))
	case isExpression:
		return u.evaluate(r.expression, a, cfa)
	default:
		return value{}
	}
}

func (u *unwinder) load(address value) value {
	data := make([]byte, u.table.addressSize())
	if !address.known || u.cpu.Memory(u.table.wrap(address.n), data) < len(data) {
		return value{}
	}
	return value{u.table.reader(data).address(), true}
}

// The operations of DWARF expressions (DW_OP_*) that locate globals and members,
// and that compilers use for realigned stacks.
const (
	opAddr       = 0x03
	opDeref      = 0x06
	opPlusUconst = 0x23
	opBreg0      = 0x70
	opBreg31     = 0x8f
	opAddrx      = 0xa1
)

// evaluate needs no stack, since each operation that it knows has one operand.
func (u *unwinder) evaluate(expression []byte, a *activation, top value) value {
	for r := u.table.reader(expression); r.more(); {
		switch op := r.byte(); {
		case opBreg0 <= op && op <= opBreg31:
			top = a.register(uint64(op - opBreg0)).plus(r.sleb())
		case op == opDeref:
			top = u.load(top)
		case op == opPlusUconst:
			top = top.plus(int64(r.uleb()))
		default:
			return value{}
		}
	}
	return top
}

// The EXC_RETURN value of ARMv7-M, and the frame that exception entry pushes.
const (
	excReturnBase       = 0xffffffe0
	excReturnProcess    = 1 << 2
	excReturnBasicFrame = 1 << 4
	basicFrameSize      = 0x20
	extendedFrameSize   = 0x68
	xpsrStackRealigned  = 1 << 9
)

// popException unwinds from a handler into the code that it interrupted.
func (u *unwinder) popException(a activation) (activation, bool) {
	frame, size := a.registers[u.sp], int64(extendedFrameSize)
	if a.pc&excReturnProcess != 0 {
		frame = value{u.cpu.PSP, true}
	}
	if a.pc&excReturnBasicFrame != 0 {
		size = basicFrameSize
	}
	for slot, number := range []int{0, 1, 2, 3, 12, 14, 15} {
		a.registers[number] = u.load(frame.plus(4 * int64(slot)))
	}
	if xpsr := u.load(frame.plus(basicFrameSize - 4)); xpsr.n&xpsrStackRealigned != 0 {
		size += 4
	}
	a.registers[u.sp] = frame.plus(size)
	a.pc, a.calling = a.registers[15].n&^1, false
	return a, a.registers[15].known
}

func (t *Table) isCode(address uint64) bool {
	for _, s := range t.file.Sections {
		if s.Flags&elf.SHF_EXECINSTR != 0 && address-s.Addr < s.Size {
			return true
		}
	}
	return false
}
