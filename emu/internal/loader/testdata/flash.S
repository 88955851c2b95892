@ A Cortex-M image laid out as vendors do it: an application above a boot loader in flash, with
@ .data copied to RAM. The tests build it, and convert it with objcopy.
	.syntax	unified
	.thumb
	.text
	.word	0x20001000, reset
	.global	reset
	.type	reset, %function
reset:	b	reset
	.balign	4
	.fill	0x4100, 4, 0x04030201	@ enough to cross a 64 KiB boundary

	.data
counter:
	.word	0x11223344

	.bss
	.space	256
