! SH7709A, with its own vectors for the timer and the undefined instruction.
	.cfi_sections .debug_frame
	.macro	function name
	.global	\name
	.type	\name, @function
\name:
	.endm

	.equ	PERIOD, 13		! counts of a quarter of the peripheral clock

	.section .text.start, "ax"
	.cfi_startproc
	.cfi_undefined pr
function _start
	mov.l	1f, r15
	mov.l	2f, r0
	jsr	@r0
	nop
	mov	r0, r5
	mov	#1, r4			! SYS_exit
	trapa	#34
	.balign	4
1:	.long	stacks
2:	.long	main

	.org	0x100
	.global	undefined_vector
undefined_vector:
	stc	spc, r0
	add	#2, r0
	ldc	r0, spc
	rte
	nop

	.org	0x600
	sts.l	pr, @-r15
	mov.l	1f, r1
	mov	#0x20, r0		! clear UNF
	mov.w	r0, @r1
	mov.l	2f, r0
	jsr	@r0
	nop
	lds.l	@r15+, pr
	rte
	nop
	.balign	4
1:	.long	0xfffffe9c		! TCR0
2:	.long	tick
	.cfi_endproc

	! The stub's services last only while the firmware has no vectors of its own.
	.macro	own_vectors
	stc	vbr, r3
	mov.l	saved_vbr_address, r2
	mov.l	r3, @r2
	mov.l	vectors, r0
	ldc	r0, vbr
	.endm
	.macro	stub_vectors
	mov.l	saved_vbr_address, r2
	mov.l	@r2, r3
	ldc	r3, vbr
	.endm

	.cfi_startproc
function put
	mov	#0, r0
	trapa	#0x3f
	rts
	nop

function start_timer
	own_vectors
	mov.l	tmu, r1
	mov	#PERIOD, r0
	mov.l	r0, @(4, r1)		! TCOR0
	mov.l	r0, @(8, r1)		! TCNT0
	mov	#0x20, r0		! UNIE
	mov.w	r0, @(12, r1)
	mov	#1, r0
	mov.b	r0, @(2, r1)		! TSTR
	mov.l	ipra, r1
	mov	#0x40, r0
	shll8	r0
	mov.w	r0, @r1
	mov.l	unmasked, r0
	ldc	r0, sr
	rts
	nop

function stop_timer
	mov.l	masked, r0
	ldc	r0, sr
	mov.l	tmu, r1
	mov	#0, r0
	mov.b	r0, @(2, r1)
	mov.w	r0, @(12, r1)
	stub_vectors
	rts
	nop

function store_wide
	mov	#7, r0
	mov.l	r0, @r4
	mov.l	r0, @(4, r4)
	mov.l	r0, @(12, r4)
	rts
	mov.l	r0, @(8, r4)		! in a delay slot

function run_undefined
	own_vectors
	.global	undefined_pc
undefined_pc:
	.word	0xfffd
	stub_vectors
	rts
	nop

function trap_here
	trapa	#0xff
	rts
	nop

function crash
	.word	0xfffd

! Each kind of delayed branch, with a store to sink in its slot.
function change_mode
	sts	pr, r7
	mov.l	sink_address, r1
	.macro	slot
	mov.l	r1, @r1
	.endm
	bra	1f
	slot
	sleep
1:	bsr	leaf
	slot
	mov	#2, r0
	braf	r0
	slot
	sleep
	mov	#leaf - 1f, r0
	bsrf	r0
	slot
1:	mova	leaf, r0
	jsr	@r0
	slot
	mova	1f, r0
	jmp	@r0
	slot
	.balign	4
1:	sett
	bt/s	1f
	slot
	sleep
1:	clrt
	bf/s	1f
	slot
	sleep
1:	stc	sr, r0
	ldc	r0, ssr
	mova	1f, r0
	ldc	r0, spc
	rte
	slot
	.balign	4
1:	lds	r7, pr
	nop
leaf:	rts
	slot

function idle
	sleep
	rts
	nop

function wait_turn
function start_others
	rts
	mov	#0, r0
	.cfi_endproc

	.balign	4
tmu:	.long	0xfffffe90
ipra:	.long	0xfffffee2
masked:	.long	0x400000f0
unmasked:
	.long	0x40000000
vectors:
	.long	_start
sink_address:
	.long	sink
saved_vbr_address:
	.long	saved_vbr
	.lcomm	saved_vbr, 4
