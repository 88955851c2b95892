@ How kernels stop a core: a loop round WAIT, which is WFI or WFE. Neither sleeps here, because a
@ masked interrupt is pending and the timer's event stream is on.
	.global	_start
_start:	mrc	p15, 0, r0, c0, c0, 5
	and	r0, r0, #3
	ldr	r1, =0x40000040
	mov	r2, #1 << 3
	str	r2, [r1, r0, lsl #2]
	mov	r2, #1
	mcr	p15, 0, r2, c14, c3, 1	@ CNTV_CTL
	mov	r2, #1 << 2
	mcr	p15, 0, r2, c14, c1, 0	@ CNTKCTL
1:	dmb
	.rept	10
	nop
	.endr
	WAIT
	b	1b
