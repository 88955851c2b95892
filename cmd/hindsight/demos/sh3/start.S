/* Start-up and interrupt entry for firmware that runs under the ROM stub, on the stub's stack. */

#define SYS_EXIT 1

	.section .text.start, "ax"
	.cfi_sections .debug_frame

	.global	_start
	.type	_start, @function
_start:
	.cfi_startproc
	.cfi_undefined pr
	mov.l	.Lbss_start, r1
	mov.l	.Lbss_end, r2
	bra	2f
	 mov	#0, r0
1:	mov.l	r0, @-r2
2:	cmp/hi	r1, r2
	bt	1b

	mov.l	.Lmain, r0
	jsr	@r0
	 nop
	mov	r0, r5
	mov	#SYS_EXIT, r4
	trapa	#34
	.cfi_endproc
	.size	_start, . - _start

/*
 * The handler runs in register bank 1 with BL set, so r0 to r7 need no saving, and C saves r8 to r14.
 */
	.global	timer_entry
	.type	timer_entry, @function
timer_entry:
	.cfi_startproc
	.cfi_undefined pr
	sts.l	pr, @-r15
	sts.l	mach, @-r15
	sts.l	macl, @-r15
	mov.l	.Lhandler, r0
	jsr	@r0
	 nop
	lds.l	@r15+, macl
	lds.l	@r15+, mach
	lds.l	@r15+, pr
	rte
	 nop
	.cfi_endproc
	.size	timer_entry, . - timer_entry

	.balign	4
.Lbss_start:	.long	__bss_start
.Lbss_end:	.long	__bss_end
.Lmain:		.long	main
.Lhandler:	.long	timer_handler
