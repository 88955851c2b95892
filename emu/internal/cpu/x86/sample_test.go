package x86

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"golang.org/x/arch/x86/x86asm"
)

// Where a sample's code and data lie, as in testdata/sample.h.
const (
	codePage = 0x10000000
	dataPage = 0x10002000
	codeAt   = codePage + 0x800
	dataAt   = dataPage + 0x800
)

// A sample is the state before or after one user-mode instruction.
type sample struct {
	GPR         [16]uint64
	RIP, RFLAGS uint64
	CodeSize    uint64
	Base        uint64 // of every segment
	Vector      uint64 // vectorDB if the instruction completed
	Code        [16]byte
	Data        [256]byte
	FXSave      [512]byte
}

// A trial is a random instruction with the state that it starts in.
type trial struct {
	instruction
	before sample
}

func (tr *trial) String() string {
	code := tr.before.Code[:tr.length]
	text, _ := x86asm.Decode(code, 8*int(tr.before.CodeSize))
	return fmt.Sprintf("%d-bit % x (%s; %v)\nregisters %x, flags %#x",
		8*tr.before.CodeSize, code, tr.form, text, tr.before.GPR, tr.before.RFLAGS)
}

// allPatterns lists every line of every opcode map once.
func allPatterns() (all []*pattern) {
	for _, opcodeMap := range &patterns {
		for opcode, list := range opcodeMap {
			for _, p := range list {
				if p.first == opcode {
					all = append(all, p)
				}
			}
		}
	}
	return all
}

// A generator makes random instructions for one size of code.
type generator struct {
	*rand.Rand
	codeSize int
}

func newGenerator(seed uint64, codeSize int) generator {
	return generator{rand.New(rand.NewPCG(seed, uint64(codeSize))), codeSize}
}

func (g generator) oneIn(n int) bool { return g.IntN(n) == 0 }

// value favours the edges at which flags change.
func (g generator) value() uint64 {
	size := 1 << g.IntN(4)
	switch g.IntN(6) {
	case 0:
		return uint64(g.IntN(5) - 2)
	case 1:
		return g.Uint64()&^mask(size) | (1<<(8*size-1)+uint64(g.IntN(3)-1))&mask(size)
	case 2:
		return signExtend(g.Uint64(), size)
	case 3:
		return g.Uint64() >> g.IntN(64)
	}
	return g.Uint64()
}

func (p *pattern) uses(methods string) bool {
	return slices.ContainsFunc(p.operands, func(o operand) bool { return strings.ContainsRune(methods, rune(o.method)) })
}

// encode returns random bytes that are likely to begin with an instruction of a pattern.
func (g generator) encode(p *pattern) (code [16]byte) {
	var b []byte
	maybe := func(cond bool, prefix byte) {
		if cond {
			b = append(b, prefix)
		}
	}
	// Intel and AMD disagree on 16-bit near branches in 64-bit mode.
	maybe(p.prefix == anyPrefix && g.oneIn(4) && (g.codeSize != 8 || !p.has(attrF64)), prefixOperandSize)
	maybe(g.oneIn(6), prefixAddressSize)
	maybe(g.oneIn(12), 0x26|byte(g.IntN(2)*0x18)) // ES or DS
	maybe(p.has(attrLock) && g.oneIn(6), prefixLOCK)
	maybe(p.uses("XY") && !g.oneIn(3), prefixREPNE+byte(g.IntN(2)))
	maybe(p.prefix > noPrefix, p.prefix)
	maybe(g.codeSize == 8 && !g.oneIn(3), 0x40|byte(g.IntN(16)))
	b = append(b, [mapCount][]byte{nil, {0x0f}, {0x0f, 0x38}, {0x0f, 0x3a}}[p.opcodeMap]...)
	b = append(b, byte(p.first+g.IntN(p.count)))
	if p.hasModRM {
		modRM := byte(g.Uint32())
		if g.oneIn(3) {
			modRM |= 0xc0
		}
		b = append(b, modRM&^p.modRMMask|p.modRMValue)
	}
	for len(b) < len(code) {
		b = binary.LittleEndian.AppendUint64(b, g.value())
	}
	copy(code[:], b)
	return code
}

