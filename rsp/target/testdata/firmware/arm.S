@ Raspberry Pi 2. The C code is Thumb and this is ARM.
	.syntax	unified
	.arm
	.arch_extension mp
	.cfi_sections .debug_frame
	.macro	function name
	.global	\name
	.type	\name, %function
\name:
	.endm

	.equ	LOCAL, 0x40000000
	.equ	MODE_IRQ, 0x12
	.equ	MODE_SVC, 0x13
	.equ	MODE_UND, 0x1b
	.equ	PERIOD, 5		@ ticks of the 19.2 MHz counter

	.section .text.start, "ax"
vectors:
	b	.
	.global	undefined_vector
undefined_vector:
	movs	pc, lr
	b	.
	.word	0			@ no handler for BKPT
	b	.
	b	.
	b	interrupt

	.cfi_startproc
	.cfi_undefined lr
function _start
	ldr	r0, =vectors
	mcr	p15, 0, r0, c12, c0, 0	@ VBAR
	cps	#MODE_IRQ
	ldr	sp, =stacks - 0x7000
	cps	#MODE_SVC
	ldr	sp, =stacks
	bl	main
	ldr	r1, =0x20026		@ ADP_Stopped_ApplicationExit
	push	{r0}
	push	{r1}
	mov	r1, sp
	mov	r0, #0x20		@ SYS_EXIT_EXTENDED
	svc	0x123456

function secondary
	mrc	p15, 0, r0, c0, c0, 5	@ MPIDR
	and	r0, r0, #3
	ldr	sp, =stacks
	sub	sp, sp, r0, lsl #13
	bl	worker
1:	wfi
	b	1b

interrupt:
	push	{r0-r3, r12, lr}
	mov	r0, #PERIOD
	mcr	p15, 0, r0, c14, c3, 0	@ CNTV_TVAL
	bl	tick
	pop	{r0-r3, r12, lr}
	subs	pc, lr, #4
	.cfi_endproc

	.cfi_startproc
function put
	ldr	r1, =0x3f201000
	str	r0, [r1]
	bx	lr

function start_timer
	ldr	r1, =LOCAL
	mov	r0, #8			@ the virtual timer interrupts core 0
	str	r0, [r1, #0x40]
	mov	r0, #PERIOD
	mcr	p15, 0, r0, c14, c3, 0
	mov	r0, #1
	mcr	p15, 0, r0, c14, c3, 1	@ CNTV_CTL
	cpsie	i
	bx	lr

function stop_timer
	cpsid	i
	mov	r0, #0
	mcr	p15, 0, r0, c14, c3, 1
	bx	lr

function store_wide
	mov	r1, #7
	mov	r2, #7
	mov	r3, #7
	mov	r12, #7
	stm	r0, {r1-r3, r12}
	bx	lr

function run_undefined
	nop
	.global	undefined_pc
undefined_pc:
	udf	#0
	bx	lr

function trap_here
	bkpt	#0
	bx	lr

function crash
	mov	r0, #0
	mcr	p15, 0, r0, c12, c0, 0	@ no vectors
	udf	#0

function change_mode
	adr	r0, 1f + 1
	bx	r0
	.thumb
1:	cmp	r0, r0
	ite	eq
	moveq	r0, #1
	movne	r0, #2
	adr	r0, 2f
	bx	r0
	.balign	4
	.arm
2:	bx	lr

function idle
	wfi
	bx	lr

function wait_turn
	yield
	bx	lr

function start_others
	ldr	r1, =LOCAL
	ldr	r0, =secondary
	str	r0, [r1, #0x9c]		@ mailbox 3 of cores 1 and 2
	str	r0, [r1, #0xac]
	sev
	bx	lr
	.cfi_endproc
