package engine_test

import (
	"math"
	"math/rand/v2"

	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// The random machine: code on page 0, data from there on, and a word of state
// for each of a few registers.
const (
	testWords   = 28
	pointerWord = testWords - 1 // an address, which changes little
	envWord     = testWords - 2 // a FloatEnv
	insnSize    = 4
	dataStart   = 0x200 // on the code's page
	dataEnd     = 0x6000
)

// author writes random instructions with the habits of a front end's: values
// that are reused, flags that are merged and tested, neighbouring accesses.
type author struct {
	*rand.Rand
	ir.Builder
	values []ir.Value
	flags  []ir.Value
	insns  int
}

func pick[T any](a *author, from ...T) T { return from[a.IntN(len(from))] }

func (a *author) size() int { return pick(a, 1, 2, 4, 4, 4, 8, 8) }

func (a *author) number() uint64 {
	edge := pick[uint64](a, 0, 1, 0x80, 0x8000, 1<<31, 1<<32, 1<<63)
	return pick(a, edge, edge-1, -edge, a.Uint64N(70), a.Uint64N(70), a.Uint64(), a.Uint64(),
		math.Float64bits(a.NormFloat64()*1000), uint64(math.Float32bits(float32(a.NormFloat64()))))
}

func (a *author) word() int { return ir.HeaderWords + a.IntN(1+a.IntN(envWord-ir.HeaderWords)) }

func (a *author) value(size int) ir.Value {
	switch n := a.IntN(10); {
	case n < 2:
		return a.Const(size, a.number())
	case n < 6 && len(a.values) > 0:
		return pick(a, a.values...).Resize(size)
	default:
		return a.Get(a.word(), pick(a, size, size, a.size())).Resize(size)
	}
}

func (a *author) cond() ir.Cond { return ir.Cond(a.IntN(16)) }

// rarely is 1 about one time in eight.
func (a *author) rarely() ir.Value { return a.value(4).AndK(0x70).IsK(ir.Equal, 0x30) }

func (a *author) condition() ir.Value {
	size := a.size()
	return pick(a, a.value(size).Is(a.cond(), a.value(size)), a.flagsWord().Test(a.cond()), a.flagsWord().Test(a.cond()), a.value(size))
}

func (a *author) flagsWord() ir.Value {
	if len(a.flags) > 0 && a.IntN(2) == 0 {
		return pick(a, a.flags...)
	}
	return a.Get(ir.HeaderWords, 2)
}

func (a *author) setFlags() ir.Value {
	size, carry := a.size(), pick(a, ir.Value{}, ir.Value{}, a.value(1))
	x, y := a.value(size), a.value(size)
	flags := pick(a, x.AddFlags(y, carry), x.SubFlags(y, carry), x.And(y).Flags())
	mask := pick[uint64](a, ir.FlagCarry, ir.FlagZero|ir.FlagSign, ir.FlagZero|ir.FlagSign|ir.FlagCarry, 0xffff&^ir.FlagCarry)
	flags = pick(a, flags, flags, flags.XorK(mask), flags.AndK(mask), flags.OrK(mask), a.flagsWord().Merge(flags, mask), a.flagsWord().Merge(flags, mask))
	a.flags = append(a.flags, flags)
	a.Put(ir.HeaderWords, flags)
	return flags
}

func (a *author) access() (how ir.MemOp, addr ir.Value) {
	how = ir.In(pick(a, ir.SpacePrivileged, ir.SpacePrivileged, ir.SpaceUser)) | pick(a, 0, 0, ir.BigEndian)
	size := pick(a, 4, 8)
	addr = pick(a,
		a.Get(pointerWord, size).AddK(a.Uint64N(12)*4), a.Get(pointerWord, size).SubK(a.Uint64N(40)), a.Get(pointerWord, size),
		a.Const(size, dataStart+a.Uint64N(dataEnd)), a.Const(size, dataStart+a.Uint64N(8)*4), a.value(size).AndK(0x7fff).OrK(dataStart))
	return how.Aligned(pick(a, 1, 1, 1, 1, 1, 1, 2, 4, 16)), addr
}

func (a *author) float() ir.Value {
	size := pick(a, 4, 8)
	op := pick(a, ir.FloatOp(a.IntN(int(ir.FloatCompareSignaling)+1)), ir.FloatOp(a.IntN(int(ir.FloatTruncUint64)+1)))
	y := a.value(8)
	if op >= ir.FloatToHalf {
		y = a.Const(1, 0)
	}
	result, env := a.Float(op, size, a.value(8), y, a.value(8), a.Get(envWord, 8))
	a.Put(envWord, env)
	return result
}

func (a *author) operation() ir.Value {
	size := a.size()
	x, y := a.value(size), a.value(size)
	switch a.IntN(14) {
	case 0, 1, 2:
		return pick(a, x.Add, x.Add, x.Sub, x.And, x.Or, x.Xor, x.Mul)(y)
	case 3:
		return pick(a, x.MulHighU, x.MulHighS, x.DivU, x.DivS, x.RemU, x.RemS)(y)
	case 4:
		return pick(a, x.Shl, x.Shr, x.Sar, x.Ror)(pick(a, a.value(a.size()), a.value(1).AndK(31), a.Const(1, a.Uint64N(66))))
	case 5:
		return pick(a, x.LeadingZeros, x.TrailingZeros, x.OnesCount, x.ReverseBytes, x.ReverseBits, x.Not, x.Neg)()
	case 6:
		return pick(a, x.SignExtend(pick(a, size, max(size, 4), 8)), x.Add(y.ShlK(a.IntN(5))), x.Merge(y, pick(a, 0xff, 0xffff, 0xff00, a.number())))
	case 7:
		return pick(a, a.condition().Select(x, y), a.condition())
	case 8, 9:
		return a.setFlags()
	case 10:
		quotient, remainder := a.DivWide(x, a.value(8), a.value(8))
		return pick(a, quotient, remainder, x.Lanes(ir.LaneOp(a.IntN(int(ir.LaneUnzipOdd)+1)), a.size(), y), a.value(8).Lanes(ir.LaneOp(a.IntN(int(ir.LaneUnzipOdd)+1)), a.size(), a.value(8)))
	case 11:
		return a.float()
	default:
		how, addr := a.access()
		return a.Load(how|pick(a, 0, 0, 0, ir.Modify), addr, size)
	}
}

// instruction is that at index n of a program that loops.
func (a *author) instruction(n int, mode uint64) *ir.Insn {
	pc := uint64(n * insnSize)
	a.Begin(pc, mode)
	a.Next(uint64((n+1)%a.insns*insnSize), mode)
	a.values, a.flags = a.values[:0], a.flags[:0]
	for range pick(a, 1, 1, 2, 3, 5, 30) {
		a.values = append(a.values, a.operation())
		switch v := pick(a, a.values...); a.IntN(60) {
		case 0:
			a.SkipIf(a.condition())
		case 1:
			a.TrapIf(a.rarely(), 1, v)
		case 2, 3, 4, 5, 6, 7:
			how, addr := a.access()
			a.StoreIf(pick(a, a.Const(1, 1), a.Const(1, 1), a.condition()), how, addr, v)
		case 8:
			a.Put(pointerWord, a.Get(pointerWord, 8).AddK(pick[uint64](a, 4, 16, 52)).AndK(0x7fff).OrK(0x400))
		default:
			a.Put(a.word(), pick(a, v, a.values[len(a.values)-1], a.value(8)))
		}
	}
	target := a.Const(8, uint64(a.IntN(a.insns)*insnSize))
	switch a.IntN(24) {
	case 0, 1, 2, 3:
		a.JumpIf(a.condition(), target, a.Const(8, mode))
	case 4:
		a.JumpIf(a.rarely(), a.value(4).RemU(a.Const(4, uint64(a.insns))).ShlK(2), a.value(8).AndK(1<<40))
	case 5:
		a.Mark(pick(a, ir.Call, ir.Return))
		a.Jump(target.AddK(insnSize).RemU(a.Const(8, uint64(a.insns*insnSize))), a.Const(8, mode))
	case 6:
		a.HelperIf(a.rarely(), 2, a.values[0])
	}
	return a.Finish(make([]byte, insnSize))
}
