/* A Multiboot 1 entry that takes each CPU to long mode and calls C on a stack of its own. */

#define CR0_PE 0x00000001
#define CR0_PG 0x80000000
#define CR4_PAE 0x20
#define MSR_EFER 0xc0000080
#define EFER_LME 0x100
#define TABLE 0x03 /* present, writable */
#define LARGE 0x83 /* the same, for a 2 MiB page */
#define CODE32 0x08
#define DATA 0x10
#define CODE64 0x18
#define MAX_CPUS 64
#define STACK_SHIFT 12

	.cfi_sections .debug_frame
	.section .text.start, "ax"
	.global	_start, trampoline, trampoline_end
	.code32
header:	.long	0x1badb002, 0x10000, -(0x1badb002 + 0x10000)
	.long	header, header, _edata, _end, _start

_start:	movl	$pdpt + TABLE, pml4
	movl	$low_directory + TABLE, pdpt
	movl	$journal_directory + TABLE, pdpt + 1 * 8
	movl	$apic_directory + TABLE, pdpt + 3 * 8
	movl	$0 + LARGE, low_directory			/* the kernel */
	movl	$0x200000 + LARGE, journal_directory		/* the journal, at 1 GiB */
	movl	$0xfee00000 + LARGE, apic_directory + 503 * 8	/* the local APIC */
	lgdt	gdt_pointer

enable_paging:
	mov	$DATA, %eax
	mov	%eax, %ds
	mov	%eax, %es
	mov	%eax, %ss
	mov	$CR4_PAE, %eax
	mov	%eax, %cr4
	mov	$pml4, %eax
	mov	%eax, %cr3
	mov	$MSR_EFER, %ecx
	rdmsr
	or	$EFER_LME, %eax
	wrmsr
	mov	$CR0_PG | CR0_PE, %eax
	mov	%eax, %cr0
	ljmp	$CODE64, $enter_c

	.code64
	.type	enter_c, @function
enter_c:
	.cfi_startproc
	.cfi_undefined rip
	mov	$1, %eax
	cpuid
	shr	$24, %ebx		/* the APIC ID */
	mov	%ebx, %edi
	lea	1(%rbx), %esp
	shl	$STACK_SHIFT, %esp
	add	$stacks, %esp
	call	cpu_main
1:	hlt
	jmp	1b
	.cfi_endproc
	.size	enter_c, . - enter_c

/* The other CPUs start in real mode, in a copy of this below 1 MiB. */
	.code16
trampoline:
	lgdtl	%cs:gdt_pointer - trampoline
	mov	$CR0_PE, %eax
	mov	%eax, %cr0
	ljmpl	$CODE32, $enable_paging
gdt_pointer:
	.word	4 * 8 - 1
	.long	gdt
trampoline_end:

	.balign	8
gdt:	.quad	0, 0x00cf9b000000ffff, 0x00cf93000000ffff, 0x00af9b000000ffff

	.bss
	.balign	4096
pml4:	.skip	4096
pdpt:	.skip	4096
low_directory:
	.skip	4096
journal_directory:
	.skip	4096
apic_directory:
	.skip	4096
stacks:	.skip	MAX_CPUS << STACK_SHIFT

	.section .note.GNU-stack, "", @progbits
