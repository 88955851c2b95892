package arm

import "github.com/hindsight-debugger/hindsight/emu/ir"

// lanes is a lane op on two words.
func lanes(op ir.LaneOp, size int, a, b ir.Value) ir.Value { return a.Lanes(op, size, b).Resize(4) }

// A laneLayout says which lanes of a parallel instruction add and which subtract.
type laneLayout struct {
	size      int
	subtracts uint64 // a mask of the lanes
	exchange  bool   // Rm's halves change places first
}

var (
	add16 = laneLayout{2, 0, false}
	sub16 = laneLayout{2, 0xffffffff, false}
	asx   = laneLayout{2, 0x0000ffff, true}
	sax   = laneLayout{2, 0xffff0000, true}
	add8  = laneLayout{1, 0, false}
	sub8  = laneLayout{1, 0xffffffff, false}
)

// pick takes each lane from the sums or the differences.
func (l laneLayout) pick(sums, differences ir.Value) ir.Value {
	switch l.subtracts {
	case 0:
		return sums
	case 0xffffffff:
		return differences
	default:
		return sums.Merge(differences, l.subtracts)
	}
}

// A laneArithmetic is what a parallel instruction's prefix stands for.
type laneArithmetic func(t *translator, l laneLayout, n, m ir.Value, signed bool) ir.Value

func a32Parallel(t *translator, op opcode) {
	layouts := [8]laneLayout{0: add16, 1: asx, 2: sax, 3: sub16, 4: add8, 7: sub8}
	t.parallel(op, layouts[op.field('o')], [4]laneArithmetic{1: wrapping, 2: saturating, 3: halving}[op.field('p')])
}

func thumbParallel(t *translator, op opcode) {
	layouts := [8]laneLayout{0: add8, 1: add16, 2: asx, 4: sub8, 5: sub16, 6: sax}
	t.parallel(op, layouts[op.field('o')], [4]laneArithmetic{0: wrapping, 1: saturating, 2: halving}[op.field('p')])
}

func (t *translator) parallel(op opcode, l laneLayout, arithmetic laneArithmetic) {
	if l.size == 0 || arithmetic == nil {
		t.undefined()
		return
	}
	m := t.r(op, 'm')
	if l.exchange {
		m = m.RorK(16)
	}
	t.setD(op, arithmetic(t, l, t.r(op, 'n'), m, !op.flag('U')))
}

// wrapping also sets GE: for a signed lane if the true result is not negative,
// for an unsigned one if it carried or did not borrow.
func wrapping(t *translator, l laneLayout, n, m ir.Value, signed bool) ir.Value {
	sums := lanes(ir.LaneAdd, l.size, n, m)
	if signed {
		t.put(wordGE, lanes(ir.LaneGreaterS, l.size, saturating(t, l, n, m, true), t.k(0xffffffff)))
	} else {
		t.put(wordGE, l.pick(lanes(ir.LaneGreaterU, l.size, n, sums), lanes(ir.LaneGreaterU, l.size, m, n).Not()))
	}
	return l.pick(sums, lanes(ir.LaneSub, l.size, n, m))
}

func saturating(_ *translator, l laneLayout, n, m ir.Value, signed bool) ir.Value {
	if signed {
		return l.pick(lanes(ir.LaneAddSaturateS, l.size, n, m), lanes(ir.LaneSubSaturateS, l.size, n, m))
	}
	return l.pick(lanes(ir.LaneAddSaturateU, l.size, n, m), lanes(ir.LaneSubSaturateU, l.size, n, m))
}

// halving needs no wider lanes, since n+m = (n^m) + 2(n&m) and n-m = (n^m) - 2(^n&m).
func halving(t *translator, l laneLayout, n, m ir.Value, signed bool) ir.Value {
	shift := ir.LaneShr
	if signed {
		shift = ir.LaneSar
	}
	halved := lanes(shift, l.size, n.Xor(m), t.k(1))
	return l.pick(lanes(ir.LaneAdd, l.size, halved, n.And(m)), lanes(ir.LaneSub, l.size, halved, n.Not().And(m)))
}

func sel(t *translator, op opcode) {
	n, m := t.r(op, 'n'), t.r(op, 'm')
	t.setD(op, m.Xor(n.Xor(m).And(t.get(wordGE))))
}

// usada8 is USAD8 too, if Ra is the PC.
func usada8(t *translator, op opcode) {
	n, m := t.r(op, 'n'), t.r(op, 'm')
	distances := lanes(ir.LaneMaxU, 1, n, m).Sub(lanes(ir.LaneMinU, 1, n, m))
	pairs := distances.AndK(0x00ff00ff).Add(distances.ShrK(8).AndK(0x00ff00ff))
	sum := pairs.AndK(0xffff).Add(pairs.ShrK(16))
	if op.field('a') != pc {
		sum = sum.Add(t.r(op, 'a'))
	}
	t.setD(op, sum)
}
