! The ROM stub's services. Given "typed\r\n", it prints "ab", "text", "typed\n", "services" and "text".
	.include "check.inc"

	.macro	call function, argument, result
	set	r0, \function
	set	r4, \argument
	trapa	#0x3f
	expect	r0, \result
	.endm

	.macro	newlib number, first, second, third, result, errno=0
	set	r4, \number
	set	r5, \first
	set	r6, \second
	set	r7, \third
	trapa	#34
	expect	r0, \result
	expect	r1, \errno
	.endm

	stc	sr, r1
	expect	r1, KERNEL
	expect	r15, 0x90000000

	! With vectors of its own the program has the traps too, until it gives VBR back.
	.if	STUB == 0
	set	r13, 9f
	trapa	#0x3f
1:	caught	0x100, 0x160, 1b
	set	r4, stub_vbr
	ldc.l	@r4+, vbr
	.endif

	call	0, 'a', 0
	call	1, 'x', -1
	call	8, 0x1000, -1
	mov	#'b', r4
	trapa	#0x40

	newlib	4, 1, text, 4, 4
	newlib	4, 3, text, 4, -1, 9
	newlib	4, 2, 0x88000000, 4, -1, 14
	newlib	3, 0, buffer, 2, 2
	newlib	3, 0, buffer + 2, 99, 4
	newlib	3, 0, buffer, 99, 0
	newlib	4, 2, buffer, 6, 6
	newlib	5, text, 0, 0, -1, 88
	newlib	172, 0, 0, 0, 1
	newlib	174, 0, buffer, 0, 8
	newlib	4, 1, buffer, 8, 8

	call	255, 0, 0
	call	0, text, 0

	bra	pass
	 nop

	.data
text:	.asciz	"text"
buffer:	.space	100
