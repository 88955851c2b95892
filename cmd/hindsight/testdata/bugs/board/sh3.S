! SH7709A. Only start_timer takes the vectors over from the stub, which reports faults.
#include "function.h"

	.section .text.start, "ax"
function _start
	mov.l	1f, r15
	stc	vbr, r8
	mov.l	2f, r0
	jsr	@r0
	nop
	mov	r0, r5
	ldc	r8, vbr
	mov	#1, r4			! SYS_exit
	trapa	#34
	.balign	4
1:	.long	stacks
2:	.long	main

	.org	0x100
function hang
	bra	hang
	nop

	.org	0x600
function interrupt
	sts.l	pr, @-r15
	mov.l	tmu, r1
	mov	#0x20, r0		! clear UNF
	mov.w	r0, @(12, r1)
	mov.l	tick_address, r0
	jsr	@r0
	nop
	lds.l	@r15+, pr
	rte
	nop

function start_timer
	mov.l	vectors, r0
	ldc	r0, vbr
	mov.l	tmu, r1
	shlr2	r4
	shlr2	r4
	mov.l	r4, @(4, r1)		! TCOR0
	mov.l	r4, @(8, r1)		! TCNT0
	mov	#0x20, r0		! UNIE
	mov.w	r0, @(12, r1)
	mov	#1, r0
	mov.b	r0, @(2, r1)		! TSTR
	mov.l	ipra, r1
	mov	#0x40, r0
	shll8	r0
	mov.w	r0, @r1
function unmask
	mov.l	unmasked, r0
	ldc	r0, sr
	rts
	nop

function stop_timer
	mov.l	tmu, r1
	mov	#0, r0
	mov.b	r0, @(2, r1)
	rts
	nop

function mask
	mov.l	masked, r0
	ldc	r0, sr
	rts
	nop

function idle
	sleep
	rts
	nop

	.balign	4
tmu:	.long	0xfffffe90
ipra:	.long	0xfffffee2
masked:	.long	0x400000f0
unmasked:
	.long	0x40000000
vectors:
	.long	_start
tick_address:
	.long	tick
