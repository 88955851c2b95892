# A Multiboot PC kernel, with the first 2 MiB mapped. A fault is a triple fault.
#include "function.h"
	.equ	APIC, 0xfee00000
	.equ	TIMER_VECTOR, 32
	.equ	CODE32, 8
	.equ	DATA, 16
	.equ	CODE64, 24

	.section .text.start, "ax"
	.code32
header:	.long	0x1badb002, 0x10000, -(0x1badb002 + 0x10000)
	.long	header, header, _edata, _end, _start

function _start
	movl	$pdpt + 3, pml4
	movl	$low + 3, pdpt
	movl	$high + 3, pdpt + 3 * 8
	movl	$0x83, low
	movl	$APIC + 0x83, high + 503 * 8
	lgdt	gdt_pointer
protected:
	mov	$DATA, %eax
	mov	%eax, %ds
	mov	%eax, %es
	mov	%eax, %ss
	mov	$0x20, %eax		# PAE
	mov	%eax, %cr4
	mov	$pml4, %eax
	mov	%eax, %cr3
	mov	$0xc0000080, %ecx
	rdmsr
	or	$0x100, %eax		# EFER.LME
	wrmsr
	mov	$0x80000033, %eax
	mov	%eax, %cr0
	ljmp	$CODE64, $long_mode

	.code16
trampoline:
	lgdtl	%cs:gdt_pointer - trampoline
	mov	$1, %eax
	mov	%eax, %cr0
	ljmpl	$CODE32, $protected
gdt_pointer:
	.word	4 * 8 - 1
	.long	gdt
trampoline_end:

	.code64
function long_mode
	mov	$APIC, %ebx
	movl	$0x1ff, 0xf0(%rbx)
	cmpl	$0, 0x20(%rbx)		# the CPU's ID
	je	2f
	mov	$stacks - 0x8000, %esp
	call	second
1:	hlt
	jmp	1b
2:	mov	$stacks, %esp
	mov	$interrupt, %eax
	mov	%eax, idt + 16 * TIMER_VECTOR + 4
	mov	%ax, idt + 16 * TIMER_VECTOR
	movl	$0x8e00 << 16 | CODE64, idt + 16 * TIMER_VECTOR + 2
	lidt	idt_pointer
	mov	$0xff, %al		# mask the PIC
	out	%al, $0x21
	call	main
	out	%eax, $0xf4

function interrupt
	.irp	r, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
	push	%\r
	.endr
	call	tick
	mov	$APIC, %eax
	movl	$0, 0xb0(%rax)		# EOI
	.irp	r, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
	pop	%\r
	.endr
	iretq

function start_timer
	mov	$APIC, %eax
	movl	$0xb, 0x3e0(%rax)	# divide by 1
	movl	$1 << 17 | TIMER_VECTOR, 0x320(%rax)
	mov	%edi, 0x380(%rax)
function unmask
	sti
	ret

function stop_timer
	mov	$APIC, %eax
	movl	$0, 0x380(%rax)
	ret

function mask
	cli
	ret

function idle
	hlt
	ret

function receive
	mov	$0x3fd, %edx		# COM1's LSR
1:	in	%dx, %al
	test	$1, %al
	jz	1b
	mov	$0x3f8, %edx
	xor	%eax, %eax
	in	%dx, %al
	ret

function start_second
	mov	$trampoline, %esi
	mov	$0x8000, %edi
	mov	$trampoline_end - trampoline, %ecx
	rep movsb
	mov	$APIC, %eax
	movl	$1 << 24, 0x310(%rax)
	movl	$0x4500, 0x300(%rax)	# INIT
	movl	$0x4608, 0x300(%rax)	# SIPI
	ret

	.balign	8
gdt:	.quad	0, 0x00cf9b000000ffff, 0x00cf93000000ffff, 0x00af9b000000ffff
idt_pointer:
	.word	16 * (TIMER_VECTOR + 1) - 1
	.quad	idt

	.bss
	.balign	4096
pml4:	.skip	4096
pdpt:	.skip	4096
low:	.skip	4096
high:	.skip	4096
idt:	.skip	4096
