! The cases in which QEMU cannot be the judge, with the results that the manual gives.
	.include "check.inc"

	.macro	mac size, directive, x, y, high, low, new_high, new_low
	.data
	.balign	4
.Loperands\@:
	\directive \x, \y
.Lend\@:
	.text
	set	r1, \high
	lds	r1, mach
	set	r1, \low
	lds	r1, macl
	set	r1, .Loperands\@
	mac.\size @r1+, @r1+
	expect	r1, .Lend\@
	sts	mach, r1
	expect	r1, \new_high
	sts	macl, r1
	expect	r1, \new_low
	.endm

	.macro	overflow instruction, n, m, result, t
	set	r1, \n
	set	r2, \m
	\instruction r2, r1
	movt	r3
	expect	r1, \result
	expect	r2, \m
	expect	r3, \t
	.endm

	.macro	rotate instruction, value, result, t
	set	r1, \value
	\instruction r1
	movt	r3
	expect	r1, \result
	expect	r3, \t
	.endm

	rotate	rotl, 0x80000002, 5, 1
	rotate	rotl, 0x40000001, 0x80000002, 0
	rotate	rotr, 5, 0x80000002, 1
	rotate	rotr, 0x80000002, 0x40000001, 0

	mov	#1, r1
	mov	#0, r2
	div0u
	div1	r2, r1
	movt	r3
	expect	r1, 2
	expect	r3, 1

	mac	w, .word, -2, 3, 1, 5, 0, -1
	mac	l, .long, 0x7fffffff, 0x7fffffff, 0, 1, 0x3fffffff, 2
	sets
	mac	w, .word, -2, 3, 0x10, 5, 0x10, -1
	mac	w, .word, 2, 3, 0x10, 0x7ffffffe, 0x11, 0x7fffffff
	mac	w, .word, -2, 3, 0x10, 0x80000001, 0x11, 0x80000000
	mac	l, .long, -2, 3, 0, 5, -1, -1
	mac	l, .long, 0x7fffffff, 0x7fffffff, 0, 1, 0x7fff, -1
	mac	l, .long, -2, 3, 0xffff8000, 5, 0xffff8000, 0

	overflow addv, 0x7fffffff, 1, 0x80000000, 1
	overflow addv, -1, 1, 0, 0
	overflow addv, 0x80000000, -1, 0x7fffffff, 1
	overflow subv, 0x80000000, 1, 0x7fffffff, 1
	overflow subv, 0, 1, -1, 0
	overflow subv, 0, 0x80000000, 0x80000000, 1

	bra	pass
	 nop
