@ Raspberry Pi 2, with all four cores entering at once, for locks.c.
#define LOCAL_TIMER_CONTROL 0x40000040
#define VIRTUAL_TIMER_IRQ 8
	.syntax unified
	.arm
	.section .text.start, "ax"
	.global _start, board_putc, start_others, start_timer
_start:	mrc	p15, 0, r4, c0, c0, 5
	and	r4, r4, #3
	mov	r1, #0x04000000
	sub	r1, r1, r4, lsl #16
	cps	#0x12
	mov	sp, r1
	cps	#0x13
	sub	sp, r1, #0x1000
	adr	r0, vectors
	mcr	p15, 0, r0, c12, c0, 0
	mov	r0, r4
	bl	cpu_main
	cpsid	i
	mov	r0, #0
	mcr	p15, 0, r0, c14, c3, 1
	cmp	r4, #0
	ldr	r1, =0x20026		@ ADP_Stopped_ApplicationExit
	mov	r0, #0x18		@ SYS_EXIT
	svceq	0x123456
1:	wfi
	b	1b

	.balign	32
vectors:
	.rept	6
	b	.
	.endr
	push	{r0, lr}
	bl	rearm
	pop	{r0, lr}
	subs	pc, lr, #4

	.type	start_timer, %function
start_timer:
	mrc	p15, 0, r0, c0, c0, 5
	and	r0, r0, #3
	ldr	r1, =LOCAL_TIMER_CONTROL
	mov	r2, #VIRTUAL_TIMER_IRQ
	str	r2, [r1, r0, lsl #2]
	push	{r0, lr}
	bl	rearm
	mov	r0, #1
	mcr	p15, 0, r0, c14, c3, 1	@ CNTV_CTL
	cpsie	i
	pop	{r0, pc}

rearm:	push	{r1}
	mrc	p15, 0, r0, c14, c0, 0	@ CNTFRQ
	ldr	r1, =10000
	udiv	r0, r0, r1
	mcr	p15, 0, r0, c14, c3, 0	@ CNTV_TVAL
	pop	{r1}
	.type	start_others, %function
start_others:
	bx	lr

	.type	board_putc, %function
board_putc:
	ldr	r1, =0x3f201000
	str	r0, [r1]
	bx	lr
