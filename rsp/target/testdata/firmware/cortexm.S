@ MPS2 with a Cortex-M3.
	.syntax	unified
	.thumb
	.cfi_sections .debug_frame
	.macro	function name
	.global	\name
	.type	\name, %function
\name:
	.endm

	.equ	SYST_CSR, 0xe000e010
	.equ	VTOR, 0xe000ed08
	.equ	UART, 0x40004000
	.equ	PERIOD, 210

	.section .text.start, "ax"
	.word	stacks, _start, 0, undefined_vector
	.fill	11, 4, 0
	.word	tick

	.cfi_startproc
	.cfi_undefined lr
function _start
	ldr	r1, =UART
	movs	r0, #16
	str	r0, [r1, #0x10]
	movs	r0, #1
	str	r0, [r1, #8]
	bl	main
	ldr	r1, =0x20026		@ ADP_Stopped_ApplicationExit
	push	{r0}
	push	{r1}
	mov	r1, sp
	movs	r0, #0x20		@ SYS_EXIT_EXTENDED
	bkpt	0xab
	.cfi_endproc

	.cfi_startproc
function undefined_vector		@ HardFault
	ldr	r0, [sp, #24]
	adds	r0, #2
	str	r0, [sp, #24]
	bx	lr

function put
	ldr	r1, =UART
	str	r0, [r1]
	bx	lr

function start_timer
	ldr	r1, =SYST_CSR
	movs	r0, #PERIOD
	str	r0, [r1, #4]
	movs	r0, #7
	str	r0, [r1]
	bx	lr

function stop_timer
	ldr	r1, =SYST_CSR
	movs	r0, #0
	str	r0, [r1]
	bx	lr

function store_wide
	movs	r1, #7
	movs	r2, #7
	movs	r3, #7
	mov	r12, r3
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
	cpsid	f			@ a fault now locks up
	udf	#0

function change_mode
	cmp	r0, r0
	ite	eq
	moveq	r0, #1
	movne	r0, #2
	bx	lr

function idle
	wfi
	bx	lr

function wait_turn
function start_others
	movs	r0, #0
	bx	lr
	.cfi_endproc
