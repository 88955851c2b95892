! Masks, priorities, nesting, SLEEP, and the two code registers.
	.include "check.inc"

	TSTR = 0xfffffe92
	TCOR0 = 0xfffffe94
	TCNT0 = 0xfffffe98
	TCR0 = 0xfffffe9c
	TCNT1 = 0xfffffea4
	TCR1 = 0xfffffea8
	IPRA = 0xfffffee2
	IPRE = 0xa400001a
	SCSCR2 = 0xa4000154
	UNIE = 0x20
	TIE = 0x80

	! SLEEP takes an interrupt even with BL set. Taking it leaves the mask as it was.
	set	r13, 9f
	poke	w, IPRA, 0x4800
	poke	l, TCNT0, 1000
	poke	w, TCR0, UNIE
	poke	b, TSTR, 1
	set_control sr, MD | BL | 0x30
	sleep
1:	caught	0x600, 0x400, 1b
	expect	r10, MD | BL | 0x30
	expect	r11, MD | RB | BL | 0x30
	peek	l, INTEVT, 0x400

	! The request lasts. It waits for a mask below its level, and for BL to be clear.
	set	r13, 9f
	set_control sr, MD | 0x40
	set_control sr, MD | BL
	set_control sr, MD | 0x30
1:	caught	0x600, 0x400, 1b

	! While level 4 is being served, level 8 gets in.
	set	r13, 9f
	poke	l, TCNT1, 1000
	poke	w, TCR1, UNIE
	poke	b, TSTR, 3
	set_control sr, MD | 0x40
1:	bra	1b
	 nop
	caught	0x600, 0x420, 1b

	! Of two that wait, the higher level goes first, and at one level the earlier channel.
	set	r13, 9f
	set_control sr, MD
1:	caught	0x600, 0x420, 1b
	set	r13, 9f
	poke	w, IPRA, 0x8800
	set_control sr, MD
1:	caught	0x600, 0x400, 1b
	poke	w, TCR0, 0
	poke	w, TCR1, 0

	! A request that a delay slot raises is taken at the branch's target. For the SCIF, INTEVT gives
	! only the level.
	set	r13, 9f
	poke	w, IPRE, 0x0060
	set_control sr, MD
	set	r1, SCSCR2
	mov	#-TIE, r2
	bra	1f
	 mov.b	r2, @r1
	nop
1:	caught	0x600, 0x960, 1b
	peek	l, INTEVT, 0x200 + (15 - 6) * 0x20

	! One that RTE unmasks waits for the slot.
	set	r13, 9f
	set_control ssr, MD
	set_control spc, 1f
	rte
	 mov	#9, r2
	nop
1:	caught	0x600, 0x960, 1b
	expect	r2, 9

	bra	pass
	 nop
