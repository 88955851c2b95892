! TLB misses and refills, protection, both page sizes, address spaces and the arrays.
	.include "check.inc"

	AT = 1
	IX = 2
	TF = 4
	SV = 0x100
	V = 0x100
	USER = 0x40
	WRITABLE = 0x20
	SZ = 0x10
	D = 4
	SH = 2
	PAGE = 0x00403000	! in set 3
	FRAME = 0x0c100000

	.macro	refill ptel
	poke	l, PTEL, \ptel
	ldtlb
	.endm

	.macro	read_faults address, vector, code
	set	r13, 9f
	set	r1, \address
1:	mov.l	@r1, r2
	caught	\vector, \code, 1b
	set	r13, fail
	.endm

	.macro	write_faults address, vector, code
	set	r13, 9f
	set	r1, \address
1:	mov.l	r2, @r1
	caught	\vector, \code, 1b
	set	r13, fail
	.endm

	poke	l, 0x80000000 + FRAME + 0xc04, 0x11111111
	poke	l, 0x80000000 + FRAME + 0x1004, 0x22222222
	poke	l, PTEH, 5
	poke	l, MMUCR, AT | TF

	! A miss leaves PTEH and the way ready for LDTLB.
	write_faults PAGE, 0x400, 0x60
	read_faults PAGE + 0xc04, 0x400, 0x40
	peek	l, TEA, PAGE + 0xc04
	peek	l, PTEH, PAGE + 0xc00 + 5
	peek	l, MMUCR, AT
	refill	FRAME | SZ
	read_faults PAGE, 0x100, 0x40
	refill	FRAME | SZ | V
	peek	l, PAGE + 0xc04, 0x11111111
	write_faults PAGE, 0x100, 0xc0
	refill	FRAME | SZ | V | WRITABLE
	write_faults PAGE, 0x100, 0x80
	refill	FRAME | SZ | V | WRITABLE | D
	poke	l, PAGE + 8, 0x33333333
	peek	l, 0xa0000000 + FRAME + 8, 0x33333333
	peek	l, 0xf2003000, 0x00400000 | V | 5
	peek	l, 0xf3003000, FRAME | SZ | V | WRITABLE | D

	! A page of 1 KB, in P3, goes in the next free way, and does not cover its neighbour.
	read_faults 0xc0003404, 0x400, 0x40
	peek	l, MMUCR, AT | 0x10
	refill	FRAME + 0x1000 | V | SH
	peek	l, 0xc0003404, 0x22222222
	read_faults 0xc0003004, 0x400, 0x40

	! Another address space sees only the shared page, unless SV is set.
	poke	l, PTEH, 6
	peek	l, 0xc0003404, 0x22222222
	read_faults PAGE, 0x400, 0x40
	poke	l, MMUCR, AT | SV
	peek	l, PAGE + 8, 0x33333333
	poke	l, MMUCR, AT
	poke	l, PTEH, 5

	! A fetch misses like a read, and user mode may not read a privileged page.
	set	r13, 9f
	enter_user user + TO_U0
	caught	0x400, 0x40, user + TO_U0
	refill	user + TO_U0 + (V | USER)
	set	r13, 9f
	set	r1, PAGE
	enter_user user + TO_U0
	caught	0x100, 0xa0, user + TO_U0

	! Writes to the arrays take effect at once, the associative kind in whichever way matches.
	poke	l, 0xf3003000, FRAME + 0x1000 | SZ | V
	peek	l, PAGE + 4, 0x22222222
	poke	l, 0xf2003380, 0x00400000 | 5
	read_faults PAGE, 0x100, 0x40

	! With IX the set depends on the ASID. A full set is replaced in turn.
	poke	l, MMUCR, AT | IX | TF
	.irp	page, 1, 2, 3, 4
	read_faults (\page << 20) + 0x3000, 0x400, 0x40
	refill	FRAME | SZ | V
	peek	l, (\page << 20) + 0x3008, 0x33333333
	.endr
	peek	l, MMUCR, AT | IX | 0x30
	read_faults 0x00503000, 0x400, 0x40
	peek	l, MMUCR, AT | IX
	refill	FRAME | SZ | V
	read_faults 0x00103000, 0x400, 0x40
	poke	l, MMUCR, AT
	peek	l, 0xf2006000, 0x00500000 | V | 5

	bra	pass
	 nop

	.balign	1024
user:	mov.l	@r1, r2
