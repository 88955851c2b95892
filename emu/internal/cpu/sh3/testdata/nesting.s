! One handler inside another, each of which returns, registered through trapa #0x3f.
	.include "check.inc"

	TSTR = 0xfffffe92
	TCNT0 = 0xfffffe98
	TCR0 = 0xfffffe9c
	TCNT1 = 0xfffffea4
	TCR1 = 0xfffffea8
	IPRA = 0xfffffee2
	UNIE = 0x20

	! R8 gains a digit at each step.
	.macro	step digit
	shll2	r8
	shll2	r8
	add	#\digit, r8
	.endm

	.macro	register code, handler
	set	r4, \code
	set	r5, \handler
	mov	#8, r0
	trapa	#0x3f
	.endm

	.if	STUB
	register 0x400, outer
	register 0x420, inner
	.else
	set_control vbr, dispatch - 0x600
	.endif
	mov	#0, r8
	mov	#7, r0
	ldc	r0, r6_bank
	mov	#3, r6
	poke	w, IPRA, 0x4800
	poke	l, TCNT0, 1000
	poke	l, TCNT1, 2000
	poke	w, TCR0, UNIE
	poke	w, TCR1, UNIE
	poke	b, TSTR, 3
	set_control sr, MD
	sleep
	step	4
	expect	r8, 0x1234
	expect	r6, 3
	bra	pass
	 nop

dispatch:
	set	r0, INTEVT
	mov.l	@r0, r0
	tst	#0x20, r0
	bf	inner

outer:	step	1
	expect	r6, 7
	poke	w, TCR0, 0
	stc.l	spc, @-r15
	stc.l	ssr, @-r15
	set_control sr, MD | 0x40
	sleep
	set_control sr, MD | RB | BL
	step	3
	ldc.l	@r15+, ssr
	ldc.l	@r15+, spc
	rte
	 nop

inner:	step	2
	poke	w, TCR1, 0
	rte
	 nop
