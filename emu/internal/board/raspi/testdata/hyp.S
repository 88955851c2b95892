@ Expects to start in Hyp mode, as on a real board, and drops to SVC. It releases core 1, which must
@ start in Hyp mode too, and exits with that core's first mode in the high nibble and its own in the low.
	.syntax	unified
	.arm
	.global	_start
_start:	ldr	r0, =in_svc
	msr	elr_hyp, r0
	movw	r0, #0x1d3
	msr	spsr_cxsf, r0
	eret

in_svc:	ldr	r0, =0x4000009c
	adr	r1, second
	str	r1, [r0]
	adr	r1, block
1:	ldr	r2, [r1, #4]
	cmp	r2, #0
	beq	1b
	mrs	r0, cpsr
	bfi	r2, r0, #0, #4
	str	r2, [r1, #4]
	mov	r0, #0x20		@ SYS_EXIT_EXTENDED
	svc	0x123456

second:	mrs	r0, cpsr
	lsl	r0, r0, #4
	str	r0, block + 4
	b	.

block:	.word	0x20026, 0
