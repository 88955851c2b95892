! Each exception that needs no MMU, and the register banks.
	.include "check.inc"

	! Entry saves SR, sets MD, RB and BL, and leaves the mask alone.
	set	r13, 9f
	set_control sr, MD | 0x353
	trapa	#0x12
1:	caught	0x100, 0x160, 1b
	expect	r10, MD | 0x353
	expect	r11, MD | RB | BL | 0x353
	peek	l, TRA, 0x12 * 4

	set	r13, 9f
1:	.word	0xfffd
	caught	0x100, 0x180, 1b

	! A misaligned access leaves its registers as they were.
	set	r13, 9f
	set	r1, 0x8c100002
	mov	#7, r2
1:	mov.l	@r1+, r2
	caught	0x100, 0xe0, 1b
	expect	r1, 0x8c100002
	expect	r2, 7
	peek	l, TEA, 0x8c100002

	set	r13, 9f
	set	r1, 0x8c100003
1:	mov.w	r2, @-r1
	caught	0x100, 0x100, 1b
	expect	r1, 0x8c100003
	peek	l, TEA, 0x8c100001

	! Alignment counts for on-chip registers too.
	set	r13, 9f
	set	r1, 0xfffffec1
1:	mov.l	@r1, r2
	caught	0x100, 0xe0, 1b

	set	r13, 9f
	set	r1, pass + 1
	jmp	@r1
	 nop
	caught	0x100, 0xe0, pass + 1

	! User mode has no privileged instructions, and no addresses from 0x80000000 up.
	.irp	code, 0x0002, 0x400e, 0x402e, 0x0082, 0x002b, 0x001b, 0x0038
	set	r13, 9f
	enter_user 1f + TO_U0
1:	.word	\code
	caught	0x100, 0x180, 1b + TO_U0
	.endr

	set	r13, 9f
	set	r1, 0x8c100000
	enter_user 2f + TO_U0
2:	ldc	r1, gbr
1:	mov.l	r0, @(0, gbr)
	caught	0x100, 0x100, 1b + TO_U0
	expect	r10, 0xf0

	set	r13, 9f
	enter_user pass
	caught	0x100, 0xe0, pass

	! Rn_BANK is the bank that is not visible, and SR drops the bits that it lacks.
	mov	#1, r3
	mov	#2, r4
	ldc	r4, r3_bank
	set_control sr, 0xefffffff
	stc	sr, r8
	stc	r3_bank, r9
	expect	r3, 2
	expect	r9, 1
	expect	r8, 0x600003f3

	! User mode sees bank 0 whatever RB says.
	set	r13, 9f
	set_control ssr, RB | 0xf0
	set_control spc, 2f + TO_U0
	rte
	 nop
2:	add	#4, r3
	trapa	#1
1:	caught	0x100, 0x160, 1b + TO_U0
	expect	r3, 5

	bra	pass
	 nop
