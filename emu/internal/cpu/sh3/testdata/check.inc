! What the system tests share. Each is a program that checks itself and exits with status 0. If a
! check fails the status is 1, and PR is just after the check.
!
! With STUB=1 the handlers are registered with the ROM stub; with STUB=0 the program has its own
! vectors. Either way an event notes what it finds in R8 to R12, and goes on at R13 with SR = KERNEL.

	TRA = 0xffffffd0
	EXPEVT = 0xffffffd4
	INTEVT = 0xffffffd8
	MMUCR = 0xffffffe0
	PTEH = 0xfffffff0
	PTEL = 0xfffffff4
	TEA = 0xfffffffc
	INTEVT2 = 0xa4000000

	MD = 0x40000000
	RB = 0x20000000
	BL = 0x10000000
	KERNEL = MD | 0xf0
	! Adding this to one of the program's addresses gives the same place in U0.
	TO_U0 = -0x80000000

	.macro	set reg, value
	mov.l	.Lvalue\@, \reg
	bra	.Lafter\@
	 nop
	.balign	4
.Lvalue\@:
	.long	\value
.Lafter\@:
	.endm

	! The next four use R14.
	.macro	expect reg, value
	set	r14, \value
	cmp/eq	r14, \reg
	bt	.Lright\@
	bsr	fail
	 nop
.Lright\@:
	.endm

	.macro	set_control reg, value
	set	r14, \value
	ldc	r14, \reg
	.endm

	! poke and peek use R0 too.
	.macro	poke size, address, value
	set	r14, \address
	set	r0, \value
	mov.\size r0, @r14
	.endm

	.macro	peek size, address, value
	set	r14, \address
	mov.\size @r14, r0
	expect	r0, \value
	.endm

	! caught ends a piece of code that must have raised an event, and began with `set r13, 9f`.
	.macro	caught vector, code, spc
	bsr	fail
	 nop
9:	expect	r8, \code
	expect	r9, \spc
	.if	STUB == 0
	expect	r12, \vector
	.endif
	.endm

	.macro	enter_user address
	set_control ssr, 0xf0
	set_control spc, \address
	rte
	 nop
	.endm

	.macro	note vector, register
	mov	#\vector >> 8, r12
	shll8	r12
	set	r8, \register
	bra	resume
	 mov.l	@r8, r8
	.endm

	.text
vectors:
	.org	0x100
on_exception:
	note	0x100, EXPEVT
	.org	0x400
	note	0x400, EXPEVT
	.org	0x600
on_interrupt:
	note	0x600, INTEVT2

resume:	stc	spc, r9
	stc	ssr, r10
	stc	sr, r11
	set_control ssr, KERNEL
	ldc	r13, spc
	rte
	 nop

pass:	bra	exit
	 mov	#0, r5
fail:	mov	#1, r5
exit:	set	r4, stub_vbr
	ldc.l	@r4+, vbr
	mov	#1, r4
	trapa	#34

	.global	_start
_start:	set	r4, stub_vbr + 4
	stc.l	vbr, @-r4
	.if	STUB
	.irp	code, 0x40, 0x60, 0x80, 0xa0, 0xc0, 0xe0, 0x100, 0x160, 0x180, 0x1a0
	set	r4, \code
	set	r5, on_exception
	trapa	#0x50
	.endr
	.irp	code, 0x400, 0x420, 0x560, 0x960
	set	r4, \code
	set	r5, on_interrupt
	trapa	#0x50
	.endr
	.else
	set_control vbr, vectors
	.endif

	.data
	.balign	4
stub_vbr:
	.long	0
	.text
