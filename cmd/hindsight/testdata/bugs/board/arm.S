@ Raspberry Pi 2.
#include "function.h"
	.syntax	unified
	.arm
	.equ	LOCAL, 0x40000000
	.equ	UART, 0x3f201000

	.section .text.start, "ax"
vectors:
	.rept	6
	b	.
	.endr
	b	interrupt

function _start
	ldr	r0, =vectors
	mcr	p15, 0, r0, c12, c0, 0	@ VBAR
	cps	#0x12			@ IRQ mode
	ldr	sp, =stacks - 0x10000
	cps	#0x13
	ldr	sp, =stacks
	bl	main
	ldr	r1, =0x20026		@ ADP_Stopped_ApplicationExit
	push	{r0}
	push	{r1}
	mov	r1, sp
	mov	r0, #0x20		@ SYS_EXIT_EXTENDED
	svc	0x123456

function interrupt
	push	{r0-r3, r12, lr}
	ldr	r0, period
	mcr	p15, 0, r0, c14, c3, 0	@ CNTV_TVAL
	bl	tick
	pop	{r0-r3, r12, lr}
	subs	pc, lr, #4

function start_timer
	lsr	r0, #6			@ the counter runs at 19.2 MHz
	str	r0, period
	mcr	p15, 0, r0, c14, c3, 0
	ldr	r1, =LOCAL
	mov	r0, #8			@ the virtual timer interrupts core 0
	str	r0, [r1, #0x40]
	mov	r0, #1
	mcr	p15, 0, r0, c14, c3, 1	@ CNTV_CTL
function unmask
	cpsie	i
	bx	lr

function stop_timer
	mov	r0, #0
	mcr	p15, 0, r0, c14, c3, 1
	bx	lr

function mask
	cpsid	i
	bx	lr

function idle
	wfi
	bx	lr

function receive
	ldr	r1, =UART
1:	ldr	r0, [r1, #0x18]		@ FR
	tst	r0, #0x10		@ RXFE
	bne	1b
	ldr	r0, [r1]
	bx	lr

function start_second
	ldr	r1, =LOCAL
	adr	r0, second_start
	str	r0, [r1, #0x9c]		@ core 1's mailbox 3
	sev
	bx	lr

function second_start
	ldr	sp, =stacks - 0x8000
	bl	second
1:	wfi
	b	1b

period:	.word	0
