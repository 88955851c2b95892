# A Multiboot PC kernel. The other CPUs go through real and protected mode.
	.cfi_sections .debug_frame
	.macro	function name
	.global	\name
	.type	\name, @function
\name:
	.endm

	.equ	APIC, 0xfee00000
	.equ	TIMER_VECTOR, 32
	.equ	PERIOD, 149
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
	movl	$pdpt + 3, pml4 + 256 * 8	# all of it again at 0xffff800000000000
	lgdt	gdt_pointer
protected:
	mov	$DATA, %eax
	mov	%eax, %ds
	mov	%eax, %es
	mov	%eax, %ss
	mov	$0x620, %eax		# PAE, OSFXSR, OSXMMEXCPT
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
	.cfi_startproc
	.cfi_undefined rip
function long_mode
	mov	$APIC, %ebx
	movl	$0x1ff, 0xf0(%rbx)
	mov	0x20(%rbx), %edi
	shr	$24, %edi
	imul	$-0x2000, %edi, %esp
	add	$stacks, %esp
	test	%edi, %edi
	jz	2f
	call	worker
1:	hlt
	jmp	1b
2:	.macro	gate vector, handler
	mov	$\handler, %eax
	mov	%eax, idt + 16 * \vector + 4
	mov	%ax, idt + 16 * \vector
	movl	$0x8e00 << 16 | CODE64, idt + 16 * \vector + 2
	.endm
	gate	6, undefined_vector
	gate	TIMER_VECTOR, interrupt
	lidt	idt_pointer
	mov	$0xff, %al		# mask the PIC
	out	%al, $0x21
	call	main
	out	%eax, $0xf4

function undefined_vector
	addq	$2, (%rsp)
	iretq

function interrupt
	push	%rax
	call	tick
	mov	$APIC, %eax
	movl	$0, 0xb0(%rax)		# EOI
	pop	%rax
	iretq
	.cfi_endproc

	.cfi_startproc
function put
	mov	%edi, %eax
	mov	%al, 0xb8000
	mov	$0x3f8, %dx
	out	%al, %dx
	ret

function start_timer
	mov	$APIC, %eax
	movl	$0xb, 0x3e0(%rax)	# divide by 1
	movl	$1 << 17 | TIMER_VECTOR, 0x320(%rax)
	movl	$PERIOD, 0x380(%rax)
	sti
	ret

function stop_timer
	mov	$APIC, %eax
	movl	$0, 0x380(%rax)
	nop
	cli
	ret

function store_wide
	movups	sevens, %xmm0
	movups	%xmm0, (%rdi)
	ret

function run_undefined
	nop
	.global	undefined_pc
undefined_pc:
	ud2
	ret

function trap_here
	int3
	ret

function crash
	lidt	no_idt
	ud2

# Runs from the higher half, where it fills `filled` with a string instruction.
function change_mode
	movabs	$0xffff800000000000 + higher_half, %rax
	jmp	*%rax
function higher_half
	lea	filled(%rip), %rdi
	mov	$7, %eax
	mov	$16, %ecx
	rep stosl
	ret

function idle
	hlt
	ret

function wait_turn
	pause
	ret

function start_others
	mov	$trampoline, %esi
	mov	$0x8000, %edi
	mov	$trampoline_end - trampoline, %ecx
	rep movsb
	mov	$APIC, %eax
	.irp	cpu, 1, 2
	movl	$\cpu << 24, 0x310(%rax)
	movl	$0x4500, 0x300(%rax)	# INIT
	movl	$0x4608, 0x300(%rax)	# SIPI
	.endr
	ret
	.cfi_endproc

	.balign	16
sevens:	.long	7, 7, 7, 7
gdt:	.quad	0, 0x00cf9b000000ffff, 0x00cf93000000ffff, 0x00af9b000000ffff
idt_pointer:
	.word	16 * (TIMER_VECTOR + 1) - 1
	.quad	idt
no_idt:	.word	0
	.quad	0

	.bss
	.balign	4096
pml4:	.skip	4096
pdpt:	.skip	4096
low:	.skip	4096
high:	.skip	4096
idt:	.skip	4096
filled:	.skip	64
	.section .note.GNU-stack, "", @progbits
