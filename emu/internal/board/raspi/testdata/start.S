@ Start-up for the test programs, in front of newlib's. Where all cores enter the image, as under
@ QEMU, the others wait on their mailboxes as the boot firmware would have left them.
	.syntax	unified
	.arm
	.text
	.global	reset, core_entry
reset:	mrc	p15, 0, r3, c0, c0, 5
	ands	r3, r3, #3
	bne	park
	ldr	r3, =boot_registers
	stm	r3, {r0-r2}
	bl	set_up_core
	b	_start

park:	ldr	r1, =0x400000cc
1:	wfe
	ldr	r2, [r1, r3, lsl #4]
	cmp	r2, #0
	beq	1b
	str	r2, [r1, r3, lsl #4]
	bx	r2

core_entry:
	bl	set_up_core
	mrc	p15, 0, r0, c0, c0, 5
	and	r0, r0, #3
	mov	sp, #0x200000
	add	sp, sp, r0, lsl #16
	bl	on_core
1:	wfi
	b	1b

set_up_core:
	ldr	r0, =vectors
	mcr	p15, 0, r0, c12, c0, 0	@ VBAR
	bx	lr

	.balign	32
vectors:
	.rept	6
	b	.
	.endr
	b	irq
	b	fiq

	@ Handlers run in SVC mode, on the stack of the code that they interrupt.
	.macro	handler name
\name:	sub	lr, lr, #4
	srsdb	sp!, #0x13
	cps	#0x13
	push	{r0-r3, r12, lr}
	bl	on_\name
	pop	{r0-r3, r12, lr}
	rfeia	sp!
	.endm
	handler	irq
	handler	fiq

	.weak	on_irq, on_fiq, on_core

	.data
	.global	boot_registers
boot_registers:
	.space	12
