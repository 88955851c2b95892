@ MPS2 with a Cortex-M3.
#include "function.h"
	.syntax	unified
	.thumb
	.equ	SYST_CSR, 0xe000e010

	.section .text.start, "ax"
	.word	stacks, _start
	.rept	9
	.word	hang
	.endr
	.word	supervisor_call, hang, hang, hang
	.word	tick
function hang
	b	.

function supervisor_call
	mov	r0, sp
	ldr	r1, =service
	bx	r1

function _start
	bl	main
	ldr	r1, =0x20026		@ ADP_Stopped_ApplicationExit
	push	{r0}
	push	{r1}
	mov	r1, sp
	movs	r0, #0x20		@ SYS_EXIT_EXTENDED
	bkpt	0xab

function start_timer
	ldr	r1, =SYST_CSR
	str	r0, [r1, #4]
	movs	r0, #7
	str	r0, [r1]
function unmask
	cpsie	i
	bx	lr

function stop_timer
	ldr	r1, =SYST_CSR
	movs	r0, #0
	str	r0, [r1]
	bx	lr

function mask
	cpsid	i
	bx	lr

function idle
	wfi
	bx	lr
