/* PC, for locks.c: a Multiboot 1 image that takes four CPUs to long mode, each with its APIC's timer. */
#define APIC 0xfee00000
#define TIMER_VECTOR 32
#define TRAMPOLINE 0x8000
	.section .text.start, "ax"
	.global _start, board_putc, start_others, start_timer
	.code32
header:	.long	0x1badb002, 0x10000, -(0x1badb002 + 0x10000)
	.long	header, header, _edata, _end, _start
_start:	mov	$0xff, %al		/* mask the PICs */
	out	%al, $0x21
	out	%al, $0xa1
	movl	$pdpt + 3, pml4
	movl	$low + 3, pdpt
	movl	$high + 3, pdpt + 3 * 8
	movl	$0x83, low
	movl	$APIC + 0x83, high + 503 * 8
	mov	$tick, %eax
	mov	%ax, idt + 16 * TIMER_VECTOR
	movw	$0x18, idt + 16 * TIMER_VECTOR + 2
	mov	$0x8e00, %ax
	mov	%eax, idt + 16 * TIMER_VECTOR + 4
	lgdt	gdtr
paging:	mov	$0x10, %eax
	mov	%eax, %ds
	mov	%eax, %es
	mov	%eax, %ss
	mov	$0x20, %eax		/* PAE */
	mov	%eax, %cr4
	mov	$pml4, %eax
	mov	%eax, %cr3
	mov	$0xc0000080, %ecx
	rdmsr
	or	$0x100, %eax		/* EFER.LME */
	wrmsr
	mov	$0x80000001, %eax
	mov	%eax, %cr0
	ljmp	$0x18, $long_mode
	.code64
long_mode:
	lidt	idtr
	mov	$APIC, %eax
	mov	0x20(%rax), %ebx
	shr	$24, %ebx
	imul	$-0x4000, %ebx, %esp
	add	$0x200000, %esp
	mov	%ebx, %edi
	call	cpu_main
	cli
	test	%ebx, %ebx
	jnz	1f
	out	%eax, $0xf4
1:	hlt
	jmp	1b

start_others:
	mov	$trampoline, %esi
	mov	$TRAMPOLINE, %edi
	mov	$trampoline_end - trampoline, %ecx
	rep movsb
	mov	$APIC, %eax
	movl	$0xc4500, 0x300(%rax)	/* INIT, then SIPI, to all others */
	movl	$0xc4600 + (TRAMPOLINE >> 12), 0x300(%rax)
	ret

start_timer:
	mov	$APIC, %eax
	movl	$0x1ff, 0xf0(%rax)	/* enable */
	movl	$0xb, 0x3e0(%rax)	/* undivided: 1 GHz */
	movl	$0x20000 + TIMER_VECTOR, 0x320(%rax)
	movl	$100000, 0x380(%rax)
	sti
	ret

tick:	push	%rax
	mov	$APIC, %eax
	movl	$0, 0xb0(%rax)		/* EOI */
	pop	%rax
	iretq

board_putc:
	mov	%edi, %eax
	mov	$0x3f8, %dx
	out	%al, %dx
	ret

	.code16
trampoline:
	lgdtl	%cs:gdtr - trampoline
	mov	$1, %eax
	mov	%eax, %cr0
	ljmpl	$8, $paging
gdtr:	.word	31
	.long	gdt
trampoline_end:
idtr:	.word	16 * (TIMER_VECTOR + 1) - 1
	.quad	idt
	.balign	8
gdt:	.quad	0, 0x00cf9b000000ffff, 0x00cf93000000ffff, 0x00af9b000000ffff

	.bss
	.balign	4096
pml4:	.skip	4096
pdpt:	.skip	4096
low:	.skip	4096
high:	.skip	4096
idt:	.skip	4096
	.section .note.GNU-stack, "", @progbits
