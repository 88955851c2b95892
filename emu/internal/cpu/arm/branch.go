package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// displacement is the offset of B, BL and BLX. In 32-bit Thumb code, two of
// its bits are kept apart and coded against the sign.
func displacement(op opcode) uint32 {
	if !op.has('S') {
		return uint32(op.signed('i')) + op.field('H')
	}
	s := op.field('S')
	return -s<<24 | (op.field('J')^s^1)<<23 | (op.field('K')^s^1)<<22 | op.field('i')<<1
}

func branch(t *translator, op opcode) { t.branch(t.k(t.pcValue() + displacement(op))) }

func branchIf(t *translator, op opcode) {
	t.condition(op.field('c'))
	branch(t, op)
}

func branchIfWide(t *translator, op opcode) {
	t.condition(op.field('c'))
	t.branch(t.k(t.pcValue() + (-op.field('S')<<20 | op.field('K')<<19 | op.field('J')<<18 | op.field('i')<<1)))
}

// cbz is CBNZ too.
func cbz(t *translator, op opcode) {
	cond := ir.Equal
	if op.flag('N') {
		cond = ir.NotEqual
	}
	t.passed = t.r(op, 'n').IsK(cond, 0)
	t.branch(t.k(t.pcValue() + op.field('i')))
}

func (t *translator) link() {
	back := t.next
	if t.mode.is(modeThumb) {
		back |= 1
	}
	t.setReg(lr, t.k(back))
	t.b.Mark(ir.Call)
}

func bl(t *translator, op opcode) {
	t.link()
	branch(t, op)
}

func blxImmediate(t *translator, op opcode) {
	t.link()
	t.jumpTo(t.k(t.pcValue()&^3+displacement(op)), t.modeValue(t.nextMode&^modeIT^modeThumb))
}

func blxRegister(t *translator, op opcode) {
	t.branchExchange(t.r(op, 'm'))
	t.link()
}

func bx(t *translator, op opcode) {
	if op.field('m') == lr {
		t.b.Mark(ir.Return)
	}
	t.branchOrReturn(t.r(op, 'm'), unstacked{})
}

// tableBranch is TBB and TBH.
func tableBranch(t *translator, op opcode) {
	z := int(op.field('z'))
	entry := t.load(t.memory(t.alignment(1<<z)), t.r(op, 'n').Add(t.r(op, 'm').ShlK(z)), 1<<z)
	t.branch(entry.Resize(4).ShlK(1).Add(t.reg(pc)))
}

// ifThen is IT.
func ifThen(t *translator, op opcode) { t.nextMode = t.mode.withIT(op.field('i')) }

// unstacked describes what a load of the PC does besides. An M-profile
// exception return takes the instruction's place, and so must do that too.
type unstacked struct {
	list    registerList // loaded from the address in from
	from    ir.Value
	base    uint32
	newBase ir.Value // absent unless it is written back
}

// excReturnLowest is the lowest EXC_RETURN value.
const excReturnLowest = 0xf0000000

// branchOrReturn is branchExchange for the instructions that, in the M
// profile's Handler mode, can return from an exception.
func (t *translator) branchOrReturn(addr ir.Value, also unstacked) {
	if t.mode.is(modeHandler) {
		registers, addresses := uint32(also.list)|pc<<16, t.b.Const(8, 0)
		if also.newBase != absent {
			registers, addresses = uint32(also.list)|also.base<<16, also.newBase.Resize(8).ShlK(32)
		}
		if also.list != 0 {
			addresses = addresses.Or(also.from.Resize(8))
		}
		t.trapIf(addr.IsK(ir.GreaterEqualU, excReturnLowest), helperReturn, addr, t.k(registers), addresses)
	}
	t.branchExchange(addr)
}
