package amd64

import (
	"testing"

	"golang.org/x/arch/x86/x86asm"
)

// The cases are those where the encoding has a quirk: RSP and R12 need a SIB
// byte, RBP and R13 a displacement, and the low bytes of RSI and RDI a REX.
func TestEncodingsDisassemble(t *testing.T) {
	for want, emit := range map[string]func(*Assembler){
		"mov rax, qword ptr [r12]":         func(a *Assembler) { a.Load(8, RAX, At(R12, 0)) },
		"mov r9d, dword ptr [r13]":         func(a *Assembler) { a.Load(4, R9, At(R13, 0)) },
		"movzx ecx, sil":                   func(a *Assembler) { a.Load(1, RCX, R(RSI)) },
		"movsx ecx, dil":                   func(a *Assembler) { a.LoadSigned(1, 4, RCX, R(RDI)) },
		"movsxd r8, dword ptr [rbx-0x80]":  func(a *Assembler) { a.LoadSigned(4, 8, R8, At(RBX, -128)) },
		"mov byte ptr [rdx+r12+0x80], bpl": func(a *Assembler) { a.Store(1, Indexed(RDX, R12, 128), RBP) },
		"mov word ptr [rbp], -0x1":         func(a *Assembler) { a.StoreImm(2, At(RBP, 0), -1) },
		"movbe word ptr [rsi], r10w":       func(a *Assembler) { a.StoreSwapped(2, At(RSI, 0), R10) },
		"mov r14, 0x100000000":             func(a *Assembler) { a.LoadImm(R14, 1<<32) },
		"lea edi, ptr [r13+8*r11]":         func(a *Assembler) { a.Lea(4, RDI, Operand{true, R13, R11, 3, 0}) },
		"cmp sil, 0x7f":                    func(a *Assembler) { a.OpImm(Cmp, 1, R(RSI), 127) },
		"sbb r15, 0x80":                    func(a *Assembler) { a.OpImm(Sbb, 8, R(R15), 128) },
		"lzcnt r8d, eax":                   func(a *Assembler) { a.Count(LzCnt, 4, R8, R(RAX)) },
		"bswap r11":                        func(a *Assembler) { a.Swap(8, R11) },
		"cmovb r12d, dword ptr [rbx+0x10]": func(a *Assembler) { a.MoveIf(Below, 4, R12, At(RBX, 16)) },
		"jmp qword ptr [rbx+rax+0x10]":     func(a *Assembler) { a.JumpVia(Indexed(RBX, RAX, 16)) },
		"jmp 0x2000":                       func(a *Assembler) { a.JumpFar(0x2000) },
		"jnz 0x1000":                       func(a *Assembler) { a.JumpIf(NotEqual, a.Here()) },
	} {
		var a Assembler
		emit(&a)
		code := a.Finish(0x1000)
		inst, err := x86asm.Decode(code, 64)
		if got := x86asm.IntelSyntax(inst, 0x1000, nil); err != nil || got != want || inst.Len != len(code) {
			t.Errorf("% x is %q (%v), want %q", code, got, err, want)
		}
	}
}