// trials makes up to count trials of each pattern, fewer of those that this size of code lacks.
// The x87 and SSE state is that after a reset.
func (g generator) trials(of []*pattern, count int) (all []trial) {
	for _, p := range of {
		for made, tries := 0, 0; made < count && tries < 20*count; tries++ {
			if tr, ok := g.trial(p); ok {
				all = append(all, tr)
				made++
			}
		}
	}
	return all
}

func (g generator) trial(p *pattern) (tr trial, ok bool) {
	s := &tr.before
	s.Code, s.CodeSize = g.encode(p), uint64(g.codeSize)
	var err error
	if tr.instruction, err = decode(s.Code[:], g.codeSize); err != nil || tr.pattern != p {
		return tr, false
	}
	if g.codeSize == 2 || g.codeSize == 4 && (tr.addressSize == 2 || g.oneIn(3)) {
		s.Base = codePage
	}
	s.RIP = codeAt - s.Base
	s.RFLAGS = g.Uint64()&(statusFlags|flagDF) | flagIF | flagFixed
	for n := range s.GPR {
		s.GPR[n] = g.value()
	}
	for i := 0; i < len(s.Data); i += 8 {
		binary.LittleEndian.PutUint64(s.Data[i:], g.value())
	}
	binary.LittleEndian.PutUint16(s.FXSave[0:], 0x37f)
	binary.LittleEndian.PutUint32(s.FXSave[24:], 0x1f80)
	ok = g.aimRegisters(&tr)
	if g.codeSize != 8 {
		for n := range s.GPR {
			s.GPR[n] &= mask(4)
		}
		clear(s.GPR[8:])
	}
	return tr, ok
}

// pointer returns an offset well inside the sample's data, more often than not aligned.
func (g generator) pointer(s *sample) uint64 {
	offset := dataAt - s.Base + 64 + uint64(g.IntN(64))
	if !g.oneIn(3) {
		offset &^= 15
	}
	return offset
}

// aimRegisters makes every address that the instruction uses fall in the sample's data.
func (g generator) aimRegisters(tr *trial) bool {
	s := &tr.before
	s.GPR[rsp] = g.pointer(s)
	aim := func(n int, value uint64) { s.GPR[n] = s.GPR[n]&^mask(tr.addressSize) | value&mask(tr.addressSize) }
	switch {
	case tr.uses("XY"):
		aim(rsi, g.pointer(s))
		aim(rdi, g.pointer(s))
		if g.oneIn(2) {
			s.GPR[rcx] = uint64(g.IntN(3))
		}
	case tr.mnemonic == "XLAT":
		aim(rbx, g.pointer(s)-s.GPR[rax]&0xff)
	case tr.mnemonic == "LEAVE", tr.mnemonic == "ENTER":
		s.GPR[rbp] = g.pointer(s) + 128
		if tr.mnemonic == "ENTER" && (tr.immediate > 0x400 || tr.immediate2&31 > 4) {
			return false
		}
	}
	if !tr.isMemory || tr.mnemonic == "LEA" {
		return true
	}
	a, target := tr.address, g.pointer(s)
	if strings.HasPrefix(tr.mnemonic, "BT") && tr.uses("G") {
		if tr.reg == a.base || tr.reg == a.index || tr.reg == rsp {
			return false
		}
		s.GPR[tr.reg] = uint64(g.IntN(800) - 400)
	}
	if a.index >= 0 {
		s.GPR[a.index] = uint64(g.IntN(200) - 100)
		target -= s.GPR[a.index] << a.scale
	}
	switch {
	case a.base == rsp && a.displacement+16 > 32: // The stack must stay in the data too.
		return false
	case a.base == rsp:
		return a.index < 0
	case a.base >= 0:
		aim(a.base, target-a.displacement)
		return a.base != a.index
	case a.base == ripRelative:
		target -= s.RIP + uint64(tr.length)
	}
	return tr.setDisplacement(target)
}

func (tr *trial) setDisplacement(value uint64) bool {
	size := min(tr.addressSize, 4)
	if tr.uses("O") {
		size = tr.addressSize
	}
	code := tr.before.Code[:tr.length]
	at := bytes.LastIndex(code, binary.LittleEndian.AppendUint64(nil, tr.address.displacement)[:size])
	copy(code[at:], binary.LittleEndian.AppendUint64(nil, value)[:size])
	in, err := decode(code, int(tr.before.CodeSize))
	ok := err == nil && in.pattern == tr.pattern && in.address.displacement&mask(size) == value&mask(size)
	tr.instruction = in
	return ok
}
