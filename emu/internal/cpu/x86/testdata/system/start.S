/* Takes each CPU to C, in long mode if built for it, and sends every interrupt to dispatch(). */
#include "kernel.h"

	.section .text.start, "ax"
	.global	_start, trampoline, trampoline_end, stubs, gdt, pml4, pdpt, directory
	.code32
header:	.long	0x1badb002, 0x10000, -(0x1badb002 + 0x10000)
	.long	header, header, _edata, _end, _start

_start:	lgdt	gdt_pointer
	ljmp	$CODE32, $protected
protected:
	mov	$DATA, %eax
	mov	%eax, %ds
	mov	%eax, %es
	mov	%eax, %ss
	mov	$0x2000, %esp
	lock xadd %esp, next_stack
#ifdef __x86_64__
	movl	$pdpt + (P | RW | US), pml4
	movl	$directory + (P | RW | US), pdpt
	movl	$directory + (P | RW), pdpt + 3 * 8
	movl	$P | RW | PS, directory
	movl	$P | RW | US | PS, directory + (USER_ALIAS >> 21) * 8
	movl	$0xfee00000 + (P | RW | PS), directory + 503 * 8
	mov	$CR4_PAE, %eax
	mov	%eax, %cr4
	mov	$pml4, %eax
	mov	%eax, %cr3
	mov	$EFER, %ecx
	rdmsr
	or	$EFER_LME, %eax
	wrmsr
	mov	$CR0_PG | CR0_WP | CR0_PE, %eax
	mov	%eax, %cr0
	ljmp	$CODE64, $1f
	.code64
1:	mov	%esp, %esp
#endif
	call	start

	.balign	16
stubs:	.set	vector, 0
	.rept	256
	.if	!(vector == 8 || (vector >= 10 && vector <= 14) || vector == 17)
	push	$0
	.endif
	push	$vector
	jmp	common
	.balign	16
	.set	vector, vector + 1
	.endr

#ifdef __x86_64__
common:	.irp	r, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
	push	%\r
	.endr
	lea	9 * 8(%rsp), %rdi
	cld
	call	dispatch
	.irp	r, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
	pop	%\r
	.endr
	add	$16, %rsp
	iretq
#else
common:	pusha
	mov	$DATA, %eax
	mov	%eax, %ds
	mov	%eax, %es
	lea	8 * 4(%esp), %eax
	push	%eax
	cld
	call	dispatch
	pop	%eax
	popa
	add	$8, %esp
	iret
#endif

	.code16
trampoline:
	lgdtl	%cs:gdt_pointer - trampoline
	mov	$CR0_PE, %eax
	mov	%eax, %cr0
	ljmpl	$CODE32, $protected
gdt_pointer:
	.word	GDT_ENTRIES * 8 - 1
	.long	gdt
trampoline_end:

	.data
	.balign	8
gdt:	.quad	0, 0x00af9b000000ffff, 0x00cf93000000ffff, 0x00cf9b000000ffff
	.quad	0x00cffb000000ffff, 0x00cff3000000ffff, 0x00affb000000ffff
	.skip	(GDT_ENTRIES - 7) * 8
next_stack:
	.long	stacks + 0x2000

	.bss
	.balign	4096
pml4:	.skip	4096
pdpt:	.skip	4096
directory:
	.skip	4096
stacks:	.skip	64 * 0x2000

	.section .note.GNU-stack, "", @progbits
