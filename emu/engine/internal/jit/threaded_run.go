package jit

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/eval"
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/softfloat"
	"github.com/hindsight-debugger/hindsight/emu/ir"
)

// instruction is one of threaded code. Its operands A, B and C are the slots
// a, b and c, and its result goes to the slot to.
type instruction struct {
	op          opcode
	to, a, b, c uint8
	aux         uint8
	// n is a word of the state, a distance in memory, or the index of an
	// instruction to go to.
	n uint16
	// other is a second word, or an index in groups.
	other uint16
	// These are a check's.
	space, alignMask, alignAt uint8
	_                         [3]byte // up to a power of two
}

type opcode uint8

const (
	doGet opcode = iota // word n & C; and slot b = word other & C
	doPut               // word n = A, and word other = B
	doAdd               // (A + B<<aux) & C
	doSub               // (A - B) & C, and so on
	doMul
	doAnd
	doOr
	doXor
	doShl
	doShr
	doSar // of A, whose sign is aux bits below the top
	doMerge
	doSelect   // B if A, else C
	doEqual    // A == B, xor aux
	doLess     // A^C < B^C, xor aux
	doSubFlags // of size aux
	doAddFlags
	doTest  // of the flags A, for condition aux
	doOther // others[n], of A, B and C

	doIfEqual // go to n if A == B, and so on
	doIfUnequal
	doIfLess // of A^C and B^C
	doIfNotLess
	doCheckRead // the place in memory of aux+1 bytes at (A+B)&C, or go to n
	doCheckWrite
	doRead1 // doCheckRead, and then the load
	doRead4
	doLoad1 // from the place A+n
	doLoad2
	doLoad4
	doLoad8
	doStore1 // B to the place A+n
	doStore2
	doStore4
	doStore8
	doSwap // the low aux bytes of A, reversed
	doExit // the pc = A, and word other = B; leave by exits[n]
)

func bit(holds bool) uint64 {
	if holds {
		return 1
	}
	return 0
}

// execute runs a routine, and returns the index of the exit that it took.
// The cases are written out in one loop, since that is what makes it fast.
func (c *threaded) execute(r *routine, f *frame.Frame) uint16 {
	code, v, memory := r.code, r.slots, c.geometry.Mapped
	words := (*[frame.Words]uint64)(unsafe.Pointer(f))
	_, _ = *v, *f // one check for nil, not one for each instruction
	for next := uint(0); ; {
		in := &code[next]
		next++
		switch a := v[in.a]; in.op {
		case doGet:
			v[in.to], v[in.b] = words[in.n%frame.Words]&v[in.c], words[in.other%frame.Words]&v[in.c]
		case doPut:
			words[in.n%frame.Words], words[in.other%frame.Words] = a, v[in.b]
		case doAdd:
			v[in.to] = (a + v[in.b]<<(in.aux%4)) & v[in.c]
		case doSub:
			v[in.to] = (a - v[in.b]) & v[in.c]
		case doMul:
			v[in.to] = a * v[in.b] & v[in.c]
		case doAnd:
			v[in.to] = a & v[in.b]
		case doOr:
			v[in.to] = a | v[in.b]
		case doXor:
			v[in.to] = a ^ v[in.b]
		case doShl:
			v[in.to] = a << (v[in.b] % 64) & v[in.c]
		case doShr:
			v[in.to] = a >> (v[in.b] % 64)
		case doSar:
			v[in.to] = uint64(int64(a<<(in.aux%64))>>(in.aux%64)>>(v[in.b]%64)) & v[in.c]
		case doMerge:
			v[in.to] = a&^v[in.c] | v[in.b]&v[in.c]
		case doSelect:
			v[in.to] = v[in.c] ^ (v[in.b]^v[in.c])&-a
		case doEqual:
			v[in.to] = bit(a == v[in.b]) ^ uint64(in.aux)
		case doLess:
			v[in.to] = bit(a^v[in.c] < v[in.b]^v[in.c]) ^ uint64(in.aux)
		case doSubFlags:
			v[in.to] = eval.SubFlags(a, v[in.b], v[in.c]&1, in.aux)
		case doAddFlags:
			v[in.to] = eval.AddFlags(a, v[in.b], v[in.c]&1, in.aux)
		case doTest:
			v[in.to] = eval.Test(a, ir.Cond(in.aux))
		case doOther:
			v[in.to] = other(r.others[in.n], a, v[in.b], v[in.c])
		case doIfEqual:
			if a == v[in.b] {
				next = uint(in.n)
			}
		case doIfUnequal:
			if a != v[in.b] {
				next = uint(in.n)
			}
		case doIfLess:
			if a^v[in.c] < v[in.b]^v[in.c] {
				next = uint(in.n)
			}
		case doIfNotLess:
			if a^v[in.c] >= v[in.b]^v[in.c] {
				next = uint(in.n)
			}
		case doCheckRead:
			page, tag, place := c.find(f, in, (a+v[in.b])&v[in.c])
			if v[in.to] = place; page.Read != tag {
				next = uint(in.n)
			}
		case doCheckWrite:
			page, tag, place := c.find(f, in, (a+v[in.b])&v[in.c])
			if v[in.to] = place; page.Write != tag && (page.Guarded != tag || !c.unguarded(r.groups[in.other], place)) {
				next = uint(in.n)
			}
		case doRead1:
			if page, tag, place := c.find(f, in, (a+v[in.b])&v[in.c]); page.Read == tag {
				v[in.to] = uint64(memory[place])
			} else {
				next = uint(in.n)
			}
		case doRead4:
			if page, tag, place := c.find(f, in, (a+v[in.b])&v[in.c]); page.Read == tag {
				v[in.to] = uint64(binary.LittleEndian.Uint32(memory[place : place+4]))
			} else {
				next = uint(in.n)
			}
		case doLoad1:
			v[in.to] = uint64(memory[a+uint64(in.n)])
		case doLoad2:
			v[in.to] = uint64(binary.LittleEndian.Uint16(memory[a+uint64(in.n):]))
		case doLoad4:
			v[in.to] = uint64(binary.LittleEndian.Uint32(memory[a+uint64(in.n):]))
		case doLoad8:
			v[in.to] = binary.LittleEndian.Uint64(memory[a+uint64(in.n):])
		case doStore1: // with no shadow, the first write is simply overwritten
			a += uint64(in.n)
			memory[a+uint64(c.geometry.Shadow)] = 1<<8 - 1
			memory[a] = uint8(v[in.b])
		case doStore2:
			a += uint64(in.n)
			binary.LittleEndian.PutUint16(memory[a+uint64(c.geometry.Shadow):], 1<<16-1)
			binary.LittleEndian.PutUint16(memory[a:], uint16(v[in.b]))
		case doStore4:
			a += uint64(in.n)
			binary.LittleEndian.PutUint32(memory[a+uint64(c.geometry.Shadow):], 1<<32-1)
			binary.LittleEndian.PutUint32(memory[a:], uint32(v[in.b]))
		case doStore8:
			a += uint64(in.n)
			binary.LittleEndian.PutUint64(memory[a+uint64(c.geometry.Shadow):], 1<<64-1)
			binary.LittleEndian.PutUint64(memory[a:], v[in.b])
		case doSwap:
			v[in.to] = bits.ReverseBytes64(a) >> (64 - 8*in.aux)
		case doExit:
			words[wordPC], words[in.other%frame.Words] = a, v[in.b]
			return in.n
		}
	}
}

