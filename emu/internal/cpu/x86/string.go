package x86

import "github.com/hindsight-debugger/hindsight/emu/ir"

// repeatString does one iteration of a string instruction. With a repeat prefix it counts, and jumps
// back to itself while iterations remain. body returns a further condition for that.
func (t *translator) repeatString(body func() (again ir.Value)) {
	count := t.reg(rcx, t.addressSize)
	if t.repeat != 0 {
		t.SkipIf(count.IsK(ir.Equal, 0))
	}
	again := body()
	for n, o := range t.operands {
		switch o.method {
		case 'X':
			t.advance(rsi, t.operandBytes(n))
		case 'Y':
			t.advance(rdi, t.operandBytes(n))
		}
	}
	if t.repeat == 0 {
		return
	}
	count = count.SubK(1)
	t.setReg(rcx, count)
	resumed := modeRF.when(t.mode&modeArmed != 0) // A breakpoint on the instruction is hit only once.
	t.JumpIf(again.Select(count, count.K(0)), t.Const(8, t.PC()), t.Const(8, uint64(t.nextMode|resumed)))
}

func (t *translator) advance(index, size int) {
	if t.mode&modeDF != 0 {
		size = -size
	}
	t.setReg(index, t.reg(index, t.addressSize).AddK(uint64(size)))
}

// movs also serves LODS and STOS.
func movs(t *translator) {
	t.repeatString(func() ir.Value {
		t.write(0, t.read(1))
		return t.always()
	})
}

// cmps also serves SCAS.
func cmps(t *translator) {
	t.repeatString(func() ir.Value {
		compare(t)
		if t.repeat == prefixREPNE {
			return t.flags().Test(ir.NotEqual)
		}
		return t.flags().Test(ir.Equal)
	})
}

func ins(t *translator) {
	t.repeatString(func() ir.Value {
		size := t.operandBytes(0)
		port := t.port(1, size)
		t.readToModify(0) // A fault must come before the device gives up its data.
		t.write(0, t.Load(ir.In(ir.SpaceIO), port, size))
		return t.always()
	})
}

func outs(t *translator) {
	t.repeatString(func() ir.Value {
		out(t)
		return t.always()
	})
}

func in(t *translator) {
	size := t.operandBytes(0)
	t.write(0, t.Load(ir.In(ir.SpaceIO), t.port(1, size), size))
}

func out(t *translator) { t.Store(ir.In(ir.SpaceIO), t.port(0, t.operandBytes(1)), t.read(1)) }

// port returns the port that the nth operand names, having asked the TSS's bitmap if IOPL does not do.
func (t *translator) port(n, size int) ir.Value {
	port := t.read(n).Resize(8)
	if t.mode.cpl() <= t.mode.iopl() && t.mode&modeVM == 0 {
		return port
	}
	base, limit := t.Get(segmentWord(tr, fieldBase), 8), t.Get(segmentWord(tr, fieldLimit), 8)
	t.faultBecause(t.Get(segmentWord(tr, fieldAttributes), 1).AndK(type32Bit).IsK(ir.Equal, 0), vectorGP, portDenied)
	word := func(offset ir.Value) ir.Value {
		t.faultBecause(offset.Is(ir.GreaterEqualU, limit), vectorGP, portDenied)
		return t.Load(ir.In(ir.SpacePrivileged), base.Add(offset), 2).Resize(8)
	}
	denied := word(word(t.Const(8, tssIOMap)).Add(port.ShrK(3))).Shr(port.AndK(7))
	t.faultBecause(denied.AndK(1<<size-1), vectorGP, portDenied)
	return port
}
