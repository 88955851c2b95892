package arm

import (
	"sync"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// A selector is the numbers by which an instruction names a system register.
type selector struct {
	coprocessor, opc1, crn, crm, opc2 uint8
	wide                              bool // for MCRR and MRRC
}

func cp15(opc1, crn, crm, opc2 uint8) selector { return selector{15, opc1, crn, crm, opc2, false} }

func cp15Wide(opc1, crm uint8) selector { return selector{15, opc1, 0, crm, 0, true} }

func cp14(opc1, crn, crm, opc2 uint8) selector { return selector{14, opc1, crn, crm, opc2, false} }

// A systemRegister is a register or an operation of coprocessor 14 or 15. With
// no word and no functions it is a constant that ignores writes.
type systemRegister struct {
	name     string
	at       selector
	constant uint32
	word     *uint64 // in layout
	writable uint64  // the bits of word that a write sets, if not all
	readOnly bool
	hypOnly  bool
	user     userAccess

	// read and write, if set, run as helpers in place of the access to word.
	read  func(c *CortexA7) uint64
	write func(c *CortexA7, v uint64)
}

// userAccess says what User mode may do with a system register.
type userAccess struct {
	read, write bool
	// If enable is set, it may do so only while that word has one of bits set.
	enable *uint64
	bits   uint64
}

var (
	userReads  = userAccess{read: true}
	userWrites = userAccess{read: true, write: true}
)

// systemRegisterTable lists the registers. Helpers are given indexes into it.
type systemRegisterTable struct {
	all   []systemRegister
	index map[selector]int
}

var systemRegisters func() *systemRegisterTable

func init() {
	systemRegisters = sync.OnceValue(func() *systemRegisterTable {
		table := &systemRegisterTable{index: map[selector]int{}}
		for _, group := range [][]systemRegister{
			identification, control, memoryManagement, maintenance(), hypervisor,
			genericTimer(), performanceMonitors, debugRegisters(),
		} {
			for _, r := range group {
				table.index[r.at] = len(table.all)
				table.all = append(table.all, r)
			}
		}
		return table
	})
}

// moveSystemRegister is MCR and MRC.
func moveSystemRegister(t *translator, op opcode) {
	f := func(name byte) uint8 { return uint8(op.field(name)) }
	t.systemRegister(op, selector{14 + f('p'), f('o'), f('n'), f('m'), f('i'), false})
}

// moveSystemRegister64 is MCRR and MRRC.
func moveSystemRegister64(t *translator, op opcode) {
	f := func(name byte) uint8 { return uint8(op.field(name)) }
	t.systemRegister(op, selector{14 + f('p'), f('o'), 0, f('m'), 0, true})
}

func (t *translator) systemRegister(op opcode, at selector) {
	index, ok := systemRegisters().index[at]
	if !ok || at.wide && (op.field('t') == pc || op.field('u') == pc) {
		t.undefined()
		return
	}
	switch r := &systemRegisters().all[index]; {
	case !t.mayAccess(r, op.flag('L')):
		t.undefined()
	case op.flag('L'):
		t.readSystemRegister(op, r, index)
	default:
		t.writeSystemRegister(op, r, index)
	}
}

func (t *translator) mayAccess(r *systemRegister, reading bool) bool {
	switch p := t.mode.processor(); {
	case r.readOnly && !reading, r.hypOnly && p != hyp && p != mon:
		return false
	case p != usr:
		return true
	case reading && !r.user.read, !reading && !r.user.write:
		return false
	case r.user.enable != nil:
		t.trapIf(t.get(wordOf(r.user.enable)).AndK(r.user.bits).IsK(ir.Equal, 0), helperUndefined)
	}
	return true
}

func (t *translator) readSystemRegister(op opcode, r *systemRegister, index int) {
	v := t.b.Const(8, uint64(r.constant))
	switch {
	case r.read != nil:
		t.call(helperReadSystem, t.k(uint32(index)), t.k(op.field('t')), t.k(op.field('u')))
		return
	case r.word != nil:
		v = t.b.Get(wordOf(r.word), 8)
	}
	if op.field('t') == pc {
		t.setNZCV(v.Resize(4))
		return
	}
	t.setReg(op.field('t'), v.Resize(4))
	if r.at.wide {
		t.setReg(op.field('u'), v.ShrK(32).Resize(4))
	}
}

func (t *translator) writeSystemRegister(op opcode, r *systemRegister, index int) {
	v := t.r(op, 't').Resize(8)
	if r.at.wide {
		v = join(t.r(op, 'u'), t.r(op, 't'))
	}
	if r.writable != 0 {
		v = v.AndK(r.writable)
	}
	switch {
	case r.write != nil:
		t.call(helperWriteSystem, t.k(uint32(index)), v)
	case r.word != nil:
		t.put(wordOf(r.word), v)
	}
}

func (c *CortexA7) readSystem(index uint64, rt, rt2 uint32) {
	r := &systemRegisters().all[index]
	switch v := r.read(c); {
	case rt == pc:
		c.setAPSR(c.apsr()&(1<<psrVShift-1) | uint32(v)>>psrVShift<<psrVShift)
	case r.at.wide:
		c.setReg(rt, uint32(v))
		c.setReg(rt2, uint32(v>>32))
	default:
		c.setReg(rt, uint32(v))
	}
}
