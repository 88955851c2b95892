! Echoes each byte that a UART's receive interrupt brings, and prints a dot after it through the
! stub. One of SCI, SCIF, IRDA, COMPANION and SUPER_IO is defined, and names the UART.

	.macro	set reg, value
	mov.l	.Lvalue\@, \reg
	bra	.Lafter\@
	 nop
	.balign	4
.Lvalue\@:
	.long	\value
.Lafter\@:
	.endm

	.macro	poke size, address, value
	set	r1, \address
	set	r0, \value
	mov.\size r0, @r1
	.endm

	.macro	copy size, from, to
	set	r1, \from
	mov.\size @r1, r0
	set	r1, \to
	mov.\size r0, @r1
	.endm

	.macro	on_chip base, status_size, code, ipr, level
	poke	w, \ipr, \level
	set	r4, \code
	set	r5, 1f
	trapa	#0x50
	poke	b, \base + 4, 0x70
	bra	idle
	 nop
1:	copy	b, \base + 0xa, \base + 6
	poke	\status_size, \base + 8, 0
	.endm

	! As TOPPERS/JSP does, this empties RBR after it has set the format.
	.macro	ns16550 base, shift, code
	poke	w, \base + 6, 3 << \shift
	set	r1, \base
	mov.w	@r1, r0
	set	r4, \code
	set	r5, 1f
	trapa	#0x50
	poke	w, \base + 2, 1 << \shift
	bra	idle
	 nop
1:	copy	w, \base, \base
	.endm

	.global	_start
_start:
	.ifdef	SCI
	on_chip	0xfffffe80, b, 0x500, 0xfffffee4, 0x0060
	.endif
	.ifdef	SCIF
	on_chip	0xa4000150, w, 0x920, 0xa400001a, 0x0060
	.endif
	.ifdef	IRDA
	on_chip	0xa4000140, w, 0x8a0, 0xa400001a, 0x0600
	.endif
	.ifdef	COMPANION
	poke	w, 0xb1000000, 0x10
	poke	w, 0xa4000010, 2	! ICR1: IRQ0 is a level
	poke	w, 0xa4000016, 6	! IPRC
	ns16550	0xb1000200, 0, 0x600
	.endif
	.ifdef	SUPER_IO
	ns16550	0xb04007f0, 8, 0x2e0
	.endif
	mov	#'.', r4
	trapa	#0x40
	rte
	 nop

idle:	set	r0, 0x40000000
	ldc	r0, sr
1:	sleep
	bra	1b
	 nop