// find gives the TLB's entry for a check, the tag that it must have, which for a
// misaligned address none has, and the place in memory if it has.
func (c *threaded) find(f *frame.Frame, in *instruction, addr uint64) (page *frame.Page, tag, place uint64) {
	page = &f.TLB[in.space%4][addr>>(c.geometry.PageBits%64)%frame.TLBEntries]
	return page, (addr+uint64(in.aux))&c.pageMask | uint64((uint8(addr)+in.alignAt)&in.alignMask), addr + page.Addend - c.base
}

// unguarded reports that there is no code under the stores of a group at a place.
func (c *threaded) unguarded(g *group, place uint64) bool {
	for _, a := range g.members {
		for _, b := range c.geometry.Mapped[int64(place)+c.geometry.Guard+a.distance-g.low:][:a.size] {
			if b != 0 {
				return false
			}
		}
	}
	return true
}

// otherCodes are the ops that mean what these kinds do.
var otherCodes = map[kind]ir.Code{
	mulHighU: ir.MulHighU, mulHighS: ir.MulHighS, divU: ir.DivU, divS: ir.DivS, remU: ir.RemU, remS: ir.RemS, ror: ir.Ror,
	leadingZeros: ir.LeadingZeros, trailingZeros: ir.TrailingZeros, onesCount: ir.OnesCount, lanes: ir.Lanes, hostFloat: ir.Float,
}

// otherOp is the op that computes a value of one of the rarer kinds.
func otherOp(v *value) *ir.Op {
	op := &ir.Op{Code: otherCodes[v.kind], Size: v.size, Aux: v.aux}
	switch which := ir.FloatOp(v.aux); {
	case v.kind == hostFloat && which >= ir.FloatTruncInt16:
		op.Aux = uint8(ir.FloatTruncInt64)
	case v.kind == hostFloat && which >= ir.FloatFromInt32:
		op.Aux = uint8(ir.FloatFromInt64)
	case v.kind != hostFloat && v.args[2] != nil:
		op.Code, op.Aux = ir.DivWide, uint8(bit(v.kind == remU))
	}
	return op
}

func other(op *ir.Op, a, b, c uint64) uint64 {
	switch op.Code {
	case ir.Float:
		result, _ := softfloat.Eval(ir.FloatOp(op.Aux), op.Size, a, b, c, uint64(ir.FloatInexact|ir.FloatSSE))
		return result
	case ir.DivWide:
		quotient, remainder := bits.Div64(c, a, b)
		return [2]uint64{quotient, remainder}[op.Aux]
	default:
		return eval.Compute(op, a, b, c)
	}
}
