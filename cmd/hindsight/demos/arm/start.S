@ Start-up for the Raspberry Pi 2: core 0 clears .bss, runs main and exits with its result.

#define SYS_EXIT_EXTENDED		0x20
#define ADP_Stopped_ApplicationExit	0x20026

	.syntax	unified
	.arm
	.cfi_sections .debug_frame
	.section .text.start, "ax"

	.global	_start
	.type	_start, %function
_start:
	.cfi_startproc
	.cfi_undefined lr		@ backtraces end here
	mrc	p15, 0, r0, c0, c0, 5	@ MPIDR
	ands	r0, r0, #3
	bne	park

	ldr	sp, =__stack_top
	ldr	r1, =__bss_start
	ldr	r2, =__bss_end
1:	cmp	r1, r2
	strlo	r0, [r1], #4
	blo	1b

	bl	main

	mov	r2, r0
	ldr	r1, =ADP_Stopped_ApplicationExit
	push	{r1, r2}
	mov	r1, sp
	mov	r0, #SYS_EXIT_EXTENDED
	svc	0x123456

park:	wfi
	b	park
	.cfi_endproc
	.size	_start, . - _start
