package jit

// maxSinking is the depth of the largest formula that exits compute for themselves.
const maxSinking = 6

// analyse decides what the main path computes, and finds each value's uses.
func (p *program) analyse() {
	p.eachExitValue(func(_ int, v *value) {
		if isFlags(v, maxSinking) {
			sink(v, maxSinking)
		} else {
			v.computed = true
		}
	})
	for i := len(p.steps) - 1; i >= 0; i-- {
		for _, v := range p.steps[i].operands() {
			if v != nil {
				v.computed, v.last, v.uses = true, max(v.last, i), append(v.uses, i)
			}
		}
	}
	p.eachExitValue(keepUntil)
}

// operands are the values that a step needs on the main path.
func (s *step) operands() (values [5]*value) {
	switch {
	case s.kind == define && s.value.computed, s.kind == guard:
		return s.value.args
	case s.kind == check:
		values[0] = s.group.base
	case s.kind == store, s.kind == load && s.value.computed:
		if values[0] = s.access.group.pointer; s.access.group.fleeting {
			values[0] = nil
		}
		if s.kind == store {
			values[1] = s.value
		}
	}
	return values
}

// eachExitValue visits what each exit must write to the state.
func (p *program) eachExitValue(visit func(step int, v *value)) {
	var state []assignment
	for i, s := range p.steps {
		if s.kind == commit {
			state = assign(state, s.word, s.value)
		}
		if s.exit != nil {
			visit(i, s.exit.pc)
			visit(i, s.exit.mode)
			for _, a := range state {
				visit(i, a.value)
			}
		}
	}
}

// isFlags reports whether v is made from a probe. Such a value is mostly
// overwritten unread, so it pays to compute it only at an exit.
func isFlags(v *value, depth int) bool {
	switch v.kind {
	case flagsWord, holds:
		return true
	case merge, and, or, xor, choice:
		first := 0
		if v.kind == choice {
			first = 3
		}
		return depth > 0 && (isFlags(v.args[first], depth-1) || isFlags(v.args[first+1], depth-1))
	default:
		return false
	}
}

// sink leaves the top of v's formula to the exits.
func sink(v *value, depth int) {
	if v == nil || v.computed || v.sunk != 0 && v.sunk <= depth {
		return
	}
	v.sunk = depth
	if cheap := v.kind == add || v.kind == sub || v.kind >= and && v.kind <= choice; depth == 0 || !cheap {
		v.computed = true
		return
	}
	for _, arg := range v.args {
		sink(arg, depth-1)
	}
}

// keepUntil makes v, or what an exit computes it from, last until a step.
func keepUntil(step int, v *value) {
	if v == nil || !v.computed && v.last == step {
		return
	}
	if v.last = max(v.last, step); !v.computed {
		for _, arg := range v.args {
			keepUntil(step, arg)
		}
	}
}
