@ Calls main with the FPU on, and exits with its result. On the M profile,
@ every exception goes to the function exception.
	.syntax unified
	.section .text.start, "ax"
	.global _start
	.type _start, %function
#if __ARM_ARCH_PROFILE == 'M'
	.weak exception
	.word 0x20100000, _start
	.rept 46
	.word exception
	.endr
_start:
#ifdef __ARM_FP
	ldr	r0, =0xe000ed88
	mov	r1, #0xf << 20
	str	r1, [r0]
	isb
#endif
#else
	.arm
_start:	mrc	p15, 0, r0, c0, c0, 5
	tst	r0, #3
	bne	park
	cpsid	aif, #0x13
	mov	sp, #0x04000000
	mov	r0, #0xf << 20
	mcr	p15, 0, r0, c1, c0, 2
	isb
	.fpu	vfpv4
	mov	r0, #1 << 30
	vmsr	fpexc, r0
#endif
	bl	main
	mov	r1, r0
	ldr	r0, =0x20026		@ ADP_Stopped_ApplicationExit
	push	{r0, r1}
	mov	r1, sp
	mov	r0, #0x20		@ SYS_EXIT_EXTENDED
#if __ARM_ARCH_PROFILE == 'M'
	bkpt	0xab
#else
	svc	0x123456
#endif
park:	wfi
	b	park
