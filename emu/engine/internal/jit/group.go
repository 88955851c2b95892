package jit

import (
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/eval"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// group is accesses at small distances from one base, which one look at the
// TLB serves: nothing changes the TLB while a trace runs. The look comes before
// the first of them, and fails unless all lie in one page.
type group struct {
	base  *value // nil if the addresses are constants
	size  uint8  // of the addresses
	space ir.Space
	write bool

	members   []*access
	low, high int64 // the distances covered, high excluded
	// The address at the distance aligned must have none of alignMask's bits.
	aligned   int64
	alignMask uint64

	// pointer is the host's address of the byte at low.
	pointer *value
	// fleeting: the one member comes right after the look, and needs no pointer.
	fleeting bool
}

// access is one load or store.
type access struct {
	group     *group
	distance  int64
	size      uint8
	bigEndian bool
}

// maxGroupSpan keeps it unlikely that a group straddles two pages, and below the smallest page.
const maxGroupSpan = 128

func (l *lowering) load(op *ir.Op) *value {
	if ir.MemOp(op.Aux)&ir.Modify != 0 {
		l.reach(op, ir.Write)
	}
	v := l.fresh(formula{kind: loaded, size: op.Size}, ir.Mask(op.Size))
	l.add(step{kind: load, value: v, access: l.reach(op, ir.Read)})
	return v
}

// reach finds or makes the group of a Load or Store.
func (l *lowering) reach(op *ir.Op, purpose ir.Access) *access {
	how := ir.MemOp(op.Aux)
	want := group{space: how.Space(), write: purpose == ir.Write}
	a := &access{size: op.Size, bigEndian: how&ir.BigEndian != 0 && op.Size > 1}
	want.base, want.size, a.distance = split(l.arg(op, 0))
	if want.base == nil && (uint64(a.distance)&how.AlignMask() != 0 || !l.onePage(a.distance, a.distance+int64(a.size))) {
		l.leave(l.redo)
	}
	for _, g := range l.groups {
		if g.base == want.base && g.size == want.size && g.space == want.space && g.write == want.write && l.join(g, a, how.AlignMask()) {
			return a
		}
	}
	g := &want
	g.low, g.high, g.aligned, g.alignMask = a.distance, a.distance+int64(a.size), a.distance, how.AlignMask()
	g.pointer, g.members, a.group = l.fresh(formula{kind: pointer, size: 8}, allBits), []*access{a}, g
	l.groups = append(l.groups, g)
	l.add(step{kind: check, group: g, exit: l.redo})
	return a
}

// split takes a small constant off an address.
func split(addr *value) (base *value, size uint8, distance int64) {
	if addr.isConstant() {
		return nil, 8, int64(addr.imm)
	}
	if addr.kind == add && addr.aux == 0 && addr.args[1].isConstant() {
		if distance = eval.Signed(addr.args[1].imm, addr.size); distance == int64(int32(distance)) && distance < 1<<30 {
			return addr.args[0], addr.size, distance
		}
	}
	if addr.possible>>32 == 0 {
		return addr, 4, 0
	}
	return addr, 8, 0
}

func (l *lowering) onePage(low, high int64) bool { return low>>l.pageBits == (high-1)>>l.pageBits }

// join adds an access to a group if it fits.
func (l *lowering) join(g *group, a *access, alignMask uint64) bool {
	low, high := min(g.low, a.distance), max(g.high, a.distance+int64(a.size))
	switch {
	case l.over, uint64(a.distance-g.aligned)&alignMask&g.alignMask != 0:
		return false
	case g.base == nil:
		if !l.onePage(g.low, a.distance+1) || high <= low {
			return false
		}
	case high-low > maxGroupSpan, l.trace.Cautious && (low != g.low || high != g.high || alignMask > g.alignMask):
		return false
	}
	if alignMask > g.alignMask {
		g.aligned, g.alignMask = a.distance, alignMask
	}
	g.low, g.high, g.members, a.group = low, high, append(g.members, a), g
	return true
}

func (l *lowering) closeGroups() {
	for i := 1; i < len(l.steps); i++ {
		if g, a := l.steps[i-1].group, l.steps[i].access; g != nil && a != nil && a.group == g && len(g.members) == 1 {
			g.fleeting = true
		}
	}
}
