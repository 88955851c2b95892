package jit

import (
	"math/bits"
	"unsafe"

	"github.com/hindsight-debugger/hindsight/emu/engine/internal/amd64"
	"github.com/hindsight-debugger/hindsight/emu/engine/internal/frame"
)

const pageEntrySize = unsafe.Sizeof(frame.Page{})

// check finds a group in the TLB, or leaves by x. The entry is chosen by the
// first byte and its tag compared with the last's page, so a group that
// straddles two pages cannot pass.
//
//	lea  addr, [base+low]
//	rorx rax, addr, pageBits-5
//	and  eax, (entries-1)*32
//	lea  rdx, [addr+span-1]
//	and  rdx, -pageSize
//	cmp  rdx, [tlb+rax+tag]
//	jne  miss
//	mov  rdx, [tlb+rax+addend]     ; the group is at [rdx+addr]
func (e *emitter) check(g *group, x *exit) {
	miss := e.NewLabel()
	entry := inFrame(unsafe.Offsetof(frame.Frame{}.TLB) + uintptr(g.space)*frame.TLBEntries*pageEntrySize)
	pageMask := int32(-1) << e.compiler.geometry.PageBits
	if g.fleeting {
		e.prepareAccess(&e.program.steps[e.now+1])
	}
	addr := e.address(g)
	if g.base == nil {
		entry = entry.Plus(int32(uint64(g.low) >> e.compiler.geometry.PageBits % frame.TLBEntries * uint64(pageEntrySize)))
		e.LoadImm(amd64.RDX, uint64(g.low&int64(pageMask)))
	} else {
		entry.Index = amd64.RAX
		e.locate(g, addr, pageMask, x)
	}
	tag := unsafe.Offsetof(frame.Page{}.Read)
	if g.write {
		tag = unsafe.Offsetof(frame.Page{}.Write)
	}
	e.Op(amd64.Cmp, 8, amd64.RDX, entry.Plus(int32(tag)))
	e.JumpIf(amd64.NotEqual, miss)
	hit := e.Here()
	e.aside(miss, func() {
		if g.write {
			e.checkGuarded(g, entry, addr, hit)
		}
		e.exit(x)
	})
	addend := entry.Plus(int32(unsafe.Offsetof(frame.Page{}.Addend)))
	if !g.fleeting {
		e.Op(amd64.Add, 8, addr, addend)
		return
	}
	e.Load(8, amd64.RDX, addend)
	e.at = amd64.Indexed(amd64.RDX, addr, 0)
}

// prepareAccess makes sure that the step after a fleeting check, which cannot
// keep the address in place, finds what it stores in a register.
func (e *emitter) prepareAccess(s *step) {
	if _, small := immediate(s.value, s.access.size); s.kind == store && (!small || s.access.bigEndian) {
		e.reg(s.value)
	}
}

// address puts the guest's address of a group's first byte in a register, which
// unless the group is fleeting is that of its pointer.
func (e *emitter) address(g *group) amd64.Reg {
	if g.base == nil {
		r := e.result(g.pointer, nil)
		e.LoadImm(r, uint64(g.low))
		return r
	}
	base := e.reg(g.base)
	if g.fleeting && g.low == 0 {
		return base
	}
	r := e.result(g.pointer, nil)
	e.Lea(g.size, r, amd64.At(base, int32(g.low)))
	return r
}

// locate puts the offset of the TLB's entry in RAX and the tag to expect in RDX.
func (e *emitter) locate(g *group, addr amd64.Reg, pageMask int32, x *exit) {
	span := g.high - g.low
	// An aligned range no longer than its alignment lies in one page, and a
	// misaligned address then matches no tag.
	simple := span <= int64(g.alignMask)+1 && uint64(g.aligned-g.low)&g.alignMask == 0
	if !simple && g.alignMask != 0 {
		misaligned := e.NewLabel()
		e.Lea(4, amd64.RAX, amd64.At(addr, int32(g.aligned-g.low)))
		e.TestImm(1, amd64.R(amd64.RAX), int32(g.alignMask))
		e.JumpIf(amd64.NotEqual, misaligned)
		e.aside(misaligned, func() { e.exit(x) })
	}
	e.RorX(4, amd64.RAX, amd64.R(addr), e.compiler.geometry.PageBits-uint8(bits.TrailingZeros(uint(pageEntrySize))))
	e.OpImm(amd64.And, 4, amd64.R(amd64.RAX), int32((frame.TLBEntries-1)*pageEntrySize))
	if simple {
		e.Load(8, amd64.RDX, amd64.R(addr))
		pageMask |= int32(g.alignMask)
	} else {
		e.Lea(8, amd64.RDX, amd64.At(addr, int32(span-1)))
	}
	e.OpImm(amd64.And, 8, amd64.R(amd64.RDX), pageMask)
}

// checkGuarded goes back to hit if the page holds code, but none under the stores.
func (e *emitter) checkGuarded(g *group, entry amd64.Operand, addr amd64.Reg, hit amd64.Label) {
	refused := e.NewLabel()
	e.Op(amd64.Cmp, 8, amd64.RDX, entry.Plus(int32(unsafe.Offsetof(frame.Page{}.Guarded))))
	e.JumpIf(amd64.NotEqual, refused)
	e.LoadImm(amd64.RDX, uint64(e.compiler.geometry.Guard))
	e.Op(amd64.Add, 8, amd64.RDX, entry.Plus(int32(unsafe.Offsetof(frame.Page{}.Addend))))
	for _, a := range g.members {
		e.OpImm(amd64.Cmp, a.size, amd64.Indexed(amd64.RDX, addr, int32(a.distance-g.low)), 0)
		e.JumpIf(amd64.NotEqual, refused)
	}
	e.Jump(hit)
	e.Bind(refused)
}

// place is where an access is on the host.
func (e *emitter) place(a *access) amd64.Operand {
	if a.group.fleeting {
		return e.at
	}
	return amd64.At(e.reg(a.group.pointer), int32(a.distance-a.group.low))
}

func (e *emitter) load(v *value, a *access) {
	at := e.place(a)
	r := e.result(v, a.group.pointer)
	if !a.bigEndian {
		e.Load(a.size, r, at)
		return
	}
	if e.LoadSwapped(a.size, r, at); a.size == 2 {
		e.Load(2, r, amd64.R(r))
	}
}

func (e *emitter) store(v *value, a *access) {
	at := e.place(a)
	switch k, small := immediate(v, a.size); {
	case a.bigEndian:
		e.StoreSwapped(a.size, at, e.reg(v))
	case small:
		e.StoreImm(a.size, at, k)
	default:
		e.Store(a.size, at, e.reg(v))
	}
	switch shadow := e.compiler.geometry.Shadow; {
	case shadow == 0:
	case shadow > -1<<31+1<<16 && shadow < 1<<31-1<<16:
		e.StoreImm(a.size, at.Plus(int32(shadow)), -1)
	default:
		e.Lea(8, amd64.RDX, at)
		e.LoadImm(amd64.RAX, uint64(shadow))
		e.StoreImm(a.size, amd64.Indexed(amd64.RDX, amd64.RAX, 0), -1)
	}
}
