! The rules of delay slots.
	.include "check.inc"

	! bra, bt, bf/s, jmp, rts, rte, trapa, ldc and ldc.l to SR, and an undefined code
	.irp	code, 0xa000, 0x8900, 0x8f00, 0x402b, 0x000b, 0x002b, 0xc301, 0x400e, 0x4007, 0xfffd
	set	r13, 9f
1:	bra	fail
	 .word	\code
	caught	0x100, 0x1a0, 1b
	.endr

	set	r13, 9f
	enter_user 1f + TO_U0
1:	bra	fail
	 stc	sr, r0
	caught	0x100, 0x1a0, 1b + TO_U0

	! After a branch that is not taken there is no slot.
	set	r13, 9f
	clrt
	bt/s	9f
1:	 .word	0xfffd
	caught	0x100, 0x180, 1b

	! A fault in a slot saves the branch's address, and both run again once the cause is mended.
	set	r13, 9f
	set	r1, word + 1
	set	r3, 2f
1:	jsr	@r3
	 mov.l	@r1+, r2
3:	caught	0x100, 0xe0, 1b
	set	r13, fail
	add	#-1, r1
	jmp	@r9
	 nop
2:	expect	r2, 0x11223344
	expect	r1, word + 4
	sts	pr, r2
	expect	r2, 3b

	! The target and the condition are fixed before the slot runs.
	set	r1, 1f
	jmp	@r1
	 mov	#0, r1
	bsr	fail
	 nop
1:	sett
	bt/s	1f
	 clrt
	bsr	fail
	 nop
1:	set	r1, 1f
	lds	r1, pr
	rts
	 lds	r15, pr
	bsr	fail
	 nop

	! In a slot, PC is the target plus 2.
1:	bra	1f
	 .word	0xc701		! mova @(4,pc),r0
	.balign	4
1:	expect	r0, 1b + 4

	! The slot of RTE sees the restored bank.
	mov	#1, r1
	mov	#2, r2
	ldc	r2, r1_bank
	set_control ssr, KERNEL | RB
	set_control spc, 1f
	rte
	 mov	r1, r8
1:	expect	r8, 2

	bra	pass
	 nop

	.balign	4
word:	.long	0x11223344
